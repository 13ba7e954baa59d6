package sim

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/internal/randomteam"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/audit"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/split"
)

// daysPerTeam is how many seeds in a row fly one random team.
const daysPerTeam = 10

// DayCounts says what went wrong in some runs, and how their handovers fared.
type DayCounts struct {
	Runs       int `json:"runs"`
	Overruns   int `json:"overruns"`
	Failures   int `json:"failures"`
	Aborts     int `json:"aborts"`
	Kills      int `json:"kills"`
	Interrupts int `json:"interrupts"`
	Holds      int `json:"holds"`
	// Overrides are people's decisions to go ahead without a peer that had quit.
	Overrides int `json:"overrides"`

	// Confirmed, OnSilence and ByClock count the handovers that were flown.
	Confirmed int `json:"confirmed"`
	OnSilence int `json:"on_silence"`
	ByClock   int `json:"by_clock"`
	// Unheard counts those out of order before any news had reached their keepers.
	Unheard int `json:"unheard"`

	// The rest must be zero. OutOfOrder counts confirmed handovers, AfterNews those of
	// any basis whose keepers had had the news, and Unsaid those that a keeper took for kept.
	OutOfOrder int `json:"out_of_order"`
	AfterNews  int `json:"after_news"`
	Unsaid     int `json:"unsaid"`
	// Hung, Repeated and Diverged count the runs that did not end, repeated a command, or replayed differently.
	Hung     int `json:"hung"`
	Repeated int `json:"repeated"`
	Diverged int `json:"diverged"`
}

func (c *DayCounts) fields() []*int {
	return []*int{
		&c.Runs, &c.Overruns, &c.Failures, &c.Aborts, &c.Kills, &c.Interrupts, &c.Holds, &c.Overrides, &c.Confirmed, &c.OnSilence,
		&c.ByClock, &c.Unheard, &c.OutOfOrder, &c.AfterNews, &c.Unsaid, &c.Hung, &c.Repeated, &c.Diverged,
	}
}

// BadDays flies random teams on all cores, with the seeds from seed on. Their
// agents are the runners that fly, and their radios the real relay, heartbeats
// included. It returns the first few runs that failed.
func BadDays(seed uint64, runs int, progress func(done int)) (total DayCounts, failures []Failure) {
	var mu sync.Mutex
	failures = []Failure{}
	first := seed / daysPerTeam
	spread((int(seed%daysPerTeam)+runs+daysPerTeam-1)/daysPerTeam, func() func(int) {
		return func(job int) {
			team := first + uint64(job)
			w, handovers := randomWorld(team)
			for s := team * daysPerTeam; s-team*daysPerTeam < daysPerTeam; s++ {
				if s-seed >= uint64(runs) {
					continue
				}
				counts, cause := w.playBadDay(s).judge(handovers)
				mu.Lock()
				for i, n := range counts.fields() {
					*total.fields()[i] += *n
				}
				if cause != "" {
					failures = append(failures, Failure{s, cause})
					slices.SortFunc(failures, func(a, b Failure) int { return cmp.Compare(a.Seed-seed, b.Seed-seed) })
					failures = failures[:min(len(failures), listedFailures)]
				}
				progress(total.Runs)
				mu.Unlock()
			}
		}
	})
	return total, failures
}

// randomWorld returns the world of a random team, and the basis that check claims for each of its handovers.
func randomWorld(team uint64) (*World, []split.Handover) {
	p := randomteam.Plan(team, randomteam.Options{})
	if skew := timelines.Second / 4; team%4 == 2 {
		p.ClockError = &skew
		if split.Decide(p) != check.Controllable {
			p.ClockError = nil
		}
	}
	m, _ := mission.New(p) // it has passed its check
	shares, _ := split.Split(p)
	var handovers []split.Handover
	for _, s := range shares {
		handovers = append(handovers, s.Handovers...)
	}
	return New(m, Config{}), handovers
}

// witness listens at each agent's radio, and knows nothing of what the agent makes of it.
type witness struct {
	heard map[[2]timelines.AgentID][]heardNews // by keeper and owner
	// waived marks the events that some person has decided not to wait for.
	waived map[timelines.EventID]bool
}

type heardNews struct {
	news.News
	at timelines.Time
}

func newWitness() witness {
	return witness{heard: map[[2]timelines.AgentID][]heardNews{}, waived: map[timelines.EventID]bool{}}
}

