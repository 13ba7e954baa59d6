package sol

import (
	"fmt"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// Name returns what a run of a problem is called: its agent's name, or "team" if it has several.
func Name(p *resource.Problem) string {
	if len(p.Agents) > 1 {
		return "team"
	}
	return p.Agents[0].Name
}

// names gives activities and their events the names that a plan's would have.
type names struct {
	problem *resource.Problem
	// activities has one for each request, and index finds their events however those are spelt.
	activities []timelines.Activity
	index      *timelines.Index
	ends       map[timelines.EventID]resource.RequestID
	// made has each generated activity so far.
	made resource.Schedule
}

func newNames(p *resource.Problem) *names {
	n := &names{problem: p, ends: map[timelines.EventID]resource.RequestID{}}
	events := timelines.New(p.File)
	for i, r := range p.Requests {
		activity := timelines.Activity{Name: r.Name, Title: r.Title, Agent: timelines.AgentID(r.Agent), Steps: r.Steps}
		activity.Start = events.AddEvent(timelines.Event{Name: activity.StartName()})
		activity.End = events.AddEvent(timelines.Event{Name: activity.EndName()})
		n.activities = append(n.activities, activity)
		n.ends[activity.End] = resource.RequestID(i)
	}
	n.index = events.Index()
	return n
}

func (n *names) activity(id resource.RequestID) timelines.Activity { return n.activities[id] }

// ending returns the request that ends with an event.
func (n *names) ending(name string) (resource.RequestID, error) {
	e, err := n.index.Find(name)
	id, ok := n.ends[e]
	if err == nil && !ok {
		err = fmt.Errorf("%q is not the end of a request: the scheduler decides when it happens", name)
	}
	return id, err
}

// generate names a generated activity as no other activity of the run is named.
func (n *names) generate(s resource.Support) timelines.Activity {
	n.made.Support = append(n.made.Support, s)
	all := n.problem.SupportNames(n.made)
	return timelines.Activity{Name: all[len(all)-1], Title: n.problem.SupportTitle(&s), Agent: timelines.AgentID(s.Agent)}
}
