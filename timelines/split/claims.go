package split

import (
	"errors"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/internal/turns"
)

// Order is Decide that also returns the plan as it is to be flown: with
// constraints added after its own, so that no outcome overuses a resource. Of
// the orders that pass it prefers the earliest worst-case finish, and the same
// plan always gets the same. If the plan needs none or is refused, it returns p.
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

func order(p *timelines.Plan) (*timelines.Plan, error) {
	if !p.HasClaims() || !p.IsTeam() {
		return turns.Order(p, nil)
	}
	radio := p.Radio()
	lag := func(from, to timelines.EventID) timelines.Time {
		switch delay := radio[p.Events[from].Agent][p.Events[to].Agent]; {
		case delay.Max.Finite():
			return delay.Max
		case delay.Min.Finite():
			return delay.Min
		}
		return 0
	}
	return turns.Order(p, &turns.Team{Lag: lag, Split: cost})
}

// cost splits a plan that has orders on trial.
func cost(p *timelines.Plan) (turns.Cost, bool) {
	shares, err := ByClock(p)
	var c turns.Cost
	for _, s := range shares {
		spans, _ := check.Spans(s.Plan) // it has passed its check
		for e, span := range spans {
			if !s.Plan.Foreign(timelines.EventID(e)) {
				c.Finish = max(c.Finish, span.Max)
			}
		}
	}
	return c, err == nil
}

// splitClaims is Split for a plan that has capacities. The shares have the orders, and no claims.
func splitClaims(p *timelines.Plan, divide func(*timelines.Plan) ([]Share, error)) ([]Share, error) {
	ordered, err := order(p)
	if err != nil {
		return nil, err
	}
	return divide(turns.Bare(ordered))
}
