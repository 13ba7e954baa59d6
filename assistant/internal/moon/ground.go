// Package moon simulates a robot team's ground and its machines: rovers that
// explore, drive in formation, heat up and run down, and a base station. It is
// pure, so a network and a seed decide everything.
package moon

import (
	"math"
	"math/rand/v2"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// CellSize is the side of one cell of a map, in metres.
const CellSize = 0.5

const (
	// usualTeam is how many rovers a network's width and height are meant for.
	usualTeam = 3
	// maxSide, in metres, keeps a map small enough to send.
	maxSide = 128.0
	// spacing is the distance in metres between neighbours in the formation.
	spacing = 1.5
)

// Ground is the truth about the terrain, which machines learn only by looking.
// It never changes, so any number of machines and goroutines may share it.
type Ground struct {
	grid
	net  *tasknet.Network
	seed uint64
	// reachable is the free ground that is joined to the landing site.
	rocks, reachable cells
	// landing and goal are places of the formation's centre.
	landing, goal place
	// slots are where each rover belongs, from that centre.
	slots []place
}

// NewGround draws the terrain. A team of more than three rovers gets more of it, in proportion.
func NewGround(net *tasknet.Network, seed uint64) *Ground {
	g := &Ground{net: net, seed: seed, slots: make([]place, len(net.Agents))}
	var rovers []int
	for id, a := range net.Agents {
		if a.Kind == tasknet.Rover {
			rovers = append(rovers, id)
		}
	}
	columns := max(int(math.Ceil(math.Sqrt(float64(len(rovers))))), 1)
	half := float64(columns-1) * spacing / 2
	for i, id := range rovers {
		g.slots[id] = place{float64(i%columns)*spacing - half, float64(i/columns)*spacing - half}
	}

	w, margin := net.World, half+1.5
	scale := min(math.Sqrt(max(float64(len(rovers))/usualTeam, 1)), maxSide/max(w.Width, w.Height))
	width, height := max(w.Width*scale, 2*margin), max(w.Height*scale, 2*margin)
	g.grid = grid{int(math.Ceil(width / CellSize)), int(math.Ceil(height / CellSize))}
	g.landing = place{margin, height / 2}
	g.goal = place{min(max(w.Goal.X*scale, margin), width-margin), min(max(w.Goal.Y*scale, margin), height-margin)}
	g.scatter(margin)
	g.reachable = g.flood(g.cell(g.landing), g.rocks)
	return g
}

// scatter drops round rocks, but none within margin of the landing site or the goal.
func (g *Ground) scatter(margin float64) {
	g.rocks = g.none()
	near := func(a, b place) bool { return max(math.Abs(a.X-b.X), math.Abs(a.Y-b.Y)) < margin }
	random, left := g.random(0), int(g.net.World.Obstacles*float64(g.size()))
	for tries := g.size(); left > 0 && tries > 0; tries-- {
		g.around(random.IntN(g.size()), 0.8+1.4*random.Float64(), func(c int) {
			if p := g.centre(c); !g.rocks.has(c) && !near(p, g.landing) && !near(p, g.goal) {
				g.rocks.add(c)
				left--
			}
		})
	}
}

func (g *Ground) random(stream uint64) *rand.Rand {
	return rand.New(rand.NewPCG(g.seed, stream*0x9e3779b97f4a7c15+1))
}

func (g *Ground) isRover(id timelines.AgentID) bool {
	return id >= 0 && int(id) < len(g.net.Agents) && g.net.Agents[id].Kind == tasknet.Rover
}

// Explored returns the share of the reachable ground, from 0 to 1, that any of the maps shows.
func (g *Ground) Explored(maps ...Map) float64 {
	all := g.blank()
	for _, m := range maps {
		all.merge(m)
	}
	return float64(all.Seen.common(g.reachable)) / float64(g.reachable.common(g.reachable))
}

func (g *Ground) blank() Map {
	return Map{Columns: g.columns, Rows: g.rows, Seen: g.none(), Blocked: g.none()}
}
