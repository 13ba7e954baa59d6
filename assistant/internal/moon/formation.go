package moon

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/timelines"
)

const (
	// A rover's path may stray from its slot by one share of the deviation, and the rover
	// from its path by another. They add up to a half, as two rovers may stray apart.
	strayShare, corridorShare = 0.35, 0.15
	// formationSpeed leaves a rover the speed to catch up.
	formationSpeed = 0.8 * topSpeed
	// hold, at the start of each corridor, is for a rover whose order comes late.
	hold = 3 * timelines.Second

	samples     = 4000
	goalBias    = 0.2
	branch      = 1.0 // metres
	offsetTries = 12
)

// state is the team's joint state: a place for each rover, about a centre.
type state struct {
	centre place
	places []place
	// astray is how far, in all, the rovers are out of formation.
	astray float64
	parent *state
}

// tree is a rapidly-exploring random tree over joint states. It takes unknown ground as free.
type tree struct {
	grid
	blocked cells
	slots   []place
	stray   float64
	random  *rand.Rand
}

func (m *Machine) planFormation(crew []timelines.AgentID) driver.Report {
	if len(crew) == 0 {
		return driver.Report{}
	}
	g, deviation := m.ground, m.ground.net.World.Deviation
	root := &state{places: m.gather(crew)}
	t := tree{grid: g.grid, blocked: m.known.Blocked, stray: strayShare * deviation, random: g.random(uint64(m.now) << 8)}
	arrived := true
	for i, id := range crew {
		t.slots = append(t.slots, g.slots[id])
		centre := root.places[i].minus(g.slots[id])
		root.centre = root.centre.plus(centre.times(1 / float64(len(crew))))
		arrived = arrived && centre.to(g.goal) <= deviation/2
	}
	if arrived {
		return driver.Report{Feedback: &driver.Feedback{GoalMet: true}}
	}
	path := t.grow(root, g.goal)
	if path == nil {
		return driver.Report{Failure: "it found no way to the goal that keeps the formation"}
	}
	shares := map[string]json.RawMessage{}
	times := timetable(path)
	for i, id := range crew {
		c := corridor{Radius: corridorShare * deviation}
		for k, s := range path {
			c.Waypoints = append(c.Waypoints, waypoint{s.places[i], times[k]})
		}
		shares[g.net.Agents[id].Name] = encode(c)
	}
	return driver.Report{Feedback: &driver.Feedback{Shares: shares}}
}

// timetable gives each leg the time that its longest drive takes.
func timetable(path []*state) []timelines.Time {
	times := []timelines.Time{hold}
	for k, s := range path[1:] {
		var longest float64
		for i, p := range s.places {
			longest = max(longest, p.to(path[k].places[i]))
		}
		times = append(times, times[k]+timelines.Seconds(math.Floor(longest/formationSpeed)+1))
	}
	return times
}

// grow returns the states from the root to the goal, or nil if it finds no way.
func (t *tree) grow(root *state, goal place) []*state {
	root.astray = t.astray(root)
	states := []*state{root}
	for range samples {
		aim, greedy := goal, t.random.Float64() < goalBias
		if !greedy {
			aim = place{t.random.Float64() * float64(t.columns), t.random.Float64() * float64(t.rows)}.times(CellSize)
		}
		from, least := root, math.Inf(1)
		for _, s := range states {
			if d := s.centre.to(aim) + s.astray; d < least {
				from, least = s, d
			}
		}
		for s := t.extend(from, aim); s != nil; s = t.extend(s, aim) {
			states = append(states, s)
			if s.centre == goal && s.astray == 0 {
				return t.straighten(s)
			}
			if !greedy || s.centre == goal {
				break
			}
		}
	}
	return nil
}

// extend moves the centre one branch toward aim, and samples for each rover a place
// about its slot that it can drive to. One that is out of formation may only close in.
func (t *tree) extend(from *state, aim place) *state {
	s := &state{centre: from.centre.toward(aim, branch), places: make([]place, 0, len(t.slots)), parent: from}
	for i, at := range from.places {
		offset := at.minus(from.centre.plus(t.slots[i]))
		limit, home := max(t.stray, offset.length()), s.centre.plus(t.slots[i])
		closer := offset.toward(place{}, branch/2)
		offset = closer
		for try := 0; offset.length() > limit || !t.passable(at, home.plus(offset), t.blocked); try++ {
			if try == offsetTries {
				return nil
			}
			offset = closer.plus(polar(t.stray*math.Sqrt(t.random.Float64()), 2*math.Pi*t.random.Float64()))
		}
		s.places = append(s.places, home.plus(offset))
	}
	s.astray = t.astray(s)
	return s
}

func (t *tree) astray(s *state) (sum float64) {
	for i, p := range s.places {
		sum += max(p.to(s.centre.plus(t.slots[i]))-t.stray, 0)
	}
	return sum
}

// straighten returns the way from the root to a state, less the states that all can
// drive straight past. Between two states that keep the formation, all states do.
func (t *tree) straighten(last *state) []*state {
	path := []*state{last}
	for s := last.parent; s != nil; s = s.parent {
		if s.parent == nil || s.parent.astray > 0 || !t.joins(s.parent, path[len(path)-1]) {
			path = append(path, s)
		}
	}
	slices.Reverse(path)
	return path
}

func (t *tree) joins(a, b *state) bool {
	for i, p := range a.places {
		if !t.passable(p, b.places[i], t.blocked) {
			return false
		}
	}
	return true
}
