package sim

import (
	"maps"
	"math"
	"slices"

	"github.com/cuff/cuff/timelines"
)

// purpose tells apart the draws made for one event.
type purpose uint32

const (
	forDuration purpose = iota
	forOverrun
	forDelay
	forReaction
	forWindow
	forRadio // and on, by receiver
)

// lost is the chance that a report with no greatest delay never comes.
const lost = 0.25

// nature chooses all that the agents cannot.
type nature struct {
	plan     *timelines.Plan
	config   Config
	leadsTo  [][]timelines.ConstraintID
	observed []timelines.EventID
	fits     map[timelines.EventID]fit

	seed     uint64
	actual   []timelines.Time
	outcomes []outcome
}

// fit is what fixed reports, of an event or of those that follow from it, say of its true time.
type fit struct {
	within timelines.Bounds
	// latest is set by a report that should come and never does. Only the
	// latest true time agrees with that silence up to the event's imagining.
	latest bool
}

type outcome struct {
	event  timelines.EventID
	report timelines.Time
}

func newNature(p *timelines.Plan, config Config) nature {
	n := nature{plan: p, config: config, leadsTo: make([][]timelines.ConstraintID, len(p.Events)), fits: map[timelines.EventID]fit{}}
	n.actual = make([]timelines.Time, len(p.Events))
	for i, c := range p.Constraints {
		if c.Contingent {
			n.leadsTo[c.From] = append(n.leadsTo[c.From], timelines.ConstraintID(i))
		}
	}
	n.observed = slices.Sorted(maps.Keys(config.Observe))
	causes := p.Causes()
	for _, e := range n.observed {
		delay, at := p.Constraints[causes[e]].Delay, config.Observe[e]
		f := fit{within: anyTime, latest: !at.Finite() && delay.Max.Finite()}
		if at.Finite() {
			f.within = timelines.Bounds{Min: at.Add(-delay.Max), Max: max(0, at.Add(-delay.Min))}
		}
		n.fits[e] = f
	}
	// An event's own report outranks what the reports of later events say of it.
	for _, e := range n.observed {
		for c := p.Constraints[causes[e]]; causes[c.From] != timelines.NoConstraint; c = p.Constraints[causes[c.From]] {
			f, ok := n.fits[c.From]
			if !ok {
				f.within = anyTime
			}
			later := n.fits[c.To]
			n.fits[c.From] = fit{narrow(f.within, later.within.Add(timelines.Bounds{Min: -c.Max, Max: -c.Min})), f.latest || later.latest}
		}
	}
	return n
}

var anyTime = timelines.Bounds{Min: -timelines.Inf, Max: timelines.Inf}

// narrow returns the part of b that lies within o, or the end of b nearest to o.
func narrow(b, o timelines.Bounds) timelines.Bounds {
	return timelines.Bounds{Min: b.Clamp(o.Min), Max: b.Clamp(o.Max)}
}

func (n *nature) reset(seed uint64) {
	n.seed = seed
	for e := range n.actual {
		n.actual[e] = timelines.Inf
	}
}

// unfold fixes an event's true time, draws the contingent events that follow
// from it, and returns the reports to deliver.
func (n *nature) unfold(e timelines.EventID, at timelines.Time) []outcome {
	n.actual[e] = at
	n.outcomes = append(n.outcomes[:0], outcome{e, timelines.Inf})
	for i := 0; i < len(n.outcomes); i++ {
		for _, id := range n.leadsTo[n.outcomes[i].event] {
			c := &n.plan.Constraints[id]
			n.outcomes = append(n.outcomes, outcome{c.To, n.end(c)})
		}
	}
	return n.outcomes
}

// end draws a contingent event, and returns when its report comes, or Inf if it never does.
func (n *nature) end(c *timelines.Constraint) timelines.Time {
	began := n.actual[c.From]
	within := c.Add(timelines.Exactly(began))
	f, fitted := n.fits[c.To]
	report, fixed := n.config.Observe[c.To]
	if fixed && report < began { // out of order, so the agent ignores it, and a true report follows
		fixed, fitted = false, false
	}
	switch {
	case !fitted:
		n.actual[c.To] = began + n.duration(c)
	case fixed && report.Finite(): // the report stands, even outside the model
		within = narrow(f.within, within)
	default:
		within = narrow(within, f.within)
	}
	if fitted {
		if n.actual[c.To] = max(began, n.draw(c.To, forDuration, within)); f.latest {
			n.actual[c.To] = max(began, within.Max)
		}
	}
	if fixed {
		return report
	}
	return n.actual[c.To].Add(n.delay(c.To, forDelay, c.Delay))
}

// duration draws how long a contingent constraint takes. An overrun is by up to
// half its longest; one time in four it is short instead, if it can be.
func (n *nature) duration(c *timelines.Constraint) timelines.Time {
	if n.config.Overrun == 0 {
		return n.draw(c.To, forDuration, c.Bounds)
	}
	switch u := n.uniform(c.To, forOverrun); {
	case u >= n.config.Overrun:
		return n.draw(c.To, forDuration, c.Bounds)
	case u < n.config.Overrun/4 && c.Min > timelines.Millisecond:
		return n.draw(c.To, forDuration, timelines.Bounds{Min: c.Min / 2, Max: c.Min - timelines.Millisecond})
	}
	return n.draw(c.To, forDuration, timelines.Bounds{Min: c.Max + timelines.Millisecond, Max: c.Max + max(c.Max/2, timelines.Second)})
}

// delay draws how late a report is. With no greatest delay it may be lost, and
// otherwise its excess is exponential with a mean of half the least, or of half a second.
func (n *nature) delay(e timelines.EventID, p purpose, b timelines.Bounds) timelines.Time {
	if b.Max.Finite() || n.config.Extremes {
		return n.draw(e, p, b)
	}
	u := n.uniform(e, p)
	if u < lost || !b.Min.Finite() {
		return timelines.Inf
	}
	excess := -math.Log((1-u)/(1-lost)) * max(b.Min, timelines.Second).Seconds() / 2
	return b.Min + timelines.Seconds(excess).Round(timelines.Millisecond)
}

// draw picks a time within bounds, in whole milliseconds from the least.
func (n *nature) draw(e timelines.EventID, p purpose, b timelines.Bounds) timelines.Time {
	if b.Min == b.Max {
		return b.Min
	}
	switch share := n.share(e, p); share {
	case 0:
		return b.Min
	case 1:
		return b.Max
	default:
		return b.Clamp(b.Min + timelines.Time(share*float64(b.Width())).Round(timelines.Millisecond))
	}
}

// share draws how far through a range to go, from 0 to 1.
func (n *nature) share(e timelines.EventID, p purpose) float64 {
	if n.config.Extremes {
		return math.Round(n.uniform(e, p))
	}
	return n.uniform(e, p)
}

func (n *nature) uniform(e timelines.EventID, p purpose) float64 {
	pcg := source(n.seed, e, p)
	return float64(pcg.Uint64()>>11) / (1 << 53)
}
