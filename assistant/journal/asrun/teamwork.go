package asrun

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/timelines"
)

// Hold is a time for which an agent started nothing by order, or kept one event waiting for a peer.
type Hold struct {
	Agent string `json:"agent"`
	// Event is empty for a hold by order.
	Event string `json:"event,omitempty"`
	// Why is the last cause that it had.
	Why  string         `json:"why"`
	From timelines.Time `json:"from"`
	// Until is nil if the journal ends first.
	Until *timelines.Time `json:"until"`
	// Overridden says that a person ended it, by deciding to go anyway.
	Overridden bool `json:"overridden"`
}

// Order is a hold, resume or abort. Of those that it was for, some Acknowledged it, and the others are not known to have heard it.
type Order struct {
	Kind string `json:"kind"`
	// To is empty for all.
	To           string         `json:"to"`
	By           string         `json:"by"`
	Issued       timelines.Time `json:"issued"`
	Acknowledged []string       `json:"acknowledged"`
	Unheard      []string       `json:"unheard"`
}

// takeTeamwork keeps the holds, the orders and the decisions to go anyway.
func (w *witness) takeTeamwork(e journal.Entry) {
	event := ""
	if e.Event > timelines.Start && int(e.Event) < len(w.Share.Events) {
		event = w.Share.Events[e.Event].Name
	}
	switch {
	case e.Kind == journal.Order:
		w.takeOrder(e)
	case e.Kind == journal.Hold:
		w.setHold(event, e.Text, e.At)
	case e.Kind != journal.Input:
	case e.Word == string(dispatch.Pause):
		w.setHold("", "by order of "+w.heldBy, e.At)
	case e.Word == string(dispatch.Resume), e.Word == string(dispatch.Abort):
		w.setHold("", "", e.At)
	case e.Word == string(dispatch.Override):
		if h := w.openHold(event); h != nil {
			h.Until, h.Overridden = &e.At, true
		}
	}
}

func (w *witness) openHold(event string) *Hold {
	if i := slices.IndexFunc(w.holds, func(h Hold) bool { return h.Event == event && h.Until == nil }); i >= 0 {
		return &w.holds[i]
	}
	return nil
}

// setHold begins a hold or gives it a new cause, and with no cause ends it.
func (w *witness) setHold(event, why string, at timelines.Time) {
	switch h := w.openHold(event); {
	case h == nil && why != "":
		w.holds = append(w.holds, Hold{Agent: w.Agent, Event: event, Why: why, From: at})
	case h == nil:
	case why != "":
		h.Why = why
	default:
		h.Until = &at
	}
}

func (w *witness) takeOrder(e journal.Entry) {
	n, ok := news.Parse(e.Text)
	if !ok || n.Order == nil {
		return
	}
	if w.obeyed == nil {
		w.obeyed = map[news.Order][]string{}
	}
	o := *n.Order
	obeyed, known := w.obeyed[o]
	if n.Obeyed {
		obeyed = append(obeyed, e.Word)
	}
	if !known && (o.To == "" || o.To == w.Share.Agent(max(w.Share.Self, 0)).Name) {
		obeyed = append(obeyed, w.Agent)
		if o.Kind == news.Hold {
			w.heldBy = o.By
		}
	}
	w.obeyed[o] = obeyed
}

// addSkipped warns of each activity that was given up, since its constraints may read as kept.
func (r *Report) addSkipped(all []*witness, plan *timelines.Plan) {
	for _, a := range plan.Activities {
		end := plan.Events[a.End].Name
		if slices.ContainsFunc(all, func(w *witness) bool { return slices.Contains(w.skipped, end) }) {
			r.Skipped = append(r.Skipped, end)
			r.warn("%s skipped %s: it was NOT done", plan.Agent(a.Agent).Name, a.Label())
		}
	}
}

// addTeamwork gathers all the agents' holds and orders.
func (r *Report) addTeamwork(all []*witness) {
	obeyed, team := map[news.Order][]string{}, map[news.Order][]string{}
	for _, w := range all {
		r.Holds = append(r.Holds, w.holds...)
		for o, names := range w.obeyed {
			obeyed[o] = append(obeyed[o], names...)
			for _, a := range w.Share.Agents {
				if w.Share.Self != timelines.NoAgent && (o.To == "" || o.To == a.Name) {
					team[o] = append(team[o], a.Name)
				}
			}
		}
	}
	set := func(names []string) []string {
		return append([]string{}, slices.Compact(slices.Sorted(slices.Values(names)))...)
	}
	for o, names := range obeyed {
		unheard := slices.DeleteFunc(team[o], func(name string) bool { return slices.Contains(names, name) })
		r.Orders = append(r.Orders, Order{string(o.Kind), o.To, o.By, o.Issued, set(names), set(unheard)})
	}
	slices.SortStableFunc(r.Holds, func(a, b Hold) int { return cmp.Compare(a.From, b.From) })
	slices.SortFunc(r.Orders, func(a, b Order) int {
		return cmp.Or(cmp.Compare(a.Issued, b.Issued), cmp.Compare(b.Kind, a.Kind), cmp.Compare(a.By, b.By), cmp.Compare(a.To, b.To))
	})
}
