package assistant

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/date"
	"github.com/cuff/cuff/assistant/internal/plan"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// FailurePolicy is what an agent does about an activity that has failed.
type FailurePolicy string

// The policies.
const (
	// AskOnFailure holds what depends on the activity until a person decides.
	AskOnFailure FailurePolicy = "hold"
	// RetryOnFailure tries up to three times in all, and then aborts.
	RetryOnFailure FailurePolicy = "retry"
	SkipOnFailure  FailurePolicy = "skip"
	AbortOnFailure FailurePolicy = "abort"
)

// Config says what an agent flies, and with what.
type Config struct {
	Mission *mission.Mission
	// Part indexes Mission.Parts.
	Part    int
	Options dispatch.Options
	Clock   *clock.Clock
	// Driver takes the agent's commands. It is nil for a person.
	Driver driver.Driver
	// Radio is nil for an agent that is alone. The agent does not close it.
	Radio     *comms.Radio
	OnFailure FailurePolicy
	// StandIn, if set, confirms each prompt in a person's place, after the time that it returns.
	StandIn func(e timelines.EventID) timelines.Time
	// Nature, if set, reports the agent's own contingent events that end no
	// activity, and so have no driver, this long after what they follow.
	Nature func(c timelines.Constraint) timelines.Time
	// Screen makes the agent publish Snapshots.
	Screen bool
	// ToggleRadio, if set, serves the intent of that name.
	ToggleRadio func()
	// OnRow and OnNote, if set, are told of the run as it goes, in order and off the deciding goroutine.
	OnRow  func(mission.Row)
	OnNote func(mission.Note)
	// Journal, if set, records the run, and the agent first takes up what it
	// holds. Clock must count from its Start. The agent does not close it.
	Journal *journal.Journal
	// Linger, if set, is called once the agent's own part is over. Fly goes on
	// serving until it returns.
	Linger func(ctx context.Context)
	// Injected says that the radio's delay or faults are simulated.
	Injected bool
	// NoteDelays logs each link's delay when it is first measured.
	NoteDelays bool
	// Review, if set, may add to the record before the run's end is shown.
	Review func(*mission.Record)
}

// answers has what each policy tells the dispatcher.
var answers = map[FailurePolicy]dispatch.InputKind{RetryOnFailure: dispatch.Retry, SkipOnFailure: dispatch.Skip, AbortOnFailure: dispatch.Abort}

// Agent flies one part of a mission on the real clock. It is a Session.
type Agent struct {
	config Config
	core   *plan.Core
	loop   *runner.Loop[plan.Message]
	front  *Front
	// unfit is why the journal's own share cannot be flown.
	unfit error
	// record is set once the run is over.
	record atomic.Pointer[mission.Record]
}

// New returns an agent that does nothing until Fly.
func New(c Config) *Agent { return newAgent(c, c.Journal != nil && !c.Journal.Handovers) }

func newAgent(c Config, unmarked bool) *Agent {
	a := &Agent{}
	if j := c.Journal; j != nil && j.Resumed() { // its inputs mean something only for the very share that it holds
		var recorded *mission.Mission
		recorded, a.unfit = j.Mission()
		if a.unfit == nil {
			c.Mission, c.Part = recorded, j.Part
		}
	}
	a.config = c
	a.core = plan.New(plan.Config{
		Mission: c.Mission, Part: c.Part, Options: c.Options, OnFailure: answers[c.OnFailure],
		StandIn: c.StandIn, Nature: c.Nature, Screen: c.Screen, Injected: c.Injected,
		Unmarked: unmarked, Linked: c.Radio != nil,
	})
	loop := runner.LoopConfig[plan.Message]{
		Core: a.core, Agent: a.core.Agent(), Clock: c.Clock, Driver: c.Driver, Journal: c.Journal, Tolerance: c.Options.Tolerance,
		Screen: c.Screen, ToggleRadio: c.ToggleRadio, OnNote: c.OnNote, Linger: c.Linger,
	}
	if c.Radio != nil {
		loop.Transport, loop.Vouch = transport{a}, a.vouch
		c.Radio.HearAll(a.core.Listening)
	}
	if c.OnRow != nil {
		loop.OnRow = func(row journal.Entry) {
			for _, r := range row.Rows(a.core.Share()) {
				c.OnRow(r)
			}
		}
	}
	a.loop = runner.NewLoop(loop)
	a.front = NewFront(a.loop)
	return a
}

