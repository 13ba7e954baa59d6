package moon

import (
	"math"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

const (
	// mismatch is the most by which a rover's true rates differ from the network's, as a share.
	mismatch = 0.05
	// baseTemperature is where the lander holds a base station, in degrees Celsius.
	baseTemperature = 25.0
	// longestStep bounds the time over which the sun is taken to stand still.
	longestStep = 10 * timelines.Minute
)

// Readings are a machine's charge in per cent, and its temperature in degrees Celsius.
type Readings struct {
	Charge      float64 `json:"charge"`
	Temperature float64 `json:"temperature"`
}

// body is a machine's physical state at the time now.
type body struct {
	rover       bool
	now         timelines.Time
	at          place
	move        move
	readings    Readings
	others      map[string]float64 // the readings that the network names
	sleepsUntil timelines.Time
	// chargeGain and heatGain turn the network's rates into this rover's.
	chargeGain, heatGain float64
}

// move is a straight drive at a steady speed. The zero move is rest.
type move struct {
	from, to   place
	start, end timelines.Time
}

func (v move) at(t timelines.Time) place {
	if t >= v.end {
		return v.to
	}
	return v.from.plus(v.to.minus(v.from).times(float64(t-v.start) / float64(v.end-v.start)))
}

func newBody(g *Ground, id timelines.AgentID, now timelines.Time) body {
	others := map[string]float64{}
	for _, r := range g.net.Readings {
		others[r.Name] = r.Initial
	}
	if !g.isRover(id) {
		return body{now: now, others: others, at: place{CellSize / 2, g.landing.Y}, readings: Readings{Charge: 100, Temperature: baseTemperature}}
	}
	random, limits := g.random(uint64(id)+1), g.net.Limits
	within := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	return body{
		rover: true, now: now, others: others, at: g.landing.plus(g.slots[id]),
		chargeGain: within(1-mismatch, 1+mismatch), heatGain: within(1-mismatch, 1+mismatch),
		readings: Readings{
			Charge:      limits.MinCharge + (100-limits.MinCharge)*within(0.6, 0.85),
			Temperature: min(ambient(g.net.World.SunAt(now)), limits.MaxTemperature-15) + within(2, 8),
		},
	}
}

// ambient is the temperature below which a CPU does not cool, by the sun's height.
func ambient(sun float64) float64 { return -10 + 45*math.Sin(sun*math.Pi/180) }

// pass lets time go by with no change in what the machine is doing.
func (m *Machine) pass(to timelines.Time) {
	if !m.rover && len(m.others) == 0 {
		m.now = max(m.now, to)
	}
	cycle := m.ground.net.Cycle
	for m.now < to {
		window := cycle.Window(m.now)
		end, off := window.Max, m.now >= window.Max
		if off {
			end = window.Min + cycle.Period
		} else if m.now < m.sleepsUntil {
			end, off = min(end, m.sleepsUntil), true
		}
		m.spend(min(end, to, m.now+longestStep), off)
	}
	if m.move.end > 0 {
		m.at = m.move.at(m.now)
	}
}

// spend changes charge and temperature. Only physics bounds them: keeping the limits is the controller's job.
func (m *Machine) spend(to timelines.Time, off bool) {
	net := m.ground.net
	sun, seconds := net.World.SunAt(m.now), (to - m.now).Seconds()
	var charge, heat float64
	add := func(r tasknet.Rates) {
		charge += r.Charge.At(sun)
		heat += r.Temperature.At(sun)
		for name, rate := range r.Others {
			m.others[name] += rate.At(sun) * seconds
		}
	}
	if off {
		add(net.Asleep)
	} else {
		add(net.Background)
		for _, j := range m.jobs {
			for _, r := range j.rates {
				add(r)
			}
		}
	}
	m.now = to
	if !m.rover {
		return
	}
	r := &m.readings
	r.Charge = min(max(r.Charge+charge*m.chargeGain*seconds, 0), 100)
	r.Temperature = max(r.Temperature+heat*m.heatGain*seconds, min(r.Temperature, ambient(sun)))
}
