package assistant

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/queue"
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
}

// Agent flies one part of a mission on the real clock. It is a Session.
type Agent struct {
	config     Config
	part       *mission.Part
	plan       *timelines.Plan // the part's
	names      *timelines.Index
	wholeNames *timelines.Index // of the mission's plan
	dispatcher *dispatch.Dispatcher

	desk       *live.Desk
	later      queue.Queue[dispatch.Input]                  // what the stand-in will do
	natural    map[timelines.EventID][]timelines.Constraint // what Config.Nature plays, by its first event
	checking   sync.WaitGroup
	checked    chan struct{} // yields when a check is ready to be taken up
	rechecking bool
	failures   failures
	heard      []bool         // by event of the mission's plan
	now        timelines.Time // of the last input

	past                   *past // set while a journal is replayed
	doubts                 []doubt
	commandCount, rowCount int
	// unfit is why the journal's own share cannot be flown.
	unfit error

	settled   []mission.Settlement
	view      *view // nil without a screen
	snapshots chan Snapshot
	finished  chan struct{} // closed when its own part is over, done or aborted
	finish    func()
	aborted   bool

	onlookers
}

// New returns an agent that does nothing until Fly.
func New(c Config) *Agent {
	var unfit error
	if j := c.Journal; j != nil && j.Resumed() { // its inputs mean something only for the very share that it holds
		var recorded *mission.Mission
		if recorded, unfit = j.Mission(); unfit == nil {
			c.Mission, c.Part = recorded, j.Part
		}
	}
	part := &c.Mission.Parts[c.Part]
	a := &Agent{
		wholeNames: c.Mission.Plan.Index(), heard: make([]bool, len(c.Mission.Plan.Events)), checked: make(chan struct{}, 1), unfit: unfit,
		config: c, part: part, plan: part.Program.Plan(), names: part.Program.Plan().Index(),
		dispatcher: dispatch.New(part.Program, c.Options),
		desk:       live.New(c.Clock, c.Driver, c.Journal),
		snapshots:  make(chan Snapshot, 1), finished: make(chan struct{}), failures: failures{},
	}
	a.onlookers = onlookers{witnessed: make([]bool, len(a.plan.Events)), glances: make(chan chan Glance), stopped: make(chan struct{})}
	a.finish = sync.OnceFunc(func() {
		a.aborted = a.dispatcher.Aborted()
		close(a.finished)
	})
	if c.Nature != nil {
		a.natural = undriven(a.plan)
	}
	if c.Screen {
		a.view = newView(a)
	}
	return a
}

// run flies until ctx ends, which is no error, or the driver gives up. It goes
// on listening once finished, so the caller decides how long to stay.
func (a *Agent) run(ctx context.Context) error {
	defer a.leaveGlance()
	defer a.checking.Wait()
	return a.desk.Run(ctx, live.Decider{
		Resume: func() error { return cmp.Or(a.unfit, a.resume()) }, Serve: a.serve, TakeReport: a.takeReport,
		Completed: func() bool { return a.dispatcher.Done() && !a.dispatcher.Aborted() },
	})
}

// serve sleeps until the next decision or fact, and never polls.
func (a *Agent) serve(ctx context.Context) error {
	var heard <-chan comms.Heard
	var linksChanged <-chan struct{}
	if a.config.Radio != nil {
		heard, linksChanged = a.config.Radio.Heard(), a.config.Radio.Changed()
	}
	timer, remind := time.NewTimer(0), time.NewTicker(live.Reminder)
	defer timer.Stop()
	defer remind.Stop()
	for shown := int64(-1); ; {
		wake := a.catchUp()
		if a.joinCheck(wake) {
			wake = a.catchUp()
		}
		if err := a.desk.Flush(); err != nil {
			return err
		}
		if a.dispatcher.Done() {
			a.finish()
		}
		timer.Reset(a.config.Clock.Until(wake))
		if shown != a.Revision() {
			a.publish(nil)
		}
		shown = -1
		select {
		case reply := <-a.glances:
			shown = a.Revision() // a look changes nothing on the screen
			reply <- a.glance()
		case <-ctx.Done():
			a.desk.TakeRequests() // a person who quits aborts and ends ctx at once
			return a.desk.Flush()
		case <-a.checked:
			a.tell(dispatch.Switch, timelines.NoEvent)
		case err := <-a.desk.Failed():
			return live.DriverStopped(err)
		case <-timer.C:
		case <-linksChanged:
		case <-remind.C:
			a.remind()
		case r := <-a.desk.Reports():
			a.takeReport(r)
		case h, ok := <-heard:
			if !ok {
				heard = nil
				continue
			}
			a.hear(h)
		case <-a.desk.Requests():
			a.desk.TakeRequests()
		}
	}
}

// catchUp does all that is due, and returns when the next thing will be.
func (a *Agent) catchUp() timelines.Time {
	for {
		now := a.config.Clock.Now()
		switch wake := a.dispatcher.Wake(); {
		case a.later.Due() <= min(now, wake):
			a.step(a.later.Pop().Value)
		case wake <= now:
			a.step(dispatch.Input{Kind: dispatch.Tick, At: now})
		default:
			return min(wake, a.later.Due())
		}
	}
}

// tell gives the dispatcher an input at the present time.
func (a *Agent) tell(kind dispatch.InputKind, e timelines.EventID) {
	a.step(dispatch.Input{Kind: kind, At: a.config.Clock.Now(), Event: e})
}

// step gives the dispatcher an input.
func (a *Agent) step(in dispatch.Input) { a.stepFor(in, "") }

// stepFor is the one way in to the dispatcher. reason says why an activity failed.
func (a *Agent) stepFor(in dispatch.Input, reason string) {
	if in.At < 0 && in.Kind != dispatch.Abort { // nothing can have happened before the start
		in.At = 0
		if !slices.ContainsFunc(a.later, func(item queue.Item[dispatch.Input]) bool { return item.Value == in }) {
			a.later.Push(0, int64(len(a.later)), in)
		}
		return
	}
	if a.dispatcher.Aborted() {
		return
	}
	// An input that is left out of the journal has still moved the time on.
	a.now = max(a.now, in.At)
	in.At = a.now
	wake, before := a.dispatcher.Wake(), a.status(in.Event)
	effects := a.dispatcher.Step(in)
	a.revision.Add(1)
	a.writeInput(in, reason, effects, wake)
	if !before.Reported && a.status(in.Event).Reported {
		a.witness(in.Event)
	}
	switch is := a.status(in.Event); {
	case in.Kind == dispatch.Switch:
		a.rechecking = false
	case in.Kind == dispatch.Confirm:
		a.standDown(in.Event)
	case in.Kind == dispatch.Fail && is.Failed:
		a.failures[in.Event] = failure{a.failures[in.Event].count + 1, reason}
	case before.How != "" && is.Reported && !before.Reported:
		a.write(journal.Entry{Kind: journal.Learnt, At: in.At, Event: in.Event, Known: is.Known})
	}
	for _, effect := range effects {
		a.act(effect)
	}
}

// status is the dispatcher's Status, and the zero value for what is no event.
func (a *Agent) status(e timelines.EventID) dispatch.Status {
	if e < 0 || int(e) >= len(a.plan.Events) {
		return dispatch.Status{}
	}
	return a.dispatcher.Status(e)
}
