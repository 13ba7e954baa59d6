// Package randomteam makes small team plans from a seed, with every kind of
// tie between agents and every kind of radio, for the fault simulator and tests.
package randomteam

import (
	"fmt"
	"math/rand/v2"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/split"
)

// Options narrow the plans that are drawn.
type Options struct {
	// Bounded gives every link a greatest delay, and every two agents a path.
	Bounded bool
	// Roomy leaves the deadline so far off that no overrun reaches it.
	Roomy bool
	// Orders has no ties between agents but orders into starts, and no delay on an own report.
	Orders bool
	// Prelude has each agent begin with contingent work that is tied to nothing,
	// and then rest. Those are the first two activities for each agent, in turn.
	Prelude bool
}

// Plan returns a team plan that is controllable.
func Plan(seed uint64, o Options) *timelines.Plan {
	for d := (draft{Rand: rand.New(rand.NewPCG(seed, 13)), Options: o}); ; {
		d.plan = timelines.New(fmt.Sprintf("team %d", seed))
		d.addAgents()
		d.addWork()
		if d.addDeadline() && split.Decide(d.plan) == check.Controllable {
			return d.plan
		}
	}
}

type draft struct {
	*rand.Rand
	Options
	plan *timelines.Plan
}

func (d draft) seconds(lo, hi int) timelines.Time {
	return timelines.Time(lo+d.IntN(hi-lo+1)) * timelines.Second
}

func (d draft) oneIn(n int) bool { return d.IntN(n) == 0 }

func (d draft) addAgents() {
	p, line := d.plan, d.oneIn(3)
	for a := range timelines.AgentID(2 + d.IntN(3)) {
		agent := timelines.Agent{Name: string(rune('a' + a)), Kind: timelines.Robot}
		if d.oneIn(3) {
			agent.Kind, agent.Reaction = timelines.Human, d.seconds(0, 2)
		}
		p.Agents = append(p.Agents, agent)
		for b := range a {
			if !line || b == a-1 {
				d.addLink(a, b)
			}
		}
	}
}

func (d draft) addLink(a, b timelines.AgentID) {
	delay := timelines.Bounds{Min: d.seconds(0, 2)}
	delay.Max = delay.Min + d.seconds(0, 3)
	if !d.Bounded && d.oneIn(5) {
		delay.Max = timelines.Inf
	}
	d.plan.Links = append(d.plan.Links, timelines.Link{From: a, To: b, Delay: delay})
	if d.Bounded || !d.oneIn(20) {
		d.plan.Links = append(d.plan.Links, timelines.Link{From: b, To: a, Delay: delay})
	}
}

// addWork deals activities to the agents. Each follows its agent's last, and may be tied to a recent one of a peer's.
func (d draft) addWork() {
	p, last := d.plan, make([]timelines.EventID, len(d.plan.Agents))
	if d.Prelude {
		d.addPrelude(last)
	}
	first := len(p.Activities)
	for i := range 4 + d.IntN(7) {
		duration := timelines.Constraint{Bounds: timelines.Bounds{Min: d.seconds(2, 10)}, Contingent: !d.oneIn(4)}
		if duration.Max = duration.Min + d.seconds(0, 12); duration.Contingent && d.oneIn(6) && !d.Orders {
			duration.Delay = timelines.Bounds{Max: d.seconds(1, 2)}
		}
		agent := timelines.AgentID(d.IntN(len(p.Agents)))
		a := p.Activities[p.AddActivity(timelines.Activity{Name: fmt.Sprint("work", i), Agent: agent}, duration)]
		if last[agent] != timelines.Start {
			d.require(last[agent], a.Start, 0, timelines.Inf)
		}
		last[agent] = a.End
		for range 2 {
			if other := p.Activities[first+max(0, i-1-d.IntN(3))]; other.Agent != agent && !d.oneIn(3) {
				d.tie(other, a)
			}
		}
	}
}

func (d draft) addPrelude(last []timelines.EventID) {
	p := d.plan
	for i := range last {
		agent := timelines.AgentID(i)
		work := timelines.Constraint{Bounds: timelines.Bounds{Min: 20 * timelines.Second, Max: 30 * timelines.Second}, Contingent: true}
		prepare := p.Activities[p.AddActivity(timelines.Activity{Name: fmt.Sprint("prepare", i), Agent: agent}, work)]
		pause := timelines.Constraint{Bounds: timelines.Bounds{Min: timelines.Minute, Max: timelines.Inf}}
		rest := p.Activities[p.AddActivity(timelines.Activity{Name: fmt.Sprint("rest", i), Agent: agent}, pause)]
		d.require(prepare.End, rest.Start, 0, timelines.Inf)
		last[i] = rest.End
	}
}

func (d draft) tie(earlier, later timelines.Activity) {
	kind := d.IntN(12)
	if d.Orders {
		kind = max(kind, 6)
	}
	switch kind {
	case 0, 1: // a follow-on
		least := d.seconds(0, 5)
		d.require(earlier.End, later.Start, least, least+d.seconds(4, 15))
	case 2, 3: // a joint start
		tolerance := d.seconds(0, 6)
		d.require(earlier.Start, later.Start, -tolerance, tolerance)
	case 4:
		d.require(earlier.End, later.End, 0, timelines.Inf)
	case 5:
		d.require(later.Start, earlier.Start, -timelines.Inf, -d.seconds(0, 3))
	case 6:
		d.require(earlier.End, later.Start, d.seconds(1, 8), timelines.Inf)
	default:
		d.require(earlier.End, later.Start, 0, timelines.Inf)
	}
}

func (d draft) require(from, to timelines.EventID, least, most timelines.Time) {
	d.plan.AddConstraint(timelines.Constraint{From: from, To: to, Bounds: timelines.Bounds{Min: least, Max: most}})
}

// addDeadline leaves from no slack to plenty, and reports whether the work can be done at all.
func (d draft) addDeadline() bool {
	spans, err := check.Spans(d.plan)
	if err != nil {
		return false
	}
	var worst timelines.Time
	for _, s := range spans {
		worst = max(worst, s.Max)
	}
	slack := []timelines.Time{0, d.seconds(1, 10), d.seconds(10, 60), timelines.Hour}[d.IntN(4)]
	if d.Roomy {
		slack = timelines.Hour
	}
	for _, a := range d.plan.Activities {
		d.require(timelines.Start, a.End, 0, worst+slack)
	}
	return true
}
