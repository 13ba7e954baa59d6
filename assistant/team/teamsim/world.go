// Package teamsim plays a robot team in virtual time: the real runner and members, on
// simulated ground, over a radio with seeded delay and loss. It judges them by
// what their machines are told and by their true readings.
package teamsim

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/assistant/internal/moon"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/team"
	"github.com/cuff/cuff/assistant/team/internal/core"
	"github.com/cuff/cuff/comms/fault"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/queue"
	"github.com/cuff/cuff/timelines/tasknet"
)

// Limit is how long a mission is given to meet its goal.
const Limit = 12 * timelines.Hour

// Config says what to play.
type Config struct {
	Network *tasknet.Network
	Seed    uint64
	Faults  []Fault
	// Carry, if set, takes each batch of packets through a real transport, and returns those that arrive.
	Carry func([]team.Packet) []team.Packet
}

// World is one mission. It is for one goroutine.
type World struct {
	config    Config
	ground    *moon.Ground
	processes []*process
	now       timelines.Time
	agenda    queue.Queue[event]
	serial    int64
	// links are by sender and receiver, and nil where there is none.
	links [][]*fault.Link
	spec  fault.Spec
	// Agents hear each other only on the same side of every cut.
	side  []int
	cuts  int
	judge judge
	notes []mission.Note
	told  int // the notes that Notes has returned
}

// event is a packet's arrival, a fault, or else an agent's wake-up.
type event struct {
	agent  timelines.AgentID
	packet *team.Packet
	fault  *Fault
}

// New returns a world at the start of its mission.
func New(c Config) *World {
	agents := timelines.AgentID(len(c.Network.Agents))
	w := &World{config: c, ground: moon.NewGround(c.Network, c.Seed), side: make([]int, agents), judge: newJudge(c.Network)}
	delay := timelines.Bounds{Min: 10 * timelines.Millisecond, Max: 50 * timelines.Millisecond}
	for from := range agents {
		links, neighbours := make([]*fault.Link, agents), team.Neighbours(c.Network, from)
		for to := range agents {
			if neighbours == nil || slices.Contains(neighbours, to) {
				links[to] = fault.New(timelines.Link{From: from, To: to, Delay: delay}, c.Seed)
			}
		}
		w.links = append(w.links, links)
		w.processes = append(w.processes, &process{world: w, id: from})
		w.processes[from].boot()
	}
	for _, f := range c.Faults {
		w.Inject(f)
	}
	return w
}

func (w *World) schedule(at timelines.Time, e event) {
	w.serial++
	w.agenda.Push(max(at, w.now), w.serial, e)
}

// Inject adds a fault, at once if its time has passed.
func (w *World) Inject(f Fault) { w.schedule(f.At, event{fault: &f}) }

// Now returns how far the world has been played.
func (w *World) Now() timelines.Time { return w.now }

// RunUntil plays the world up to a time, or until it is Done.
func (w *World) RunUntil(t timelines.Time) {
	for t = min(t, Limit); !w.Done() && w.agenda.Due() <= t; {
		item := w.agenda.Pop()
		w.now = item.At
		switch e, p := item.Value, w.processes[item.Value.agent]; {
		case e.fault != nil:
			w.strike(*e.fault)
		case p.member == nil:
		case e.packet != nil:
			p.step(runner.Received[core.Message]{Message: core.Message{Packet: e.packet}})
		case p.wake == w.now:
			p.wake = timelines.Inf
			p.step(nil)
		}
	}
	if !w.Done() {
		w.now = max(w.now, t)
	}
}

func (w *World) transmit(packets []team.Packet) {
	if w.config.Carry != nil && len(packets) > 0 {
		packets = w.config.Carry(packets)
	}
	for _, p := range packets {
		link := w.links[p.From][p.To]
		if link == nil || w.side[p.From] != w.side[p.To] {
			continue
		}
		if at, _ := link.Cross(w.now); at.Finite() { // no fault of a team's repeats a packet
			w.schedule(at, event{agent: p.To, packet: &p})
		}
	}
}

