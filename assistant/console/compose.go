package console

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/internal/telemetry"
	"github.com/cuff/cuff/timelines"
)

var phases = map[assistant.Phase]Phase{
	assistant.Meeting: Meeting, assistant.Countdown: Countdown, assistant.Flying: Running, assistant.Holding: Running,
	assistant.Finished: Finished, assistant.Aborted: Aborted,
}

func (p *picture) snapshot() Snapshot {
	s := Snapshot{
		Mission: p.mission, Taken: time.Now(), Deadline: timelines.Inf, Margin: timelines.Inf,
		Log: p.log, Messages: p.messages, ReadOnly: p.config.ReadOnly, CaughtUp: p.caughtUp(), Rehearsal: len(p.agents) > 0,
		RoundTrip: p.roundTrip, Hosting: p.config.Hosting,
	}
	p.tellTime(&s)
	drawings := p.draw(&s)
	for _, name := range p.roster() {
		p.addAgent(&s, name, drawings)
	}
	slices.SortStableFunc(s.Reportable, func(a, b Reportable) int { return cmp.Compare(a.Window.Max, b.Window.Max) })
	s.Phase, s.Orders = missionPhase(s.Agents), p.orders.latest(s.Agents)
	p.addGone(&s)
	p.addWork(&s)
	p.addVerdict(&s)
	p.addTeam(&s)
	p.addSchedules(&s)
	switch s.Phase {
	case Finished:
		s.Now, s.Speed = s.Finish.Max, 0
	case Aborted:
		s.Now, s.Speed = 0, 0
		for _, a := range p.agents {
			s.Now = max(s.Now, a.Now)
		}
	case Meeting:
		p.addMeeting(&s)
	}
	switch {
	case len(p.agents) == 0:
		s.Notice = "no agent has answered yet"
	case s.Speed > 0 && !slices.ContainsFunc(p.agents, func(a *seen) bool { return !a.Left && !silent(a.Sighting) }):
		s.Notice = "no agent is heard any more"
	}
	return s
}

func (p *picture) tellTime(s *Snapshot) {
	var clock *seen
	for _, a := range p.agents {
		if a.Speed > 0 && (clock == nil || clock.stale() && !a.stale()) {
			clock = a
		}
	}
	if clock != nil {
		s.Now, s.Speed = timelines.Time(float64(s.Taken.Sub(clock.zero))*clock.Speed/float64(time.Microsecond)), clock.Speed
	}
}

// teamStatus returns the team's plan as flown, or as given until that is known, or nil.
func (p *picture) teamStatus() *planStatus {
	if p.team == nil && !slices.ContainsFunc(p.agents, func(a *seen) bool { return a.planStatus != nil }) {
		return p.given
	}
	return p.team
}

// draw draws each plan, and sums up the finish and the margin.
func (p *picture) draw(s *Snapshot) map[*planStatus]drawing {
	current := map[*planStatus]map[timelines.AgentID]bool{}
	if team := p.teamStatus(); team != nil {
		current[team] = map[timelines.AgentID]bool{}
	}
	for _, a := range p.agents {
		if a.planStatus == nil {
			continue
		}
		if current[a.planStatus] == nil {
			current[a.planStatus] = map[timelines.AgentID]bool{}
		}
		current[a.planStatus][a.planStatus.lane(a.Agent)] = !a.stale() && a.Lag < staleAfter && phases[a.state.Phase] == Running && !a.Feeds[eventsFeed].Behind()
		if a.teamwork != nil {
			a.planStatus.allowFor(a.teamwork.Extensions)
		}
	}
	drawings := map[*planStatus]drawing{}
	for planStatus, current := range current {
		d := planStatus.draw(s.Now, current)
		drawings[planStatus], s.Finish = d, later(s.Finish, d.finish)
		if d.deadline.Finite() && (!s.Deadline.Finite() || cmp.Or(cmp.Compare(d.deadline, s.Deadline), cmp.Compare(s.Margin, d.margin)) > 0) {
			s.Deadline, s.Margin = d.deadline, d.margin
		}
	}
	return drawings
}

// roster lists the plan's agents in its order, and then any others.
func (p *picture) roster() []string {
	var names []string
	add := func(name string) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if team := p.teamStatus(); team != nil {
		for _, a := range team.plan.Agents {
			add(a.Name)
		}
	}
	for _, a := range p.agents {
		add(a.Agent)
	}
	return names
}

