package planner

import (
	"slices"

	"github.com/cuff/cuff/assistant/team/internal/duty"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// lookahead is how long a job may be put off and still have a place on the schedule.
const lookahead = 30 * timelines.Minute

// plan takes every job that is not committed off the schedule, and places each again in order.
func (p *Planner) plan() {
	p.stale, p.planned = false, p.now
	for j := range p.jobs {
		j.placed = !j.waiting()
	}
	for _, s := range p.stages {
		if s.over {
			continue
		}
		p.staff(s)
		earliest := p.now + p.lead()
		for _, a := range s.after {
			earliest = max(earliest, p.expectedEnd(a).Add(p.lead()))
		}
		for i, j := range s.jobs {
			if !j.waiting() || j.placed {
				continue
			}
			if s.joint() {
				p.place(s.jobs, earliest)
				break
			}
			p.place(s.jobs[i:i+1], earliest)
		}
		p.noteUnplaced(s)
	}
}

// noteUnplaced says once of each job, where rounds do not repeat, that its turn has come and it fits nowhere.
func (p *Planner) noteUnplaced(s *stage) {
	if !p.once || !s.ready() {
		return
	}
	for _, j := range s.jobs {
		if e := &p.peers[j.agent]; !j.placed && !slices.Contains(e.unplaced, j.duty) {
			e.unplaced = append(e.unplaced, j.duty)
			p.log.Addf(p.now, "%s has no room for %s on %s: it does not fit the agent's charge or temperature, the team's states, or the time left awake",
				p.name(p.self), j.duty.Name, p.name(j.agent))
		}
	}
}

// expectedEnd returns when a stage should be over, or Inf if none of it has a place.
func (p *Planner) expectedEnd(s *stage) timelines.Time {
	if p.once && s.over {
		return p.now
	}
	cutoff := s.cutoff()
	if !cutoff.Finite() {
		return timelines.Inf
	}
	var end timelines.Time
	for _, j := range s.jobs {
		if j.placed && (!j.waiting() || j.Start <= cutoff) {
			end = max(end, p.endOf(j))
		}
	}
	return end
}

// endOf returns when a placed job should end. One that runs late may at any moment.
func (p *Planner) endOf(j *job) timelines.Time {
	if j.inFlight() {
		return max(j.End, p.now+tick)
	}
	return j.End
}

// place gives jobs that start and end together the earliest start at which they
// are of use, and from there as much of their duration as fits.
func (p *Planner) place(group []*job, earliest timelines.Time) {
	d, closing := group[0].duty, duty.Closing(p.net, p.now)
	least := d.Duration
	if d.Least > 0 {
		least = min(d.Least, d.Duration)
	}
	if earliest.Add(least) > closing {
		return
	}
	f := p.formulate(group, earliest, min(closing, earliest+lookahead+d.Duration))
	start, ok := f.solve(timelines.Bounds{Min: earliest, Max: earliest + lookahead}, least)
	if !ok {
		return
	}
	fits := func(length timelines.Time) bool {
		_, ok := f.solve(timelines.Exactly(start), length)
		return ok
	}
	most := max(least, min(d.Duration, closing-start, group[0].stage.lastEnd()-start))
	if most > least && fits(most) {
		least = most
	}
	precision := tick
	if start > p.now+p.lead() { // it will be placed again before it is committed
		precision = max(tick, d.Duration/3)
	}
	for most-least > precision {
		if middle := (least + (most-least)/2).Round(tick); fits(middle) {
			least = middle
		} else {
			most = middle
		}
	}
	for _, j := range group {
		j.Start, j.End, j.placed = start, start+least, true
	}
}

// lastEnd returns when the jobs in flight are to end, or Inf. One that joins
// them late ends with them, so that they need not wait for it.
func (s *stage) lastEnd() timelines.Time {
	ends := []timelines.Time{}
	for _, j := range s.jobs {
		if j.inFlight() {
			ends = append(ends, j.End)
		}
	}
	if len(ends) == 0 {
		return timelines.Inf
	}
	return slices.Max(ends)
}

// formula is the resource problem of placing one group of jobs, which is its first request.
type formula struct {
	// zero is the time at which the problem starts.
	zero      timelines.Time
	problem   resource.Problem
	situation resource.Situation
}

func (f *formula) solve(starts timelines.Bounds, length timelines.Time) (timelines.Time, bool) {
	starts = starts.Add(timelines.Exactly(-f.zero))
	r := &f.problem.Requests[0]
	r.Duration, r.Windows = length, append(r.Windows[:0], resource.Window{Bounds: starts, Preferred: starts.Min})
	schedule := resource.Solve(&f.problem, f.situation)
	if len(schedule.Failed) > 0 {
		return 0, false
	}
	return f.zero + schedule.Placed[len(schedule.Placed)-1].Start, true
}
