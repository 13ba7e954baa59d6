package console

import (
	"cmp"
	"encoding/json"
	"slices"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/internal/telemetry"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines"
)

const (
	// staleAfter is three of a beacon's beats.
	staleAfter = 3 * time.Second
	// rollCall is how long the console waits for the rest of a team, once it has heard one.
	rollCall = 1200 * time.Millisecond
	// keptEntries is how many lines of the log a snapshot holds.
	keptEntries = 10_000
)

// seen is one agent's process, and how much of its feeds the picture has taken in.
type seen struct {
	comms.Sighting
	self  self
	state state
	links []link
	// teamwork is nil unless it takes orders. handed has those of the console that it has answered.
	teamwork   *assistant.Teamwork
	handed     map[assistant.Order]bool
	delivery   *delivery
	planStatus *planStatus // nil until its plan has come
	read       map[string]int
	// member is nil unless it is of a robot team. past holds the tasks that it has been seen to run.
	member *Member
	ground Ground
	past   []timelines.Bar
	// schedule is nil unless it flies requests.
	schedule *telemetry.Schedule
	// spokeFor lists the agents whose events were last taken from what it has heard.
	spokeFor []string
	// zero is the real instant of its start, by the bulletin that came fastest.
	zero time.Time
}

func (s *seen) ended() bool {
	return s.state.Phase == assistant.Finished || s.state.Phase == assistant.Aborted
}

func (s *seen) stale() bool { return !s.ended() && (s.Left || silent(s.Sighting)) }

func silent(s comms.Sighting) bool { return time.Since(s.Heard) > staleAfter+s.Jitter }

// unread returns the records of a feed that have come since the last call.
func (s *seen) unread(feed string) []json.RawMessage {
	records := s.Feeds[feed].Records[s.read[feed]:]
	s.read[feed] += len(records)
	return records
}

// picture puts the agents' news together. It belongs to the console's goroutine.
type picture struct {
	config  Config
	mission string
	agents  []*seen // in order of name
	retired map[string]bool
	first   time.Time // when an agent was first heard
	// roundTrip is that to the farthest agent.
	roundTrip time.Duration

	plans map[string]*timelines.Plan // by mark; nil for one that cannot be read
	given *planStatus                // of Config.Plan, if that is a team's
	team  *planStatus

	orders orderBook

	messages    []Message
	log, untold []Entry
	noted       map[Entry]bool
	behind      bool
}

func newPicture(c Config) *picture {
	p := &picture{config: c, mission: c.Mission, plans: map[string]*timelines.Plan{}, noted: map[Entry]bool{}, retired: map[string]bool{}}
	if c.Plan != nil && c.Plan.IsTeam() {
		_, mark := cutUp(c.Plan)
		p.plans[mark], p.given = c.Plan, newPlanStatus(c.Plan)
	}
	return p
}

func (p *picture) agent(name string) *seen {
	if i, ok := slices.BinarySearchFunc(p.agents, name, func(s *seen, name string) int { return cmp.Compare(s.Agent, name) }); ok {
		return p.agents[i]
	}
	return nil
}

// update takes in what has come, and says what to fetch.
func (p *picture) update(w *comms.Watcher) {
	p.roundTrip = w.RoundTrip()
	p.sight(w.Sightings())
	p.behind = false
	var fresh []Entry
	fetching := map[string]bool{}
	for _, a := range p.agents {
		fresh = slices.Concat(fresh, p.besideNote(a), p.findPlan(a))
		_, have := p.plans[a.self.Plan]
		fetch := !have && a.self.Plan != "" && !fetching[a.self.Plan] && !a.Left && !a.stale()
		fetching[a.self.Plan] = fetching[a.self.Plan] || fetch
		p.follow(w, a, planFeed, fetch)
		p.follow(w, a, eventsFeed, true)
		p.follow(w, a, notesFeed, true)
		p.follow(w, a, telemetry.DoneFeed, true)
		fresh = append(fresh, p.read(a)...)
	}
	fresh = append(fresh, p.hearsay(w)...)
	p.write(fresh)
}

