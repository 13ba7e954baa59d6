package timelines

import "slices"

// Limits on the size of a plan.
const (
	MaxEvents      = 1_000_000
	MaxConstraints = 4_000_000
	MaxAgents      = 1000
	// MaxAmount caps a capacity's limit, and a claim on one.
	MaxAmount = 1e12
)

// maxSpan caps the sum of all the waiting that a plan can force, so that the
// checker may add along any path without overflow.
const maxSpan = Inf / 16

// Validate returns, as Problems, all that makes the plan meaningless. It does
// not ask whether the constraints can be met. The other packages take only
// plans that pass.
func (p *Plan) Validate() error {
	v := validator{Plan: p}
	if v.sizes(); len(v.problems) > 0 {
		return v.problems.Err()
	}
	if v.references(); len(v.problems) > 0 {
		return v.problems.Err()
	}
	v.names()
	v.agents()
	v.bounds()
	v.causes()
	v.claims()
	return v.problems.Err()
}

type validator struct {
	*Plan
	problems Problems
}

func (v *validator) addf(pos Pos, format string, args ...any) {
	v.problems.Addf(v.File, pos, format, args...)
}

func (v *validator) sizes() {
	switch {
	case len(v.Events) == 0:
		v.addf(Pos{}, "the plan has no start event")
	case len(v.Events) > MaxEvents+1:
		v.addf(v.Events[len(v.Events)-1].Pos, "the plan is past the limit of %d events", MaxEvents)
	case len(v.Constraints) > MaxConstraints:
		v.addf(v.Constraints[len(v.Constraints)-1].Pos, "the plan is past the limit of %d constraints", MaxConstraints)
	case len(v.Agents) > MaxAgents:
		v.addf(v.Agents[MaxAgents].Pos, "the plan is past the limit of %d agents", MaxAgents)
	}
}

func (v *validator) references() {
	event := func(e EventID) bool { return e >= 0 && int(e) < len(v.Events) }
	agent := func(a AgentID) bool { return a >= 0 && int(a) < max(len(v.Agents), 1) }
	if v.Self != NoAgent && !agent(v.Self) {
		v.addf(Pos{}, "the plan is the share of an agent that it does not have")
	}
	for _, e := range v.Events {
		if !agent(e.Agent) {
			v.addf(e.Pos, "event %q has no agent", e.Name)
		}
	}
	for _, l := range v.Links {
		if !agent(l.From) || !agent(l.To) {
			v.addf(l.Pos, "the link joins an agent that the plan does not have")
		}
	}
	for _, c := range v.Constraints {
		if !event(c.From) || !event(c.To) {
			v.addf(c.Pos, "the constraint joins an event that the plan does not have")
		}
	}
	for _, c := range v.Clusters {
		strange := slices.ContainsFunc(c.Agents, func(a AgentID) bool { return !agent(a) }) ||
			slices.ContainsFunc(c.Events, func(e EventID) bool { return !event(e) || e == Start || !slices.Contains(c.Agents, v.Events[e].Agent) })
		if strange || c.Number < 1 || !c.Opens.Finite() || !slices.Contains(c.Agents, v.Self) {
			v.addf(c.Pos, "a cluster belongs in the share of one of its agents, and needs a number, a time, and events of those agents")
		}
	}
	for _, a := range v.Activities {
		if !agent(a.Agent) || !event(a.Start) || !event(a.End) || a.Duration < 0 || int(a.Duration) >= len(v.Constraints) {
			v.addf(a.Pos, "activity %q lacks its agent, events or duration", a.Name)
		}
	}
}

func (v *validator) names() {
	seen := make(map[string]EventID, len(v.Events))
	for id, name := range v.allNames() {
		first, repeated := seen[name]
		switch {
		case name == "":
			v.addf(v.Events[id].Pos, "an event needs a name")
		case repeated && first == Start:
			v.addf(v.Events[id].Pos, "%q is time zero, and needs no declaring", name)
		case repeated:
			v.addf(v.Events[id].Pos, "event %q is already declared on line %d", name, v.Events[first].Pos.Line)
		default:
			seen[name] = id
		}
	}
}

func (v *validator) agents() {
	for _, a := range v.Agents {
		if a.Reaction < 0 || a.Reaction > MaxTime {
			v.addf(a.Pos, "the reaction time of %q must be finite and not negative", a.Name)
		}
	}
	if v.Skew() < 0 || v.Skew() > MaxTime {
		v.addf(Pos{}, "the clock error must be finite and not negative")
	}
	seen := map[[2]AgentID]Pos{}
	for _, l := range v.Links {
		if l.From == l.To {
			v.addf(l.Pos, "the link joins %q to itself", v.Agent(l.From).Name)
		} else if first, repeated := seen[[2]AgentID{l.From, l.To}]; repeated {
			v.addf(l.Pos, "line %d already links these agents", first.Line)
		}
		seen[[2]AgentID{l.From, l.To}] = l.Pos
		v.delay(l.Pos, l.Delay)
	}
}

