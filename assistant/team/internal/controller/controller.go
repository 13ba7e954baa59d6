// Package controller carries out the leader's tasks on one agent. It sees only
// that agent's readings, and on them it delays, refuses or fails a task, cleans
// up and reports. With or without a leader it guards the agent's limits, and
// stops and sleeps before each wake cycle ends.
//
// A Controller is a pure state machine. Only Step gives orders to the machine.
package controller

import (
	"slices"

	"github.com/cuff/cuff/assistant/team/internal/duty"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/comms/election"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

const (
	// tick is how often the readings are checked.
	tick = timelines.Second
	// A report is repeated often until its news is acknowledged, and seldom after.
	often, seldom = 500 * timelines.Millisecond, 2 * timelines.Second
)

// Controller runs one agent's tasks.
type Controller struct {
	self        timelines.AgentID
	net         *tasknet.Network
	duties      [][]duty.Duty
	machine     task.Machine
	incarnation uint64
	// trip is as the planner's.
	trip timelines.Time

	term             election.Term
	ready, out, done bool
	without          task.AgentSet
	gaveUp           string
	// completed counts toward the goal, and completedIn is the number of the first report that has all of it for this leader.
	completed   []task.Completion
	completedIn uint64
	// held keeps each task until it is too late to start it, so that none begins twice.
	held  []*held
	cycle cycle

	// number is that of the last report, news that of the first with the latest
	// change, and seen the highest that the leader has acknowledged.
	number, news, seen uint64
	reported           timelines.Time
	now, due           timelines.Time
	log                duty.Log
}

// New returns an agent's controller. The incarnation must differ each time that the agent starts.
func New(self timelines.AgentID, n *tasknet.Network, m task.Machine, incarnation uint64) *Controller {
	c := &Controller{self: self, net: n, duties: duty.Table(n), machine: m, incarnation: incarnation}
	c.cycle.window.Min = -timelines.Inf
	return c
}

// SetRoundTrip has it take tasks further ahead, for a team with a slow link.
func (c *Controller) SetRoundTrip(trip timelines.Time) { c.trip = trip }

// farAhead is more than any leader commits ahead, whatever its clock says.
func (c *Controller) farAhead() timelines.Time { return timelines.Minute + 12*c.trip }

// SetOffice tells it who leads; the zero Office says that nobody does. On a
// change of term it purges its tasks.
func (c *Controller) SetOffice(now timelines.Time, o election.Office) {
	if o.Term == c.term {
		return
	}
	c.term, c.ready, c.now = o.Term, false, max(c.now, now)
	for _, h := range c.held {
		h.doom("the leader has changed")
	}
	c.completedIn = c.number + 1
	c.changed()
}

// SetOut takes the agent out of the mission, or puts it back. While it is out it
// runs only what the team needs of it as leader.
func (c *Controller) SetOut(out bool) {
	if out != c.out {
		c.out = out
		c.changed()
	}
}

// Receive takes in a message. It ignores those that are for the planner.
func (c *Controller) Receive(now timelines.Time, from timelines.AgentID, m task.Message) {
	call := m.Call
	if call == nil {
		return
	}
	c.now = max(c.now, now)
	if cause := c.unheeded(from, m); cause != "" {
		if len(call.Commits) > 0 {
			c.log.Addf(now, "%s refuses a task from %s", c.name(), cause)
		}
		return
	}
	if call.Seen <= c.number {
		c.seen = max(c.seen, call.Seen)
	}
	if call.Done && !call.Without.Has(c.self) {
		c.finish(call.Without)
	}
	if call.GaveUp != "" {
		c.GiveUp(call.GaveUp)
	}
	for _, id := range call.Aborts {
		c.abort(id)
	}
	for _, commit := range call.Commits {
		c.accept(commit)
	}
}

// unheeded describes the sender of a call that must not be obeyed.
func (c *Controller) unheeded(from timelines.AgentID, m task.Message) string {
	switch {
	case c.term.Epoch == 0 || m.Term != c.term || from != c.term.Leader:
		return "an agent that is not its leader"
	case m.Call.Incarnation != c.incarnation:
		return "before its restart"
	}
	return ""
}

func (c *Controller) current(id task.ID) bool {
	return id.Epoch == c.term.Epoch && id.Leader == c.term.Leader
}

func (c *Controller) find(id task.ID) *held {
	for _, h := range c.held {
		if h.ID == id {
			return h
		}
	}
	return nil
}

func (c *Controller) abort(id task.ID) {
	const cause = "the leader has aborted it"
	if h := c.find(id); h != nil {
		h.doom(cause)
		c.due = c.now
	} else if c.current(id) { // it has overtaken its commit
		c.turnAway(task.Commit{ID: id, Start: c.now + c.farAhead()}, cause)
	}
}

func (c *Controller) accept(t task.Commit) {
	switch {
	case !c.current(t.ID) || c.find(t.ID) != nil:
	case t.Task < 0 || int(t.Task) >= len(c.duties) || t.Subtask < 0 || t.Subtask >= len(c.duties[t.Task]):
		c.turnAway(task.Commit{ID: t.ID, Start: c.now}, "it is not in the agent's task network")
	case t.Start > c.now+c.farAhead() || t.End <= t.Start || !t.End.Finite():
		c.turnAway(task.Commit{ID: t.ID, Start: c.now}, "its times make no sense")
	default:
		c.held = append(c.held, &held{Commit: t, duty: &c.duties[t.Task][t.Subtask], state: task.Committed})
		c.changed()
	}
}

// turnAway records the refusal of a task of which only the ID is known.
func (c *Controller) turnAway(t task.Commit, cause string) {
	c.held = append(c.held, &held{Commit: t, duty: &duty.Duty{}, state: task.Refused, cause: cause, told: c.number + 1})
	c.changed()
}

func (c *Controller) finish(without task.AgentSet) {
	if c.done {
		return
	}
	c.done, c.without = true, without
	c.changed()
	for id, a := range c.net.Agents {
		if without.Has(timelines.AgentID(id)) {
			c.log.Addf(c.now, "the goal is met without %s, which is out of reach and may have work left", a.Name)
		}
	}
}

// Without returns those who were left out of the goal.
func (c *Controller) Without() task.AgentSet { return c.without }

// GiveUp tells it why the goal cannot be met. It runs no more of the leader's tasks.
func (c *Controller) GiveUp(cause string) {
	if c.gaveUp != cause {
		c.gaveUp = cause
		c.changed()
	}
}

// GaveUp returns why the goal cannot be met, or "".
func (c *Controller) GaveUp() string { return c.gaveUp }

// changed has the leader told at the next step, which is due at once.
func (c *Controller) changed() { c.news, c.due = c.number+1, c.now }

// Step advances the machine, does all that is due, and returns the messages to send.
func (c *Controller) Step(now timelines.Time) []task.Envelope {
	c.now = max(c.now, now)
	for _, o := range c.machine.Advance(c.now) {
		c.conclude(o)
	}
	readings := c.machine.Readings()
	c.turnCycle(readings)
	for _, h := range c.held {
		c.watch(h, readings)
	}
	for _, h := range c.held {
		c.start(h, readings)
	}
	c.closeCycle(readings)
	if !c.ready && !slices.ContainsFunc(c.held, (*held).busy) {
		c.ready = true
		c.changed()
	}
	c.held = slices.DeleteFunc(c.held, func(h *held) bool {
		return h.state.Over() && !h.cleaning && !c.owed(h) && c.now > h.Start.Add(c.farAhead())
	})
	out := c.report(readings)
	c.due = c.nextDue()
	return out
}

// owed reports whether the leader has yet to hear the last of a task.
func (c *Controller) owed(h *held) bool {
	return c.current(h.ID) && (!h.state.Over() || c.seen < h.told)
}

func (c *Controller) nextReport() timelines.Time {
	switch {
	case c.term.Epoch == 0 || c.now >= c.cycle.window.Max:
		return timelines.Inf
	case c.news > c.number:
		return c.now
	case c.news > c.seen:
		return c.reported + often
	}
	return c.reported + seldom
}

func (c *Controller) report(readings task.Readings) []task.Envelope {
	if c.now < c.nextReport() {
		return nil
	}
	c.number, c.reported = c.number+1, c.now
	r := &task.Report{
		Incarnation: c.incarnation, Number: c.number, At: c.now, News: c.news > c.seen,
		Ready: c.ready, Out: c.out, Resting: c.cycle.resting, Done: c.done, Without: c.without, GaveUp: c.gaveUp, Readings: readings,
	}
	if c.seen < c.completedIn {
		r.Completed = c.completed
	}
	for _, h := range c.held {
		if c.owed(h) {
			r.Tasks = append(r.Tasks, task.Progress{ID: h.ID, State: h.state, Cause: h.cause, Products: h.products, Result: h.result})
		}
	}
	return []task.Envelope{{To: c.term.Leader, Message: task.Message{Term: c.term, Report: r}}}
}

func (c *Controller) nextDue() timelines.Time {
	if c.now >= c.cycle.window.Max {
		return c.cycle.window.Min + c.net.Cycle.Period
	}
	due := min(c.now-c.now%tick+tick, c.nextReport())
	for _, h := range c.held {
		if h.state == task.Committed && h.Start > c.now {
			due = min(due, h.Start)
		}
	}
	return due
}

// Next returns when it, or its machine, next needs Step.
func (c *Controller) Next() timelines.Time { return max(min(c.due, c.machine.Next()), c.now) }

// Done reports whether the goal is known to be met.
func (c *Controller) Done() bool { return c.done }

// Notes returns what has happened since it was last called.
func (c *Controller) Notes() []task.Note { return c.log.Take() }

// Tasks returns the tasks that it holds, those lately over among them, and those that close this wake cycle.
func (c *Controller) Tasks() []task.Status {
	var list []task.Status
	for _, h := range slices.Concat(c.held, c.cycle.closers) {
		if h.duty.Name != "" {
			list = append(list, task.Status{Name: h.duty.Name, Agent: c.name(), State: h.state, Start: h.Start, End: h.End})
		}
	}
	return list
}

func (c *Controller) name() string { return c.net.Agents[c.self].Name }
