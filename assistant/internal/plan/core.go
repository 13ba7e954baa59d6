// Package plan is the core that flies one part of a plan. It gives the dispatcher
// its inputs, and turns the effects into entries, commands and messages.
package plan

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/wording"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/queue"
)

// Config says what a core flies. Its fields are as in assistant.Config.
type Config struct {
	Mission *mission.Mission
	Part    int
	Options dispatch.Options
	// OnFailure is Retry, Skip or Abort, or empty to ask a person.
	OnFailure        dispatch.InputKind
	StandIn          func(e timelines.EventID) timelines.Time
	Nature           func(c timelines.Constraint) timelines.Time
	Screen, Injected bool
	// Linked says that a radio joins the agent to its peers.
	Linked bool
	// Unmarked leaves rows as a journal of format 1 has them, with no mark where they went unconfirmed.
	Unmarked bool
}

// Core is a runner.Core.
type Core struct {
	config      Config
	part        *mission.Part
	plan, whole *timelines.Plan // the part's and the mission's
	names       *timelines.Index
	wholeNames  *timelines.Index
	dispatcher  *dispatch.Dispatcher

	ready runner.Ready[Message]
	now   timelines.Time // of the input in hand
	last  timelines.Time // of the dispatcher's last input

	later      queue.Queue[dispatch.Input]                  // what the stand-in will do
	natural    map[timelines.EventID][]timelines.Constraint // what Config.Nature plays, by its first event
	rechecking bool
	failures   failures
	settled    []mission.Settlement

	// dates has when each peer's event came, in its owner's word.
	dates map[timelines.EventID]timelines.Bounds
	// confirmed has the team's confirmed handovers, by their events. Only a run that breaks a promise needs it.
	confirmed func() map[[2]timelines.EventID]bool
	titles    *wording.Titles // nil until it is needed

	heeded map[newsID]bool
	// listening says that a peer's heartbeat could change something.
	listening atomic.Bool
	orders    orders
	memos     memos
	// doubted is the held event of which a person is being asked whether to go anyway, or NoEvent.
	doubted timelines.EventID
	doubts  int // counts those questions

	// These are for consoles.
	heard     []bool // by event of the whole plan
	peersNews []status.Timed
	happened  []status.Happening
	witnessed []bool // by event: happened has it for sure

	// These are for the screen, and nil without one.
	board  *mission.Board
	leads  [][]timelines.Lead // of the part
	actual []timelines.Time
	// planned is the forecast of the finish before the start.
	planned timelines.Time
	// recordedHolds are those that the journal has been told of.
	recordedHolds []dispatch.Hold
	breaches      []status.Breach
}

// New returns a core that has had no input.
func New(config Config) *Core {
	part, whole := &config.Mission.Parts[config.Part], config.Mission.Plan
	share := part.Program.Plan()
	c := &Core{
		config: config, part: part, plan: share, whole: whole, names: share.Index(), wholeNames: whole.Index(),
		dispatcher: dispatch.New(part.Program, config.Options), failures: failures{}, heeded: map[newsID]bool{}, doubted: timelines.NoEvent,
		memos: newMemos(), dates: map[timelines.EventID]timelines.Bounds{},
		heard: make([]bool, len(whole.Events)), witnessed: make([]bool, len(share.Events)),
	}
	c.confirmed = sync.OnceValue(c.findConfirmed)
	if config.Nature != nil {
		c.natural = undriven(share)
	}
	if config.Screen {
		c.board, c.leads = mission.NewBoard(whole, part.Agent), share.Leads()
		c.updateBoard(c.dispatcher.Forecast(0))
		c.board.Lanes(0)
		c.planned = c.board.Finish()
	}
	return c
}

// Agent returns the agent's name.
func (c *Core) Agent() string { return c.plan.Agent(c.part.Agent).Name }

// Share returns the plan that the core flies.
func (c *Core) Share() *timelines.Plan { return c.plan }

// Dispatcher is for a simulator to look at. It must not be stepped.
func (c *Core) Dispatcher() *dispatch.Dispatcher { return c.dispatcher }

