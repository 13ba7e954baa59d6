package command

import (
	"slices"
	"testing"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/timelines"
)

func TestALineIsSplitAsAShellQuotes(t *testing.T) {
	for line, want := range map[string][]string{
		` a  'b c' "d e" f\ g ''`: {"a", "b c", "d e", "f g", ""},
		`a"b"'c' "\"\n" '\'`:      {"abc", `"\n`, `\`},
		"a $HOME * #b; c\\\nd":    {"a", "$HOME", "*", "#b;", "cd"},
		`a 'b`:                    nil,
		" ":                       nil,
	} {
		if got, err := split(line); !slices.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%q: got %q, %v", line, got, err)
		}
	}
}

func TestNamesAreSubstitutedOnceAndAsData(t *testing.T) {
	c := driver.Command{Action: driver.Begin, Activity: timelines.Activity{Name: "a b; ~A {due}"}, Due: 1500 * timelines.Millisecond}
	got := fill([]string{"~a", "to=~A", "~A", "{activity}", "{action}@{due}", `{"x"}`}, fields(c))
	want := []string{"+A B; ~A {DUE}::START+", "to=+A B; ~A {DUE}::END+", "~A", "a b; ~A {due}", "start@1.5", `{"x"}`}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
