package telemetry

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// The panels of a robot team's member.
const (
	MemberPanel = "member"
	GroundPanel = "ground"
)

// Member is what the MemberPanel has beside the member's own status. console.Member describes it.
type Member struct {
	Rover          int     `json:"rover"`
	MinCharge      float64 `json:"min_charge"`
	MaxTemperature float64 `json:"max_temperature"`
	Failed         bool    `json:"failed"`
}

// MemberOf returns what a network says of one of its agents.
func MemberOf(n *tasknet.Network, agent timelines.AgentID) Member {
	m := Member{MinCharge: n.Limits.MinCharge, MaxTemperature: n.Limits.MaxTemperature}
	for _, a := range n.Agents[:agent+1] {
		if a.Kind == tasknet.Rover && n.Agents[agent].Kind == tasknet.Rover {
			m.Rover++
		}
	}
	return m
}

// OpenMember is Open for an agent of a network, whose name and kind it fills in. Do gets only what a member heeds.
func OpenMember(c Config, n *tasknet.Network, agent timelines.AgentID) (*comms.Beacon, error) {
	c.Agent, c.Kind = n.Agents[agent].Name, timelines.Robot
	if n.Agents[agent].Kind == tasknet.Rover {
		c.Kind = timelines.Rover
	}
	do := c.Do
	c.Do = func(ctx context.Context, r Request) error {
		switch {
		case !slices.Contains([]Verb{Go, TakeOut, PutBack, Fail, Revive}, r.Do):
			return fmt.Errorf("a member of a robot team takes no order %.40q", r.Do)
		case (r.Do == Fail || r.Do == Revive) && !c.Rehearsal:
			return errors.New("this is no rehearsal, so it cannot be made to fail")
		}
		return do(ctx, r)
	}
	return Open(c)
}

// The terrains of a Ground.
const (
	Unknown  = '?'
	Free     = '.'
	Obstacle = '#'
)

// maxCells keeps a Ground within what panels may hold.
const maxCells = 160 * 160

// Cell is a place on a Ground.
type Cell struct {
	X int `json:"x"`
	Y int `json:"y"`
}

// Ground is the GroundPanel. console.Ground describes it.
type Ground struct {
	Width   int    `json:"width"`
	Terrain string `json:"terrain"`
	Zones   []byte `json:"zones,omitempty"`
	At      *Cell  `json:"at,omitempty"`
	Goal    *Cell  `json:"goal,omitempty"`
}

// Fitted drops every other row and column of a well-formed ground until it fits a panel.
func (g Ground) Fitted() Ground {
	if len(g.Terrain) <= maxCells {
		return g
	}
	halve := func(c *Cell) *Cell {
		if c == nil {
			return nil
		}
		return &Cell{c.X / 2, c.Y / 2}
	}
	half := Ground{Width: (g.Width + 1) / 2, At: halve(g.At), Goal: halve(g.Goal)}
	var terrain []byte
	for y := 0; y < len(g.Terrain)/g.Width; y += 2 {
		for x := 0; x < g.Width; x += 2 {
			terrain = append(terrain, g.Terrain[y*g.Width+x])
			if len(g.Zones) > 0 {
				half.Zones = append(half.Zones, g.Zones[y*g.Width+x])
			}
		}
	}
	half.Terrain = string(terrain)
	return half.Fitted()
}
