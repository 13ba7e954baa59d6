package look

import (
	"testing"

	"github.com/muesli/termenv"
)

func TestThemeFollowsTheEnvironment(t *testing.T) {
	for _, c := range []struct{ name, value, want string }{
		{"", "", "\x1b[1;38;5;29mgo\x1b[0m"},
		{"COLORFGBG", "15;0", "\x1b[1;38;5;78mgo\x1b[0m"},
		{"COLORFGBG", "0;default;15", "\x1b[1;38;5;28mgo\x1b[0m"},
		{"NO_COLOR", "1", "\x1b[1mgo\x1b[0m"},
	} {
		env := map[string]string{c.name: c.value}
		theme := New(termenv.ANSI256, func(name string) string { return env[name] })
		if got := theme.Good.Bold(true).Render("go"); got != c.want {
			t.Errorf("%s=%s: got %q, want %q", c.name, c.value, got, c.want)
		}
	}
}
