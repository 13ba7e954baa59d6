package report

import (
	"cmp"
	"strings"

	"github.com/cuff/cuff/assistant/journal/asrun"
	"github.com/cuff/cuff/internal/wording"
)

func holdSheet(r *asrun.Report, titles *wording.Titles) sheet {
	s := sheet{Title: "Holds", Head: []string{"Held from", "Until", "Agent", "What", "Why", "Ended"}}
	for _, h := range r.Holds {
		tone := ""
		if h.Overridden {
			tone = "warn"
		}
		s.add(tone, clock(h.From), span(h.Until, h.Until), h.Agent, eventCell(titles, held(h)), h.Why, holdEnd(h))
	}
	return s
}

func held(h asrun.Hold) string { return cmp.Or(h.Event, "all starts") }

func holdEnd(h asrun.Hold) string {
	switch {
	case h.Overridden:
		return "WENT ANYWAY, by a person's decision"
	case h.Until == nil:
		return "not in the journal"
	}
	return "over"
}

func orderSheet(r *asrun.Report) sheet {
	s := sheet{Title: "Orders", Head: []string{"Issued", "Order", "To", "By", "Acknowledged", "Not heard"}}
	for _, o := range r.Orders {
		tone := ""
		if len(o.Unheard) > 0 {
			tone = "warn"
		}
		s.add(tone, clock(o.Issued), o.Kind, cmp.Or(o.To, "all"), o.By, list(o.Acknowledged), list(o.Unheard))
	}
	return s
}

func list(names []string) string { return cmp.Or(strings.Join(names, ", "), "-") }

func orderText(o asrun.Order) string {
	return o.Kind + " " + cmp.Or(o.To, "all") + ", by " + o.By + "; acknowledged: " + list(o.Acknowledged) + "; not heard: " + list(o.Unheard)
}
