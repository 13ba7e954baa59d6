package fault

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// Spec lists the faults of one directed link. The zero Spec has none.
type Spec struct {
	// Delay, if set, replaces the link's own bounds.
	Delay *timelines.Bounds
	// Loss and Repeat are the chances, from 0 to 1, that a message is lost or comes twice.
	Loss, Repeat float64
	// Blackouts are windows of plan time. Whatever is in flight during one is lost.
	Blackouts []timelines.Bounds
}

// Rule gives faults to the links from one agent to another. An empty name stands for any.
type Rule struct {
	From, To string
	Spec
}

// Rules are applied in order: blackouts add up, and otherwise the later rule wins.
type Rules []Rule

// For returns the faults of one link, and whether any rule names it.
func (rules Rules) For(from, to string) (s Spec, found bool) {
	for _, r := range rules {
		if (r.From != "" && r.From != from) || (r.To != "" && r.To != to) {
			continue
		}
		found = true
		if r.Delay != nil {
			s.Delay = r.Delay
		}
		if r.Loss > 0 {
			s.Loss = r.Loss
		}
		if r.Repeat > 0 {
			s.Repeat = r.Repeat
		}
		s.Blackouts = append(s.Blackouts, r.Blackouts...)
	}
	return s, found
}

// Inject gives the link faults, for all that is sent from now on.
func (l *Link) Inject(s Spec) {
	l.spec = s
	if s.Delay != nil {
		l.delay = *s.Delay
	}
}

// chance draws anew at each call, so that a repeat does not share the first copy's fate.
func (l *Link) chance(p float64) bool {
	if p <= 0 {
		return false
	}
	l.chances++
	return float64(mix(^l.seed, l.chances)>>11)/(1<<53) < p
}

func (l *Link) blackedOut(sent, due timelines.Time) bool {
	return slices.ContainsFunc(l.spec.Blackouts, func(b timelines.Bounds) bool { return sent < b.Max && due >= b.Min })
}