// Step implements runner.Core.
func (c *Core) Step(now timelines.Time, in runner.Input) *runner.Ready[Message] {
	c.ready.Reset()
	c.now = now
	c.noticeAbsence(in)
	switch in := in.(type) {
	case runner.Tick:
		c.tick()
	case checked:
		c.tell(dispatch.Switch, timelines.NoEvent)
	case runner.Report:
		c.takeReport(driver.Report(in))
	case runner.Received[Message]:
		c.receive(in.Message)
	case runner.Intent:
		c.ready.Refusal = c.obey(status.Intent(in))
	case runner.Leaving:
		if c.Ending() == "" && c.plan.Self != timelines.NoAgent {
			c.tell(dispatch.Leave, timelines.NoEvent)
		}
	case runner.Observe:
		c.ready.Refusal = c.observe(in.Events, in.Ended)
	case runner.Fail:
		c.ready.Refusal = c.takeFailure(in.Event, in.Reason)
	case runner.Choose:
		c.ready.Refusal = c.choose(in.Question, in.Choice)
	case runner.Recorded:
		c.replay(journal.Entry(in))
	case runner.Resumed:
		c.resume(in)
	}
	c.recordHolds()
	return &c.ready
}

// Wake implements runner.Core.
func (c *Core) Wake() timelines.Time { return min(c.dispatcher.Wake(), c.later.Due()) }

// Ending implements runner.Core.
func (c *Core) Ending() journal.Ending {
	switch {
	case c.dispatcher.Aborted():
		return journal.Aborted
	case c.dispatcher.Done():
		return journal.Completed
	}
	return ""
}

// tick does the first thing that is due.
func (c *Core) tick() {
	if c.later.Due() <= min(c.now, c.dispatcher.Wake()) {
		c.step(c.later.Pop().Value)
	} else {
		c.tell(dispatch.Tick, 0)
	}
}

// tell gives the dispatcher an input at the present time.
func (c *Core) tell(kind dispatch.InputKind, e timelines.EventID) {
	c.step(dispatch.Input{Kind: kind, At: c.now, Event: e})
}

// step gives the dispatcher an input.
func (c *Core) step(in dispatch.Input) { c.stepFor(in, "") }

// stepFor is the one way in to the dispatcher. reason says why an activity failed.
func (c *Core) stepFor(in dispatch.Input, reason string) {
	if in.At < 0 && in.Kind != dispatch.Abort && in.Kind != dispatch.Leave { // nothing can have happened before the start
		in.At = 0
		if !slices.ContainsFunc(c.later, func(item queue.Item[dispatch.Input]) bool { return item.Value == in }) {
			c.later.Push(0, int64(len(c.later)), in)
		}
		return
	}
	if c.dispatcher.Aborted() {
		return
	}
	// An input that is left out of the journal has still moved the time on.
	c.last = max(c.last, in.At)
	in.At = c.last
	wake, before := c.dispatcher.Wake(), c.event(in.Event)
	effects := c.dispatcher.Step(in)
	c.writeInput(in, reason, effects, wake)
	if !before.Reported && c.event(in.Event).Reported {
		c.witness(in.Event)
		c.ready.Ended = append(c.ready.Ended, c.plan.Events[in.Event].Names()...)
	}
	switch is := c.event(in.Event); {
	case in.Kind == dispatch.Switch:
		c.rechecking = false
	case in.Kind == dispatch.Confirm:
		c.standDown(in.Event)
	case in.Kind == dispatch.Fail && is.Failed:
		c.failures[in.Event] = failure{c.failures[in.Event].count + 1, reason}
	case before.How != "" && is.Reported && !before.Reported:
		c.ready.Append(journal.Entry{Kind: journal.Learnt, At: in.At, Event: in.Event, Known: is.Known})
	}
	for _, effect := range effects {
		c.act(effect)
	}
	c.reviseMemos(in)
	c.afterStep(in)
}

// ignored are the notices of an input that changed nothing.
var ignored = []dispatch.Notice{dispatch.Unknown, dispatch.Unexpected, dispatch.Repeated, dispatch.Premature, dispatch.Unprompted, dispatch.NotFailed, dispatch.NotHeld}

// writeInput records an input, given what came of it and when the dispatcher
// would next have woken without it.
func (c *Core) writeInput(in dispatch.Input, reason string, effects []dispatch.Effect, wake timelines.Time) {
	if wake > in.At && len(effects) == 1 && effects[0].Kind == dispatch.Notify && slices.Contains(ignored, effects[0].Notice) && in.Kind != dispatch.Fail {
		return // a flood of its like need not fill the disk
	}
	c.ready.Append(entryOf(in, reason))
	isFact := in.Kind != dispatch.Tick && in.Kind != dispatch.Switch && !isHeartbeat(in)
	decides := slices.ContainsFunc(effects, func(e dispatch.Effect) bool { return e.Kind != dispatch.Recheck })
	c.ready.Sync = c.ready.Sync || isFact || decides
}

// event is the dispatcher's Status, and the zero value for what is no event.
func (c *Core) event(e timelines.EventID) dispatch.Status {
	if e < 0 || int(e) >= len(c.plan.Events) {
		return dispatch.Status{}
	}
	return c.dispatcher.Status(e)
}
