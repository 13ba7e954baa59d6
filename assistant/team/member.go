package team

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant/team/internal/controller"
	"github.com/cuff/cuff/assistant/team/internal/planner"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/comms/election"
	"github.com/cuff/cuff/comms/state"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// Config says who a member is.
type Config struct {
	Network *tasknet.Network
	Self    timelines.AgentID
	// Store holds all that must last across a restart.
	Store state.Store
	// Machine makes the member's body, once.
	Machine func(task.Board) task.Machine
}

// Member is one agent of a team. Call Step after Receive or SetOut, and at the time that Next gives.
type Member struct {
	config  Config
	replica *state.Replica
	machine task.Machine
	memory  memory
	// completed is what it has done toward the goal. gaveUp is not saved, so a restart tries again.
	completed []task.Completion
	gaveUp    string
	now       timelines.Time
	roundTrip timelines.Time
	*shift    // nil while the power is off
	outbox    []Packet
	notes     []task.Note
}

// shift is all that lasts only for one wake cycle.
type shift struct {
	until      timelines.Time
	election   *election.Node
	office     election.Office
	controller *controller.Controller
	planner    *planner.Planner
}

// memory is what a member must not forget, however it stops.
type memory struct {
	Version int `json:"version"`
	// Epoch keeps it from following an old leader, and Incarnation from taking a task meant for an earlier life.
	Epoch       uint64 `json:"epoch"`
	Incarnation uint64 `json:"incarnation"`
	Out         bool   `json:"out"`
	Done        bool   `json:"done"`
	// Without are those who were left out of the goal. The member has no more to do
	// with them, so that they finish their own part and do not take it for done.
	Without task.AgentSet `json:"without,omitempty"`
}

const memoryKey, memoryVersion = "member", 1

// completionKey names the nth task that a member has completed. The 1 is the version of the value's form.
func completionKey(n int) string { return fmt.Sprintf("member.completed.1.%d", n) }

// NewMember returns a member as its store left it.
func NewMember(c Config) (*Member, error) {
	replica, err := state.New(c.Self, c.Store)
	if err != nil {
		return nil, err
	}
	m := &Member{config: c, replica: replica, memory: memory{Version: memoryVersion}}
	if saved := replica.Get(c.Self, memoryKey); saved != nil {
		if err := json.Unmarshal(saved, &m.memory); err != nil || m.memory.Version != memoryVersion {
			return nil, fmt.Errorf("the saved state of %s is damaged or has a later format", m.name(c.Self))
		}
	}
	for saved := replica.Get(c.Self, completionKey(0)); saved != nil; saved = replica.Get(c.Self, completionKey(len(m.completed))) {
		var done task.Completion
		if err := json.Unmarshal(saved, &done); err != nil {
			return nil, fmt.Errorf("the saved state of %s is damaged: %w", m.name(c.Self), err)
		}
		m.completed = append(m.completed, done)
	}
	m.machine = c.Machine(replica)
	return m, nil
}

// Err returns the first failure to save the member's state. It must then stop.
func (m *Member) Err() error { return m.replica.Err() }

func (m *Member) remember(next memory) {
	if next != m.memory {
		m.memory = next
		data, _ := json.Marshal(next) // it holds only numbers and flags
		m.replica.Put(memoryKey, data)
	}
}

// ExpectRoundTrip says how slow the links are, so that elections and tasks wait for them.
func (m *Member) ExpectRoundTrip(t timelines.Time) {
	if m.roundTrip = t; m.shift != nil {
		m.election.ExpectRoundTrip(t)
		m.controller.SetRoundTrip(t)
		m.planner.SetRoundTrip(t)
	}
}

// SetOut takes the member out of the mission, or puts it back.
func (m *Member) SetOut(out bool) {
	next := m.memory
	next.Out = out
	m.remember(next)
	if m.shift != nil {
		m.controller.SetOut(out)
	}
}

// Next returns when the member next needs Step.
func (m *Member) Next() timelines.Time {
	if m.shift != nil {
		return max(m.now, min(m.until, m.election.Next(), m.replica.Next(), m.controller.Next(), m.planner.Next()))
	}
	cycle := m.config.Network.Cycle
	if window := cycle.Window(m.now); m.now >= window.Max {
		return window.Min + cycle.Period
	}
	return m.now
}

// Step does all that is due, and returns the packets to send, which are valid until the next call.
func (m *Member) Step(now timelines.Time) []Packet {
	m.power(now)
	if m.shift != nil {
		m.election.SetFitness(m.fitness())
		for _, e := range m.election.Outgoing(m.now) {
			m.outbox = append(m.outbox, Packet{From: m.config.Self, To: e.To, Election: &e.Message})
		}
		m.takeOffice()
		m.work()
		for _, e := range m.replica.Outgoing(m.now) {
			m.route(Packet{Origin: m.config.Self, Target: e.To, State: &e.Message})
		}
	}
	packets := slices.DeleteFunc(m.outbox, func(p Packet) bool { return m.memory.Without.Has(p.To) })
	m.outbox = m.outbox[len(m.outbox):]
	if m.Err() != nil { // what it says may rest on what it could not save
		return nil
	}
	return packets
}