func (w *World) name(id timelines.AgentID) string { return w.config.Network.Agents[id].Name }

// known reports whether a living agent knows a thing, and so does every living agent within its reach.
func (w *World) known(knows func(*team.Member) bool) bool {
	known := false
	for id, p := range w.processes {
		if p.member == nil || !knows(p.member) {
			continue
		}
		office, _ := p.member.Office()
		if slices.ContainsFunc(office.Members, func(peer timelines.AgentID) bool {
			other := w.processes[peer].member
			return other != nil && !knows(other) && w.side[peer] == w.side[id]
		}) {
			return false
		}
		known = true
	}
	return known
}

func (w *World) met() bool { return w.known((*team.Member).Done) }

// Done reports whether the goal is met, the team has given up, or the time is up.
func (w *World) Done() bool {
	return w.now >= Limit || w.met() && !w.anyFinishing() || w.known(func(m *team.Member) bool { return m.GaveUp() != "" })
}

// anyFinishing reports whether an agent that was left out of the goal is still at its own part, where that has an end.
func (w *World) anyFinishing() bool {
	const pause = timelines.Minute // longer than an election and the wait between two tasks
	return !w.config.Network.Repeats() && slices.ContainsFunc(w.processes, func(p *process) bool {
		return p.member != nil && !p.member.Done() && w.now < p.machine.worked+pause
	})
}

// Notes returns what has been said since it was last called.
func (w *World) Notes() []mission.Note {
	notes := w.notes[w.told:]
	w.told = len(w.notes)
	return slices.Clip(notes)
}

// Sight is how one agent stands. A dead one has only its name, and the picture that it left.
type Sight struct {
	team.Status
	Alive   bool
	Picture moon.Picture
}

// Statuses returns how each agent stands.
func (w *World) Statuses() []Sight {
	sights := make([]Sight, len(w.processes))
	for id, p := range w.processes {
		sights[id] = Sight{Status: team.Status{Agent: w.name(timelines.AgentID(id))}, Picture: p.machine.Picture()}
		if p.member != nil {
			sights[id].Status, sights[id].Alive = p.member.Status(), true
		}
	}
	return sights
}

// Result is how a mission went.
type Result struct {
	Schedule   []mission.Row `json:"schedule"`
	Violations []Violation   `json:"violations"`
	GoalMet    bool          `json:"goal_met"`
	// GaveUp says why the team found that the goal cannot be met.
	GaveUp string `json:"gave_up,omitempty"`
	// Explored is the share of the reachable ground on the living agents' maps, or 0 if no task drives.
	Explored float64 `json:"explored"`
	// LeaderGap is the longest time awake from losing a leader to the next one planning.
	LeaderGap timelines.Time `json:"leader_gap"`
	Finish    timelines.Time `json:"finish"`
	Notes     []mission.Note `json:"notes"`
	// Tasks are as the agents recorded them, each agent's in order.
	Tasks []mission.TaskRun `json:"-"`
}

// OK reports whether the goal was met with no violation.
func (r Result) OK() bool { return r.GoalMet && len(r.Violations) == 0 }

// Result returns how the mission has gone so far.
func (w *World) Result() Result {
	var maps []moon.Map
	var tasks []mission.TaskRun
	gaveUp := ""
	for _, p := range w.processes {
		tasks = append(tasks, p.log.tasks()...)
		if p.member != nil {
			maps = append(maps, p.machine.Picture().Map)
			gaveUp = cmp.Or(gaveUp, p.member.GaveUp())
		}
	}
	if !moon.Drives(w.config.Network) {
		maps = nil
	}
	return Result{
		Schedule: append([]mission.Row{}, w.judge.rows...), Violations: append([]Violation{}, w.judge.violations...),
		GoalMet: w.met(), GaveUp: gaveUp, Explored: w.ground.Explored(maps...), LeaderGap: w.judge.longestGap(w.now), Finish: w.now,
		Notes: append([]mission.Note{}, w.notes...), Tasks: tasks,
	}
}
