package comms

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// lingerBeats is how long a participant goes on saying why it refuses, and how
// long one that comes late listens for the rest of the team.
const lingerBeats = 6

// agents returns the newest process of each name, in order of name.
func (r *barrier) agents() []*guest {
	newest := map[string]*guest{}
	for _, g := range r.guests {
		if old := newest[g.Agent]; g.Agent != "" && old != r.self && (old == nil || g == r.self || g.last > old.last) {
			newest[g.Agent] = g
		}
	}
	return slices.SortedFunc(maps.Values(newest), func(a, b *guest) int { return strings.Compare(a.Agent, b.Agent) })
}

func (r *barrier) present(now micros) []*guest {
	return slices.DeleteFunc(r.agents(), func(g *guest) bool { return !r.live(now, g) })
}

// think moves this participant's card on. A start is chosen only by the agent
// whose name sorts first, and only once every agent's card names the same
// processes and has no start. So one that any of them holds is never replaced.
func (r *barrier) think(now micros) {
	self := r.self
	if self.Settled || self.Refusal != "" {
		return
	}
	team := r.present(now)
	twin, doubt := r.twins(now)
	if why := r.objection(team, twin); why != "" && !r.config.Observer {
		self.Refusal, self.Roster, r.refusedAt, r.news = strings.ToValidUTF8(why[:min(len(why), maxText)], ""), "", now, true
		return
	}
	if doubt {
		return
	}
	known := !slices.ContainsFunc(team, func(g *guest) bool { return g.clock == nil || g.lists == nil })
	whole := known && len(team) == r.config.Size
	if self.Start == nil {
		r.seekStart(now, team, whole)
	}
	// One that had no say in the start listens a while, in case its name is taken.
	listened := known && now-r.startedAt > lingerBeats*r.beat()
	if self.Start != nil && ((whole && self.Roster != "") || listened || !r.fresh(now, r.startedAt)) {
		self.Settled, r.news = true, true
	}
}

func (r *barrier) seekStart(now micros, team []*guest, whole bool) {
	self, begun := r.self, false
	for _, g := range r.agents() {
		begun = begun || g.Start != nil
		if g.Start != nil && g.clock != nil && r.mayFollow(g) {
			self.Start, r.startedAt, r.news = new(*g.Start-r.correction(g)), now, true
			self.setRun(g.run())
			if g.Digest != "" {
				team = []*guest{g}
			}
			self.chooseSplit(team)
			return
		}
	}
	if begun || !whole || r.config.Observer {
		return
	}
	self.Countdown = r.countdown(team)
	var ids []string
	var countdown micros
	for _, g := range team {
		ids, countdown = append(ids, g.ID), max(countdown, g.Countdown)
	}
	if roster := token(strings.Join(ids, " ")); roster != self.Roster {
		self.Roster, r.news = roster, true
	}
	if team[0] == self && !r.held() && r.allMayStart(team) && !slices.ContainsFunc(team, func(g *guest) bool { return g.Roster != self.Roster }) {
		// The news needs a moment to get round, even with no countdown.
		if len(team) > 1 {
			countdown = max(countdown, r.beat())
		}
		self.Start, r.startedAt, r.news = new(now+countdown), now, true
		self.chooseSplit(team)
	}
}

// chooseSplit leaves on a card only the split that is flown, so that whoever
// comes later either flies it too or is refused. It goes with taking a start.
func (g *guest) chooseSplit(team []*guest) {
	switch {
	case g.Split == "":
	case slices.ContainsFunc(team, func(other *guest) bool { return other.byClock() && other.Digest == g.Digest && other.Refusal == "" }):
		g.Split = ""
	default:
		g.Digest = g.Split
	}
}

