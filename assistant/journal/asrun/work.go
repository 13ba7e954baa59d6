package asrun

import (
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
)

// Work is one activity, as planned and as run.
type Work struct {
	Agent, Label string
	// StartEvent and EndEvent are named as in a Constraint or a Hold.
	StartEvent, EndEvent string
	// PlannedStart and PlannedEnd run from all going its shortest to all going its longest.
	PlannedStart, PlannedEnd timelines.Bounds
	// Start and End hold the true times. Each is nil if its event never came, or was only assumed.
	Start, End *timelines.Bounds
	// Longest is the most that the plan gives it, and may be Inf.
	Longest timelines.Time
	// Until is when its agent's journal ends, or 0 if there is none.
	Until timelines.Time
	// Unconfirmed says that it began without a peer's word that it waits for.
	Unconfirmed bool
}

// Work sets the activities of plans against how they went. It checks each plan again, so it
// is not part of Join. A robot team and a request file have no one plan, and so have none.
func (r *Report) Work() (all []Work) {
	run := r.run
	if run == nil {
		return nil
	}
	planned := make([]timelines.Bounds, len(run.events))
	longest := map[[2]timelines.EventID]timelines.Time{}
	for _, s := range run.sources {
		board := mission.NewBoard(s.plan, timelines.NoAgent)
		board.Lanes(0)
		for _, a := range s.plan.Activities {
			if start, end := s.id(a.Start), s.id(a.End); s.ids == nil || run.plan.Events[end].Agent == s.agent {
				planned[start], planned[end] = board.Span(a.Start), board.Span(a.End)
			}
		}
	}
	for _, c := range run.plan.Constraints {
		if was, ok := longest[[2]timelines.EventID{c.From, c.To}]; c.Written() && (!ok || c.Max < was) {
			longest[[2]timelines.EventID{c.From, c.To}] = c.Max
		}
	}
	for _, a := range run.plan.Activities {
		start, end := run.events[a.Start], run.events[a.End]
		w := Work{
			Agent: run.plan.Agent(a.Agent).Name, Label: a.Label(), StartEvent: run.plan.Events[a.Start].Name, EndEvent: run.plan.Events[a.End].Name,
			PlannedStart: planned[a.Start], PlannedEnd: planned[a.End], Start: start.when(), End: end.when(), Longest: timelines.Inf, Unconfirmed: start.unconfirmed,
		}
		if most, ok := longest[[2]timelines.EventID{a.Start, a.End}]; ok {
			w.Longest = most
		}
		w.Until = run.until[w.Agent]
		all = append(all, w)
	}
	return all
}

// Plan returns all the agents' work as one plan, for its names and titles. A robot team and a request file have none.
func (r *Report) Plan() *timelines.Plan {
	if r.run == nil {
		return nil
	}
	return r.run.plan
}

func (s sighting) when() *timelines.Bounds {
	if !s.dated {
		return nil
	}
	return &s.known
}

// source is a plan that is part of a joined one. ids is nil if it is the whole of it.
type source struct {
	plan  *timelines.Plan
	agent timelines.AgentID
	ids   []timelines.EventID
}

func (s source) id(e timelines.EventID) timelines.EventID {
	if s.ids == nil {
		return e
	}
	return s.ids[e]
}
