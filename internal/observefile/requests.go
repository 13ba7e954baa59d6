package observefile

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// endsOf returns the events that reports about requests may name. That of a request is one past its ID.
func endsOf(p *resource.Problem) *timelines.Plan {
	ends := timelines.New(p.File)
	for _, r := range p.Requests {
		ends.AddConstraint(timelines.Constraint{To: ends.AddEvent(timelines.Event{Name: r.Name + ":end"}), Contingent: true})
	}
	return ends
}

// ReadEnds is Read for the ends of requests.
func ReadEnds(p *resource.Problem, given []string) (map[resource.RequestID]timelines.Time, timelines.Problems, error) {
	observed, warnings, err := Read(endsOf(p), given)
	ends := map[resource.RequestID]timelines.Time{}
	for e, at := range observed {
		ends[resource.RequestID(e-1)] = at
	}
	return ends, warnings, err
}

// FindRequest finds a request by its name, spelt in any way that a report may.
func FindRequest(p *resource.Problem, name string) (resource.RequestID, bool) {
	e, ok := endsOf(p).Index().Lookup(name + ":end")
	return resource.RequestID(e - 1), ok
}
