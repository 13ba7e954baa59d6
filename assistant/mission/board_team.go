package mission

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/split"
)

// NewPlanBoard returns the picture of a whole plan that is yet to fly. A team's
// times are those of its shares, since the plan's own leave out every wait for the radio.
func NewPlanBoard(p *timelines.Plan) *Board {
	b := NewBoard(p, timelines.NoAgent)
	if !p.IsTeam() {
		return b
	}
	if spans, err := teamSpans(p); err == nil {
		b.planned = spans
		b.project(0)
	}
	return b
}

// teamSpans returns when each event of the whole plan comes, by its own agent's share.
func teamSpans(p *timelines.Plan) ([]timelines.Bounds, error) {
	shares, err := split.Split(p)
	if err != nil {
		return nil, err
	}
	spans := make([]timelines.Bounds, len(p.Events))
	for _, share := range shares {
		own, err := check.SpansWithDelays(share.Plan)
		if err != nil {
			return nil, err
		}
		for e, whole := range share.Whole {
			if whole > timelines.Start && !share.Plan.Foreign(timelines.EventID(e)) {
				spans[whole] = own[e]
			}
		}
	}
	return spans, nil
}
