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
	NeedsMin
	NeedsMax
	Slipped
	Withdrawn
	Unprompted
	NotFailed
	Unwatched
)

// In a notice's text, $ stands for the event, and # for the activity that it ends.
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
	Failed:      {true, "# has failed; holding what depends on it"},
	FailedAfter: {true, "the driver failed at $, which cannot be taken back"},
	Retried:     {false, "trying # again"},
	Skipped:     {true, "skipped #"},
	StillSafe:   {false, "the rest of the plan is still safe"},
	Unsafe:      {true, "the rest of the plan is no longer safe; holding until a repair is accepted"},
	RelaxedMin:  {true, "relaxed the plan: "},
	RelaxedMax:  {true, "relaxed the plan: "},
	Aborted:     {true, "the run was aborted"},
	NeedsMin:    {true, "the repair would allow "},
	NeedsMax:    {true, "the repair would allow "},
	Slipped:     {false, "slipped further: "},
	Withdrawn:   {true, "stand by: $ is on hold"},
	Unwatched:   {true, "# may have ended while this agent was down; if so, its report will date it too late"},
	Unprompted:  {false, "ignored a confirmation of $, which is not due"},
	NotFailed:   {false, "nothing to retry or skip: # has not failed"},
}

// Alarm reports whether the notice says that something is wrong.
func (n Notice) Alarm() bool { return notices[n].alarm }

// Describe words a Notify effect.
func (p *Program) Describe(e Effect) string {
	text, change := notices[e.Notice].text, check.Change{Bound: check.Bound{Constraint: e.Constraint, Field: check.Max}, Value: e.Value}
	switch {
	case e.Notice == RelaxedMin || e.Notice == NeedsMin:
		change.Field = check.Min
		return text + p.DescribeChange(change)
	case e.Notice == RelaxedMax || e.Notice == NeedsMax || e.Notice == Slipped:
		return text + p.DescribeChange(change)
	case e.Event == timelines.NoEvent:
		return text
	}
	work := p.plan.Phrase(e.Event)
	if a := p.ending(e.Event); a != timelines.NoActivity {
		work = p.plan.Activities[a].Label()
	}
	return strings.NewReplacer("$", p.plan.Phrase(e.Event), "#", work).Replace(text)
}

// DescribeChange words the relaxing of a requirement.
func (p *Program) DescribeChange(change check.Change) string {
	c := p.plan.Constraints[change.Constraint]
	was, value := *change.In(p.plan.Constraints), change.Value.Round(10*timelines.Millisecond)
	if value == was { // rounding would hide the change
		value = change.Value
	}
	from, to, latest := p.plan.Phrase(c.From), p.plan.Phrase(c.To), change.Field == check.Max
	switch {
	case c.From == timelines.Start && latest:
		return fmt.Sprintf("%s by %s, not %s", to, value, was)
	case c.From == timelines.Start:
		return fmt.Sprintf("%s as early as %s, not %s", to, max(0, value), was)
	case value < 0 || value == 0 && was < 0: // the crew reads no negative times
		from, to, value, was, latest = to, from, -value, -was, !latest
	}
	switch {
	case !latest:
		return fmt.Sprintf("%s as little as %s after %s, not %s", to, value, from, was)
	case was < 0:
		return fmt.Sprintf("%s up to %s after %s, not %s before it", to, value, from, -was)
	case was == 0:
		return fmt.Sprintf("%s up to %s after %s, not by then", to, value, from)
	}
	return fmt.Sprintf("%s up to %s after %s, not %s", to, value, from, was)
}