func (v *validator) delay(pos Pos, d Bounds) {
	switch {
	case d.Min < 0:
		v.addf(pos, "a delay cannot be negative")
	case d.Min > d.Max:
		v.addf(pos, "the delay's min %s is above its max %s", d.Min, d.Max)
	}
}

// soonest returns the least that a contingent duration may be. A peer whose clock is ahead begins before the start.
func (v *validator) soonest(c Constraint) Time {
	if c.From == Start && v.Foreign(c.To) {
		return -v.Skew()
	}
	return 0
}

func (v *validator) bounds() {
	var span Time
	for _, c := range v.Constraints {
		switch {
		case c.Min > c.Max:
			v.addf(c.Pos, "min %s is above max %s", c.Min, c.Max)
		case c.Min >= Inf || c.Max <= -Inf:
			v.addf(c.Pos, "no time lies within %s", c.Bounds)
		case !c.Contingent && c.Delay != Bounds{}:
			v.addf(c.Pos, "only a contingent duration has a delay: the agent ends this one itself, so there is no report to wait for")
		case c.Role == Implied && (v.Self == NoAgent || c.Contingent || c.Min < 0 || c.Max.Finite()):
			v.addf(c.Pos, "only an order with no max, in one agent's share of a team plan, can be implied")
		case v.misfit(c) != "":
			v.addf(c.Pos, "%s", v.misfit(c))
		case c.Contingent && c.Max >= Inf:
			v.addf(c.Pos, "a contingent duration needs a finite max: no plan can wait for ever")
		case c.Contingent && c.Min < v.soonest(c):
			v.addf(c.Pos, "a contingent duration cannot be negative")
		default:
			v.delay(c.Pos, c.Delay)
			before := span
			if span = span.Add(c.span()); before <= maxSpan && span > maxSpan {
				v.addf(c.Pos, "the plan's times add up past the limit of %d years", maxSpan/(8766*Hour))
			}
		}
	}
}

// misfit says what is wrong with a constraint's terms, if anything.
func (v *validator) misfit(c Constraint) string {
	switch t := c.Terms; {
	case c.Role == Gate && (!v.Foreign(c.From) || v.Foreign(c.To) || c.To == Start || c.Contingent || c.Max.Finite()):
		return "a gate leads from a peer's event to one of this share's own, and has no max"
	case t.Basis != "" && (c.Role != Gate || !slices.Contains([]Basis{Confirmed, OnSilence, ByClock}, t.Basis)):
		return "only a gate has a basis, which is confirmed, on-silence or by-clock"
	case t.Awaited && (!c.Contingent || !c.Delay.Max.Finite()):
		return "only a contingent event whose report is sure to come can be awaited"
	case t.Promise && (c.Role != Contract || c.Contingent):
		return "only the owner's side of a contract is a promise"
	case t.Lag < 0:
		return "a lag cannot be negative"
	}
	return ""
}

// span is the most that c can add to the length of a schedule.
func (c Constraint) span() Time {
	switch {
	case !c.Contingent:
		return max(c.Min, -c.Max, 0)
	case c.Delay.Max.Finite():
		return c.Max.Add(c.Delay.Max)
	case c.Delay.Min.Finite():
		return c.Max.Add(c.Delay.Min)
	}
	return c.Max
}

func (v *validator) causes() {
	causes := v.Causes()
	for i, c := range v.Constraints {
		switch {
		case !c.Contingent:
		case c.To == Start:
			v.addf(c.Pos, "a contingent duration cannot end at the start")
		case causes[c.To] != ConstraintID(i):
			v.addf(v.Constraints[causes[c.To]].Pos, "two contingent durations end at %q: this one and the one on line %d", v.Events[c.To].Name, c.Pos.Line)
		}
	}
	causes[Start] = NoConstraint
	walk := make([]EventID, len(causes)) // the event whose walk back came here first
	for origin := EventID(1); int(origin) < len(causes); origin++ {
		if causes[origin] == NoConstraint && v.Foreign(origin) {
			v.addf(v.Events[origin].Pos, "%q belongs to a peer, so it needs a contingent constraint that says when to expect it", v.Events[origin].Name)
		}
		e := origin
		for causes[e] != NoConstraint && walk[e] == 0 {
			walk[e] = origin
			e = v.Constraints[causes[e]].From
		}
		if walk[e] == origin {
			v.addf(v.Constraints[causes[e]].Pos, "contingent durations form a cycle through %q, so none of them can begin", v.Events[e].Name)
		}
	}
}
