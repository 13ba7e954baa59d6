// Package teamsim plays a robot team in virtual time: the real members, on
// simulated ground, over a radio with seeded delay and loss. It judges them by
// what their machines are told and by their true readings.
package teamsim

import (
	"math/rand/v2"
	"slices"

	"github.com/cuff/cuff/assistant/internal/moon"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/team"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/comms/state"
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
	config Config
	ground *moon.Ground
	rng    *rand.Rand
	seats  []*seat
	now    timelines.Time
	agenda queue.Queue[happening]
	serial int64
	radio  radio
	judge  judge
	notes  []mission.Note
	told   int // the notes that Notes has returned
}

// seat is one agent's place, which outlasts its lives.
type seat struct {
	store  state.Memory
	member *team.Member // nil while it is dead
	body   *watched
	wake   timelines.Time
	linked []timelines.AgentID
}

// happening is a packet's arrival, a fault, or else an agent's wake-up.
type happening struct {
	agent  timelines.AgentID
	packet *team.Packet
	fault  *Fault
}

// radio is how the links behave.
type radio struct {
	delay timelines.Bounds
	loss  float64
	side  []int // agents hear each other only on the same side
	cuts  int
}

// New returns a world at the start of its mission.
func New(c Config) *World {
	w := &World{config: c, ground: moon.NewGround(c.Network, c.Seed), rng: rand.New(rand.NewPCG(c.Seed, 8))}
	w.radio = radio{delay: timelines.Bounds{Min: 10 * timelines.Millisecond, Max: 50 * timelines.Millisecond}, side: make([]int, len(c.Network.Agents))}
	w.judge = newJudge(c.Network)
	for id := range timelines.AgentID(len(c.Network.Agents)) {
		w.seats = append(w.seats, &seat{linked: team.Neighbours(c.Network, id)})
		w.boot(id)
	}
	for _, f := range c.Faults {
		w.Inject(f)
	}
	return w
}

func (w *World) boot(id timelines.AgentID) {
	s := w.seats[id]
	s.member, _ = team.NewMember(team.Config{Network: w.config.Network, Self: id, Store: &s.store, Machine: func(board task.Board) task.Machine {
		s.body = w.judge.watch(id, moon.NewMachine(w.ground, id, board, w.now))
		return s.body
	}}) // a store in memory cannot fail
	s.wake = timelines.Inf
	w.arm(id, w.now)
}

func (w *World) post(at timelines.Time, h happening) {
	w.serial++
	w.agenda.Push(max(at, w.now), w.serial, h)
}

func (w *World) arm(id timelines.AgentID, at timelines.Time) {
	if s, at := w.seats[id], max(at, w.now); at < s.wake {
		s.wake = at
		w.post(at, happening{agent: id})
	}
}

// Inject adds a fault, at once if its time has passed.
func (w *World) Inject(f Fault) { w.post(f.At, happening{fault: &f}) }

// Now returns how far the world has been played.
func (w *World) Now() timelines.Time { return w.now }

// RunUntil plays the world up to a time, or until it is Done.
func (w *World) RunUntil(t timelines.Time) {
	for t = min(t, Limit); !w.Done() && w.agenda.Due() <= t; {
		item := w.agenda.Pop()
		w.now = item.At
		switch h, s := item.Value, w.seats[item.Value.agent]; {
		case h.fault != nil:
			w.strike(*h.fault)
		case s.member == nil:
		case h.packet != nil:
			s.member.Receive(w.now, *h.packet)
			w.step(h.agent)
		case s.wake == w.now:
			s.wake = timelines.Inf
			w.step(h.agent)
		}
	}
	if !w.Done() {
		w.now = max(w.now, t)
	}
}

func (w *World) step(id timelines.AgentID) {
	s := w.seats[id]
	packets := s.member.Step(w.now)
	if w.config.Carry != nil && len(packets) > 0 {
		packets = w.config.Carry(packets)
	}
	for _, p := range packets {
		linked := s.linked == nil || slices.Contains(s.linked, p.To)
		if linked && w.radio.side[id] == w.radio.side[p.To] && w.rng.Float64() >= w.radio.loss {
			w.post(w.now+w.radio.delay.Min+timelines.Time(w.rng.Int64N(int64(w.radio.delay.Width())+1)), happening{agent: p.To, packet: &p})
		}
	}
	for _, n := range s.member.Notes() {
		w.notes = append(w.notes, mission.Note{Time: n.At, Agent: w.name(id), Text: n.Text})
	}
	w.judge.lead(w.now, id, s.member)
	w.arm(id, s.member.Next())
}

func (w *World) name(id timelines.AgentID) string { return w.config.Network.Agents[id].Name }

// met reports whether the goal is met, and every living agent within reach of one who knows it knows.
func (w *World) met() bool {
	met := false
	for id, s := range w.seats {
		if s.member == nil || !s.member.Done() {
			continue
		}
		office, _ := s.member.Office()
		if met = true; slices.ContainsFunc(office.Members, func(peer timelines.AgentID) bool {
			other := w.seats[peer].member
			return other != nil && !other.Done() && w.radio.side[peer] == w.radio.side[id]
		}) {
			return false
		}
	}
	return met
}

// Done reports whether the goal is met, or the time is up.
func (w *World) Done() bool { return w.now >= Limit || w.met() }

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
	sights := make([]Sight, len(w.seats))
	for id, s := range w.seats {
		sights[id] = Sight{Status: team.Status{Agent: w.name(timelines.AgentID(id))}, Picture: s.body.Picture()}
		if s.member != nil {
			sights[id].Status, sights[id].Alive = s.member.Status(), true
		}
	}
	return sights
}

// Result is how a mission went.
type Result struct {
	Schedule   []mission.Row `json:"schedule"`
	Violations []Violation   `json:"violations"`
	GoalMet    bool          `json:"goal_met"`
	// Explored is the share of the reachable ground on the living agents' maps.
	Explored float64 `json:"explored"`
	// LeaderGap is the longest time awake from losing a leader to the next one planning.
	LeaderGap timelines.Time `json:"leader_gap"`
	Finish    timelines.Time `json:"finish"`
	Notes     []mission.Note `json:"notes"`
}

// OK reports whether the goal was met with no violation.
func (r Result) OK() bool { return r.GoalMet && len(r.Violations) == 0 }

// Result returns how the mission has gone so far.
func (w *World) Result() Result {
	var maps []moon.Map
	for _, s := range w.seats {
		if s.member != nil {
			maps = append(maps, s.body.Picture().Map)
		}
	}
	return Result{
		Schedule: append([]mission.Row{}, w.judge.rows...), Violations: append([]Violation{}, w.judge.violations...),
		GoalMet: w.met(), Explored: w.ground.Explored(maps...), LeaderGap: w.judge.longestGap(w.now), Finish: w.now,
		Notes: append([]mission.Note{}, w.notes...),
	}
}
