// Package flexsim flies requests in virtual time, on the executive that a live
// agent uses, and has the independent validator judge the times as they ran.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package flexsim

import (
	"math/rand/v2"
	"slices"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// Config says how to fly, and how the world behaves.
type Config struct {
	Options flex.Options
	// Early is the mean share of its duration by which an activity ends early.
	Early float64
	// Overrun is the rate at which one instead takes up to half as long again.
	Overrun float64
	// Ends fixes when some requests end. One that starts after that time ends at once.
	Ends map[resource.RequestID]timelines.Time
	// Fail are the requests that fail when they would have ended.
	Fail []resource.RequestID
}

// Durations draws how long each request really takes. One whose length others
// count on never ends early: a pass, the host of a During, or one that holds a level off a limit.
// One that has a range is drawn from that.
func (c Config) Durations(p *resource.Problem, seed uint64) []timelines.Time {
	full := make([]bool, len(p.Requests))
	for i, r := range p.Requests {
		full[i] = full[i] || r.Pass != "" || slices.ContainsFunc(r.Rates, func(rate resource.Rate) bool { return relieves(rate.Rate, &p.Levels[rate.Level]) })
		for _, host := range r.During {
			full[host] = true
		}
	}
	random, durations := rand.New(rand.NewPCG(seed, 0xf1e8)), make([]timelines.Time, len(p.Requests))
	for i, r := range p.Requests {
		draw, late := random.Float64(), random.Float64() < c.Overrun
		change := -(c.Early + (2*draw-1)*min(c.Early, 1-c.Early))
		switch {
		case late && r.Pass == "":
			change = draw / 2
		case r.Spread > 0:
			change = -draw * r.Spread.Seconds() / r.Duration.Seconds()
		case full[i]:
			change = 0
		}
		durations[i] = max(r.Duration+timelines.Seconds(change*r.Duration.Seconds()).Round(timelines.Second), min(r.Duration, timelines.Second))
	}
	return durations
}

func relieves(rate float64, l *resource.Level) bool {
	return rate < 0 && l.Max < l.Ceiling || rate > 0 && l.Min > l.Floor
}

// flight is a run that is over.
type flight struct {
	*flex.Executive
	inputs []flex.Input
	notes  []mission.Note
	// takenUp is when each run of the scheduler was taken up, by its number.
	takenUp map[int]timelines.Time
}

// Play flies one run and judges it.
func Play(p *resource.Problem, c Config, seed uint64) Record {
	return play(p, flex.New(p, c.Options), c, seed)
}

func play(p *resource.Problem, x *flex.Executive, c Config, seed uint64) Record {
	f := flyWith(p, x, c, c.Durations(p, seed))
	return NewRecord(p, f.Executive, f.notes)
}

func fly(p *resource.Problem, c Config, durations []timelines.Time) flight {
	return flyWith(p, flex.New(p, c.Options), c, durations)
}

func flyWith(p *resource.Problem, x *flex.Executive, c Config, durations []timelines.Time) flight {
	f := flight{Executive: x, takenUp: map[int]timelines.Time{}}
	var coming []flex.Input
	for !f.Done() {
		in, first := flex.Input{Kind: flex.Tick, At: f.Wake()}, -1
		for i, fact := range coming {
			if fact.At < in.At || fact.At == in.At && first < 0 {
				in, first = fact, i
			}
		}
		if first >= 0 {
			coming = slices.Delete(coming, first, first+1)
		}
		if in.At > 2*p.Horizon { // a report is never coming
			in = flex.Input{Kind: flex.Abort, At: 2 * p.Horizon}
		}
		if in.Kind == flex.TakeUp {
			f.takenUp[in.Run] = in.At
		}
		f.inputs = append(f.inputs, in)
		for _, e := range f.Step(in) {
			switch e.Kind {
			case flex.Begin:
				coming = append(coming, c.ending(e, durations[e.Request]))
			case flex.Schedule:
				coming = append(coming, flex.Input{Kind: flex.TakeUp, At: e.Run.Due, Run: e.Run.Number})
			case flex.Notify:
				f.notes = append(f.notes, note(p, e))
			}
		}
	}
	return f
}

func (c Config) ending(begin flex.Effect, duration timelines.Time) flex.Input {
	in := flex.Input{Kind: flex.Report, At: begin.At + duration, Request: begin.Request}
	if at, fixed := c.Ends[begin.Request]; fixed {
		in.At = max(at, begin.At)
	}
	if slices.Contains(c.Fail, begin.Request) {
		in.Kind = flex.Fail
	}
	return in
}

func note(p *resource.Problem, e flex.Effect) mission.Note {
	n := mission.Note{Time: e.At, Agent: p.Agents[0].Name}
	if e.Request != resource.None {
		n.Agent = p.Agents[p.Requests[e.Request].Agent].Name
	}
	n.Text, n.Alarm = e.Describe(p)
	return n
}