// power follows the wake cycle. Each waking is a fresh start, as after a crash.
func (m *Member) power(now timelines.Time) {
	m.now = max(m.now, now)
	if m.shift != nil && m.now >= m.until {
		m.machine.Advance(m.now) // what it ends has nobody left to hear of it
		m.shift = nil
		m.replica.SetOffice(election.Office{Term: election.Term{Leader: election.Nobody}, Survivor: election.Nobody})
	}
	net, self := m.config.Network, m.config.Self
	window := net.Cycle.Window(m.now)
	if m.shift != nil || m.now >= window.Max {
		return
	}
	next := m.memory
	next.Incarnation++
	m.remember(next)
	m.machine.Advance(m.now)
	m.shift = &shift{
		until:      window.Max,
		election:   election.New(election.Config{Self: self, Agents: len(net.Agents), Neighbours: Neighbours(net, self), Epoch: next.Epoch}, m.now),
		controller: controller.New(self, net, m.machine, next.Incarnation),
		planner:    planner.New(self, net),
	}
	m.ExpectRoundTrip(m.roundTrip)
	m.controller.SetOut(next.Out)
	m.controller.Restore(m.completed)
	m.controller.GiveUp(m.gaveUp)
}

// Neighbours returns the agents that one has a link with, or nil for all.
func Neighbours(net *tasknet.Network, self timelines.AgentID) []timelines.AgentID {
	if len(net.Links) == 0 {
		return nil
	}
	neighbours := []timelines.AgentID{}
	for _, l := range net.Links {
		if l.A == self || l.B == self {
			neighbours = append(neighbours, l.A+l.B-self)
		}
	}
	return neighbours
}

// fitness is the distance to the nearer limit, as a share of the way from a full battery or a cool CPU.
func (m *Member) fitness() float64 {
	const coolRange = 45 // degrees below the limit
	if m.memory.Out || m.controller.Asleep() {
		return -1
	}
	r, limits := m.machine.Readings(), m.config.Network.Limits
	return max(0, min(1, (r.Charge-limits.MinCharge)/(100-limits.MinCharge), (limits.MaxTemperature-r.Temperature)/coolRange))
}

// takeOffice passes on the election's result, once its epoch is saved.
func (m *Member) takeOffice() {
	office, ok := m.election.Office()
	if !ok || office.Term == m.office.Term && office.Survivor == m.office.Survivor && slices.Equal(office.Members, m.office.Members) {
		return
	}
	next := m.memory
	next.Epoch = max(next.Epoch, office.Epoch)
	m.remember(next)
	if office.Term != m.office.Term && office.Leader == m.config.Self {
		m.notes = append(m.notes, task.Note{At: m.now, Text: fmt.Sprintf("elected leader of %d, in epoch %d", len(office.Members), office.Epoch)})
	}
	m.office = office
	m.replica.SetOffice(office)
	m.controller.SetOffice(m.now, office)
	m.planner.SetOffice(m.now, office)
}

// work steps the controller and the planner until they have no more to say to each other.
func (m *Member) work() {
	for again := true; again; {
		again = false
		for _, step := range []func(timelines.Time) []task.Envelope{m.controller.Step, m.planner.Step} {
			for _, e := range step(m.now) {
				m.route(Packet{Origin: m.config.Self, Target: e.To, Task: &e.Message})
				again = again || e.To == m.config.Self
			}
		}
	}
	m.notes = append(append(m.notes, m.controller.Notes()...), m.planner.Notes()...)
	for _, done := range m.controller.Completed()[len(m.completed):] {
		data, _ := json.Marshal(done) // the controller has measured it as JSON
		m.replica.Put(completionKey(len(m.completed)), data)
		m.completed = append(m.completed, done)
	}
	m.gaveUp = m.controller.GaveUp()
	next := m.memory
	if !next.Done {
		next.Done, next.Without = m.controller.Done(), m.controller.Without()
	}
	m.remember(next)
}

// Notes returns what has happened since it was last called.
func (m *Member) Notes() []task.Note {
	notes := m.notes
	m.notes = nil
	return notes
}

// Done reports whether the member knows the goal to be met.
func (m *Member) Done() bool { return m.memory.Done }

// GaveUp returns why the member knows that the goal cannot be met, or "".
func (m *Member) GaveUp() string { return m.gaveUp }

// Office returns who the member takes to lead, and whether that is itself and it is planning.
func (m *Member) Office() (office election.Office, planning bool) {
	if m.shift == nil {
		return election.Office{}, false
	}
	return m.office, m.planner.Active()
}

func (m *Member) name(id timelines.AgentID) string {
	if id < 0 || int(id) >= len(m.config.Network.Agents) {
		return ""
	}
	return m.config.Network.Agents[id].Name
}
