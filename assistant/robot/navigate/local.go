package navigate

import "math"

const (
	headings = 120
	// berth is the room that the local planner leaves round the rover's centre.
	berth = radius + 0.1
	// horizon is as far ahead as the local planner cares.
	horizon = 2.0
	// braking is the time, in seconds, in which the rover may cover the free way ahead.
	braking = 0.5
)

// localMap says how far the rover could drive on each heading.
type localMap struct {
	odometer point
	heading  float64
	free     [headings]float64
}

func angleOf(h int) float64 { return float64(h) * 2 * math.Pi / headings }

func mapLocally(s *scan) *localMap {
	m := &localMap{odometer: s.odometer, heading: s.heading}
	for h := range headings {
		way, free := along(angleOf(h)), horizon
		for i, p := range s.ends {
			ahead := p.dot(way)
			if inside := berth*berth - (p.dot(p) - ahead*ahead); s.hits[i] && ahead > 0 && inside > 0 {
				free = min(free, max(ahead-math.Sqrt(inside), 0))
			}
		}
		m.free[h] = free
	}
	return m
}

// steer takes the heading that gets nearest a target, given by the odometer, at a speed
// from which the rover can stop short of what lies ahead.
func (m *localMap) steer(target point) order {
	wanted := min(m.odometer.to(target), horizon)
	best, least := m.heading+1, math.Inf(1)
	for h, free := range m.free {
		turn := math.Abs(math.Remainder(angleOf(h)-m.heading, 2*math.Pi))
		// The price on turning keeps it from dithering between the two ways round a rock.
		cost := m.odometer.plus(along(angleOf(h)).times(min(free, wanted))).to(target) + 0.1*turn
		if free > 0.2 && cost < least {
			best, least = angleOf(h), cost
		}
	}
	facing := (int(math.Round(m.heading/angleOf(1)))%headings + headings) % headings
	return order{best, min(topSpeed, m.free[facing]/braking) * max(2*math.Cos(best-m.heading)-1, 0)}
}
