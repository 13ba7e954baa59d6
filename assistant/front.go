package assistant

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/mission"
)

// Front is a running core's face to screens, the port and consoles, whose views
// it derives from the one status. Only packages below this one can make one.
type Front struct {
	loop      runner.Session
	snapshots chan Snapshot

	// These only grow, so each Glance converts only what is new.
	mu       sync.Mutex
	happened []Happening
	heard    []Timed
}

// NewFront returns the front of a loop that has yet to run.
func NewFront(loop runner.Session) *Front {
	f := &Front{loop: loop, snapshots: make(chan Snapshot, 1)}
	loop.Watch(func(s status.Status) { runner.Offer(f.snapshots, snapshotOf(s)) }, func() { close(f.snapshots) })
	return f
}

// Snapshots implements Session.
func (f *Front) Snapshots() <-chan Snapshot { return f.snapshots }

// Do implements Session.
func (f *Front) Do(i Intent) {
	f.loop.Do(status.Intent{
		Kind: status.IntentKind(i.Kind), Event: i.Event, Question: i.Question, Choice: i.Choice, Order: i.Order,
		Time: i.Time, Text: i.Text, Step: i.Step,
	})
}

// Observe takes word that events have happened.
func (f *Front) Observe(ctx context.Context, events []string) error {
	return f.request(ctx, runner.Observe{Events: events})
}

// Fail takes word that the activity that should end with an event has failed.
func (f *Front) Fail(ctx context.Context, event, reason string) error {
	return f.request(ctx, runner.Fail{Event: event, Reason: cmp.Or(reason, "no reason was given")})
}

// Choose answers the open question.
func (f *Front) Choose(ctx context.Context, question *int, choice string) error {
	return f.request(ctx, runner.Choose{Question: question, Choice: strings.ToLower(choice)})
}

func (f *Front) request(ctx context.Context, in runner.Input) error {
	return refusalOf(f.loop.Request(ctx, in))
}

func refusalOf(err error) error {
	if r, ok := errors.AsType[*status.Refusal](err); ok {
		return (*Refusal)(r)
	}
	return err
}

// State returns what the port tells.
func (f *Front) State(ctx context.Context) (State, error) {
	s, err := f.loop.Look(ctx, status.Port)
	if err != nil {
		return State{}, err
	}
	state := State{
		Phase: Phase(s.Phase), Agent: s.Agent, Now: s.Now, Next: (*NextDecision)(s.Next), Teamwork: s.Teamwork,
		Alarms: append([]string{}, s.Alarms...), Awaiting: append([]string{}, s.Reportable...), Schedule: append([]mission.Row{}, s.Schedule...),
	}
	slices.SortStableFunc(state.Schedule, func(a, b mission.Row) int { return cmp.Compare(a.Time, b.Time) })
	if q := s.Question; q != nil {
		state.Question = &OpenQuestion{ID: q.ID, Title: q.Title, Detail: q.Detail, Choices: s.Answers}
	}
	return state, nil
}

// Glance returns what a console is told. After the run it is the last.
func (f *Front) Glance(ctx context.Context) (Glance, error) {
	s, err := f.loop.Peek(ctx)
	if err != nil {
		return Glance{}, err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.happened = extend(f.happened, s.Happened, func(h status.Happening) Happening { return Happening(h) })
	f.heard = extend(f.heard, s.Heard, timedOf)
	return Glance{
		Revision: s.Revision, Took: s.Took, Phase: Phase(s.Phase), Alarms: s.Alarms, Question: (*Question)(s.Question),
		Awaiting: extend(nil, s.Awaiting, func(a status.Awaited) Awaited { return Awaited(a) }),
		Overrun:  s.Overrun, Ahead: extend(nil, s.Ahead, timedOf),
		Happened: slices.Clip(f.happened), Heard: slices.Clip(f.heard), Notes: s.Notes, Teamwork: s.Teamwork,
	}, nil
}

func timedOf(t status.Timed) Timed { return Timed(t) }

func snapshotOf(s status.Status) Snapshot {
	shot := Snapshot{
		Mission: s.Mission, Agent: s.Agent, Now: s.Now, Taken: time.Now(), Speed: s.Speed,
		Lanes: s.Lanes, Deadline: s.Deadline, Margin: s.Margin, Rehearsal: s.Rehearsal, Summary: (*Summary)(s.Summary), Teamwork: s.Teamwork,
		Links: extend(nil, s.Links, func(l status.LinkState) LinkState { return LinkState(l) }),
		Log:   extend(nil, s.Log, func(e status.Entry) Entry { return Entry{At: e.At, Kind: EntryKind(e.Kind), Text: e.Text} }),
	}
	if s.Summary != nil {
		shot.Now, shot.Speed = s.Summary.Finish, 0
		return shot
	}
	shot.Alarms, shot.Question, shot.Harmless = s.Alarms, (*Question)(s.Question), s.Harmless
	shot.Finish, shot.Behind, shot.InHand = s.Finish, s.Behind, s.InHand
	shot.Running = extend(nil, s.Running, func(r status.Running) Running { return Running(r) })
	if p := s.Prompt; p != nil {
		shot.Prompt = &Prompt{
			Event: p.Event, Action: p.Action, Activity: p.Activity, Steps: p.Steps, Due: p.Due, Window: p.Window,
			Waiting: (*Wait)(p.Waiting), Unconfirmed: (*Wait)(p.Unconfirmed), AfterSkipped: p.AfterSkipped,
		}
	}
	return shot
}

// extend appends, converted, the items of from that lie beyond the length of to.
func extend[From, To any](to []To, from []From, convert func(From) To) []To {
	for i := len(to); i < len(from); i++ {
		to = append(to, convert(from[i]))
	}
	return to
}