func (p *picture) addAgent(s *Snapshot, name string, drawings map[*planStatus]drawing) {
	agent, lane, planStatus := Agent{Name: name}, timelines.Lane{Agent: name}, p.teamStatus()
	a := p.agent(name)
	if a != nil {
		planStatus = cmp.Or(a.planStatus, planStatus)
		agent = a.describe(s)
	}
	if planStatus != nil && planStatus.lane(name) != timelines.NoAgent {
		id, d := planStatus.lane(name), drawings[planStatus]
		agent.Kind, lane.Bars = cmp.Or(agent.Kind, planStatus.plan.Agent(id).Kind), d.lanes[id].Bars
		if a == nil && s.Speed > 0 && s.Now > 0 && d.over[id] && s.CaughtUp { // it left before the console came
			agent.Phase, agent.Age = Finished, time.Duration(float64(s.Now-d.last[id])*float64(time.Microsecond)/s.Speed)
		}
	}
	if agent.Phase != Finished && agent.Phase != Aborted {
		agent.Doing = cmp.Or(agent.Doing, doing(lane.Bars))
	}
	for _, b := range lane.Bars {
		if b.Skipped {
			s.Skipped = append(s.Skipped, name+": "+b.Label)
		}
	}
	s.Agents, s.Lanes = append(s.Agents, agent), append(s.Lanes, lane)
}

// describe returns the agent's line, and adds its links and what it holds open to s.
func (a *seen) describe(s *Snapshot) Agent {
	agent := Agent{
		Name: a.Agent, Kind: a.self.Kind, Phase: cmp.Or(phases[a.state.Phase], Meeting), Age: s.Taken.Sub(a.Heard) + a.Lag, Stale: a.stale(),
		Alarms: a.state.Alarms, Remote: a.self.Remote, TakesNoOrders: a.takesNoOrders(),
	}
	if t := a.teamwork; t != nil && !a.ended() && !a.Left {
		agent.Holds, agent.OnHold = t.Holds, t.OnHold
	}
	if q := a.state.Question; q != nil {
		agent.Question = new(assistant.Question(*q))
	}
	s.Rehearsal = s.Rehearsal && a.self.Rehearsal
	for _, w := range a.state.Awaiting {
		if w.Prompt {
			agent.Doing = cmp.Or(agent.Doing, w.Action)
		}
		if w.Open && !a.stale() {
			s.Reportable = append(s.Reportable, Reportable{a.Agent, w.Event, w.Action, w.Prompt, w.Window})
		}
	}
	for _, l := range a.links {
		s.Links = append(s.Links, Link{
			From: l.From, To: a.Agent, Up: l.Up, Cut: l.Cut, Stale: a.stale() || a.Left || l.Left, Delay: l.Delay, Injected: l.Injected,
			Measured: l.Measured, Outside: l.Outside,
		})
	}
	return agent
}

// addGone marks the agents that have stopped with work left, and their links. An agent's own word outweighs its peers'.
func (p *picture) addGone(s *Snapshot) {
	gone := map[string]bool{}
	for _, a := range p.agents {
		if a.teamwork != nil && !a.stale() {
			for _, name := range a.teamwork.Gone {
				gone[name] = true
			}
		}
	}
	for _, a := range p.agents {
		if a.member == nil && (a.Left || !a.stale()) {
			phase := phases[a.state.Phase]
			gone[a.Agent] = phase == Aborted || a.Left && phase != Finished && phase > Meeting
		}
	}
	for i, a := range s.Agents {
		s.Agents[i].Gone = gone[a.Name]
	}
	for i, l := range s.Links {
		if gone[l.From] || gone[l.To] {
			s.Links[i].Gone, s.Links[i].Up = true, false
		}
	}
}

// doing words what is under way in a lane, or else what is next.
func doing(bars []timelines.Bar) string {
	var underway []string
	var next *timelines.Bar
	for i, b := range bars {
		switch {
		case b.Progress == timelines.Underway || b.Progress == timelines.Overrun:
			underway = append(underway, b.Label)
		case b.Progress == timelines.Planned && (next == nil || b.Start.Min < next.Start.Min):
			next = &bars[i]
		}
	}
	if len(underway) == 0 && next != nil {
		return "Next: " + next.Label
	}
	return strings.Join(underway, ", ")
}

// missionPhase is that of the agent furthest on of those still at work. One
// that was never heard may be at work, unless another has given up.
func missionPhase(agents []Agent) Phase {
	working, ended, absent := Absent, Absent, false
	for _, a := range agents {
		absent = absent || a.Phase == Absent
		if a.Phase >= Finished {
			ended = max(ended, a.Phase)
		} else {
			working = max(working, a.Phase)
		}
	}
	if ended == Finished && (absent || working != Absent) {
		return Running
	}
	return cmp.Or(working, ended)
}

// addWhy adds the reasons that are new.
func (s *Snapshot) addWhy(reasons []string) {
	for _, why := range reasons {
		if len(s.Why) < maxListed && !slices.Contains(s.Why, why) {
			s.Why = append(s.Why, why)
		}
	}
}

func (p *picture) addMeeting(s *Snapshot) {
	for _, a := range p.agents {
		if a.stale() {
			continue
		}
		s.AwaitsGo = s.AwaitsGo || a.state.AwaitsGo
		s.addWhy(telemetry.Abridge(a.state.Why))
		if len(a.state.Missing) > len(s.Missing) {
			s.Missing = slices.Clone(a.state.Missing)
		}
	}
	for i, name := range s.Missing {
		if name == "?" {
			s.Missing[i] = "a peer"
		}
	}
}