// Fly runs the agent until its own part is over and Linger has returned, or ctx
// ends, and concludes. A run that ctx cuts short stays open in its journal.
// Then, as on an abort, the driver is told to stop what is under way.
func (a *Agent) Fly(ctx context.Context) (mission.Record, error) {
	err := a.unfit
	if err == nil {
		err = a.loop.Run(ctx)
	}
	record := a.core.Record(a.loop.Runner)
	if errors.Is(err, errForgotten) {
		a.loop.Abandon()
		return record, err
	}
	if a.config.Radio != nil && err == nil {
		a.tellGone()
	}
	if a.config.Radio != nil {
		record.Unconfirmed = append(record.Unconfirmed, strayLinks(a.config.Radio)...)
	}
	if a.config.Review != nil {
		a.config.Review(&record)
	}
	a.record.Store(new(record))
	a.conclude(record)
	return record, err
}

// conclude shows how the run went, and ends the Snapshots.
func (a *Agent) conclude(record mission.Record) {
	summary := status.Summary{Finish: record.Finish(), Aborted: len(record.Unfinished) > 0, Skipped: record.Skipped}
	for _, v := range record.Violations {
		summary.Broken = append(summary.Broken, a.core.Reword(v.String()))
	}
	for _, d := range record.Unconfirmed {
		summary.Unconfirmed = append(summary.Unconfirmed, a.core.Reword(d.Text))
	}
	a.loop.Conclude(summary)
}

// Snapshots implements Session.
func (a *Agent) Snapshots() <-chan Snapshot { return a.front.Snapshots() }

// Do implements Session.
func (a *Agent) Do(intent Intent) { a.front.Do(intent) }

// Revision changes whenever a Glance might, but for the passing of time.
func (a *Agent) Revision() int64 { return a.loop.Revision() }

// Radio returns the agent's radio, or nil.
func (a *Agent) Radio() *comms.Radio { return a.config.Radio }

// Plan returns the mission's plan, whose events a Glance names.
func (a *Agent) Plan() *timelines.Plan { return a.config.Mission.Plan }

// Now returns the plan time, and its speed.
func (a *Agent) Now() (timelines.Time, float64) { return a.config.Clock.Now(), a.config.Clock.Speed() }

// Glance waits for a pause between decisions. It takes time in proportion to
// the agent's share of the plan, and copies nothing of the past.
func (a *Agent) Glance(ctx context.Context) (Glance, error) {
	g, err := a.front.Glance(ctx)
	g.Tolerance, g.Record = a.config.Options.Tolerance, a.record.Load()
	return g, err
}

// State returns how the run stands.
func (a *Agent) State(ctx context.Context) (State, error) { return a.front.State(ctx) }

// Remark adds a line to the agent's log. It waits for that, briefly, so that a
// talkative caller cannot pile up work for the deciding goroutine.
func (a *Agent) Remark(text string) { a.loop.Remark(text) }

// Alarm raises an alarm in the agent's log. It does not block.
func (a *Agent) Alarm(text string) { a.loop.Enqueue(func() { a.loop.Note(true, text) }) }

// Log adds a line to the agent's log, and says if it could not.
func (a *Agent) Log(ctx context.Context, text string) error { return a.loop.Say(ctx, text) }

// Owns returns an event's first name, and whether it is the agent's own and not a peer's.
func (a *Agent) Owns(name string) (event string, own bool, err error) {
	e, err := a.core.Find(name)
	if err != nil {
		return "", false, refusalOf(err)
	}
	return a.core.Share().Events[e].Name, !a.core.Share().Foreign(e), nil
}

// Observe takes word that events have happened: all of them, or none and a
// Refusal. One that a person is being prompted for is thereby confirmed.
func (a *Agent) Observe(ctx context.Context, names []string) error {
	return a.ObserveAt(ctx, names, "")
}

// ObserveAt is Observe for work whose machine says when it ended: in plan time, in
// seconds since 1970, or by RFC 3339.
func (a *Agent) ObserveAt(ctx context.Context, names []string, ended string) error {
	for _, name := range names {
		if _, err := a.core.Find(name); err != nil {
			return refusalOf(err)
		}
	}
	in := runner.Observe{Events: names}
	if ended != "" {
		var err error
		if in.Ended, err = date.Text(ended).On(a.config.Clock); err != nil {
			return &Refusal{Cause: "ended: " + err.Error()}
		}
	}
	return a.front.request(ctx, in)
}

// Fail takes word that the running activity that should end with an event has failed.
func (a *Agent) Fail(ctx context.Context, name, reason string) error {
	if _, err := a.core.Find(name); err != nil {
		return refusalOf(err)
	}
	return a.front.Fail(ctx, name, reason)
}

// Choose answers the open question with one of its choices. With an id, only
// that question is answered. With none, "abort" needs no question.
func (a *Agent) Choose(ctx context.Context, id *int, choice string) error {
	return a.front.Choose(ctx, id, choice)
}
