package comms

import (
	"fmt"
	"time"
)

// handling is how much longer than its link a card may take, for the work at both ends.
const handling = micros(20_000)

// reading is another clock less one's own. Its error is half the round trip.
type reading struct {
	Offset micros `json:"offset"`
	Error  micros `json:"error"`
}

func (c reading) size() micros { return max(c.Offset, -c.Offset) }

// best leaves clocks that may well agree uncorrected, since a link that is
// slower one way looks just like an offset.
func (c reading) best() micros {
	if c.size() <= c.Error {
		return 0
	}
	return c.Offset
}

// correction is what to take from a guest's start. Under a clock error it is nothing: the plan
// is proved for clocks as close as those, and corrections that are each a guess could part them further.
func (r *barrier) correction(g *guest) micros {
	if r.config.ClockError != nil {
		return 0
	}
	return g.clock.best()
}

// judgeable reports whether a reading is as good as it needs to be, or is likely to get.
func (r *barrier) judgeable(g *guest, clock reading) bool {
	limit := toMicros(r.config.Allowance)
	if e := r.config.ClockError; e != nil {
		limit = min(limit, r.realTime(*e))
	}
	fixed := !r.config.Start.IsZero() // few cards are traded then
	return clock.Error <= limit/2 || g.samples >= enoughSamples || r.slow() && g.samples >= enoughSlowSamples || fixed
}

// narrowed returns a guest's reading, given that each way keeps the plan's bounds. If
// the round trip shows that they do not, it returns the reading as it is.
func (r *barrier) narrowed(g *guest) reading {
	c := *g.clock
	d, ok := r.config.Delays[g.Agent]
	if !ok || !d.In.Min.Finite() || !d.Out.Min.Finite() {
		return c
	}
	// A card's lag is the delay less the offset on its way here, and their sum on its way there.
	here, there := c.Error-c.Offset, c.Error+c.Offset
	lo, hi := r.realTime(d.In.Min)-here, there-r.realTime(d.Out.Min)
	if d.Out.Max.Finite() {
		lo = max(lo, there-r.realTime(d.Out.Max)-handling)
	}
	if d.In.Max.Finite() {
		hi = min(hi, r.realTime(d.In.Max)+handling-here)
	}
	if lo > hi {
		return c
	}
	return reading{Offset: (lo + hi) / 2, Error: (hi - lo) / 2}
}

// flown is a reading of the clock by which a guest flies, which counts from its own start.
func (r *barrier) flown(g *guest, c reading) reading {
	if g.Start != nil && r.self.Start != nil {
		c.Offset -= *g.Start - *r.self.Start
	}
	return c
}

// clocksApart says how a guest's clock is shown to be too far from this one, or returns "".
func (r *barrier) clocksApart(g *guest) string {
	if g.clock == nil {
		return ""
	}
	pair := fmt.Sprintf("the clocks of %q and %q are", r.self.Agent, g.Agent)
	if e := r.config.ClockError; e != nil {
		c, limit := r.flown(g, r.narrowed(g)), r.realTime(*e)
		if c.size()-c.Error > limit {
			why := fmt.Sprintf("%s at least %v apart, and the plan's clock_error allows %v: set them", pair, rounded(c.size()-c.Error), rounded(limit))
			if g.Start != nil && r.self.Start != nil && *g.Start != *r.self.Start {
				why += ", and give both the same start"
			}
			if r.flown(g, *g.clock).size()-g.clock.Error <= limit {
				why += ", or else their link is outside the plan's bounds"
			}
			return why
		}
	}
	if g.clock.size()-g.clock.Error > toMicros(r.config.Allowance) {
		return fmt.Sprintf("%s %v apart, and the allowance is %v: set them, or allow more", pair, rounded(g.clock.size()), r.config.Allowance)
	}
	return ""
}

func rounded(t micros) time.Duration {
	if t < 10_000 {
		return t.duration()
	}
	return t.duration().Round(time.Millisecond)
}

// ClockCheck is how the clocks met so far stand against a MeetConfig's ClockError.
type ClockCheck struct {
	Findings []ClockFinding
	// Whole says that every agent's has been read.
	Whole bool
}

// ClockFinding is an agent whose clock may be too far from this one, or with Apart is shown to be.
type ClockFinding struct {
	Agent, Text string
	Apart       bool
}

// Clocks finds nothing if there is no ClockError. Where the start was fixed, Compare has the clocks read.
func (m *Meeting) Clocks() ClockCheck {
	m.mu.Lock()
	defer m.mu.Unlock()
	r := m.barrier
	if r.config.ClockError == nil {
		return ClockCheck{Whole: true}
	}
	var check ClockCheck
	limit, read := r.realTime(*r.config.ClockError), 0
	for _, g := range r.agents() {
		if g.clock == nil {
			continue
		}
		read++
		if why, c := r.clocksApart(g), r.flown(g, r.narrowed(g)); why != "" {
			check.Findings = append(check.Findings, ClockFinding{g.Agent, why, true})
		} else if g != r.self && c.size()+c.Error > limit {
			check.Findings = append(check.Findings, ClockFinding{Agent: g.Agent, Text: fmt.Sprintf(
				"the link with %q may be too lopsided to tell whether the clocks agree within the plan's clock_error of %v: they could be %v apart",
				g.Agent, rounded(limit), rounded(c.size()+c.Error))})
		}
	}
	check.Whole = read >= r.config.Size
	return check
}