func (p *picture) follow(w *comms.Watcher, a *seen, feed string, follow bool) {
	w.Follow(a.Agent, feed, follow)
	c := a.Feeds[feed]
	p.behind = p.behind || follow && len(c.Records) < c.Len && !a.Left && !a.stale()
}

func (p *picture) sight(sightings []comms.Sighting) {
	sightings = slices.DeleteFunc(sightings, func(s comms.Sighting) bool { return p.retired[s.Process] || s.Panels[selfPanel] == nil })
	if p.beginsAnew(sightings) {
		for _, a := range p.agents {
			p.retired[a.Process] = true
		}
		p.agents, p.team, p.log, p.noted, p.first = nil, nil, nil, map[Entry]bool{}, time.Time{}
		p.messages = nil
		p.orders.drop()
		sightings = slices.DeleteFunc(sightings, func(s comms.Sighting) bool { return p.retired[s.Process] })
	}
	var agents []*seen
	for _, s := range sightings {
		a := p.agent(s.Agent)
		if a == nil {
			a = &seen{}
		}
		if a.Process != s.Process {
			*a = seen{read: map[string]int{}, handed: map[assistant.Order]bool{}, self: decode[self](s.Panels[selfPanel]), planStatus: a.planStatus, past: a.past}
		}
		if !a.Heard.Equal(s.Heard) {
			a.Sighting = s
			a.takeMember()
			a.state, a.links = decode[state](s.Panels[statePanel]), decode[[]link](s.Panels[linksPanel])
			a.teamwork = decode[*assistant.Teamwork](s.Panels[teamworkPanel])
			a.takeSchedule()
			p.orders.learn(a)
		}
		a.Sighting = s
		if s.Speed > 0 {
			// The estimate may creep later, since two machines' clocks drift apart.
			zero := startOf(s)
			a.zero = a.zero.Add(10 * time.Microsecond)
			if a.zero.After(zero) || zero.Sub(a.zero) > time.Second+s.Jitter {
				a.zero = zero
			}
		}
		agents, p.first = append(agents, a), cmp.Or(p.first, s.Heard)
	}
	p.agents = agents
}

func startOf(s comms.Sighting) time.Time {
	return s.Heard.Add(-time.Duration(float64(s.Now) * float64(time.Microsecond) / s.Speed))
}

// beginsAnew reports whether the last run is gone and another has come in its
// place. An agent that resumes has the start that it had.
func (p *picture) beginsAnew(sightings []comms.Sighting) bool {
	var zero time.Time
	for _, a := range p.agents {
		if a.zero.IsZero() {
			continue
		}
		i := slices.IndexFunc(sightings, func(s comms.Sighting) bool { return s.Process == a.Process })
		zero = a.zero
		if i >= 0 && !sightings[i].Left && !silent(sightings[i]) {
			return false
		}
	}
	return !zero.IsZero() && slices.ContainsFunc(sightings, func(s comms.Sighting) bool {
		if a := p.agent(s.Agent); a != nil && a.Process == s.Process && !a.zero.IsZero() {
			return false
		}
		if s.Speed == 0 {
			st := decode[state](s.Panels[statePanel])
			return st.AwaitsGo || len(st.Missing) > 0
		}
		return startOf(s).Sub(zero).Abs() > staleAfter/2+s.Jitter
	})
}

// findPlan gives an agent the status of its plan once that is at hand.
func (p *picture) findPlan(a *seen) (remarks []Entry) {
	remark := func(text string) {
		remarks = append(remarks, Entry{Entry: assistant.Entry{At: max(0, a.Now), Kind: assistant.Alarmed, Text: text}})
	}
	mark := a.self.Plan
	plan, have := p.plans[mark]
	if text := a.Feeds[planFeed]; !have && text.Len > 0 && len(text.Records) == text.Len {
		var err error
		if plan, err = piece(text.Records); err != nil {
			plan = nil
			remark("cannot read the plan of " + a.Agent + ": " + err.Error())
		} else if p.given != nil {
			remark(a.Agent + " flies another plan than " + p.config.Plan.File + "; this console shows the one flown")
		}
		p.plans[mark] = plan
	}
	switch {
	case plan == nil || a.planStatus != nil && a.planStatus.plan == plan:
		return remarks
	case !plan.IsTeam():
		a.planStatus = newPlanStatus(plan)
	case p.team == nil:
		p.team = newPlanStatus(plan)
		a.planStatus = p.team
	default: // files may differ in their titles or order, and agents that have met agree on the rest
		a.planStatus = p.team
	}
	return remarks
}

