package pipeline

import (
	"math"
	"slices"
	"time"

	"github.com/cuff/cuff/dispatch/cpu"
	"github.com/cuff/cuff/timelines"
)

const (
	// maxRobbed is how many slices in a row a subchain can lose, so that none starves.
	maxRobbed = 8
	// A run hogs once it has lasted leastHog and hogPeriods of its subchain's periods.
	leastHog   = 500 * time.Millisecond
	hogPeriods = 5
	// frame is how often a subchain with cores to itself leaves the slack to the machine.
	frame = 40 * time.Millisecond
	// longestSleep bounds how late a hog is noticed.
	longestSleep = 100 * time.Millisecond
)

// level is a subchain's claim on its cores.
type level int

const (
	ordinary level = iota // competes like any thread on the machine
	holding               // has the core
	waiting               // has work, but another holds the core
)

// track is a subchain as the policy sees it.
type track struct {
	// Set by the caller before a step: whether any node has work, and whether the first has.
	busy, sourceBusy bool
	// Set by a step.
	level level
	fire  bool
	hog   bool

	period  time.Duration
	shared  bool
	fixed   bool          // its period is the user's, and is kept whatever piles up
	overlap bool          // a run may begin before the last has left the subchain
	since   time.Duration // when it was last triggered
	next    time.Duration // when it is due, if it is not shared
	credit  float64       // runs that it is owed, if it is shared
	turns   int           // its slices that have ended since it was triggered
	robbed  int           // its slices in a row that others took
}

// round is a shared core on its way through a period.
type round struct {
	plan, next cpu.SharedCore // next takes over when the period ends
	start      time.Duration
	at         int // the current slice, or their number in the slack
	entered    bool
	stolen     bool
}

// policy decides who is triggered and who holds each core. It has no clock and
// touches no thread.
type policy struct {
	tracks []track
	rounds []round
	steal  bool
	steals int
	// leeway lets a run that is about to end overstay its slice. That saves a
	// wake-up, and a whole period's wait for the last few microseconds.
	leeway time.Duration
	// margin is the part of each slice that is added to the slack. Linux stalls all
	// real-time threads for 50 ms if others got under 5% of a second, and the
	// scheduler's own work would tip a bare 5% over that edge.
	margin float64
}

// adopt takes up a schedule. A core that keeps its subchains finishes its period
// first. fixed holds the user's periods, or 0; without a schedule they are all there is.
func (p *policy) adopt(now time.Duration, s *cpu.Schedule, fixed []time.Duration) {
	for i := range p.tracks {
		t := &p.tracks[i]
		t.shared = s != nil && s.Subchains[i].Shared
		t.fixed = !t.shared && fixed[i] > 0
		if t.fixed {
			t.period, t.overlap = fixed[i], true
		} else {
			at := s.Subchains[i]
			t.period = max(duration(at.Period), leastPeriod)
			t.overlap = len(at.Cores) > at.Parallelism
		}
		t.next = min(t.next, now+t.period)
	}
	if s == nil {
		return
	}
	old := p.rounds
	p.rounds = nil
	for _, core := range s.Shared {
		r := round{plan: core, start: now}
		if i := slices.IndexFunc(old, func(o round) bool { return sameTenants(o.plan, core) }); i >= 0 {
			r = old[i]
		}
		r.next = core
		p.rounds = append(p.rounds, r)
	}
}

func sameTenants(a, b cpu.SharedCore) bool {
	return slices.EqualFunc(a.Slices, b.Slices, func(x, y cpu.Slice) bool { return x.Subchain == y.Subchain })
}

// step decides for this moment, and returns when to decide again unless a run ends first.
func (p *policy) step(now time.Duration) time.Duration {
	wake := now + longestSleep
	for i := range p.tracks {
		t := &p.tracks[i]
		t.fire, t.level = false, ordinary
		t.hog = t.busy && now-t.since > max(leastHog, hogPeriods*t.period)
		if !t.shared {
			wake = min(wake, t.alone(now, p.margin))
		}
	}
	for i := range p.rounds {
		wake = min(wake, p.share(&p.rounds[i], now))
	}
	return wake
}

