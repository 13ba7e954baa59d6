package comms

import (
	"time"

	"github.com/cuff/cuff/timelines"
)

const (
	// transitSlack is the real time by which a heartbeat may miss its link's bounds, for the work at both ends.
	transitSlack = 100 * time.Millisecond
	// A link has left its bounds, or is back, once so many heartbeats running say so, over
	// so much real time. Fewer, or all at once, may be a machine that was busy.
	transitRun  = 3
	transitSpan = time.Second
)

// Transit is how long a neighbour's heartbeats take, in plan time, with any delay
// that is injected. An offset between the two agents' clocks is part of it.
type Transit struct {
	// Delay is the median of the last three, and above 0.
	Delay timelines.Time
	// Bounds are the plan's. Outside says that the link is beyond them now.
	Bounds  timelines.Bounds
	Outside bool
	// Strayed says that it has been, and Worst is then the Delay that was furthest out.
	Strayed bool
	Worst   timelines.Time
}

// gauge measures one link.
type gauge struct {
	Transit
	heard, measured bool
	sent            timelines.Time // of the last heartbeat
	last            [3]timelines.Time
	// run counts the latest heartbeats that contradict Outside, the first of which came at since.
	run   int
	since timelines.Time
}

// excess returns how far a delay lies outside the bounds, which is negative within them.
func (g *gauge) excess(delay timelines.Time) timelines.Time {
	if !g.Bounds.Max.Finite() {
		return g.Bounds.Min - delay
	}
	return max(g.Bounds.Min-delay, delay-g.Bounds.Max)
}

// take notes a heartbeat, and reports whether the link has crossed its bounds.
func (g *gauge) take(sent, arrived, slack, span timelines.Time) (crossed bool) {
	// Another program may number its heartbeats in place of dating them.
	dated := g.heard && sent.Finite() && max(sent-g.sent, g.sent-sent) >= timelines.Millisecond
	g.heard, g.sent = true, sent
	if !dated {
		return false
	}
	delay := arrived - sent
	if !g.measured {
		g.measured, g.last = true, [3]timelines.Time{delay, delay, delay}
	}
	a, b := g.last[1], g.last[2]
	g.last, g.Delay = [3]timelines.Time{a, b, delay}, max(timelines.Time(1), min(a, b), min(max(a, b), delay))
	if outside := g.excess(delay) > slack; outside == g.Outside {
		g.run = 0
	} else if g.run++; g.run == 1 {
		g.since = arrived
	} else if g.run >= transitRun && arrived-g.since >= span {
		g.Outside, g.run, crossed = outside, 0, true
	}
	if g.Outside && (!g.Strayed || g.excess(g.Delay) > g.excess(g.Worst)) {
		g.Strayed, g.Worst = true, g.Delay
	}
	return crossed
}

// measure times a heartbeat. The caller holds the lock.
func (r *Radio) measure(from timelines.AgentID, sent, arrived timelines.Time) {
	g := &r.peers[from].gauge
	first := !g.measured
	if g.take(sent, arrived, r.clock.Span(transitSlack).Add(r.config.Skew), r.clock.Span(transitSpan)) || first && g.measured {
		r.changed.raise()
	}
}

// Transits returns what has been measured of each link to this agent, by its
// sender. Changed yields when a link is first measured, leaves its bounds, or is back.
func (r *Radio) Transits() map[timelines.AgentID]Transit {
	all := map[timelines.AgentID]Transit{}
	r.mu.Lock()
	defer r.mu.Unlock()
	for i := range r.peers {
		if g := &r.peers[i].gauge; g.measured {
			all[timelines.AgentID(i)] = g.Transit
		}
	}
	return all
}