func (w witness) overhear(p *process, fact relay.Fact) {
	if n, ok := news.Parse(fact.Event); ok && n.Order == nil {
		between := [2]timelines.AgentID{p.part.Agent, fact.Origin}
		w.heard[between] = append(w.heard[between], heardNews{n, p.now})
	}
}

// warned reports whether, before a time, the last that an agent had heard of a peer's event was that it is in trouble.
func (d *badDay) warned(keeper timelines.AgentID, e timelines.EventID, before timelines.Time) (warned bool) {
	event, share := d.mission.Plan.Events[e], d.agents[keeper].Program.Plan()
	cluster := -1 // that has the event, if the keeper has a part in it
	for _, c := range share.Clusters {
		if slices.ContainsFunc(c.Events, func(member timelines.EventID) bool { return share.Events[member].Name == event.Name }) {
			cluster = c.Number
		}
	}
	last := 0
	for _, n := range d.heard[[2]timelines.AgentID{keeper, event.Agent}] {
		about := n.Event == event.Name && n.Cluster != cluster || n.Event == "" && n.Cluster == cluster || n.Standing == string(dispatch.NewsGone)
		if about && n.at < before && n.Serial > last {
			fine := []dispatch.Standing{dispatch.NewsOnTime, dispatch.NewsReady, dispatch.NewsStandingBy, dispatch.NewsBegun}
			last, warned = n.Serial, !slices.Contains(fine, dispatch.Standing(n.Standing))
		}
	}
	return warned
}

// judge holds the machines' log against the plan's orders, and gives the cause if the run failed.
func (d *badDay) judge(handovers []split.Handover) (counts DayCounts, cause string) {
	counts = d.tally
	counts.Runs, counts.Kills = 1, d.count.Kills-d.tally.Interrupts
	fail := func(count *int, text string) { *count, cause = *count+1, text }
	p := d.mission.Plan
	flown := map[timelines.Basis]*int{timelines.Confirmed: &counts.Confirmed, timelines.OnSilence: &counts.OnSilence, timelines.ByClock: &counts.ByClock}
	for _, h := range handovers {
		if !d.did[h.To].Finite() || d.waived[h.From] {
			continue
		}
		*flown[h.Basis]++
		keeper, went := p.Events[h.To].Agent, d.did[h.To]
		if id := p.Causes()[h.To]; id != timelines.NoConstraint { // its keeper's last say was when it began the work
			went = d.did[p.Constraints[id].From]
		}
		broken := fmt.Sprintf("%s came at %s, before %s", p.Events[h.To].Name, d.did[h.To], p.Events[h.From].Name)
		switch {
		case d.did[h.To] >= d.over[h.From]:
		case h.Basis == timelines.Confirmed:
			fail(&counts.OutOfOrder, "though confirmed, "+broken)
		case d.warned(keeper, h.From, went) && went == d.did[h.To]:
			fail(&counts.AfterNews, "though its keeper had the news, "+broken)
		case d.tookForKept(h):
			fail(&counts.Unsaid, "every agent ended well, though "+broken)
		default:
			counts.Unheard++
		}
	}
	for i := range d.processes {
		if agent := &d.processes[i]; agent.core.Ending() == "" {
			fail(&counts.Hung, agent.core.Agent()+" did not end")
			break
		}
	}
	if d.repeated {
		fail(&counts.Repeated, "a command was sent twice")
	}
	if d.diverged {
		fail(&counts.Diverged, "a replay decided otherwise than the run")
	}
	return counts, cause
}

// tookForKept reports whether a handover's two agents both ended with no word against it, and no doubt of their own times.
func (d *badDay) tookForKept(h split.Handover) bool {
	events := d.mission.Plan.Events
	for _, e := range []timelines.EventID{h.From, h.To} {
		agent := &d.processes[events[e].Agent]
		record := agent.core.Record(agent.runner)
		about := func(from, to string) bool {
			return from == events[h.From].Name && to == events[h.To].Name || from == events[h.To].Name && to == events[h.From].Name
		}
		if agent.core.Ending() != journal.Completed || len(record.Faults) > 0 || d.doubted ||
			slices.ContainsFunc(record.Violations, func(v audit.Violation) bool { return about(v.From, v.To) }) ||
			slices.ContainsFunc(record.Unconfirmed, func(u mission.Doubt) bool { return about(u.From, u.To) }) {
			return false
		}
	}
	return true
}
