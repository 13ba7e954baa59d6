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
	PeerOverdue
	PeerFailed
	PeerGone
	PeerBack
	Unanswered
	Waiting
	Arrived
	Overridden
	NotHeld
	Broke
	Paused
	Resumed
	Regrouping
	Agreed
	Undated
	Misdated
)

// In a notice's text, $ stands for the event, # for the activity that it ends, and @ for the peer that it is about.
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
	PeerOverdue: {true, "@ is late: $ is overdue; holding what waits for it"},
	PeerFailed:  {true, "@ reports a failure, so $ has not come; holding what waits for it"},
	PeerGone:    {true, "@ has stopped with work left; what waits for that is on hold"},
	PeerBack:    {false, "@ is back"},
	Unanswered:  {true, "no word from @ of $, which is overdue; holding what waits for it"},
	Waiting:     {false, "holding for $: @ is held up"},
	Arrived:     {false, "word has come from @ of $"},
	Overridden:  {true, "$ goes ahead without the word that it waits for, by a person's decision"},
	NotHeld:     {false, "ignored a decision to go on with $, which is not on hold"},
	Broke:       {true, "word from @ shows that "},
	Paused:      {true, "on hold: nothing new starts until it is resumed"},
	Resumed:     {false, "the hold is over"},
	Regrouping:  {false, "$ will get a new time, once all who are tied to it are ready"},
	Agreed:      {false, "all are ready: $ and what is tied to it are later than planned by "},
	Undated:     {true, "word of $ came with no date that can be used, and the plan counts on one"},
	Misdated:    {true, "the report of $ has a date that cannot be true, so some clock is wrong; the date is not used"},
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
	case e.Notice == Broke:
		text += "%"
	case e.Notice == Agreed:
		text += e.Value.Round(10 * timelines.Millisecond).String()
	case e.Event == timelines.NoEvent:
		return strings.ReplaceAll(text, "@", p.plan.Agent(e.News.From).Name)
	}
	work := p.plan.Phrase(e.Event)
	if a := p.ending(e.Event); a != timelines.NoActivity {
		work = p.plan.Activities[a].Label()
	}
	var broken string
	if e.Notice == Broke {
		broken = p.describeBreak(e)
	}
	return strings.NewReplacer("$", p.plan.Phrase(e.Event), "#", work, "@", p.agent(e.Event).Name, "%", broken).Replace(text)
}

// describeBreak words a constraint that is known to be broken. The effect's Value is how much too late its second event came.
func (p *Program) describeBreak(e Effect) string {
	c := &p.plan.Constraints[e.Constraint]
	from, to := p.plan.Phrase(c.From), p.plan.Phrase(c.To)
	switch {
	case e.Value > 0:
		return fmt.Sprintf("a constraint was broken: %s came too late after %s", to, from)
	case c.Min == 0:
		return fmt.Sprintf("an order was broken: %s came before %s", to, from)
	}
	return fmt.Sprintf("an order was broken: %s came too soon after %s", to, from)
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
