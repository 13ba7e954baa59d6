package resource

import (
	"math"
	"slices"
)

// outlay bounds what one agent has to spare throughout a span. A request that
// fails is tried at some fifty starts, and these bounds settle most of them
// without a walk along the timelines. They never change an answer.
type outlay struct {
	agent AgentID
	span  Bounds // empty while there is no survey
	// At least watts are free at every moment, and at most energy in all.
	watts, energy float64
}

// survey works out the outlay for some starts of a request. It holds until the next commit.
func (s *Scheduler) survey(r *Request, starts Intervals) *outlay {
	agent, o := &s.problem.Agents[r.Agent], &s.outlay
	if s.problem.Legacy { // which thereby serves as the plain method to test against
		return o
	}
	var before, after Time
	if sleep := agent.Sleep; sleep != nil {
		before, after = sleep.Wakeup+sleep.MinSleep, sleep.Shutdown+max(sleep.MinSleep, sleep.MinAwake)
	}
	for _, h := range r.Heaters {
		before = max(before, s.problem.Heaters[h].Length(s.problem.TimeOfDay(starts[0].Min)))
	}
	span := Bounds{Min: max(starts[0].Min-before, s.notBefore), Max: min(starts[len(starts)-1].Max+r.Duration+after, s.problem.Horizon)}
	*o = outlay{agent: r.Agent, span: span, watts: math.Inf(1), energy: math.Inf(1)}
	if agent.Power != None {
		use, limit := &s.uses[agent.Power], s.problem.Capacities[agent.Power].Limit
		o.watts = limit
		use.between(span, func(i, _ spot) { o.watts = min(o.watts, limit-use.get(i).value) })
	}
	if agent.Battery != None && !slices.ContainsFunc(r.Rates, func(rate Rate) bool { return rate.Level == agent.Battery }) {
		o.energy = s.gauges[agent.Battery].spare(span)
	}
	return o
}

func (o *outlay) clear() { o.span = Bounds{} }

// starves reports whether a request's own draw is too much at every start.
func (o *outlay) starves(r *Request) bool {
	return o.span.Width() > 0 && r.Watts/3600*seconds(r.Duration) > o.energy
}

// judge reports whether some draws are sure to be within the peak power, and sure to be too much for the battery.
func (o *outlay) judge(draws []draw) (powered, drained bool) {
	var energy, peak float64
	for i := range draws {
		d := &draws[i]
		if d.agent != o.agent || d.Min < o.span.Min || d.Max > o.span.Max {
			return false, false
		}
		energy += d.watts / 3600 * seconds(d.Width())
		peak += d.peak
	}
	return peak <= o.watts, energy > o.energy
}
