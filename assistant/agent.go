package assistant

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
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

	requests   *mailbox[func()] // to run on the deciding goroutine
	commands   *mailbox[driver.Command]
	output     *mailbox[func()]
	later      queue.Queue[dispatch.Input]                  // what the stand-in will do
	natural    map[timelines.EventID][]timelines.Constraint // what Config.Nature plays, by its first event
	checking   sync.WaitGroup
	checked    chan struct{} // yields when a check is ready to be taken up
	rechecking bool
	failures   failures
	heard      []bool         // by event of the mission's plan
	now        timelines.Time // of the last input

	batch                  batch
	past                   *past // set while a journal is replayed
	doubts                 []doubt
	commandCount, rowCount int
	// unwritten is why the journal cannot be kept, which ends the run.
	unwritten error

	settled   []mission.Settlement
	notes     []mission.Note
	remarks   int          // the notes that are no alarms
	unread    atomic.Int32 // the notes on their way to OnNote
	view      *view        // nil without a screen
	snapshots chan Snapshot
	finished  chan struct{} // closed when its own part is over, done or aborted
	finish    func()
	aborted   bool

	onlookers
}

// New returns an agent that does nothing until Fly.
func New(c Config) *Agent {
	var unwritten error
	if j := c.Journal; j != nil && j.Resumed() { // its inputs mean something only for the very share that it holds
		var recorded *mission.Mission
		if recorded, unwritten = j.Mission(); unwritten == nil {
			c.Mission, c.Part = recorded, j.Part
		}
	}
	part := &c.Mission.Parts[c.Part]
	a := &Agent{
		wholeNames: c.Mission.Plan.Index(), heard: make([]bool, len(c.Mission.Plan.Events)), checked: make(chan struct{}, 1), unwritten: unwritten,
		config: c, part: part, plan: part.Program.Plan(), names: part.Program.Plan().Index(),
		dispatcher: dispatch.New(part.Program, c.Options),
		requests:   newMailbox[func()](), commands: newMailbox[driver.Command](), output: newMailbox[func()](),
		snapshots: make(chan Snapshot, 1), finished: make(chan struct{}), failures: failures{},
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

// reminder is how often an agent that is held up says so again.
const reminder = 30 * time.Second

// driverGrace is how long a driver has to work off its commands after the run.
const driverGrace = 10 * time.Second

// run flies until ctx ends, which is no error, or the driver gives up. It goes
// on listening once finished, so the caller decides how long to stay.
func (a *Agent) run(ctx context.Context) error {
	defer a.leaveGlance()
	if err := cmp.Or(a.unwritten, a.resume()); err != nil {
		a.requests.close()
		return err
	}
	reports, failed := make(chan driver.Report), make(chan error, 1)
	driverCtx, stopDriver := context.WithCancel(context.WithoutCancel(ctx))
	defer stopDriver()
	var workers sync.WaitGroup
	workers.Go(func() {
		for call := range a.output.all() {
			call()
		}
	})
	if a.config.Driver != nil {
		workers.Go(func() { failed <- a.config.Driver.Run(driverCtx, a.commands.channel(driverCtx), reports) })
	}
	err := a.serve(ctx, reports, failed)

	grace := time.Duration(0) // an interrupted run sends nothing more
	if err == nil && a.dispatcher.Done() && !a.dispatcher.Aborted() {
		grace = driverGrace
	}
	giveUp := time.AfterFunc(grace, stopDriver)
	defer giveUp.Stop()
	a.commands.close()
	for open := a.config.Driver != nil && err == nil; open; {
		select {
		case r := <-reports:
			a.takeReport(r)
			if err = a.flush(); err != nil {
				stopDriver()
			}
		case err = <-failed:
			open = false
		}
	}
	a.requests.close()
	a.output.close()
	workers.Wait()
	a.checking.Wait()
	return err
}

// serve sleeps until the next decision or fact, and never polls.
func (a *Agent) serve(ctx context.Context, reports <-chan driver.Report, failed <-chan error) error {
	var heard <-chan comms.Heard
	var linksChanged <-chan struct{}
	if a.config.Radio != nil {
		heard, linksChanged = a.config.Radio.Heard(), a.config.Radio.Changed()
	}
	timer, remind := time.NewTimer(0), time.NewTicker(reminder)
	defer timer.Stop()
	defer remind.Stop()
	for shown := int64(-1); ; {
		wake := a.catchUp()
		if a.joinCheck(wake) {
			wake = a.catchUp()
		}
		if err := a.flush(); err != nil {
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
			a.takeRequests() // a person who quits aborts and ends ctx at once
			return a.flush()
		case <-a.checked:
			a.tell(dispatch.Switch, timelines.NoEvent)
		case err := <-failed:
			return fmt.Errorf("the driver stopped: %w", cmp.Or(err, errDriverGone))
		case <-timer.C:
		case <-linksChanged:
		case <-remind.C:
			a.remind()
		case r := <-reports:
			a.takeReport(r)
		case h, ok := <-heard:
			if !ok {
				heard = nil
				continue
			}
			a.hear(h)
		case <-a.requests.ready():
			a.takeRequests()
		}
	}
}

func (a *Agent) takeRequests() {
	for _, call := range a.requests.drain() {
		call()
	}
}

var errDriverGone = errors.New("it gave no reason")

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
