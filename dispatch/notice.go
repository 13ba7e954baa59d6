package dispatch

import (
	"fmt"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// Notice is something that a person should be told.
type Notice uint8

// The notices. Their wording and gravity stand in one table below.
const (
	Unknown Notice = iota
	Unexpected
	Repeated
	Premature
	TooEarly
	Overdue
	Overran
	Presumed
	Silent
	Belated
	Missed
	Stalled
	Failed
	FailedAfter
	Retried
	Skipped
	StillSafe
	Unsafe
	RelaxedMin
	RelaxedMax
	Aborted
)

// In a notice's text, $ stands for the event.
var notices = [...]struct {
	alarm bool
	text  string
}{
	Unknown:     {false, "ignored a report of an event that is not in the plan"},
	Unexpected:  {false, "ignored a report of $, which is not awaited"},
	Repeated:    {false, "ignored a repeated report of $"},
	Premature:   {false, "ignored a report of $, which is out of order"},
	TooEarly:    {true, "$ was reported sooner than the plan allows"},
	Overdue:     {true, "$ is overdue; holding what depends on it"},
	Overran:     {true, "$ came later than the plan allows"},
	Presumed:    {true, "$ is overdue; going on as if it had happened"},
	Silent:      {true, "the report of $ is overdue; going on without it"},
	Belated:     {false, "the overdue report of $ has come"},
	Missed:      {true, "the window for $ has closed"},
	Stalled:     {true, "this agent was held up past the window for $"},
	Failed:      {true, "failed before $; holding what depends on it"},
	FailedAfter: {true, "the driver failed at $, which cannot be taken back"},
	Retried:     {false, "trying again for $"},
	Skipped:     {true, "skipped to $"},
	StillSafe:   {false, "the rest of the plan is still safe"},
	Unsafe:      {true, "the rest of the plan is no longer safe; holding until a repair is accepted"},
	RelaxedMin:  {true, "relaxed the plan: "},
	RelaxedMax:  {true, "relaxed the plan: "},
	Aborted:     {true, "the run was aborted"},
}

// Alarm reports whether the notice says that something is wrong.
func (n Notice) Alarm() bool { return notices[n].alarm }

// Describe words a Notify effect.
func (p *Program) Describe(e Effect) string {
	text := notices[e.Notice].text
	switch {
	case e.Notice == RelaxedMin:
		return text + p.DescribeChange(check.Change{Bound: check.Bound{Constraint: e.Constraint, Field: check.Min}, Value: e.Value})
	case e.Notice == RelaxedMax:
		return text + p.DescribeChange(check.Change{Bound: check.Bound{Constraint: e.Constraint, Field: check.Max}, Value: e.Value})
	case e.Event == timelines.NoEvent:
		return text
	}
	return strings.Replace(text, "$", p.plan.Phrase(e.Event), 1)
}

// DescribeChange words the relaxing of a requirement.
func (p *Program) DescribeChange(change check.Change) string {
	c := p.plan.Constraints[change.Constraint]
	was := *change.In(p.plan.Constraints)
	value := change.Value.Round(10 * timelines.Millisecond)
	switch to := p.plan.Phrase(c.To); {
	case c.From == timelines.Start && change.Field == check.Max:
		return fmt.Sprintf("%s by %s, not %s", to, value, was)
	case change.Field == check.Max:
		return fmt.Sprintf("%s up to %s after %s, not %s", to, value, p.plan.Phrase(c.From), was)
	default:
		return fmt.Sprintf("%s as little as %s after %s, not %s", to, value, p.plan.Phrase(c.From), was)
	}
}
