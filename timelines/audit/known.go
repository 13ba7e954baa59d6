package audit

import "github.com/cuff/cuff/timelines"

// CheckKnown is Check for an agent that knows each true time only within
// bounds, both Inf for an event that never happened. It returns the constraints
// that are broken and the resources that are overused, by more than the
// tolerance, wherever the times lie within them.
func CheckKnown(p *timelines.Plan, known []timelines.Bounds, tolerance timelines.Time) []Violation {
	var found []Violation
	for i := range p.Constraints {
		c := &p.Constraints[i]
		from, to := known[c.From], known[c.To]
		if !from.Max.Finite() || !to.Max.Finite() || c.Role == timelines.Gate {
			continue
		}
		possible := timelines.Bounds{Min: to.Min - from.Max, Max: to.Max - from.Min}
		if v := violation(p, c, possible.Clamp(c.Min)); v.By > tolerance {
			v.AtLeast = possible.Width() > tolerance
			found = append(found, v)
		}
	}
	latest := func(e timelines.EventID) timelines.Time { return known[e].Max }
	earliest := func(e timelines.EventID) timelines.Time { return known[e].Min }
	return append(found, overuses(p, latest, earliest, tolerance)...)
}
