// Package audit judges a run: it holds the true time of each event against
// the plan as written. It shares no logic with the checker or the dispatcher,
// so that a mistake in them cannot hide itself, and it must stay plain enough
// to be trusted on sight.
//
// The true times are a slice with an entry for every event, indexed by
// timelines.EventID. Inf means that the event never happened. The start is
// time zero, whatever its entry holds.
package audit

import (
	"fmt"

	"github.com/cuff/cuff/timelines"
)

// Kind says what a run broke.
type Kind string

// The kinds of violation.
const (
	// Requirement is a constraint that the agents had to meet.
	Requirement Kind = "requirement"
	// BeforeStart is an event that happened before time zero.
	BeforeStart Kind = "before_start"
	// Contingent is a contingent duration outside its bounds: Nature left the
	// model, which is no failure of the agents.
	Contingent Kind = "contingent"
	// Overuse is an activity that started, at To, when too little of a resource
	// was left. From is the end of the holder that next let go of it.
	Overuse Kind = "overuse"
)

// Violation says that To came Actual after From, which is By outside [Min, Max].
type Violation struct {
	Kind Kind   `json:"kind"`
	From string `json:"from"`
	To   string `json:"to"`
	// Line is where the plan states the constraint, or declares the event that
	// came before the start. It is 0 for a plan that came from no file.
	Line   int32          `json:"line"`
	Min    timelines.Time `json:"min"`
	Max    timelines.Time `json:"max"`
	Actual timelines.Time `json:"actual"`
	By     timelines.Time `json:"by"`
	// AtLeast says that the times are known only within bounds, and that By is the least that they allow.
	AtLeast bool `json:"at_least,omitempty"`
	// Resource is set for an Overuse.
	Resource string `json:"resource,omitempty"`
}

// Check returns the events that came before the start, then the constraints
// broken, each in the plan's order, and then the resources overused. A
// constraint on an event that never happened is not judged, so a run that did
// nothing breaks nothing: whether it finished is the caller's question. With
// nothing broken Check returns nil, and for a plan without claims allocates nothing.
func Check(p *timelines.Plan, actual []timelines.Time) []Violation {
	var found []Violation
	for i := range p.Events {
		if t := when(actual, timelines.EventID(i)); t < 0 {
			found = append(found, Violation{
				Kind: BeforeStart, From: p.Events[timelines.Start].Name, To: p.Events[i].Name,
				Line: p.Events[i].Pos.Line, Min: 0, Max: timelines.Inf, Actual: t, By: -t,
			})
		}
	}
	for i := range p.Constraints {
		c := &p.Constraints[i]
		gap, judged := elapsed(c, actual)
		if !judged || c.Min <= gap && gap <= c.Max {
			continue
		}
		found = append(found, violation(p, c, gap))
	}
	if len(p.Capacities) > 0 {
		at := func(e timelines.EventID) timelines.Time { return when(actual, e) }
		found = append(found, overuses(p, at, at, 0)...)
	}
	return found
}

// violation describes a constraint whose events came gap apart.
func violation(p *timelines.Plan, c *timelines.Constraint, gap timelines.Time) Violation {
	kind := Requirement
	if c.Contingent {
		kind = Contingent
	}
	return Violation{
		Kind: kind, From: p.Events[c.From].Name, To: p.Events[c.To].Name,
		Line: c.Pos.Line, Min: c.Min, Max: c.Max, Actual: gap, By: max(c.Min-gap, gap-c.Max),
	}
}

// Margin is the slack that a run left in one requirement. Each side is Inf
// where there is no bound, and negative where the bound was broken.
type Margin struct {
	Constraint timelines.ConstraintID
	// Actual is the time from the constraint's first event to its second.
	Actual timelines.Time
	// AboveMin is how much sooner the second event could have come.
	AboveMin timelines.Time
	// BelowMax is how much later the second event could have come.
	BelowMax timelines.Time
}

// Slack returns the distance to the nearer bound.
func (m Margin) Slack() timelines.Time { return min(m.AboveMin, m.BelowMax) }

// Margins returns, in the plan's order, the margin of each requirement whose
// events both happened.
func Margins(p *timelines.Plan, actual []timelines.Time) []Margin {
	var margins []Margin
	for i := range p.Constraints {
		c := &p.Constraints[i]
		if gap, judged := elapsed(c, actual); judged && !c.Contingent {
			margins = append(margins, Margin{
				Constraint: timelines.ConstraintID(i), Actual: gap,
				AboveMin: gap.Add(-c.Min), BelowMax: c.Max.Add(-gap),
			})
		}
	}
	return margins
}

func elapsed(c *timelines.Constraint, actual []timelines.Time) (gap timelines.Time, judged bool) {
	from, to := when(actual, c.From), when(actual, c.To)
	return to - from, from.Finite() && to.Finite() && c.Role != timelines.Gate
}

// when ignores the start's own entry: were that left at Inf, no deadline would be judged.
func when(actual []timelines.Time, e timelines.EventID) timelines.Time {
	if e == timelines.Start {
		return 0
	}
	return actual[e]
}

// String says in plain words what went wrong, safe for a terminal.
func (v Violation) String() string {
	if v.By >= 100*timelines.Millisecond { // finer digits would only hide the size of it
		v.By, v.Actual = v.By.Round(10*timelines.Millisecond), v.Actual.Round(10*timelines.Millisecond)
	}
	way, bound := "late", "no later than "+offset(v.Max)
	if v.Actual < v.Min {
		way, bound = "early", "no sooner than "+offset(v.Min)
	}
	var s, least string
	if v.AtLeast {
		least = "at least "
	}
	switch v.Kind {
	case BeforeStart:
		s = fmt.Sprintf("%s came %s before the plan started", v.To, v.By)
	case Overuse:
		s = fmt.Sprintf("%s was overused: %s came %s before %s", v.Resource, v.To, v.By, v.From)
		if !v.By.Finite() {
			s = fmt.Sprintf("%s was overused: %s came while it was still taken", v.Resource, v.To)
		}
	case Contingent:
		s = fmt.Sprintf("%s came %s%s %s: %s %s, where the plan expects %s", v.To, least, v.By, way, offset(v.Actual), v.From, bound)
	default:
		s = fmt.Sprintf("%s came %s%s too %s: %s %s, where the plan requires %s", v.To, least, v.By, way, offset(v.Actual), v.From, bound)
	}
	if v.Line > 0 {
		s += fmt.Sprintf(" (line %d)", v.Line)
	}
	return timelines.Printable(s)
}

func offset(t timelines.Time) string {
	if t < 0 {
		return (-t).String() + " before"
	}
	return t.String() + " after"
}
