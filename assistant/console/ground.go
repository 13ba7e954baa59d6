package console

import "github.com/cuff/cuff/assistant/internal/telemetry"

// Terrain is what is known of one cell of the ground.
type Terrain byte

// The terrains. Of two members' claims for a cell, the map takes any over Unknown, and Obstacle over Free.
const (
	Unknown  Terrain = telemetry.Unknown
	Free     Terrain = telemetry.Free
	Obstacle Terrain = telemetry.Obstacle
)

// Cell is a place on a Ground. Y counts rows from the top.
type Cell struct {
	X int `json:"x"`
	Y int `json:"y"`
}

// Ground is one member's picture of the ground, or the team's.
type Ground struct {
	Width int `json:"width"`
	// Terrain has a Terrain for each cell, row by row.
	Terrain string `json:"terrain"`
	// Zones is empty, or has for each cell the number of the rover whose region or corridor holds it, or 0.
	Zones []byte `json:"zones,omitempty"`
	// At is where the member is, and Goal where the team is to go.
	At   *Cell `json:"at,omitempty"`
	Goal *Cell `json:"goal,omitempty"`
}

// Height returns the number of rows, which is 0 for no ground or a misshapen one.
func (g Ground) Height() int {
	if g.Width <= 0 || len(g.Terrain)%g.Width != 0 || len(g.Zones) != 0 && len(g.Zones) != len(g.Terrain) {
		return 0
	}
	return len(g.Terrain) / g.Width
}

// Mapped returns the share of the cells that are known.
func (g Ground) Mapped() float64 {
	known := 0
	for i := range len(g.Terrain) {
		if Terrain(g.Terrain[i]) != Unknown {
			known++
		}
	}
	return float64(known) / float64(max(1, len(g.Terrain)))
}

// merge adds a member's picture to the team's. The zones of one that is not at work are out of date.
func (g Ground) merge(own Ground, working bool) Ground {
	if own.Height() == 0 || g.Width != 0 && (g.Width != own.Width || g.Height() != own.Height()) {
		return g
	}
	terrain := []byte(own.Terrain)
	if g.Width == 0 {
		g.Width, g.Zones = own.Width, make([]byte, len(terrain))
	}
	for i := range len(g.Terrain) {
		if was := Terrain(g.Terrain[i]); was == Obstacle || Terrain(terrain[i]) == Unknown {
			terrain[i] = byte(was)
		}
	}
	for i, zone := range own.Zones {
		if working && zone != 0 {
			g.Zones[i] = zone
		}
	}
	g.Terrain = string(terrain)
	if own.Goal != nil {
		g.Goal = own.Goal
	}
	return g
}
