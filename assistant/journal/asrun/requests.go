package asrun

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// flown is a run of requests, written down as the plan that it came to be.
type flown struct {
	joined
	requests *journal.Requests
	begun    map[string]int // indexes the plan's activities, by name
	broken   []string
}

// ofRequests makes the report of a journal that has Requests.
func (r *Report) ofRequests(j *journal.Reader) error {
	p := j.Requests.Problem
	f := &flown{joined: joined{plan: timelines.New(p.File), events: []sighting{{}}}, requests: j.Requests, begun: map[string]int{}}
	f.plan.Events[timelines.Start].Hidden = true
	for _, a := range p.Agents {
		f.plan.Agents = append(f.plan.Agents, timelines.Agent{Name: a.Name})
	}
	w := &witness{Reader: j}
	for e, err := range j.Entries() {
		if err != nil {
			return err
		}
		w.take(e)
		f.take(e)
	}
	names := f.plan.Index()
	for _, c := range w.strays {
		if e, ok := names.Lookup(c.Text); ok {
			f.events[e].correct(c)
		}
	}
	var absent []string
	for _, request := range p.Requests {
		if i, ok := f.begun[request.Name]; ok && f.events[f.plan.Activities[i].Start].how != "" {
			f.constrain(request, f.plan.Activities[i])
		} else {
			absent = append(absent, request.Name)
		}
	}
	w.events, f.files = f.events, slices.Repeat([]string{p.File}, len(f.plan.Constraints))
	r.Name = cmp.Or(p.Name, p.File)
	r.addAgents([]*witness{w})
	r.addSchedule(&f.joined)
	r.addConstraints(&f.joined)
	r.Lanes, r.Deadline = f.lanes(), p.Horizon
	if len(absent) > 0 {
		r.warn("%d of %d requests did not run, and 'cuff explain' says why: %s", len(absent), len(p.Requests), strings.Join(absent, ", "))
	}
	for _, text := range f.broken {
		r.warn("broken: %s", text)
	}
	r.Broken = max(r.Broken, len(f.broken)) // the validator's findings include the windows and dependencies
	return nil
}

func (f *flown) take(e journal.Entry) {
	switch e.Kind {
	case journal.Input:
		f.events[timelines.Start] = sighting{how: dispatch.Executed, dated: true}
	case journal.Broken:
		f.broken = append(f.broken, e.Text)
	case journal.Row:
		seen := sighting{how: dispatch.How(e.Word), at: e.At, known: e.Known, dated: true}
		if name, starts := strings.CutSuffix(e.Text, ":start"); starts {
			a := timelines.Activity{Name: name, Agent: timelines.AgentID(f.requests.Owner(e))}
			a.Start = f.plan.AddEvent(timelines.Event{Name: a.StartName(), Agent: a.Agent})
			a.End = f.plan.AddEvent(timelines.Event{Name: a.EndName(), Agent: a.Agent})
			f.begun[name], f.plan.Activities, f.events = len(f.plan.Activities), append(f.plan.Activities, a), append(f.events, seen, sighting{})
		} else if i, ok := f.begun[strings.TrimSuffix(e.Text, ":end")]; ok {
			f.events[f.plan.Activities[i].End] = seen
		}
	}
}

// constrain adds what a request asks of times: its duration, its nearest window and its dependencies.
func (f *flown) constrain(r resource.Request, a timelines.Activity) {
	add := func(from, to timelines.EventID, b timelines.Bounds) {
		f.plan.AddConstraint(timelines.Constraint{From: from, To: to, Bounds: b, Contingent: from == a.Start && to == a.End, Pos: r.Pos})
	}
	add(a.Start, a.End, timelines.Bounds{Max: r.Duration})
	if start := f.events[a.Start].at; len(r.Windows) > 0 {
		miss := func(w resource.Window) timelines.Time { return max(w.Min-start, start-w.Max) }
		add(timelines.Start, a.Start, slices.MinFunc(r.Windows, func(x, y resource.Window) int { return cmp.Compare(miss(x), miss(y)) }).Bounds)
	}
	later := timelines.Bounds{Max: timelines.Inf}
	for n, id := range slices.Concat(r.After, r.During) {
		i, ok := f.begun[f.requests.Problem.Requests[id].Name]
		switch other := f.plan.Activities[i]; {
		case !ok:
		case n < len(r.After):
			add(other.End, a.Start, later)
		default:
			add(other.Start, a.Start, later)
			add(a.End, other.End, later)
		}
	}
}