func (t *track) trigger(now time.Duration) {
	t.fire, t.busy, t.since, t.turns = true, true, now, 0
}

// alone steps a subchain that shares no core.
func (t *track) alone(now time.Duration, margin float64) time.Duration {
	if now >= t.next && !t.sourceBusy && (t.overlap || !t.busy) {
		t.trigger(now)
		if late := now - t.next; t.fixed {
			t.next += late / t.period * t.period
		} else if late > t.period/8 {
			t.next = now // catching up would only queue stale samples
		}
		t.next += t.period
	}
	wake := now + longestSleep
	if t.next > now {
		wake = t.next
	}
	if !t.busy || t.hog {
		return wake
	}
	start := now / frame * frame
	if slack := start + time.Duration(float64(frame)*(1-cpu.Slack)*(1-margin)); now < slack {
		t.level = holding
		return min(wake, slack)
	}
	return min(wake, start+frame)
}

// share steps a shared core.
func (p *policy) share(r *round, now time.Duration) time.Duration {
	end := p.advance(r, now)
	if r.at == len(r.plan.Slices) {
		return end
	}
	own := r.plan.Slices[r.at]
	owner := &p.tracks[own.Subchain]
	due := !owner.busy && owner.credit >= 1-1e-9
	var holder *track
	if p.steal && owner.robbed < maxRobbed {
		holder = p.foremost(r, func(s cpu.Slice, t *track) bool { return s.Priority > own.Priority && t.turns >= s.Every })
	}
	switch {
	case holder != nil:
		if !r.stolen && (due || owner.busy) {
			r.stolen = true
			p.steals++
		}
	case due:
		owner.credit--
		owner.trigger(now)
		holder = owner
	case owner.busy:
		holder = owner
	default:
		// Slices are cut for the 95th percentile, so most have time left over.
		holder = p.foremost(r, func(cpu.Slice, *track) bool { return true })
	}
	for _, s := range r.plan.Slices {
		if t := &p.tracks[s.Subchain]; t == holder {
			t.level = holding
		} else if t.busy && holder != nil {
			t.level = waiting
		}
	}
	if holder == owner && owner.turns+1 == own.Every && r.at+1 < len(r.plan.Slices) {
		return end + p.leeway
	}
	return end
}

// foremost returns the most important subchain that has work, does not hog and passes the test.
func (p *policy) foremost(r *round, test func(cpu.Slice, *track) bool) (best *track) {
	priority := math.MinInt
	for _, s := range r.plan.Slices {
		if t := &p.tracks[s.Subchain]; t.busy && !t.hog && s.Priority > priority && test(s, t) {
			best, priority = t, s.Priority
		}
	}
	return best
}

// advance moves a round on to the slice or slack in which now lies, and returns its end.
// If the scheduler wakes too late for a whole slice, the round slips instead of skipping it.
func (p *policy) advance(r *round, now time.Duration) time.Duration {
	for {
		if r.at == len(r.plan.Slices) {
			end := r.start + duration(r.plan.Period)
			if now < end {
				return end
			}
			r.plan, r.start, r.at = r.next, end, 0
		}
		s := r.plan.Slices[r.at]
		t := &p.tracks[s.Subchain]
		end := r.start + p.trim(s.Start+s.Length)
		if !r.entered {
			if now >= end {
				r.start = now - p.trim(s.Start)
				end = r.start + p.trim(s.Start+s.Length)
			}
			r.entered, r.stolen = true, false
			t.earn(s.Fraction)
		}
		if now < end {
			return end
		}
		t.turns++
		t.robbed++
		if !r.stolen {
			t.robbed = 0
		}
		r.at, r.entered = r.at+1, false
	}
}

func (p *policy) trim(t timelines.Time) time.Duration {
	return time.Duration(float64(duration(t)) * (1 - p.margin))
}

// earn credits a slice. Whole runs that were missed are forgotten, so no burst follows a delay.
func (t *track) earn(fraction float64) {
	switch {
	case t.turns == 0 && t.since == 0 && !t.busy && t.credit == 0:
		t.credit = max(1, fraction) // its first run waits for nothing
	case t.credit >= 1-1e-9:
		t.credit = max(1, fraction)
	default:
		t.credit += fraction
	}
}