// plansDiffer says why two agents cannot fly together by their digests, or returns "".
func plansDiffer(a, b *guest) string {
	differ := fmt.Sprintf("%q and %q have different plans", a.Agent, b.Agent)
	if a.byClock() {
		a, b = b, a
	}
	switch {
	case a.Digest == "" || b.Digest == "":
		return ""
	case a.Split != "" && b.Split != "":
		if a.Split == b.Split {
			return ""
		}
	case a.Digest == b.Digest:
		return ""
	case a.Digest == a.Split:
		return fmt.Sprintf("%q goes by the clock, as an earlier release of cuff does, but %q must confirm handovers, for an interlock or since its start is settled: give all the same release and plan", b.Agent, a.Agent)
	}
	return differ
}

// twins looks for two live processes with one name. One may have just replaced
// the other, so there is only doubt until both have gone on speaking.
func (r *barrier) twins(now micros) (name string, doubt bool) {
	seen := map[string]*guest{}
	for _, g := range r.guests {
		if g.Agent == "" || g.Refusal != "" || !r.live(now, g) {
			continue
		}
		if other := seen[g.Agent]; other != nil {
			doubt = true
			if min(g.cards, other.cards) >= liveBeats && !r.fresh(min(g.last, other.last), max(g.first, other.first)) {
				name = g.Agent
			}
		}
		seen[g.Agent] = g
	}
	return name, doubt
}

// objection returns why this team must not start, or "".
func (r *barrier) objection(team []*guest, twin string) string {
	if twin != "" {
		return fmt.Sprintf("two agents are both named %q", twin)
	}
	for _, g := range r.guests {
		// Only a refusal that is still being repeated counts: its cause may have been mended.
		if g.Refusal != "" && g.Agent != "" && g.last > g.first && r.lastThink-g.last < 2*r.beatOf(g) {
			return g.Refusal
		}
	}
	for _, g := range team {
		if why := r.differs(g); why != "" && g.Refusal == "" {
			return why
		}
	}
	if len(team) > r.config.Size {
		return fmt.Sprintf("%d agents have come, but %q expects %d", len(team), r.self.Agent, r.config.Size)
	}
	return ""
}

func (r *barrier) differs(g *guest) string {
	self := r.self
	if why := plansDiffer(self, g); why != "" {
		return why
	}
	switch {
	case len(r.config.Team) > 0 && !slices.Contains(r.config.Team, g.Agent):
		return fmt.Sprintf("%q has come, but is not in the team of %q", g.Agent, self.Agent)
	case g.Speed != self.Speed:
		return fmt.Sprintf("%q runs at speed %g, but %q at speed %g", self.Agent, self.Speed, g.Agent, g.Speed)
	}
	return r.clocksApart(g)
}

func (r *barrier) held() bool {
	return !r.self.Go && (r.self.Hold || slices.ContainsFunc(r.agents(), func(g *guest) bool { return g.Hold }))
}

// outcome reports whether the wait is over, and why if it has failed.
func (r *barrier) outcome(now micros) (bool, error) {
	if r.self.Refusal != "" && now-r.refusedAt > lingerBeats*r.beat() {
		return true, errors.New("the team cannot start: " + r.self.Refusal)
	}
	return r.self.Settled, nil
}

func (r *barrier) missing(now micros) []string {
	if r.self.Start != nil {
		return nil
	}
	here := map[string]bool{}
	for _, g := range r.guests {
		if g.Agent != "" && r.live(now, g) {
			here[g.Agent] = true
		}
	}
	if len(r.config.Team) == 0 {
		return slices.Repeat([]string{"?"}, max(0, r.config.Size-len(here)))
	}
	return slices.DeleteFunc(slices.Clone(r.config.Team), func(name string) bool { return here[name] })
}

func (r *barrier) members() []Member {
	var members []Member
	for _, g := range r.agents() {
		if g.clock != nil && g.lists != nil && g.Refusal == "" {
			hello := Hello{g.Agent, g.Digest, g.Speed, slices.Clone(g.lists.Sends), slices.Clone(g.lists.Awaits), g.Split}
			members = append(members, Member{hello, g.clock.best().duration(), g.clock.Error.duration()})
		}
	}
	return members
}
