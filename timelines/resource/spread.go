package resource

import "slices"

// sureEnd returns the time until which a placed request is certain to run.
func (s *Scheduler) sureEnd(p Placement) Time {
	return max(p.Start, p.End-s.problem.Requests[p.Request].Spread)
}

// unsureLevels lists the levels that a request changes for an uncertain time.
// The other levels are at their worst when every request takes its longest.
func (p *Problem) unsureLevels() (levels []LevelID) {
	for i := range p.Requests {
		if r := &p.Requests[i]; r.Spread > 0 {
			for _, rate := range r.Rates {
				levels = append(levels, rate.Level)
			}
		}
	}
	slices.Sort(levels)
	return slices.Compact(levels)
}

// tryShortEnds judges the trial by the levels that an early end could take past
// a limit, as when a downlink is cut short. In flight the levels are measured instead.
func (s *Scheduler) tryShortEnds(r *Request, span Bounds) (Reason, bool) {
	if s.notBefore > 0 {
		return Reason{}, true
	}
	p := s.problem
	for _, id := range s.unsure {
		flows := p.flowsOf(r, span, id)
		for _, d := range s.trial.draws[1:] { // the first is the request's own
			if p.Agents[d.agent].Battery == id {
				flows = append(flows, flow{rate: -d.watts / 3600, span: d.Bounds})
			}
		}
		if len(flows) == 0 {
			continue
		}
		sofar := s.Schedule()
		s.tried += len(sofar.Placed)
		for _, placed := range sofar.Placed {
			flows = append(flows, p.flowsOf(&p.Requests[placed.Request], Bounds{Min: placed.Start, Max: placed.End}, id)...)
		}
		for i := range sofar.Support {
			flows = append(flows, p.supportFlows(&sofar.Support[i], id)...)
		}
		l := &p.Levels[id]
		if slices.ContainsFunc(edges(flows), func(e edge) bool { return !e.keeps(l, e.trace(l, p.Horizon, flows)) }) {
			return Reason{s.gauges[id].cause(), l.Name, span.Min}, false
		}
	}
	return Reason{}, true
}
