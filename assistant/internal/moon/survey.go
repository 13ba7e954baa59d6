package moon

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// region is a rover's share of the unknown ground, with the team's map.
type region struct {
	Cells cells `json:"region"`
	Map   Map   `json:"map"`
	// path is the way to the frontier, which comes first; the next move comes last.
	path []int
}

type member struct {
	id timelines.AgentID
	at place
}

// divide shares out the unseen cells that no known obstacle walls off.
func (m *Machine) divide(crew []timelines.AgentID) driver.Report {
	g := m.ground
	var members []member
	for i, at := range m.gather(crew) {
		members = append(members, member{crew[i], at})
	}
	open := g.flood(g.cell(g.landing), m.known.Blocked)
	var unknown []int
	for c := range g.size() {
		if open.has(c) && !m.known.Seen.has(c) {
			unknown = append(unknown, c)
		}
	}
	shares := map[string]json.RawMessage{}
	g.bisect(unknown, members, func(id timelines.AgentID, share []int) {
		r := region{Cells: g.none(), Map: m.known}
		for _, c := range share {
			r.Cells.add(c)
		}
		shares[g.net.Agents[id].Name] = encode(r)
	})
	return driver.Report{Feedback: &driver.Feedback{Shares: shares, GoalMet: len(unknown) == 0}}
}

// bisect cuts the cells across their longer side, in proportion to the rovers on
// each side of the cut, and so on until each has an equal share.
func (g grid) bisect(share []int, crew []member, give func(timelines.AgentID, []int)) {
	if len(share) == 0 || len(crew) == 0 {
		return
	}
	if len(crew) == 1 {
		give(crew[0].id, share)
		return
	}
	low, high := g.centre(share[0]), g.centre(share[0])
	for _, c := range share {
		p := g.centre(c)
		low, high = place{min(low.X, p.X), min(low.Y, p.Y)}, place{max(high.X, p.X), max(high.Y, p.Y)}
	}
	if span := high.minus(low); span.X > span.Y {
		slices.SortFunc(share, func(a, b int) int { return cmp.Or(a%g.columns-b%g.columns, a-b) })
		slices.SortStableFunc(crew, func(a, b member) int { return cmp.Compare(a.at.X, b.at.X) })
	} else {
		slices.Sort(share)
		slices.SortStableFunc(crew, func(a, b member) int { return cmp.Compare(a.at.Y, b.at.Y) })
	}
	half := len(crew) / 2
	cut := len(share) * half / len(crew)
	g.bisect(share[:cut], crew[:half], give)
	g.bisect(share[cut:], crew[half:], give)
}

// steer makes for the nearest unseen cell of the region, across other regions if need be.
// The way takes unseen ground as free, but the next cell is always in sight.
func (r *region) steer(m *Machine) (bool, string) {
	g := m.ground
	m.known.merge(r.Map)
	r.Map = Map{}
	if len(r.path) == 0 || m.known.Seen.has(r.path[0]) || !g.passable(m.at, g.centre(r.path[len(r.path)-1]), m.known.Blocked) {
		r.path = m.search.nearest(g.grid, g.cell(m.at), m.known, r.Cells, r.path[:0])
	}
	if len(r.path) == 0 {
		return false, ""
	}
	to := g.centre(r.path[len(r.path)-1])
	r.path = r.path[:len(r.path)-1]
	m.move = move{m.at, to, m.now, m.now + max(timelines.Seconds(m.at.to(to)/topSpeed), moment)}
	return true, ""
}

func (r *region) draw(m *Machine, p *Picture) {
	p.Region = r.Cells
	if len(r.path) > 0 {
		goal := tasknet.Place(m.ground.centre(r.path[0]))
		p.Goal = &goal
	}
}

// search is the room for a breadth-first search, kept from one to the next.
type search struct {
	// from holds one more than the cell before each cell reached, and otherwise 0.
	from  []int32
	queue []int
}

// nearest appends to path the way back from the nearest unseen cell that is wanted, if there is one.
func (s *search) nearest(g grid, start int, known Map, wanted cells, path []int) []int {
	if s.from == nil {
		s.from = make([]int32, g.size())
	}
	for _, c := range s.queue {
		s.from[c] = 0
	}
	s.queue, s.from[start] = append(s.queue[:0], start), int32(start)+1
	var room [8]int
	for i := 0; i < len(s.queue); i++ {
		c := s.queue[i]
		if wanted.has(c) && !known.Seen.has(c) {
			for ; c != start; c = int(s.from[c]) - 1 {
				path = append(path, c)
			}
			break
		}
		for _, next := range g.moves(room[:0], c, known.Blocked) {
			if s.from[next] == 0 {
				s.from[next], s.queue = int32(c)+1, append(s.queue, next)
			}
		}
	}
	return path
}
