package resource

import (
	"slices"
	"sort"
)

// Cause is why a start within the valid intervals will not do.
type Cause string

// The causes.
const (
	NoEnergy Cause = "energy"
	NoPower  Cause = "power"
	// PastLimit is for a level other than a battery, and for a request's own Limits.
	PastLimit Cause = "level"
	// ShortSleep means that waking would leave a sleep too short, and ShortAwake
	// that the least awake period does not fit.
	ShortSleep Cause = "min_sleep"
	ShortAwake Cause = "min_awake"
	// MustSleep means that the wake-up or shutdown falls outside the plan, or in a forced sleep.
	MustSleep      Cause = "asleep"
	NotOperable    Cause = "preheat_window"
	PreheatTooSoon Cause = "preheat_bounds"
)

// Reason is a cause, with the resource, agent or heater that it concerns.
type Reason struct {
	Cause   Cause
	Subject string
	// At is the first start, nearest the preferred, that failed so.
	At Time
}

// trial is all that a request would add at one start.
type trial struct {
	awake Bounds // the whole period, joined with its neighbours; empty if none is needed
	heats []Support
	draws []draw
	loads []load
}

// begin clears the trial, but for a request's own draw.
func (t *trial) begin(r *Request, span Bounds) {
	t.awake, t.heats = Bounds{}, t.heats[:0]
	t.draws = append(t.draws[:0], draw{span, r.Agent, r.Watts, max(r.Watts, r.PeakWatts)})
}

// draw is power that an agent would draw.
type draw struct {
	Bounds
	agent       AgentID
	watts, peak float64
}

// try works out a request's needs at a start, and returns the first that cannot be met.
func (s *Scheduler) try(id RequestID, start Time) (Reason, bool) {
	r, t := &s.problem.Requests[id], &s.trial
	span := Bounds{Min: start, Max: start + r.Duration}
	s.tried++
	t.begin(r, span)
	for _, h := range r.Heaters {
		if cause := s.heat(id, h, span); cause != "" {
			return Reason{cause, s.problem.Heaters[h].Name, start}, false
		}
	}
	if agent := &s.problem.Agents[r.Agent]; agent.Sleep != nil && !r.Asleep {
		if cause := s.wake(r.Agent, span); cause != "" {
			return Reason{cause, agent.Name, start}, false
		}
	}
	powered, drained := s.outlay.judge(t.draws)
	for i, d := range t.draws {
		if slices.ContainsFunc(t.draws[:i], func(o draw) bool { return o.agent == d.agent }) {
			continue
		}
		agent := &s.problem.Agents[d.agent]
		if agent.Power != None && !powered && !s.uses[agent.Power].bears(s.peaks(d.agent), s.problem.Capacities[agent.Power].Limit) {
			return Reason{NoPower, s.problem.Capacities[agent.Power].Name, start}, false
		}
		if drained || agent.Battery != None && !s.gauges[agent.Battery].bears(s.flows(r, agent.Battery, span)) {
			return Reason{NoEnergy, s.problem.Levels[agent.Battery].Name, start}, false
		}
	}
	return s.tryLevels(r, span)
}

func (s *Scheduler) tryLevels(r *Request, span Bounds) (Reason, bool) {
	for _, rate := range r.Rates {
		if g := &s.gauges[rate.Level]; !g.bears(s.flows(r, rate.Level, span)) {
			return Reason{g.cause(), g.Name, span.Min}, false
		}
	}
	if g := s.outsideLimits(r, span.Min); g != nil {
		return Reason{g.cause(), g.Name, span.Min}, false
	}
	return s.tryShortEnds(r, span)
}

// outsideLimits returns a level that is not where a request needs it for a start, or nil.
func (s *Scheduler) outsideLimits(r *Request, start Time) *gauge {
	for _, l := range r.Limits {
		g := &s.gauges[l.Level]
		if value := g.valueAt(start); value < l.Min-slack || value > l.Max+slack {
			return g
		}
	}
	return nil
}

func (g *gauge) cause() Cause {
	if g.Kind == Energy {
		return NoEnergy
	}
	return PastLimit
}

// peaks returns the trial's loads on an agent's peak power.
func (s *Scheduler) peaks(agent AgentID) []load {
	t := &s.trial
	t.loads = t.loads[:0]
	for _, d := range t.draws {
		if d.agent == agent && d.peak > 0 {
			t.loads = append(t.loads, load{d.Bounds, d.peak})
		}
	}
	return t.loads
}

// flows returns the trial's loads on a level.
func (s *Scheduler) flows(r *Request, level LevelID, span Bounds) []load {
	t := &s.trial
	t.loads = t.loads[:0]
	for _, d := range t.draws {
		if s.problem.Agents[d.agent].Battery == level && d.watts != 0 {
			t.loads = append(t.loads, load{d.Bounds, -d.watts / 3600})
		}
	}
	for _, rate := range r.Rates {
		if rate.Level == level && rate.Rate != 0 {
			t.loads = append(t.loads, load{span, rate.Rate})
		}
	}
	return t.loads
}

// TimeOfDay returns the time of day at a time of the problem.
func (p *Problem) TimeOfDay(t Time) Time {
	if p.Day <= 0 {
		return t + p.Clock
	}
	return ((t+p.Clock)%p.Day + p.Day) % p.Day
}

// Length returns how long the heater must preheat for a request that starts at a time of day.
func (h *Heater) Length(timeOfDay Time) Time {
	if len(h.Preheats) == 0 {
		return 0
	}
	i := sort.Search(len(h.Preheats), func(i int) bool { return h.Preheats[i].From > timeOfDay })
	return h.Preheats[(i+len(h.Preheats)-1)%len(h.Preheats)].Length
}

// heat adds to the trial whatever heating is not under way already. An
// instrument that another request is keeping warm needs no preheat.
func (s *Scheduler) heat(id RequestID, heater HeaterID, span Bounds) Cause {
	h, t := &s.problem.Heaters[heater], &s.trial
	add := func(kind SupportKind, watts float64, wanted Bounds) {
		s.heating[heater].uncovered(wanted, func(b Bounds) {
			t.heats = append(t.heats, Support{kind, h.Agent, heater, id, b})
			t.draws = append(t.draws, draw{b, h.Agent, watts, watts})
		})
	}
	warm := s.warm[heater].from(span.Min)
	if length := h.Length(s.problem.TimeOfDay(span.Min)); length > 0 && (len(warm) == 0 || warm[0].Min > span.Min) {
		begins := span.Min - length
		clock := s.problem.TimeOfDay(begins)
		switch {
		case begins < s.notBefore && !s.heating[heater].covers(Bounds{Min: begins, Max: min(span.Min, s.notBefore)}):
			return PreheatTooSoon
		case len(h.Operable) > 0 && !slices.ContainsFunc(h.Operable, func(b Bounds) bool { return b.Clamp(clock) == clock }):
			return NotOperable
		}
		add(Preheating, h.PreheatWatts, Bounds{Min: begins, Max: span.Min})
	}
	add(Maintenance, h.SteadyWatts, span)
	return ""
}

func (a Intervals) covers(r Bounds) bool {
	rest := a.from(r.Max)
	return len(rest) > 0 && rest[0].Min <= r.Min
}
