package timelines

import (
	"strings"
	"testing"
)

// drilling has the events start, drill:start and drill:end.
func drilling() *Plan {
	p := New("plan.yaml")
	p.AddActivity(Activity{Name: "drill", Pos: Pos{3, 5}}, Constraint{Bounds: Bounds{Second, Minute}, Contingent: true})
	return p
}

func TestFind(t *testing.T) {
	p := drilling()
	p.Events[2].Aliases = []string{"Stow:start"}
	index := p.Index()
	for _, name := range []string{"drill:end", "DRILL:END", KirkName("drill:end"), "stow:start", "+STOW::START+"} {
		if id, err := index.Find(name); id != 2 {
			t.Errorf("Find(%q) = %d, %v", name, id, err)
		}
	}
	for name, want := range map[string]string{"dril:end": `did you mean "drill:end"`, "drill": "is an activity"} {
		if _, err := index.Find(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Find(%q): error %v, want one with %q", name, err, want)
		}
	}
}

func TestValidate(t *testing.T) {
	if err := drilling().Validate(); err != nil {
		t.Fatal(err)
	}
	for want, spoil := range map[string]func(*Plan){
		"plan.yaml:3:5: min 1h is above max 1m": func(p *Plan) { p.Constraints[0].Min = Hour },
		"needs a finite max":                    func(p *Plan) { p.Constraints[0].Max = Inf },
		"delay cannot be negative":              func(p *Plan) { p.Constraints[0].Delay.Min = -1 },
		"does not have":                         func(p *Plan) { p.Constraints[0].To = 9 },
		"cannot end at the start":               func(p *Plan) { p.Constraints[0].To = Start },
		"two contingent durations":              func(p *Plan) { p.AddConstraint(Constraint{To: 2, Contingent: true}) },
		"form a cycle":                          func(p *Plan) { p.AddConstraint(Constraint{From: 2, To: 1, Contingent: true}) },
		"already declared on line 3":            func(p *Plan) { p.AddEvent(Event{Name: "drill:end"}) },
		"belongs to a peer":                     func(p *Plan) { p.Agents, p.Self = make([]Agent, 2), 1 },
	} {
		p := drilling()
		spoil(p)
		if err := p.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

func TestProblemsAreSortedDistinctAndPrintable(t *testing.T) {
	var problems Problems
	for _, cause := range []string{"a", "b\x1b", "a", "b\x1b"} {
		problems.Addf("f", Pos{2, 3}, "%s", cause)
	}
	problems.Addf("f", Pos{}, "whole")
	const want = "f:1:1: whole\nf:2:3: a\nf:2:3: b\\x1b"
	for range 2 {
		if got := problems.Err().Error(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
