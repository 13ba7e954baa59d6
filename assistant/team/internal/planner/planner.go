// Package planner is the leader's side of a robot team. It takes the team
// through a task network in rounds: it schedules each task under the agents'
// charge, heat and wake cycle, commits it five seconds ahead, checks the
// constraints that span agents, and plans again when things turn out otherwise.
//
// Every agent has a Planner, which is idle unless the agent leads. It is a pure
// state machine, and needs nothing from the leader before it.
package planner

import (
	"slices"

	"github.com/cuff/cuff/assistant/team/internal/duty"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/comms/election"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

const tick = timelines.Second

// Planner plans for the team while its agent leads.
type Planner struct {
	self  timelines.AgentID
	net   *tasknet.Network
	peers []peer // by agent
	// trip is the round trip to the farthest member, if that is slow, and otherwise 0.
	trip timelines.Time

	office election.Office
	// since is when it began to wait for the controllers, on taking office or on waking.
	since        timelines.Time
	window       timelines.Bounds
	active, done bool
	// without are those who were left out of the goal.
	without task.AgentSet
	// gaveUp says why the goal cannot be met.
	gaveUp string
	// once says that no agent is given a task that it has completed. See goal.go.
	once bool

	// stages are the tasks of a round, in the order in which they are placed.
	stages []*stage
	round  int
	serial uint32
	// stale says that the schedule must be made again.
	stale bool
	// planned is when it was last made, and worked when a task was last in flight.
	planned, worked timelines.Time

	now, due timelines.Time
	log      duty.Log
}

// New returns an agent's planner.
func New(self timelines.AgentID, n *tasknet.Network) *Planner {
	return &Planner{self: self, net: n, peers: make([]peer, len(n.Agents)), stages: stagesOf(n), once: !n.Repeats()}
}

// SetRoundTrip has it wait longer, for a team with a slow link.
func (p *Planner) SetRoundTrip(trip timelines.Time) { p.trip = trip }

// lead is how far ahead of its start a task is committed.
func (p *Planner) lead() timelines.Time { return 5*timelines.Second + 3*p.trip }

// silence is how long an agent may go unheard before the team goes on without it.
func (p *Planner) silence() timelines.Time { return 8*timelines.Second + 12*p.trip }

// handover is the longest that a controller that is still purging holds the team up.
func (p *Planner) handover() timelines.Time { return 20*timelines.Second + 12*p.trip }

func (p *Planner) leads() bool { return p.office.Epoch > 0 && p.office.Leader == p.self }

// SetOffice tells it who leads, and who can be reached. The zero Office says that nobody leads.
func (p *Planner) SetOffice(now timelines.Time, o election.Office) {
	p.now = max(p.now, now)
	if o.Term != p.office.Term {
		p.window = p.net.Cycle.Window(p.now)
		p.standBy()
	} else if slices.Equal(o.Members, p.office.Members) {
		return
	}
	p.office, p.due = o, p.now
}

// standBy forgets the round, and waits for the controllers.
func (p *Planner) standBy() {
	p.active, p.since = false, p.now
	p.newRound()
}

// Step does all that is due, and returns the messages to send.
func (p *Planner) Step(now timelines.Time) []task.Envelope {
	p.now = max(p.now, now)
	if p.now < p.Next() {
		return nil
	}
	p.due = p.now - p.now%tick + tick
	if window := p.net.Cycle.Window(p.now); window != p.window {
		p.window = window
		p.standBy()
	}
	if p.now >= p.window.Max {
		p.due = p.window.Min + p.net.Cycle.Period
		return nil
	}
	p.muster()
	if !p.active && p.acknowledged() {
		p.active, p.stale, p.worked = true, true, p.now
		p.log.Addf(p.now, "planning for the team")
	}
	if p.working() {
		p.supervise()
		p.assess()
	}
	if p.working() {
		p.advance()
	}
	return p.calls()
}

func (p *Planner) working() bool { return p.active && !p.done && p.gaveUp == "" }

// Next returns when it next needs Step, or Inf.
func (p *Planner) Next() timelines.Time {
	if !p.leads() {
		return timelines.Inf
	}
	return max(p.due, p.now)
}

// Active reports whether it leads, and the controllers have acknowledged that.
func (p *Planner) Active() bool { return p.active }

// Notes returns what has happened since it was last called.
func (p *Planner) Notes() []task.Note { return p.log.Take() }

// Tasks returns the whole team's tasks in this round, but for those that fit nowhere yet.
func (p *Planner) Tasks() []task.Status {
	var list []task.Status
	for j := range p.jobs {
		if j.placed {
			list = append(list, task.Status{Name: j.duty.Name, Agent: p.name(j.agent), State: j.state, Start: j.Start, End: j.End})
		}
	}
	return list
}

func (p *Planner) name(a timelines.AgentID) string { return p.net.Agents[a].Name }