func (p *picture) read(a *seen) (fresh []Entry) {
	for _, record := range a.unread(notesFeed) {
		n := decode[note](record)
		e := Entry{assistant.Entry{At: n.At, Kind: assistant.Noted, Text: n.Text}, a.Agent}
		if n.Alarm {
			e.Kind = assistant.Alarmed
		}
		if !p.noted[e] { // an agent that resumes says it all again
			p.noted[e], fresh = true, append(fresh, e)
		}
	}
	for _, record := range a.unread(telemetry.DoneFeed) {
		n := decode[note](record)
		fresh = append(fresh, Entry{assistant.Entry{At: n.At, Kind: assistant.Confirmed, Text: n.Text}, a.Agent})
	}
	if a.planStatus == nil {
		return fresh
	}
	if a.teamwork != nil {
		a.planStatus.skip(a.teamwork.Skipped)
	}
	for _, record := range a.unread(eventsFeed) {
		if e, news := a.planStatus.happen(a.Agent, decode[assistant.Happening](record)); news {
			fresh = append(fresh, e)
		}
	}
	a.planStatus.expect(a.state)
	return fresh
}

// hearsay fills in the lanes of agents who have left, or whom the console
// cannot hear, from what the best-informed of the others has heard.
func (p *picture) hearsay(w *comms.Watcher) (fresh []Entry) {
	if p.team == nil {
		return nil
	}
	unheard := func(name string) bool {
		a := p.agent(name)
		return a == nil || a.stale() || a.Left && len(a.Feeds[eventsFeed].Records) < a.Feeds[eventsFeed].Len
	}
	var best *seen
	var wanted []string
	for _, agent := range p.team.plan.Agents {
		a := p.agent(agent.Name)
		if unheard(agent.Name) {
			wanted = append(wanted, agent.Name)
		} else if worth := func(s *seen) int { return s.Feeds[heardFeed].Len + len(s.Feeds[heardFeed].Records)/2 }; !a.Left && (best == nil || worth(a) > worth(best)) {
			best = a
		}
	}
	if p.callingRoll() { // they may yet speak for themselves
		p.behind, wanted = p.behind || len(wanted) > 0, nil
	}
	for _, a := range p.agents {
		p.follow(w, a, heardFeed, a == best && len(wanted) > 0)
		if a != best || len(wanted) == 0 {
			continue
		}
		if !slices.Equal(wanted, a.spokeFor) { // what it skipped before may be wanted now
			a.read[heardFeed], a.spokeFor = 0, wanted
		}
		for _, record := range a.unread(heardFeed) {
			if e, news := p.team.hearsay(p.team.lane(a.Agent), decode[assistant.Timed](record), unheard); news {
				fresh = append(fresh, e)
			}
		}
	}
	return fresh
}

// write adds to the log, in a new list, since snapshots hold the old one.
func (p *picture) write(fresh []Entry) {
	byTime := func(a, b Entry) int { return cmp.Compare(a.At, b.At) }
	if len(fresh) > 0 {
		log := slices.Concat(p.log, fresh)
		slices.SortStableFunc(log, byTime)
		p.log = log[max(0, len(log)-keptEntries):]
		p.messages = messages(p.log)
	}
	if p.config.OnEntry == nil {
		return
	}
	p.untold = append(p.untold, fresh...)
	if p.caughtUp() {
		slices.SortStableFunc(p.untold, byTime)
		for _, e := range p.untold {
			p.config.OnEntry(e)
		}
		p.untold = nil
	}
}

// callingRoll reports whether the rest of a team may yet answer.
func (p *picture) callingRoll() bool { return time.Since(p.first) < rollCall+p.roundTrip }

func (p *picture) caughtUp() bool {
	return len(p.agents) > 0 && !p.behind && (p.team != nil || !p.callingRoll())
}
