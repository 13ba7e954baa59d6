package split

import "github.com/cuff/cuff/timelines"

// pair is two events of different agents, the lower number first.
type pair [2]timelines.EventID

func pairOf(c *timelines.Constraint) pair { return pair{min(c.From, c.To), max(c.From, c.To)} }

// gaps returns, for each pair that requirements tie across agents, the bounds
// that they together put on the second event less the first.
func (t *team) gaps() map[pair]timelines.Bounds {
	gaps := map[pair]timelines.Bounds{}
	for i := range t.plan.Constraints {
		c := &t.plan.Constraints[i]
		if c.Contingent || !t.crosses(c) {
			continue
		}
		gap := c.Bounds
		if c.From > c.To {
			gap = reverse(gap)
		}
		if was, ok := gaps[pairOf(c)]; ok {
			gap = timelines.Bounds{Min: max(gap.Min, was.Min), Max: min(gap.Max, was.Max)}
		}
		gaps[pairOf(c)] = gap
	}
	return gaps
}

func reverse(b timelines.Bounds) timelines.Bounds { return timelines.Bounds{Min: -b.Max, Max: -b.Min} }

// keeper returns the event of a pair whose agent is to keep its constraints:
// the one that can do so by waiting.
func (t *team) keeper(p pair, gap timelines.Bounds, flipped bool) timelines.EventID {
	var second bool
	switch {
	case !gap.Max.Finite():
		return p[1]
	case !gap.Min.Finite():
		return p[0]
	case gap.Min >= 0 != (gap.Max <= 0):
		second = gap.Min >= 0
	case t.executable(p[0]) != t.executable(p[1]):
		second = t.executable(p[1])
	default: // whoever has more time left when the other's report comes
		second = gap.Max.Add(-t.delay(p[0], t.owner(p[1])).Max) >= (-gap.Min).Add(-t.delay(p[1], t.owner(p[0])).Max)
	}
	if second != flipped {
		return p[1]
	}
	return p[0]
}
