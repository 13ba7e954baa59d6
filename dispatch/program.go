// Package dispatch turns a checked plan and the facts so far into decisions.
//
// A Dispatcher is a pure state machine: an Input and its time go in, and
// Effects come out. It reads no clock and starts no goroutine, so a screen, a
// robot, the simulator and crash recovery all run the same code, and the same
// inputs always give the same run.
package dispatch

import (
	"sync"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// Program is a plan made ready to fly. Many dispatchers may share one.
type Program struct {
	plan    *timelines.Plan
	network *check.Network
	causes  []timelines.ConstraintID
	roles   []role
	// followers gives, for each event, those that may not precede it. Only a
	// run that leaves the model needs it.
	followers func() [][]timelines.EventID
	// team is nil unless the plan is one agent's share.
	team *teamwork
}

// role is what hangs on one event.
type role struct {
	begins, stops []timelines.ActivityID
	leadsTo       []timelines.EventID // by contingent constraints
	bare          bool                // it delimits no activity
}

// Compile makes a valid plan ready to fly, or returns check.ErrNotControllable.
func Compile(p *timelines.Plan) (*Program, error) {
	network, err := check.Compile(p)
	if err != nil {
		return nil, err
	}
	prog := &Program{plan: p, network: network, causes: p.Causes(), roles: make([]role, len(p.Events))}
	prog.followers = sync.OnceValue(p.Followers)
	for e := range prog.roles {
		prog.roles[e].bare = true
	}
	for i, a := range p.Activities {
		start, end := &prog.roles[a.Start], &prog.roles[a.End]
		start.bare, end.bare = false, false
		if p.Self != timelines.NoAgent && a.Agent != p.Self {
			continue
		}
		start.begins = append(start.begins, timelines.ActivityID(i))
		if !p.Constraints[a.Duration].Contingent {
			end.stops = append(end.stops, timelines.ActivityID(i))
		}
	}
	for _, c := range p.Constraints {
		if c.Contingent {
			prog.roles[c.From].leadsTo = append(prog.roles[c.From].leadsTo, c.To)
		}
	}
	if p.Self != timelines.NoAgent {
		prog.team = newTeamwork(prog)
	}
	return prog, nil
}

// Plan returns the plan that the program flies.
func (p *Program) Plan() *timelines.Plan { return p.plan }

// Contingent reports whether an event is Nature's or a peer's to bring about.
func (p *Program) Contingent(e timelines.EventID) bool { return p.causes[e] != timelines.NoConstraint }

// Delay returns how late the report of a contingent event may be.
func (p *Program) Delay(e timelines.EventID) timelines.Bounds { return p.cause(e).Delay }

func (p *Program) agent(e timelines.EventID) timelines.Agent {
	return p.plan.Agent(p.plan.Events[e].Agent)
}

func (p *Program) cause(e timelines.EventID) *timelines.Constraint {
	return &p.plan.Constraints[p.causes[e]]
}

// firstHand reports whether silence about a contingent event means that it has
// not happened. A peer's report may be lost. So may one with a variable delay
// in a plan that does not say whose the event is, as it may well be a peer's.
func (p *Program) firstHand(e timelines.EventID) bool {
	delay := p.cause(e).Delay
	return !p.plan.Foreign(e) && delay.Max.Finite() && (delay.Width() == 0 || p.plan.NamesAgents())
}
