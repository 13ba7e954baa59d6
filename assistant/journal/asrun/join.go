package asrun

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// joined is all the agents' work as one plan, which is only for judging: where
// it is made of several, names may repeat and an event may have two causes.
type joined struct {
	plan      *timelines.Plan
	events    []sighting
	files     []string // by constraint
	tolerance timelines.Time
	sources   []source
	// until has when each agent's journal ends.
	until map[string]timelines.Time
}

// joinTeam takes each event from its owner, or failing that from an agent who heard of it.
func joinTeam(all []*witness) *joined {
	plan := all[0].Plan
	run := &joined{plan: plan, events: make([]sighting, len(plan.Events)), files: slices.Repeat([]string{plan.File}, len(plan.Constraints))}
	run.sources = []source{{plan: plan}}
	names := plan.Index()
	for _, w := range all {
		run.tolerance = max(run.tolerance, w.Options.Tolerance)
		for i, s := range w.events {
			e, ok := names.Lookup(w.Plan.Events[i].Name) // each agent's file may have numbered them its own way
			if best := &run.events[max(e, 0)]; ok && s.how != "" && !(best.firstHand && best.how != "") && (s.firstHand || s.dated && !best.dated) {
				*best = s
			}
		}
	}
	return run
}

// joinByName puts separate plans side by side. An event that one agent awaited
// is the event of that name which another knows at first hand.
func joinByName(all []*witness) *joined {
	run := &joined{plan: timelines.New(all[0].Plan.File), events: []sighting{{}}}
	ids, agents := make([][]timelines.EventID, len(all)), map[string]timelines.AgentID{}
	for _, w := range all {
		agents[w.Agent] = timelines.AgentID(len(run.plan.Agents))
		run.plan.Agents = append(run.plan.Agents, timelines.Agent{Name: w.Agent})
		run.tolerance = max(run.tolerance, w.Options.Tolerance)
		if w.events[timelines.Start].how != "" {
			run.events[timelines.Start] = w.events[timelines.Start]
		}
	}
	add := func(i, e int) timelines.EventID {
		w, event := all[i], all[i].Plan.Events[e]
		peer := w.Plan.Agent(event.Agent).Name
		event.Agent = timelines.AgentID(i)
		if w.Plan.Foreign(timelines.EventID(e)) {
			if _, known := agents[peer]; !known {
				agents[peer] = timelines.AgentID(len(run.plan.Agents))
				run.plan.Agents = append(run.plan.Agents, timelines.Agent{Name: peer})
			}
			event.Agent = agents[peer]
		}
		run.events = append(run.events, w.events[e])
		return run.plan.AddEvent(event)
	}
	owned := map[string]timelines.EventID{}
	for i, w := range all {
		ids[i] = make([]timelines.EventID, len(w.events))
		for e := 1; e < len(w.events); e++ {
			if w.events[e].firstHand {
				ids[i][e] = add(i, e)
				for _, name := range w.Plan.Events[e].Names() {
					owned[name] = ids[i][e]
				}
			}
		}
	}
	for i, w := range all {
		for e, cause := range w.Plan.Causes() {
			if e == 0 || w.events[e].firstHand {
				continue
			}
			names := w.Plan.Events[e].Names()
			if n := slices.IndexFunc(names, func(n string) bool { return owned[n] != 0 }); n >= 0 && cause != timelines.NoConstraint {
				ids[i][e] = owned[names[n]]
			} else {
				ids[i][e] = add(i, e)
			}
		}
		run.addWork(w.Plan, timelines.AgentID(i), ids[i])
	}
	return run
}

func (run *joined) addWork(p *timelines.Plan, agent timelines.AgentID, ids []timelines.EventID) {
	run.sources = append(run.sources, source{p, agent, ids})
	// A share with handovers may give up what the split has added, so only what was written is judged.
	mayLapse := slices.ContainsFunc(p.Constraints, func(c timelines.Constraint) bool { return c.Terms.Promise || c.Role == timelines.Gate })
	for _, c := range p.Constraints {
		if mayLapse && !c.Written() {
			continue
		}
		c.From, c.To = ids[c.From], ids[c.To]
		run.plan.AddConstraint(c)
		run.files = append(run.files, p.File)
	}
	for _, a := range p.Activities {
		a.Agent, a.Start, a.End = agent, ids[a.Start], ids[a.End]
		if run.plan.Events[a.End].Agent == agent { // otherwise it only stands for a peer's work
			run.plan.Activities = append(run.plan.Activities, a)
		}
	}
}

// lanes draws each activity that began. One that has not ended runs to the last event of all.
func (run *joined) lanes() []timelines.Lane {
	lanes := make([]timelines.Lane, max(len(run.plan.Agents), 1))
	for i := range lanes {
		lanes[i].Agent = run.plan.Agent(timelines.AgentID(i)).Name
	}
	var last timelines.Time
	for _, s := range run.events {
		last = max(last, s.at)
	}
	for _, a := range run.plan.Activities {
		start, end := run.events[a.Start], run.events[a.End]
		bar := timelines.Bar{Label: a.Label(), Start: start.known, End: end.known, Progress: timelines.Finished}
		switch {
		case start.how == "":
			continue
		case end.how == "":
			bar.Progress, bar.End = timelines.Underway, timelines.Bounds{Min: start.known.Max, Max: max(start.known.Max, last)}
			bar.Label += " (unfinished)"
		case !end.dated:
			bar.Progress = timelines.Presumed
		}
		lanes[a.Agent].Bars = append(lanes[a.Agent].Bars, bar)
	}
	return lanes
}
