package rosbridge

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/driver/internal/wire"
)

// The ends of a goal, as action_msgs/GoalStatus numbers them.
const (
	succeeded = 4
	cancelled = 5
	aborted   = 6
)

const (
	// recancel is the wait before a cancel is repeated. A bridge drops one that
	// comes before the server has accepted the goal.
	recancel = 250 * time.Millisecond
	// abortPatience lets a goal that will not end be named before an aborted agent exits.
	abortPatience = 4 * time.Second
	// feedbackGap is the least time between two lines of one goal's feedback in the log.
	feedbackGap = time.Second
	maxQuote    = 200
)

// goal is an activity that was sent as an action's goal. The bridge's lock guards asked and logged.
type goal struct {
	id, action string
	begin      driver.Command
	// session sent it, and alone can hear of it.
	session *session
	// over is closed once its result has come.
	over chan struct{}
	// asked says that this agent has asked it to end.
	asked  bool
	logged time.Time
}

// report returns a report of the goal's end.
func (g *goal) report(failure string) driver.Report { return wire.Report(g.begin, failure) }

// open reports whether its result may yet come.
func (g *goal) open() bool { return !wire.Closed(g.over) && !wire.Closed(g.session.gone) }

func (b *bridge) goal(id string) *goal {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.goals[id]
}

// awaitTurn waits until the goals that c follows, and that are being stopped, have ended.
func (b *bridge) awaitTurn(ctx context.Context, c driver.Command) {
	still := b.stopping[:0]
	for _, s := range b.stopping {
		if !c.Cancel && b.order.Follows(c, s.command) {
			select {
			case <-s.settled:
			case <-c.Withdrawn:
			case <-ctx.Done():
			}
		}
		if !wire.Closed(s.settled) {
			still = append(still, s)
		}
	}
	b.stopping = still
}

// stopping is a stop whose goal is yet to end. settled is closed once it has, or has been given up on.
type stopping struct {
	command driver.Command
	settled chan struct{}
}

// sendGoal sends a start once, whatever comes of it.
func (b *bridge) sendGoal(ctx context.Context, s *session, c driver.Command) {
	m := b.message(c)
	g := &goal{id: b.ids.goal(m.End), action: b.template.name(m), begin: c, session: s, over: make(chan struct{})}
	b.mu.Lock()
	if old := b.goals[g.id]; old != nil && !wire.Closed(old.over) {
		g.id = m.ID // so that an earlier try's result cannot end this one
	}
	earlier := b.latest[m.End]
	if earlier != nil {
		earlier.asked = true
	}
	b.goals[g.id], b.latest[m.End] = g, g
	b.mu.Unlock()
	if earlier != nil && earlier.open() {
		_ = s.write(ctx, operation{Op: "cancel_action_goal", ID: earlier.id, Action: earlier.action}) // a failure shows below
	}
	o := operation{Op: "send_action_goal", ID: g.id, Action: g.action, ActionType: b.template.actionType, Args: b.template.args(m), Feedback: true}
	if s.send(ctx, o) != nil {
		wire.Tell(ctx, b.reports, g.report(b.writer.Doubt(m, lostConnection)))
		return
	}
	c.Left()
	if c.Contingent {
		go b.watch(ctx, g)
	}
}

// watch fails a goal whose result can no longer come.
func (b *bridge) watch(ctx context.Context, g *goal) {
	select {
	case <-g.over:
	case <-g.session.gone:
		b.mu.Lock()
		awaited := !g.asked && !wire.Closed(g.over)
		b.mu.Unlock()
		if awaited {
			wire.Tell(ctx, b.reports, g.report(lostConnection+", and the goal's result with it; the robot may still be at work"))
		}
	}
}

// needsNoStop reports whether c would stop a goal that has ended by itself, or was never sent.
func (b *bridge) needsNoStop(c driver.Command) bool {
	g := b.latest[wire.End(c)]
	ended := g != nil && wire.Closed(g.over)
	unsent := b.Action != "" && b.interlock.KeptBack(c)
	return c.Action == driver.Stop && (ended || unsent)
}

