package requestfile

import (
	"errors"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/linkfile"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/timelines/source"
)

// lonePerson names, as a resource, the person of a file that declares no agents.
const lonePerson = "person"

func (r *reader) readLinks(list source.Node) {
	find := func(n source.Node) timelines.AgentID {
		if id, ok := r.agents.read(n); ok {
			return timelines.AgentID(id)
		}
		return timelines.NoAgent
	}
	r.problem.Links = linkfile.Read(r.doc, list, linkfile.Agents{Count: len(r.problem.Agents), Has: r.agents.has, Find: find})

	// The links must be fit for the plan that they will go into.
	plan := timelines.New(r.doc.File)
	plan.Links = r.problem.Links
	for _, a := range r.problem.Agents {
		plan.Agents = append(plan.Agents, timelines.Agent{Name: a.Name})
	}
	problems, _ := errors.AsType[timelines.Problems](plan.Validate())
	r.doc.Problems = append(r.doc.Problems, problems...)
}

// claimPeople has each request of a person claim that person, as a resource of
// their name, unless it goes alongside their other work.
func (r *reader) claimPeople(fields []source.Fields) {
	requests := r.problem.Requests
	alongside := make([]bool, len(requests))
	for id, f := range fields {
		alongside[id], _ = f.Get("alongside").Bool()
	}
	for id := range requests {
		q := &requests[id]
		agent := r.problem.Agents[q.Agent]
		withinOwnWork := q.UHF.Within != "" || slices.ContainsFunc(q.During, func(host resource.RequestID) bool {
			return requests[host].Agent == q.Agent && !alongside[host]
		})
		if agent.Kind != timelines.Human || r.problem.Legacy {
			continue
		}
		q.Alongside = alongside[id] || withinOwnWork
		if q.Alongside {
			continue
		}
		name := agent.Name
		if r.lone {
			name = lonePerson
		}
		person := resource.CapacityID(r.capacities.Imply(name))
		if !slices.ContainsFunc(q.Claims, func(c resource.Claim) bool { return c.Capacity == person }) {
			q.Claims = append(q.Claims, resource.Claim{Capacity: person, Amount: 1})
		}
	}
}
