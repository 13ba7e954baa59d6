// Package stage lays out a schedule as it stands after some step, as the bands
// and plots that both the explorer and the HTML page draw.
package stage

import (
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/explain"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/tui/timeline"
)

// Stage is a report's scheduling, stopped after some step.
type Stage struct {
	report    *explain.Report
	scheduler *resource.Scheduler
	step      int
	schedule  *resource.Schedule // nil until asked for
}

// New returns the stage before the first step.
func New(r *explain.Report) *Stage {
	return &Stage{report: r, scheduler: resource.NewScheduler(r.Problem, r.Situation)}
}

// Step returns how many requests have been tried.
func (s *Stage) Step() int { return s.step }

// Seek goes to a step, or the nearest that there is. Going back schedules from the beginning.
func (s *Stage) Seek(step int) *Stage {
	if step = max(step, 0); step < s.step {
		*s = *New(s.report)
	}
	for s.step < step && s.scheduler.Step() {
		s.step, s.schedule = s.step+1, nil
	}
	return s
}

// Schedule returns the result so far.
func (s *Stage) Schedule() resource.Schedule {
	if s.schedule == nil {
		schedule := s.scheduler.Schedule()
		s.schedule = &schedule
	}
	return *s.schedule
}

// Request shows where a request is placed over its windows, or only those.
func (s *Stage) Request(id resource.RequestID) timeline.Band {
	r, schedule := &s.report.Problem.Requests[id], s.Schedule()
	band := timeline.Band{Name: r.Name, Bad: slices.Contains(schedule.Failed, id), Tip: "not placed"}
	for _, w := range r.Windows {
		band.Hatched = append(band.Hatched, w.Bounds)
	}
	if i := slices.IndexFunc(schedule.Placed, func(o resource.Placement) bool { return o.Request == id }); i >= 0 {
		band.Solid = []timelines.Bounds{{Min: schedule.Placed[i].Start, Max: schedule.Placed[i].End}}
		band.Tip = explain.Ranges(band.Solid)
	}
	return band
}

// Support shows when each agent is awake, and each heater on. A preheat is hatched.
func (s *Stage) Support() []timeline.Band {
	p := s.report.Problem
	var bands []timeline.Band
	add := func(name string, solid resource.SupportKind, mine func(resource.Support) bool) {
		band := timeline.Band{Name: name}
		for _, support := range s.Schedule().Support {
			if mine(support) && support.Kind == solid {
				band.Solid = append(band.Solid, support.Bounds)
			} else if mine(support) {
				band.Hatched = append(band.Hatched, support.Bounds)
			}
		}
		band.Tip = explain.Ranges(band.Solid)
		bands = append(bands, band)
	}
	for i, agent := range p.Agents {
		if agent.Sleep != nil {
			add(agent.Name+" awake", resource.Awake, func(o resource.Support) bool { return o.Heater == resource.None && int(o.Agent) == i })
		}
	}
	for i, heater := range p.Heaters {
		add("heating "+heater.Name, resource.Maintenance, func(o resource.Support) bool { return int(o.Heater) == i })
	}
	return bands
}

// Intervals shows the starts that each constraint of a request not yet tried
// allows, and last those that all do. It also says how the request would fare.
func (s *Stage) Intervals(id resource.RequestID) (bands []timeline.Band, verdict string) {
	attempt := s.scheduler.Probe(id)
	for _, v := range attempt.Valid {
		name := strings.TrimSpace(strings.Join(slices.Compact([]string{string(v.Constraint), v.Subject}), " "))
		bands = append(bands, timeline.Band{Name: name, Solid: v.Starts, Bad: len(v.Starts) == 0, Tip: explain.Ranges(v.Starts)})
	}
	bands = append(bands, timeline.Band{Name: "all together", Solid: attempt.Final, Bad: !attempt.Placed, Tip: explain.Ranges(attempt.Final)})
	switch {
	case attempt.Placed:
		return bands, "fits at " + explain.Clock(attempt.Start)
	case len(attempt.Final) == 0:
		return bands, "no start suits every constraint"
	}
	var causes []string
	for _, r := range attempt.Reasons {
		causes = append(causes, strings.ReplaceAll(string(r.Cause), "_", " ")+" ("+r.Subject+")")
	}
	return bands, "every start tried fails on " + strings.Join(causes, ", ")
}

