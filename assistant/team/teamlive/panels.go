package teamlive

import (
	"encoding/json"
	"math"

	"github.com/cuff/cuff/assistant/internal/moon"
	"github.com/cuff/cuff/assistant/internal/telemetry"
	"github.com/cuff/cuff/assistant/team"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

var terrains = [...]byte{moon.Unknown: telemetry.Unknown, moon.Free: telemetry.Free, moon.Obstacle: telemetry.Obstacle}

// panelsOf returns what a console is shown of a member.
func panelsOf(n *tasknet.Network, self timelines.AgentID, s team.Status, failed bool, p moon.Picture) map[string]json.RawMessage {
	member := struct {
		team.Status
		telemetry.Member
	}{s, telemetry.MemberOf(n, self)}
	member.Agent, member.Failed = n.Agents[self].Name, failed
	return map[string]json.RawMessage{telemetry.MemberPanel: telemetry.Encode(member), telemetry.GroundPanel: telemetry.Encode(groundOf(n, self, p))}
}

// groundOf turns a machine's picture into a console's, with north at the top.
func groundOf(n *tasknet.Network, self timelines.AgentID, p moon.Picture) telemetry.Ground {
	columns, rows := p.Map.Columns, p.Map.Rows
	if columns*rows == 0 || !moon.Drives(n) {
		return telemetry.Ground{}
	}
	cell := func(at tasknet.Place) *telemetry.Cell {
		return &telemetry.Cell{X: max(0, min(int(at.X/moon.CellSize), columns-1)), Y: rows - 1 - max(0, min(int(at.Y/moon.CellSize), rows-1))}
	}
	g := telemetry.Ground{Width: columns, Zones: make([]byte, columns*rows), At: cell(p.Pose)}
	terrain, zone := make([]byte, columns*rows), byte(telemetry.MemberOf(n, self).Rover)
	for i := range terrain {
		x, y := i%columns, rows-1-i/columns
		terrain[i] = terrains[p.Map.At(x, y)]
		if p.InRegion(x, y) {
			g.Zones[i] = zone
		}
	}
	for i := 1; i < len(p.Corridor); i++ {
		from, to := p.Corridor[i-1], p.Corridor[i]
		steps := math.Ceil(2*math.Hypot(to.X-from.X, to.Y-from.Y)/moon.CellSize) + 1
		for step := range int(steps) {
			share := float64(step) / steps
			c := cell(tasknet.Place{X: from.X + share*(to.X-from.X), Y: from.Y + share*(to.Y-from.Y)})
			g.Zones[c.Y*columns+c.X] = zone
		}
	}
	for _, t := range n.Tasks {
		if task.Command(t.Command) == task.PlanFormation {
			g.Goal = cell(n.World.Goal)
		}
	}
	g.Terrain = string(terrain)
	return g.Fitted()
}
