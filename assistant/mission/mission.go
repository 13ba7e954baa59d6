// Package mission makes a plan ready for its agents to fly, and holds the
// record of a flight. The simulator and the running agent share both.
package mission

import (
	"errors"

	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/split"
)

// Mission is a plan with a program for each agent that flies it. Nothing
// changes it, so many runs may share one.
type Mission struct {
	// Plan has the orders that its claims called for.
	Plan *timelines.Plan
	// Parts has one part for each agent of a team, in order, and otherwise one.
	Parts []Part
}

// Part is what one dispatcher flies.
type Part struct {
	Agent   timelines.AgentID
	Program *dispatch.Program
	// Whole gives, for each event of the program, the same event in the mission's plan.
	Whole []timelines.EventID
}

// New prepares a valid plan, splitting it if it is a team's. The error is
// check.ErrNotControllable or split.ErrUnproven.
func New(p *timelines.Plan) (*Mission, error) { return prepare(p, split.Split) }

// ByClock is New for a team whose agents all take overdue work to be over.
func ByClock(p *timelines.Plan) (*Mission, error) { return prepare(p, split.ByClock) }

func prepare(p *timelines.Plan, divide func(*timelines.Plan) ([]split.Share, error)) (*Mission, error) {
	if !p.IsTeam() {
		return Central(p)
	}
	p, err := ordered(p)
	if err != nil {
		return nil, err
	}
	shares, err := divide(p)
	if err != nil {
		return nil, err
	}
	m := &Mission{Plan: p}
	for _, s := range shares {
		program, failure := dispatch.Compile(s.Plan)
		m.Parts, err = append(m.Parts, Part{s.Plan.Self, program, s.Whole}), errors.Join(err, failure)
	}
	return m, err
}

// Central prepares a valid plan for one dispatcher, which hears every report
// with no radio in between.
func Central(p *timelines.Plan) (*Mission, error) {
	p, err := ordered(p)
	if err != nil {
		return nil, err
	}
	program, err := dispatch.Compile(p)
	if err != nil {
		return nil, err
	}
	whole := make([]timelines.EventID, len(p.Events))
	for e := range whole {
		whole[e] = timelines.EventID(e)
	}
	return &Mission{Plan: p, Parts: []Part{{max(p.Self, 0), program, whole}}}, nil
}

// ordered returns a plan with its claims in order.
func ordered(p *timelines.Plan) (*timelines.Plan, error) {
	if !p.HasClaims() {
		return p, nil
	}
	p, verdict := split.Order(p)
	if verdict != check.Controllable {
		return nil, check.ErrNotControllable
	}
	return p, nil
}

// Owns reports whether the part's row for an event of its program is the mission's row.
func (m *Mission) Owns(part *Part, e timelines.EventID) bool {
	if e == timelines.Start {
		return part == &m.Parts[0]
	}
	return len(m.Parts) == 1 || !part.Program.Plan().Foreign(e)
}
