package validate_test

import (
	"fmt"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/timelines/resource/validate"
)

// In each case a runs from 10 s to 60 s, and b from the given start to 40 s.
func TestAViolationIsDatedWhenItBegins(t *testing.T) {
	for _, c := range []struct {
		horizon, a, b string
		start         timelines.Time
		want          string
	}{
		{"99", "needs: {lid: open}", "sets: {lid: shut}", 0, "at 40s, a still needs lid to be open, which b changes"},
		{"99", "needs: {lid: shut}", "sets: {lid: shut}", 0, "at 10s, a needs lid to be shut"},
		{"99", "during: b", "", 0, "at 40s, a outlasts b, which it must lie within"},
		{"99", "during: b", "", 20, "at 10s, a does not lie within b"},
		{"99", "uhf: {avoid: any}", "pass: relay", 20, "at 20s, a overlaps b"},
		{"99", "uhf: {within: any}", "pass: relay", 0, "at 40s, a lies within no UHF pass"},
		{"55", "", "", 0, "at 55s, a runs past the horizon"},
	} {
		text := fmt.Sprintf("{horizon: %s, states: {lid: open}, requests: [{name: a, duration: 9, %s}, {name: b, duration: 9, %s}]}", c.horizon, c.a, c.b)
		p, _, err := requestfile.Parse("f", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		const s = timelines.Second
		ran := resource.Schedule{Placed: []resource.Placement{{Request: 0, Start: 10 * s, End: 60 * s}, {Request: 1, Start: c.start * s, End: 40 * s}}}
		if found := validate.Check(p, ran); len(found) != 1 || found[0].String() != c.want {
			t.Errorf("%s: got %v, want %s", text, found, c.want)
		}
	}
}