// Gauge is the plot of a resource, and who uses it.
type Gauge struct {
	timeline.Plot
	Unit  string
	Value func(timelines.Time) float64
	Usage func(timelines.Time) explain.Usage
}

// Gauges returns the batteries, the peak powers, the other levels and the shared capacities.
func (s *Stage) Gauges() []Gauge {
	p := s.report.Problem
	var first, rest []Gauge
	for i, l := range p.Levels {
		if g := s.level(resource.LevelID(i)); l.Kind == resource.Energy {
			first = append(first, g)
		} else {
			rest = append(rest, g)
		}
	}
	for i, c := range p.Capacities {
		switch c.Kind {
		case resource.PeakPower:
			first = append(first, s.capacity(resource.CapacityID(i), "W"))
		case resource.Shared:
			rest = append(rest, s.capacity(resource.CapacityID(i), ""))
		}
	}
	return append(first, rest...)
}

func (s *Stage) level(id resource.LevelID) Gauge {
	p, schedule, course := s.report.Problem, s.Schedule(), s.scheduler.Course(id)
	l := &p.Levels[id]
	g := Gauge{
		Unit:  l.Unit,
		Value: func(t timelines.Time) float64 { return explain.ValueAt(course, t) },
		Usage: func(t timelines.Time) explain.Usage { return explain.LevelUsage(p, schedule, id, course, t) },
	}
	return g.plotted(l.Name, course, l.Min, l.Max)
}

func (s *Stage) capacity(id resource.CapacityID, unit string) Gauge {
	p, schedule, use := s.report.Problem, s.Schedule(), s.scheduler.Use(id)
	g := Gauge{
		Unit:  unit,
		Value: func(t timelines.Time) float64 { return use[max(after(use, t)-1, 0)].Value },
		Usage: func(t timelines.Time) explain.Usage { return explain.CapacityUsage(p, schedule, id, t) },
	}
	return g.plotted(p.Capacities[id].Name, use, math.Inf(-1), p.Capacities[id].Limit)
}

func after(samples []resource.Sample, t timelines.Time) int {
	return sort.Search(len(samples), func(i int) bool { return samples[i].At > t })
}

func (g Gauge) plotted(name string, samples []resource.Sample, least, most float64) Gauge {
	g.Plot = timeline.Plot{Name: name, Label: explain.Amount, Limits: slices.DeleteFunc([]float64{least, most}, func(v float64) bool { return math.IsInf(v, 0) })}
	for _, sample := range samples {
		g.Low, g.High = min(g.Low, sample.Value), max(g.High, sample.Value)
	}
	for _, limit := range g.Limits {
		g.Low, g.High = min(g.Low, limit), max(g.High, limit)
	}
	worse := math.Max
	if math.IsInf(most, 0) {
		worse = math.Min
	}
	g.Extreme = func(b timelines.Bounds) float64 {
		v := worse(g.Value(b.Min), g.Value(b.Max-1))
		for i := after(samples, b.Min); i < len(samples) && samples[i].At < b.Max; i++ {
			v = worse(v, samples[i].Value)
		}
		return v
	}
	g.Tip = func(t timelines.Time) string {
		usage := g.Usage(t)
		return g.Reading(t) + ". Users " + usage.Period() + ": " + usage.List(5)
	}
	return g
}

// Reading gives the value at a time.
func (g Gauge) Reading(t timelines.Time) string {
	return strings.TrimSpace(explain.Amount(g.Value(t))+" "+g.Unit) + " at " + explain.Clock(t)
}

// Requests lists those that are settled before scheduling, and then the rest in the order in which they are tried.
func Requests(r *explain.Report) []resource.RequestID {
	var ids []resource.RequestID
	for _, o := range r.Situation.Fixed {
		ids = append(ids, o.Request)
	}
	return slices.Concat(ids, r.Situation.Dropped, r.Order())
}
