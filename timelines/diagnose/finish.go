package diagnose

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/internal/turns"
	"github.com/cuff/cuff/timelines/split"
)

// FinishOf returns the Finish that Assess reports, without the rest of its work.
func FinishOf(p *timelines.Plan) (f Finish, err error) {
	if len(p.Capacities) > 0 {
		ordered, verdict := split.Order(p)
		if verdict != check.Controllable {
			return f, check.ErrNotControllable
		}
		p = turns.Bare(ordered)
	}
	shares, err := sharesOf(p)
	if err != nil {
		return f, err
	}
	for _, s := range shares {
		if err := f.include(s.Plan); err != nil {
			return f, err
		}
	}
	return f, nil
}

func sharesOf(p *timelines.Plan) ([]split.Share, error) {
	if p.IsTeam() {
		return split.Split(p)
	}
	return []split.Share{{Plan: p}}, nil
}

// include extends f to the end of one agent's work.
func (f *Finish) include(share *timelines.Plan) error {
	spans, err := check.SpansWithDelays(share)
	for e, span := range spans {
		if !share.Foreign(timelines.EventID(e)) {
			*f = Finish{max(f.Earliest, span.Min), max(f.Worst, span.Max)}
		}
	}
	return err
}
