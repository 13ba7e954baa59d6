package turns

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/contention"
)

// problem is a plan, with what every model of it needs to know.
type problem struct {
	plan *timelines.Plan
	contention.Rivals
	// precedence has the orders that the plan states.
	precedence *contention.Precedence
	causes     []timelines.ConstraintID
	// rank is each event's place in an order that puts causes first.
	rank []int
	// speakers has one start of each kind that an order can lead to, by agent and reaction.
	speakers []timelines.EventID
	// exclusive are the pairs that cannot run at once and are in no order yet.
	// A crowded problem has too many to list.
	exclusive []pair
	crowded   bool
}

func newProblem(p *timelines.Plan, rivals contention.Rivals) *problem {
	q := &problem{plan: p, Rivals: rivals, precedence: rivals.Precedence(p), causes: p.Causes(), rank: make([]int, len(p.Events))}
	for i, e := range p.Order() {
		q.rank[e] = i
	}
	type kind struct {
		agent             timelines.AgentID
		hidden, commanded bool
	}
	seen := map[kind]bool{}
	for _, id := range rivals.Activities {
		e := p.Activities[id].Start
		if k := (kind{p.Events[e].Agent, p.Events[e].Hidden, q.causes[e] == timelines.NoConstraint}); !seen[k] {
			seen[k], q.speakers = true, append(q.speakers, e)
		}
	}
	q.findExclusive()
	return q
}

func (p *problem) activity(u contention.User) *timelines.Activity {
	return &p.plan.Activities[p.Activities[u]]
}

func (p *problem) findExclusive() {
	listed := map[pair]bool{}
	for _, r := range p.Resources {
		uses := slices.SortedStableFunc(slices.Values(r.Uses), func(a, b contention.Use) int { return cmp.Compare(b.Amount, a.Amount) })
		for i, a := range uses {
			for _, b := range uses[:i] {
				if a.Amount+b.Amount <= r.Limit {
					break
				}
				both := pair{min(a.User, b.User), max(a.User, b.User)}
				if p.precedence.Before(a.User, b.User) || p.precedence.Before(b.User, a.User) || listed[both] {
					continue
				}
				if len(listed) == mostPairs {
					p.exclusive, p.crowded = nil, true
					return
				}
				listed[both], p.exclusive = true, append(p.exclusive, both)
			}
		}
	}
}

// with returns the plan with orders added after its own constraints.
func (p *problem) with(orders []pair) *timelines.Plan {
	v := p.plan.Variant()
	for _, o := range orders {
		second := p.activity(o.second)
		v.AddConstraint(timelines.Constraint{
			From: p.activity(o.first).End, To: second.Start,
			Bounds: timelines.Bounds{Max: timelines.Inf}, Role: timelines.Order, Pos: second.Pos,
		})
	}
	return v
}
