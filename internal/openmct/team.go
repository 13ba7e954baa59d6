package openmct

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/split"
)

// TeamLanes returns a lane for each agent of a team's plan that splits. The times are
// those of the shares, since the whole plan's leave out every wait for the radio.
func TeamLanes(p *timelines.Plan) ([]timelines.Lane, error) {
	spans, err := teamSpans(p)
	if err != nil {
		return nil, err
	}
	lanes := make([]timelines.Lane, len(p.Agents))
	for i, a := range p.Agents {
		lanes[i].Agent = a.Name
	}
	shown := make([]bool, len(p.Events))
	shown[timelines.Start] = true
	for _, a := range p.Activities {
		shown[a.Start], shown[a.End] = true, true
		lanes[a.Agent].Bars = append(lanes[a.Agent].Bars, timelines.Bar{Label: a.Label(), Start: spans[a.Start], End: spans[a.End]})
	}
	for e, cause := range p.Causes() {
		event := p.Events[e]
		if shown[e] || event.Hidden {
			continue
		}
		bar := timelines.Bar{Label: event.Name, Start: spans[e], End: spans[e]}
		if cause != timelines.NoConstraint {
			bar.Start = spans[p.Constraints[cause].From]
		}
		lanes[event.Agent].Bars = append(lanes[event.Agent].Bars, bar)
	}
	return lanes, nil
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
