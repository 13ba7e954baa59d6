package resource

// Sample is a resource's value at a time.
type Sample struct {
	At    Time    `json:"at"`
	Value float64 `json:"value"`
}

// course returns the corners of the level's course.
func (g *gauge) course() []Sample {
	samples := []Sample{{g.rates.blocks[0].from, g.measured}}
	g.rates.between(always, func(i, next spot) {
		s, value, until := g.rates.get(i), samples[len(samples)-1].Value, g.rates.get(next).at
		then := g.after(value, s.value, until-s.at)
		if at, ok := g.stops(s, value, then, until); ok {
			samples = append(samples, Sample{at, then})
		}
		samples = append(samples, Sample{until, then})
	})
	return samples
}

// stops returns when a step takes the level from a value to its floor or ceiling, if that is before its end.
func (g *gauge) stops(s *step, value, then float64, until Time) (Time, bool) {
	if s.value == 0 || then != g.Ceiling && then != g.Floor {
		return 0, false
	}
	at := s.at + Time((then-value)/s.value*1e6)
	return at, at > s.at && at+1 < until
}

// Drain is a battery's course around a span of time.
type Drain struct {
	// From is when it was last full before the span, if Full, and otherwise when its course begins.
	From Time
	Full bool
	// Start is its value as the span begins. Low is its lowest point from the span's
	// end until it is next full, which is when more drawn in the span would be missed.
	Start float64
	Low   Sample
}

func (g *gauge) drain(span Bounds) Drain {
	i := g.lastFull(g.rates.find(span.Min))
	value := g.value(i)
	d := Drain{From: g.rates.get(i).at, Full: value >= g.Ceiling, Start: g.valueAt(span.Min), Low: Sample{span.Max, value}}
	if d.Start >= g.Ceiling {
		d.From, d.Full = span.Min, true
	}
	last := g.rates.get(i)
	for n, from := i.block, i.step+1; n < len(g.rates.blocks); n, from = n+1, 0 {
		list := g.rates.blocks[n].steps
		for k := from; k < len(list); k++ {
			if last.at <= span.Max {
				d.Low.Value = g.after(value, last.value, span.Max-last.at)
			}
			value, last = g.after(value, last.value, list[k].at-last.at), &list[k]
			switch {
			case last.at <= span.Max:
				d.Low.Value = value
			case value >= g.Ceiling:
				return d
			case value < d.Low.Value:
				d.Low = Sample{last.at, value}
			}
		}
	}
	return d
}

// lastFull returns the last step, up to a given one, that begins at the ceiling, or else the first of all.
func (g *gauge) lastFull(i spot) spot {
	for {
		g.value(i)
		for list := g.rates.blocks[i.block].steps; i.step >= 0; i.step-- {
			if list[i.step].level.value >= g.Ceiling {
				return i
			}
		}
		if i.block == 0 {
			return spot{}
		}
		i = spot{i.block - 1, len(g.rates.blocks[i.block-1].steps) - 1}
	}
}