// cancelGoal asks a goal to end, and sees in the background that it does.
func (b *bridge) cancelGoal(ctx context.Context, s *session, c driver.Command) {
	m := b.message(c)
	o := operation{Op: "cancel_action_goal", ID: b.ids.goal(m.End), Action: b.template.name(m)}
	g := b.latest[m.End]
	if g != nil {
		o.ID, o.Action = g.id, g.action
		b.mu.Lock()
		g.asked = true
		b.mu.Unlock()
	}
	fail := func(why string) { wire.Tell(ctx, b.reports, wire.Report(c, why)) }
	if s.send(ctx, o) != nil {
		b.interlock.Fail(c)
		fail(b.writer.Doubt(m, lostConnection))
		return
	}
	c.Left()
	if g == nil || g.session != s {
		fail("its goal was sent on an earlier connection, so nothing can confirm the cancel")
		return
	}
	settled := make(chan struct{})
	b.stopping = append(b.stopping, stopping{c, settled})
	go func() {
		defer close(settled)
		if why := b.confirmEnd(ctx, g, o, c.Cancel); why != "" {
			b.interlock.Fail(c)
			fail(why)
		}
	}()
}

// confirmEnd repeats a cancel until the goal's result comes, and says why if none does.
func (b *bridge) confirmEnd(ctx context.Context, g *goal, cancel operation, hurried bool) string {
	patience := b.Timeout
	if hurried {
		patience = min(patience, abortPatience)
	}
	for giveUp := time.After(patience); g.open(); {
		select {
		case <-g.over:
		case <-g.session.gone:
		case <-time.After(recancel):
			_ = g.session.write(ctx, cancel) // a failure ends the session
		case <-giveUp:
			return fmt.Sprintf("its goal had not ended %s after the cancel; rosbridge must run with send_action_goals_in_new_thread", patience)
		}
	}
	if !wire.Closed(g.over) {
		return lostConnection + " before the goal was known to have ended"
	}
	return ""
}

// takeFeedback logs a goal's progress, and passes on a team's readings.
func (b *bridge) takeFeedback(ctx context.Context, g *goal, o operation) {
	if r := b.withFeedback(g.report(""), g, o); r.Feedback != nil {
		r.Event = ""
		wire.Tell(ctx, b.reports, r)
		return
	}
	b.mu.Lock()
	due := time.Since(g.logged) >= feedbackGap
	if due {
		g.logged = time.Now()
	}
	b.mu.Unlock()
	if due {
		b.log(g.begin.Activity.Name + ": " + quote(o.Values))
	}
}

// takeResult ends a goal. It is called on the goroutine that reads the goal's session.
func (b *bridge) takeResult(ctx context.Context, g *goal, o operation) {
	failure := goalFailure(o)
	b.mu.Lock()
	asked, repeat := g.asked, wire.Closed(g.over)
	if !repeat {
		close(g.over)
	}
	b.mu.Unlock()
	switch {
	case repeat || asked: // however it ended, it has stopped
	case failure != "":
		wire.Tell(ctx, b.reports, g.report(failure))
	case g.begin.Contingent:
		wire.Tell(ctx, b.reports, b.withFeedback(g.report(""), g, o))
	}
}

// goalFailure words a result, unless it is a success. Result says only that the bridge got an answer.
func goalFailure(o operation) string {
	switch {
	case !o.Result:
		return "rosbridge could not run the goal: " + quote(o.Values)
	case o.Status == succeeded:
		return ""
	case o.Status == aborted:
		return "the robot aborted the goal: " + quote(o.Values)
	case o.Status == cancelled:
		return "the goal was cancelled, and not by this agent"
	}
	return fmt.Sprintf("the goal ended with the status %d, which is not success", o.Status)
}

// withFeedback adds what a team's robot says in the field json. A result with no such field is the task's result, whole.
func (b *bridge) withFeedback(r driver.Report, g *goal, o operation) driver.Report {
	if g.begin.Task == nil {
		return r
	}
	var values struct{ JSON *string }
	if json.Unmarshal(o.Values, &values) == nil && values.JSON != nil {
		b.addFeedback(&r, *values.JSON)
		r.Task = g.begin.Task.ID
	} else if o.Op == "action_result" && len(o.Values) > 0 {
		r.Feedback = &driver.Feedback{Result: o.Values}
	}
	return r
}

// quote gives the start of a message's values.
func quote(values json.RawMessage) string {
	text := string(values)
	_ = json.Unmarshal(values, &text) // an error's words are a plain string
	return fmt.Sprintf("%.*s", maxQuote, cmp.Or(text, "{}"))
}
