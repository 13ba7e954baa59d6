package dispatch

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// holds keeps back what depends on events that have left the model: one that
// is overdue or has failed, and one whose true time is yet to be checked.
type holds struct {
	causes []timelines.EventID
	held   []bool // by event; nil until the first hold
	trail  []timelines.EventID
	pause  pauseState
}

func (h *holds) reset() {
	if len(h.causes) > 0 {
		clear(h.held)
	}
	h.causes, h.pause = h.causes[:0], unpaused
}

func (h *holds) add(d *Dispatcher, cause timelines.EventID) {
	if h.held == nil {
		h.held = make([]bool, len(d.records))
	}
	if !slices.Contains(h.causes, cause) {
		h.causes = append(h.causes, cause)
		h.spread(d, cause)
	}
}

func (h *holds) spread(d *Dispatcher, cause timelines.EventID) {
	if d.prog.team != nil && d.prog.plan.Foreign(cause) && d.peers.events[cause].disturbed() {
		h.trail = d.markWaiting(h.held, d.waitingFor(h.trail[:0], cause))
		return
	}
	followers := d.prog.followers()
	for h.trail = append(h.trail[:0], cause); len(h.trail) > 0; {
		e := h.trail[len(h.trail)-1]
		h.trail = h.trail[:len(h.trail)-1]
		if !h.held[e] && e != timelines.Start {
			h.held[e], h.trail = true, append(h.trail, followers[e]...)
		}
	}
}

// lift ends the holds that a passed check has answered for.
func (h *holds) lift(d *Dispatcher) {
	if h.pause == resuming {
		h.pause = unpaused
	}
	if len(h.causes) == 0 {
		return
	}
	h.causes = slices.DeleteFunc(h.causes, func(e timelines.EventID) bool { return !d.outstanding(e) })
	clear(h.held)
	for _, e := range h.causes {
		h.spread(d, e)
	}
}

func (r *record) unresolved() bool { return r.overdue || r.failed }

// outstanding reports whether an event holds others back however the next check comes out.
func (d *Dispatcher) outstanding(e timelines.EventID) bool {
	r := &d.records[e]
	return r.unresolved() || r.withheld || d.prog.team != nil && d.peers.events[e].lapsed
}

// waiting reports whether some activity is overdue or has failed.
func (h *holds) waiting(d *Dispatcher) bool {
	return slices.ContainsFunc(h.causes, func(e timelines.EventID) bool { return d.records[e].unresolved() })
}

// keeps reports whether an executable event must wait. While a repair awaits
// consent nothing new begins, but what is running is still stopped on time.
func (h *holds) keeps(d *Dispatcher, e timelines.EventID) bool {
	if role := &d.prog.roles[e]; d.checks.trouble != nil && (role.bare || len(role.begins) > 0) {
		return true
	}
	return len(h.causes) > 0 && h.held[e]
}
