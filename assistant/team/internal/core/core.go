// Package core is a robot team's member as the runner's core. It turns the
// controller's orders into a driver's commands, and the driver's reports into
// their outcomes, whether the machine is real or simulated.
//
// A member resumes from its store and a new election, not from its inputs. Those
// are recorded so that a replay can decide again, and a resume takes only the
// last readings from them.
package core

import (
	"encoding/json"
	"strings"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/internal/teamrow"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/team"
	"github.com/cuff/cuff/assistant/team/internal/duty"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/comms/election"
	"github.com/cuff/cuff/comms/state"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// Config says who a core is.
type Config struct {
	Network *tasknet.Network
	Self    timelines.AgentID
	// Store is nil for a replay, which takes what was stored from the journal.
	Store   state.Store
	Machine journal.Machine
	// Speed is plan seconds for each real one.
	Speed float64
	// RoundTrip is that of the slowest link, or 0 if none is slow.
	RoundTrip timelines.Time
	// Record has each input journaled.
	Record bool
}

// Message is a packet for a peer. With none it says that the member has settled:
// its work is over or stopped, and nothing is left to clean up.
type Message struct{ Packet *team.Packet }

// The core's own inputs.
type (
	// SetOut takes the member out of the mission, or puts it back.
	SetOut bool
	// RoundTrip takes the place of Config.RoundTrip.
	RoundTrip timelines.Time
	// Quit has it stop and clean up all that is under way, and leave the run open.
	Quit struct{}
)

// IsInput implements runner.Input.
func (SetOut) IsInput() {}

// IsInput implements runner.Input.
func (RoundTrip) IsInput() {}

// IsInput implements runner.Input.
func (Quit) IsInput() {}

// phase is how far one life of a member has got.
type phase uint8

const (
	unstarted phase = iota
	// recovering cleans up what an earlier life left under way.
	recovering
	working
	// stopping cleans up after a signal or an abort.
	stopping
	stopped
)

// Core implements runner.Core.
type Core struct {
	config Config
	name   string
	member *team.Member
	board  task.Board
	// stored is what the member's store held at its start, as JSON.
	stored string
	ready  runner.Ready[Message]
	now    timelines.Time

	phase phase
	// deadline is when recovering or stopping gives up on its cleanups.
	deadline         timelines.Time
	aborted, settled bool
	// due says that the member has not yet been stepped since it could be.
	due bool
	// redeciding says that a replay has reached the journal's first input.
	redeciding bool
	warned     bool

	machine
	rows []teamrow.Row
	// These are as the rows last gave them.
	office                 election.Office
	planning, done, gaveUp bool
}

// New returns a member as its store left it.
func New(c Config) (*Core, error) {
	core := &Core{config: c, name: c.Network.Agents[c.Self].Name}
	core.machine = newMachine(core)
	store := c.Store
	if store == nil {
		store = &state.Memory{}
	}
	return core, core.load(store)
}

// load makes the member anew.
func (c *Core) load(store state.Store) error {
	entries, err := store.Load()
	if err != nil {
		return err
	}
	var own []state.Entry
	for _, e := range entries {
		if e.Origin == c.config.Self && strings.HasPrefix(e.Key, "member") {
			own = append(own, e)
		}
	}
	c.stored = encode(own)
	member, err := team.NewMember(team.Config{Network: c.config.Network, Self: c.config.Self, Store: store, Machine: func(b task.Board) task.Machine {
		c.board = b
		return &c.machine
	}})
	if err == nil {
		c.member = member
	}
	return err
}

// encode is for values that came as JSON, or hold only what it can.
func encode[T any](value T) string {
	data, _ := json.Marshal(value)
	return string(data)
}

// Member returns the member, to look at.
func (c *Core) Member() *team.Member { return c.member }

// Board returns the member's shared state, for a simulated machine.
func (c *Core) Board() task.Board { return c.board }

// Step implements runner.Core.
func (c *Core) Step(now timelines.Time, in runner.Input) *runner.Ready[Message] {
	c.ready.Reset()
	if e, ok := in.(runner.Recorded); ok {
		c.replay(journal.Entry(e))
		return &c.ready
	}
	c.now = max(c.now, now)
	if c.phase == unstarted {
		c.take(input{kind: startInput, text: c.stored})
		if trip := c.config.RoundTrip; trip > 0 {
			c.take(tripInput(trip))
		}
	}
	switch in := in.(type) {
	case runner.Tick:
		c.take(input{kind: tickInput})
	case runner.Received[Message]:
		c.take(input{kind: packetInput, packet: in.Message.Packet})
	case runner.Report:
		c.takeReport(driver.Report(in))
	case Report:
		c.ready.Refusal = c.request(driver.Report(in))
	case runner.Observe:
		c.ready.Refusal = c.observe(in.Events)
	case runner.Fail:
		c.ready.Refusal = c.request(driver.Report{Event: in.Event, Failure: in.Reason})
	case runner.Choose:
		c.ready.Refusal = c.choose(in)
	case SetOut:
		c.take(outInput(in))
	case RoundTrip:
		c.take(tripInput(timelines.Time(in)))
	case Quit:
		c.take(input{kind: quitInput})
	}
	return &c.ready
}

// take records an input, and acts on it.
func (c *Core) take(in input) {
	if c.config.Record {
		c.ready.Append(in.entry(c.now, c.config.Self))
	}
	switch in.kind {
	case startInput:
		c.start()
		return
	case roundTripInput:
		c.member.ExpectRoundTrip(in.roundTrip)
		return
	case packetInput:
		if c.phase == working {
			c.member.Receive(c.now, *in.packet)
		}
	case reportInput:
		c.report(in.report)
	case takeOutInput, putBackInput:
		c.member.SetOut(in.kind == takeOutInput)
	case quitInput:
		c.stop("the run was interrupted")
	case abortInput:
		c.aborted = true
		c.stop("the run was aborted")
	}
	c.advance()
}

// start begins a life, by calling off what the last one left under way.
func (c *Core) start() {
	c.phase, c.due, c.aborted, c.settled = recovering, true, false, false
	c.office, c.planning, c.done, c.gaveUp = election.Office{}, false, false, false
	c.ended = nil
	c.cancelAll("the agent has restarted", true)
}

func (c *Core) stop(cause string) {
	if c.phase < stopping {
		c.phase = stopping
		c.cancelAll(cause, false)
	}
}

// cleanupTime is how long the cleanups of a start or a stop may take: at any speed, a few real seconds at least.
func (c *Core) cleanupTime() timelines.Time {
	return max(duty.CleanupTime, timelines.Time(5*c.config.Speed*float64(timelines.Second)))
}

// advance does all that is due.
func (c *Core) advance() {
	if c.phase == recovering || c.phase == stopping {
		c.awaitCleanups()
	}
	if c.phase == working {
		c.work()
	}
	if c.phase == working && c.member.Err() != nil {
		c.stop("the agent cannot save its state")
		c.awaitCleanups()
	}
	over := c.phase == stopped || c.phase == working && (c.done || c.gaveUp) && c.idle()
	if over && !c.settled {
		c.settled = true
		c.ready.Messages = append(c.ready.Messages, Message{})
	}
}

func (c *Core) awaitCleanups() {
	if c.now >= c.deadline {
		c.cancelWhere("it has run too long", func(*order) bool { return true })
	}
	c.due, c.ended = false, nil // no controller knows of these orders
	if len(c.underway) == 0 {
		c.phase++
	}
}

func (c *Core) work() {
	c.powerOff()
	packets := c.member.Step(c.now)
	for i := range packets {
		c.ready.Messages = append(c.ready.Messages, Message{&packets[i]})
	}
	for _, n := range c.member.Notes() {
		c.ready.Note(n.Text)
	}
	office, planning := c.member.Office()
	row := teamrow.Row{Leader: c.officer(office, office.Leader), Survivor: c.officer(office, office.Survivor), Epoch: office.Epoch}
	tell := func(event string, happened bool) {
		if happened {
			row.Event = event
			c.addRow(row)
		}
	}
	tell(teamrow.Leader, row.Leader != c.officer(c.office, c.office.Leader) || row.Survivor != c.officer(c.office, c.office.Survivor))
	tell(teamrow.Planning, planning && (!c.planning || office.Epoch != c.office.Epoch))
	tell(teamrow.Goal, c.member.Done() && !c.done)
	row.Failure = c.member.GaveUp()
	tell(teamrow.GaveUp, row.Failure != "" && !c.gaveUp)
	c.office, c.planning, c.done, c.gaveUp = office, planning, c.member.Done(), row.Failure != ""
}

// officer names an agent of an office, or nobody.
func (c *Core) officer(o election.Office, id timelines.AgentID) string {
	if o.Epoch == 0 || id < 0 || int(id) >= len(c.config.Network.Agents) {
		return ""
	}
	return c.config.Network.Agents[id].Name
}

func (c *Core) addRow(r teamrow.Row) {
	r.Agent, r.Time = c.name, c.now
	c.keepRow(r, journal.Entry{Kind: journal.Row, At: c.now, Word: string(r.How), Text: r.Text()})
}

func (c *Core) keepRow(r teamrow.Row, e journal.Entry) {
	c.rows = append(c.rows, r)
	c.ready.Append(e)
	line := status.Entry{At: r.Time, Kind: status.Noted, Text: r.String()}
	if name, began := r.Began(); began {
		line.Kind, line.Text = status.Confirmed, "started: "+name
	} else if name, ended := r.Ended(); ended && r.Failure == "" {
		line.Kind, line.Text = status.Confirmed, "finished: "+name
	} else if r.Failure != "" {
		line.Kind = status.Alarmed
	}
	c.ready.Lines = append(c.ready.Lines, line)
}

// Wake implements runner.Core.
func (c *Core) Wake() timelines.Time {
	switch {
	case c.phase == unstarted || c.due:
		return c.now
	case c.phase == working:
		return c.member.Next()
	case c.phase == stopped:
		return timelines.Inf
	}
	return c.deadline
}

// Ending implements runner.Core. A member that has given up or was interrupted has none, so that it can be resumed.
func (c *Core) Ending() journal.Ending {
	switch {
	case c.settled && c.done:
		return journal.Completed
	case c.phase == stopped && c.aborted:
		return journal.Aborted
	}
	return ""
}
