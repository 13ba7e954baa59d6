package split

import (
	"errors"

	"github.com/cuff/cuff/internal/silence"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/internal/contention"
	"github.com/cuff/cuff/timelines/internal/turns"
)

// Order is Decide that also returns the plan as it is to be flown: with
// constraints added after its own, so that no outcome overuses a resource. Of
// the orders that pass it prefers those with the fewest handovers by the clock,
// and then the earliest worst-case finish. The same plan always gets the same.
// If the plan needs none or is refused, it returns p.
//
// Split puts claims in order too. Handing it the result spares it the search.
func Order(p *timelines.Plan) (*timelines.Plan, check.Verdict) {
	ordered, err := order(p)
	if refusal, ok := errors.AsType[*turns.Refusal](err); ok {
		return p, refusal.Verdict
	}
	if ordered != p {
		return ordered, check.Controllable
	}
	return p, Decide(turns.Bare(p))
}

// order has agents wait for the reports of their own users, if the plan can bear that.
func order(p *timelines.Plan) (*timelines.Plan, error) {
	if !p.HasClaims() {
		return p, nil
	}
	if wary := awaiting(p, contention.Find(p).Activities); wary != p {
		if ordered, err := findOrders(wary); err == nil && (ordered != wary || Decide(turns.Bare(wary)) == check.Controllable) {
			return ordered, nil
		}
	}
	return findOrders(p)
}

func findOrders(p *timelines.Plan) (*timelines.Plan, error) {
	if !p.IsTeam() {
		return turns.Order(p, nil)
	}
	return turns.Order(p, &trials{plan: p, radio: p.Radio()})
}

// trials splits a team's plan with each set of orders that is tried. It implements turns.Team.
type trials struct {
	plan  *timelines.Plan
	radio [][]timelines.Bounds
	// unavoidable counts the handovers that go by the clock with no orders added, once that is known.
	unavoidable *int
}

// Lag implements turns.Team.
func (t *trials) Lag(from, to timelines.EventID) timelines.Time {
	if notice := silence.Notice(t.path(from, to)); notice.Finite() {
		return notice
	}
	return 0
}

func (t *trials) path(from, to timelines.EventID) timelines.Bounds {
	return t.radio[t.plan.Events[from].Agent][t.plan.Events[to].Agent]
}

// Split implements turns.Team.
func (t *trials) Split(p *timelines.Plan) (c turns.Cost, work int, ok bool) {
	shares, work, err := strongest(p)
	if err != nil {
		return c, work, false
	}
	for _, s := range shares {
		spans, _ := check.Spans(s.Plan) // it has passed its check
		for e, span := range spans {
			if !s.Plan.Foreign(timelines.EventID(e)) {
				c.Finish = max(c.Finish, span.Max)
			}
		}
	}
	if c.ByClock = t.byClock(shares); c.ByClock > 0 {
		if t.unavoidable == nil {
			plain, _, _ := strongest(turns.Bare(t.plan))
			t.unavoidable = new(t.byClock(plain))
		}
		c.ByClock = max(0, c.ByClock-*t.unavoidable)
	}
	return c, work, true
}

// byClock counts the handovers that go by the clock though a radio could tell of them.
func (t *trials) byClock(shares []Share) (count int) {
	for _, s := range shares {
		for _, h := range s.Handovers {
			if h.Basis == timelines.ByClock && t.path(h.From, h.To).Min.Finite() {
				count++
			}
		}
	}
	return count
}

// splitClaims is Split for a plan that has capacities. The shares have the orders, and no claims.
func splitClaims(p *timelines.Plan, divide func(*timelines.Plan) ([]Share, error)) ([]Share, error) {
	ordered, err := order(p)
	if err != nil {
		return nil, err
	}
	return divide(turns.Bare(ordered))
}
