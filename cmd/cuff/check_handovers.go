package main

import (
	"fmt"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/diagnose"
)

func isConfirmed(h diagnose.Handover) bool { return h.Basis == timelines.Confirmed }

// handovers counts those that are confirmed, and lists every other.
func (p *checkPage) handovers(all []diagnose.Handover) {
	weak := slices.DeleteFunc(slices.Clone(all), isConfirmed)
	switch {
	case len(all) == 0:
	case len(weak) == 0 && len(all) == 1:
		p.heading("Its one handover is confirmed: nobody goes without word that the work before is over.")
	case len(weak) == 0:
		p.heading(fmt.Sprintf("All %d handovers are confirmed: nobody goes without word that the work before is over.", len(all)))
	default:
		p.heading(fmt.Sprintf("Handovers confirmed: %d of %d. An overrun that is not heard of in time would break these:", len(all)-len(weak), len(all)))
	}
	for _, h := range weak {
		p.at("  ", h.Line, string(h.Basis)+": "+h.Text)
	}
	if len(weak) > 1 {
		p.say("", "Each remedy is for its handover alone: to confirm several may take more.")
	}
}
