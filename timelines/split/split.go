// Package split turns a team's plan into one plan for each agent, such that
// the team is safe if each agent's own plan is.
//
// A constraint between two agents' events is kept by one of them. The other's
// event gets a contract: a window after an anchor that both know. Its owner
// must meet the window, and the keeper treats it as a contingent duration whose
// report comes over the radio.
package split

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// Share is one agent's part of a plan.
type Share struct {
	Plan *timelines.Plan
	// Whole gives, for each event of the share, the same event in the whole plan.
	Whole []timelines.EventID
}

// Decide gives the verdict on a valid plan. For a team, controllable means safe
// with each agent knowing only what reaches it.
func Decide(p *timelines.Plan) check.Verdict {
	verdict := check.Decide(p)
	if verdict == check.Controllable && p.IsTeam() {
		if _, err := Split(p); err != nil {
			return check.Unproven
		}
	}
	return verdict
}

// Split returns each agent's share of a valid team plan, all of them
// controllable. The error is check.ErrNotControllable or ErrUnproven.
func Split(p *timelines.Plan) ([]Share, error) {
	spans, err := check.Spans(p)
	if err != nil {
		return nil, err
	}
	causes, radio := p.Causes(), p.Radio()
	keeps := make([][]timelines.Constraint, len(p.Agents))
	promised := make([]bool, len(p.Events))
	expects := map[[2]int32]bool{}
	for _, c := range p.Constraints {
		keeper := p.Events[c.To].Agent
		if c.To == timelines.Start || !c.Contingent && c.From != timelines.Start && c.Min < 0 && spans[c.From].Max > spans[c.To].Max {
			keeper = p.Events[c.From].Agent
		}
		keeps[keeper] = append(keeps[keeper], c)
		for _, e := range []timelines.EventID{c.From, c.To} {
			owner := p.Events[e].Agent
			if e == timelines.Start || owner == keeper || expects[[2]int32{int32(keeper), int32(e)}] {
				continue
			}
			expects[[2]int32{int32(keeper), int32(e)}] = true
			contract := timelines.Constraint{To: e, Bounds: spans[e], Role: timelines.Contract, Pos: c.Pos}
			if !promised[e] {
				promised[e], keeps[owner] = true, append(keeps[owner], contract)
			}
			contract.Contingent, contract.Delay = true, radio[owner][keeper]
			if causes[e] != timelines.NoConstraint {
				contract.Delay = contract.Delay.Add(p.Constraints[causes[e]].Delay)
			} else if agent := p.Agents[owner]; agent.Kind != timelines.Human {
				contract.Delay.Max = contract.Delay.Max.Add(agent.Reaction)
			}
			keeps[keeper] = append(keeps[keeper], contract)
		}
	}
	shares := make([]Share, len(p.Agents))
	for a := range shares {
		shares[a] = share(p, timelines.AgentID(a), keeps[a])
		if !check.New(shares[a].Plan).Holds(0) {
			return nil, ErrUnproven
		}
	}
	return shares, nil
}

func share(p *timelines.Plan, agent timelines.AgentID, constraints []timelines.Constraint) Share {
	s := Share{Plan: timelines.New(p.File), Whole: []timelines.EventID{timelines.Start}}
	s.Plan.Name, s.Plan.Agents, s.Plan.Links, s.Plan.Self = p.Name, p.Agents, p.Links, agent
	local := map[timelines.EventID]timelines.EventID{timelines.Start: timelines.Start}
	include := func(e timelines.EventID) timelines.EventID {
		if _, ok := local[e]; !ok {
			local[e], s.Whole = s.Plan.AddEvent(p.Events[e]), append(s.Whole, e)
		}
		return local[e]
	}
	for e, event := range p.Events {
		if event.Agent == agent {
			include(timelines.EventID(e))
		}
	}
	for _, c := range constraints {
		c.From, c.To = include(c.From), include(c.To)
		s.Plan.AddConstraint(c)
	}
	for _, a := range p.Activities {
		if a.Agent == agent {
			a.Start, a.End = local[a.Start], local[a.End]
			a.Duration = timelines.ConstraintID(slices.IndexFunc(s.Plan.Constraints, func(c timelines.Constraint) bool {
				return c.Role == timelines.Duration && c.From == a.Start && c.To == a.End
			}))
			s.Plan.Activities = append(s.Plan.Activities, a)
		}
	}
	return s
}
