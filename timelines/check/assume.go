package check

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// Assumption replaces every delay of a plan with a fixed one. Only a pass under
// AssumeBlind shows the plan as written to be safe. The zero Assumption changes nothing.
type Assumption string

// The assumptions.
const (
	// AssumeInstant has every report arrive at once: plain dynamic controllability.
	AssumeInstant Assumption = "instant"
	// AssumeBlind has no report ever arrive: strong controllability.
	AssumeBlind Assumption = "blind"
	// AssumeMin, AssumeMean and AssumeMax fix each delay at its least, its midpoint
	// and its greatest. The midpoint of a delay with no upper bound is infinite.
	AssumeMin  Assumption = "min"
	AssumeMean Assumption = "mean"
	AssumeMax  Assumption = "max"
)

// Apply returns the plan with the assumed delay on every contingent duration
// and radio link. p stays as it is.
func (a Assumption) Apply(p *timelines.Plan) *timelines.Plan {
	if a == "" {
		return p
	}
	v := p.Variant()
	for i := range v.Constraints {
		if c := &v.Constraints[i]; c.Contingent {
			c.Delay = a.fix(c.Delay)
		}
	}
	v.Links = slices.Clone(p.Links)
	if a == AssumeBlind && p.IsTeam() && len(p.Links) == 0 {
		// No links at all would mean that everyone hears everyone.
		v.Links = []timelines.Link{{From: 0, To: 1}}
	}
	for i := range v.Links {
		v.Links[i].Delay = a.fix(v.Links[i].Delay)
	}
	return v
}

func (a Assumption) fix(delay timelines.Bounds) timelines.Bounds {
	switch {
	case a == AssumeInstant:
		return timelines.Bounds{}
	case a == AssumeMin:
		return timelines.Exactly(delay.Min)
	case a == AssumeBlind || !delay.Max.Finite():
		return timelines.Exactly(timelines.Inf)
	case a == AssumeMean:
		return timelines.Exactly(delay.Min + delay.Width()/2)
	}
	return timelines.Exactly(delay.Max)
}
