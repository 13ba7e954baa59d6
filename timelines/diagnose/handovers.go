package diagnose

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/split"
)

// Handover is an order across agents, and what its keeper goes by.
type Handover struct {
	Place
	Basis timelines.Basis `json:"basis"`
	// Owner has the earlier event, and Keeper the later.
	Owner  string `json:"owner"`
	Keeper string `json:"keeper"`
	// MoreDeadline and MaxDelay would each confirm it: that much more time for
	// every deadline, or that max on the links between the two. Either may be nil.
	MoreDeadline *timelines.Time `json:"more_deadline,omitempty"`
	MaxDelay     *timelines.Time `json:"max_delay,omitempty"`
	// Text says how it is flown and, unless it is confirmed, what would confirm it.
	Text string `json:"text"`
}

// handovers lists a split's handovers in the order of the plan.
func (w words) handovers(r *Report, shares []split.Share) {
	var all []split.Handover
	for _, s := range shares {
		all = append(all, s.Handovers...)
	}
	slices.SortFunc(all, func(a, b split.Handover) int { return cmp.Compare(a.Constraint, b.Constraint) })
	remedies, causes, unsought := split.Remedies(w.Plan, shares), w.Causes(), false
	r.Handovers = make([]Handover, len(all))
	for i, h := range all {
		from, to, pos := w.Events[h.From], w.Events[h.To], w.Constraints[h.Constraint].Pos
		item := Handover{Place: Place{from.Name, to.Name, pos.Line, pos.Column}, Basis: h.Basis, Owner: w.Agent(from.Agent).Name, Keeper: w.Agent(to.Agent).Name}
		item.Text = fmt.Sprintf("%s (%s) follows %s (%s) %s.", w.Phrase(h.To), item.Keeper, w.Phrase(h.From), item.Owner, manners[h.Basis])
		if remedy, weak := remedies[h]; weak {
			item.Text += " " + w.remedy(&item, h, remedy, causes)
		}
		r.Handovers[i], unsought = item, unsought || remedies[h].Unsought
	}
	if unsought {
		r.CutShort = append(r.CutShort, "The least change that would confirm a handover was not sought for all.")
	}
}

var manners = map[timelines.Basis]string{
	timelines.Confirmed: "only on word of it",
	timelines.OnSilence: "on silence, if the radio is dead",
	timelines.ByClock:   "by the clock, if no word has come",
}

// remedy words what would confirm a handover, and fills in its numbers.
func (w words) remedy(item *Handover, h split.Handover, remedy split.Remedy, causes []timelines.ConstraintID) string {
	var ways []string
	if remedy.Later > 0 {
		item.MoreDeadline = &remedy.Later
		ways = append(ways, fmt.Sprintf("allow %s more on the deadline", remedy.Later))
	}
	path := w.Route(w.Events[h.From].Agent, w.Events[h.To].Agent)
	if remedy.Faster {
		item.MaxDelay = &remedy.Delay
		slow := slices.DeleteFunc(slices.Clone(path), func(i int) bool { return w.Links[i].Delay.Max <= remedy.Delay })
		links := list(slow, func(i int) string { return "from " + w.linkPlace(i).From + " to " + w.linkPlace(i).To })
		switch {
		case remedy.Delay == 0:
			ways = append(ways, fmt.Sprintf("have no delay at all on the link %s", links))
		case slices.ContainsFunc(slow, func(i int) bool { return !w.Links[i].Delay.Max.Finite() }):
			ways = append(ways, fmt.Sprintf("bound the delay of the link %s, with a max of %s or less", links, remedy.Delay))
		default:
			ways = append(ways, fmt.Sprintf("cut the max delay of the link %s to %s or less", links, remedy.Delay))
		}
	}
	var delay timelines.Time
	for _, i := range path {
		delay = delay.Add(w.Links[i].Delay.Max)
	}
	switch cause := causes[h.From]; {
	case len(ways) > 0:
		return "To confirm it, " + strings.Join(ways, ", or ") + "."
	case causes[h.To] != timelines.NoConstraint:
		return fmt.Sprintf(`%s does not choose when that comes. To confirm it, add "interlock: true", and the work will start only on word.`, item.Keeper)
	case remedy.Unsought && delay.Finite():
		return fmt.Sprintf("To confirm it, the plan must leave up to %s for word.", delay)
	case remedy.Unsought && len(path) > 0:
		return "To confirm it, the links on the way need a max delay."
	case len(w.Links) > 0 && len(path) == 0:
		return fmt.Sprintf("To confirm it, add a link with a max delay from %s to %s.", item.Owner, item.Keeper)
	case cause != timelines.NoConstraint && !w.Constraints[cause].Delay.Max.Finite():
		return fmt.Sprintf("To confirm it, give %s a max delay.", w.report(cause))
	}
	return "No deadline or link alone would confirm it: the plan's other limits leave no time to wait for word."
}

// interlocks reports whether a constraint is an order that must be confirmed.
func interlocks(p *timelines.Plan, id timelines.ConstraintID) bool {
	c := p.Constraints[id]
	return c.Terms.Interlock || slices.ContainsFunc(p.Activities, func(a timelines.Activity) bool {
		into := c.Min >= 0 && (a.Start == c.To || a.End == c.To) || c.Max <= 0 && (a.Start == c.From || a.End == c.From)
		return a.Interlock && into && p.Events[c.From].Agent != p.Events[c.To].Agent
	})
}
