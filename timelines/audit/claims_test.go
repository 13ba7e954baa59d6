package audit_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/audit"
)

func TestOveruse(t *testing.T) {
	const s, never = timelines.Second, timelines.Inf
	p := timelines.New("")
	p.Capacities = []timelines.Capacity{{Name: "power", Limit: 0.3}}
	for i, name := range []string{"a", "b", "c"} {
		claims := []timelines.Claim{{Amount: []float64{0.1, 0.2, 0.1}[i]}}
		p.AddActivity(timelines.Activity{Name: name, Claims: claims}, timelines.Constraint{Bounds: timelines.Bounds{Max: never}})
	}
	for name, c := range map[string]struct {
		times []timelines.Time // the start and end of each
		want  []string
	}{
		"as one ends":       {[]timelines.Time{0, 5 * s, 0, 9 * s, 5 * s, 6 * s}, nil},
		"too soon":          {[]timelines.Time{0, 5 * s, 0, 9 * s, 3 * s, 6 * s}, []string{"power was overused: c:start came 2s before a:end"}},
		"never let go":      {[]timelines.Time{0, never, 0, never, 50 * s, 60 * s}, []string{"power was overused: c:start came while it was still taken"}},
		"never started":     {[]timelines.Time{0, never, 0, never, never, never}, nil},
		"held for no time":  {[]timelines.Time{0, 5 * s, 0, 9 * s, 3 * s, 3 * s}, nil},
		"all from the same": {[]timelines.Time{0, s, 0, 2 * s, 0, 3 * s}, []string{"power was overused: c:start came 1s before a:end"}},
	} {
		var got []string
		for _, v := range audit.Check(p, append([]timelines.Time{0}, c.times...)) {
			got = append(got, v.String())
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}

	known := []timelines.Bounds{{}, {}, {Min: 4 * s, Max: 8 * s}, {}, timelines.Exactly(9 * s), timelines.Exactly(5 * s), timelines.Exactly(6 * s)}
	if found := audit.CheckKnown(p, known, 0); found != nil {
		t.Errorf("a may have ended in time, but got %v", found)
	}
	known[2].Min = 7 * s
	if found := audit.CheckKnown(p, known, s); len(found) != 1 || found[0].Kind != audit.Overuse || found[0].Resource != "power" {
		t.Errorf("a cannot have ended in time, but got %v", found)
	}
}

func TestABreakThatIsKnownOnlyInPartSaysSo(t *testing.T) {
	p := timelines.New("plan")
	p.AddConstraint(timelines.Constraint{To: p.AddEvent(timelines.Event{Name: "done"}), Bounds: timelines.Bounds{Max: 5 * s}})
	for latest, atLeast := range map[timelines.Time]bool{6 * s: false, 9 * s: true} {
		found := audit.CheckKnown(p, []timelines.Bounds{{}, {Min: 6 * s, Max: latest}}, 0)
		if len(found) != 1 || strings.Contains(found[0].String(), "at least 1s too late") != atLeast {
			t.Errorf("done by %s: %v", latest, found)
		}
	}
}
