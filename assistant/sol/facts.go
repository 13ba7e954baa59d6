package sol

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

func (a *Agent) takeReport(r driver.Report) {
	if id, err := a.names.ending(r.Event); err == nil {
		at := a.config.Clock.Now()
		if r.At > 0 {
			at = a.onTime(r.At)
		}
		a.end(id, at, r.Failure)
		return
	}
	switch g := a.findGenerated(r.Event); {
	case g == nil:
		a.note(false, fmt.Sprintf("ignored a report of %q, which ends no activity", r.Event))
	case r.Failure != "": // all that follows would count on a machine that is awake and warm
		a.note(true, g.activity.Name+" has failed, and the schedule cannot do without it: "+r.Failure)
		a.abort()
	}
}

func (a *Agent) findGenerated(end string) *generated {
	for i, g := range a.generated {
		if name := g.activity.EndName(); strings.EqualFold(end, name) || strings.EqualFold(end, timelines.KirkName(name)) {
			return &a.generated[i]
		}
	}
	return nil
}

// end takes word that a request is over, and has failed if there is a reason.
func (a *Agent) end(id resource.RequestID, at timelines.Time, reason string) {
	switch state := a.core.Status(id).State; {
	case state == flex.Running && reason == "":
		a.step(flex.Input{Kind: flex.Report, At: at, Request: id}, "")
	case state == flex.Running:
		a.step(flex.Input{Kind: flex.Fail, At: at, Request: id}, assistant.Shorten(reason, live.LongestNote))
	case reason != "" && state != flex.Failed:
		a.note(true, fmt.Sprintf("ignored a failure of %s, which is not running: %s", a.problem.Requests[id].Name, reason))
	case state != flex.Done && state != flex.Failed:
		a.note(false, fmt.Sprintf("ignored the end of %s, which has not begun", a.problem.Requests[id].Name))
	}
}

func (a *Agent) abort() {
	if a.core.Done() {
		return
	}
	a.step(flex.Input{Kind: flex.Abort, At: a.config.Clock.Now()}, "")
	for _, g := range a.generated {
		if !g.over && g.Heater != resource.None {
			a.note(true, "the heater "+a.problem.Heaters[g.Heater].Name+" is still on")
		}
	}
}

// Do implements assistant.Session.
func (a *Agent) Do(intent assistant.Intent) {
	at := a.config.Clock.Now() // a person's action counts from the key, not from when it is read
	a.desk.Post(func() {
		if id, ok := a.names.ends[intent.Event]; ok && intent.Kind == assistant.Report {
			a.end(id, at, "")
		} else if intent.Kind == assistant.Abort {
			a.abort()
		}
	})
}

// Remark adds a line to the log. It waits for that, briefly, so that a
// talkative caller cannot pile up work for the deciding goroutine.
func (a *Agent) Remark(text string) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = a.desk.Call(ctx, func() error { // after the run there is no log to add to
		a.note(false, text)
		return nil
	})
}

// Observe takes word that requests have ended: all of them, or none and a Refusal.
func (a *Agent) Observe(ctx context.Context, events []string) error {
	return a.takeEnds(ctx, events, "")
}

// Fail takes word that the activity that should end with an event has failed.
func (a *Agent) Fail(ctx context.Context, event, reason string) error {
	return a.takeEnds(ctx, []string{event}, cmp.Or(reason, "no reason was given"))
}

func (a *Agent) takeEnds(ctx context.Context, events []string, reason string) error {
	ids, unknown := make([]resource.RequestID, len(events)), make([]error, len(events))
	for i, event := range events {
		ids[i], unknown[i] = a.names.ending(event)
	}
	return a.desk.Call(ctx, func() error {
		for i, event := range events {
			if unknown[i] == nil {
				if err := a.mayEnd(ids[i], event, reason != ""); err != nil {
					return err
				}
			} else if a.findGenerated(event) == nil {
				return &assistant.Refusal{Cause: unknown[i].Error()}
			}
		}
		for _, event := range events {
			a.takeReport(driver.Report{Event: event, Failure: reason})
		}
		return nil
	})
}

func (a *Agent) mayEnd(id resource.RequestID, event string, fails bool) error {
	switch state := a.core.Status(id).State; {
	case state == flex.Running, state == flex.Done && !fails, state == flex.Failed && fails:
		return nil
	case state == flex.Done || state == flex.Failed:
		return &assistant.Refusal{Cause: fmt.Sprintf("%q comes too late: its activity is over (%s)", event, state), Untimely: true}
	default:
		return &assistant.Refusal{Cause: fmt.Sprintf("%q cannot have happened: its activity has not begun (%s)", event, state), Untimely: true}
	}
}

// Choose takes only "abort", since the scheduler leaves no question to a person.
func (a *Agent) Choose(ctx context.Context, question *int, choice string) error {
	if question != nil || !strings.EqualFold(choice, string(flex.Abort)) {
		return &assistant.Refusal{Cause: "no question is open", Untimely: true}
	}
	return a.desk.Call(ctx, func() error {
		a.abort()
		return nil
	})
}

// State returns how the run stands.
func (a *Agent) State(ctx context.Context) (assistant.State, error) {
	state := make(chan assistant.State, 1)
	if err := a.desk.Call(ctx, func() error {
		state <- a.state()
		return nil
	}); err != nil {
		return assistant.State{}, err
	}
	return <-state, nil
}

func (a *Agent) state() assistant.State {
	s := assistant.State{
		Phase: assistant.Flying, Agent: Name(a.problem), Now: a.config.Clock.Now(),
		Alarms: append([]string{}, a.alarms()...), Awaiting: []string{}, Schedule: append([]mission.Row{}, a.rows...),
	}
	switch {
	case a.core.Aborted():
		s.Phase = assistant.Aborted
	case a.core.Done():
		s.Phase = assistant.Finished
	case s.Now < 0:
		s.Phase = assistant.Countdown
	}
	for _, id := range a.in(flex.Running) {
		s.Awaiting = append(s.Awaiting, a.names.activity(id).EndName())
	}
	for _, id := range a.in(flex.Scheduled) {
		if start := a.core.Status(id).Start; s.Next == nil {
			s.Next = &assistant.NextDecision{Time: start}
		} else if start > s.Next.Time {
			break
		}
		s.Next.Events = append(s.Next.Events, a.names.activity(id).StartName())
	}
	return s
}

// in lists the requests that are in a state, by their starts.
func (a *Agent) in(state flex.State) []resource.RequestID {
	var ids []resource.RequestID
	for i := range resource.RequestID(len(a.problem.Requests)) {
		if a.core.Status(i).State == state {
			ids = append(ids, i)
		}
	}
	slices.SortStableFunc(ids, func(x, y resource.RequestID) int { return cmp.Compare(a.core.Status(x).Start, a.core.Status(y).Start) })
	return ids
}
