package console

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/internal/telemetry"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/team"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// Member is how one member of a robot team stands.
type Member struct {
	team.Status
	// Rover counts the rovers from 1, and is 0 for a base station.
	Rover          int     `json:"rover"`
	MinCharge      float64 `json:"min_charge"`
	MaxTemperature float64 `json:"max_temperature"`
	// Failed says that a rehearsal has stopped it.
	Failed bool `json:"failed"`
}

// MemberView is all that a member shows at one moment.
type MemberView struct {
	Member Member
	Ground Ground
	// Speed is 0 until the start is agreed, and Missing then lists who is waited for.
	Now      timelines.Time
	Speed    float64
	Missing  []string
	AwaitsGo bool
	// Phase is the run's, as this member has it.
	Phase assistant.Phase
	// Alarms lists what is wrong now.
	Alarms []string
	// Notes only grows from one view to the next.
	Notes []mission.Note
}

// MemberConfig says what a console may see of a member, and do to it.
type MemberConfig struct {
	Server  *comms.Server
	Mission string
	Network *tasknet.Network
	Self    timelines.AgentID
	// Rehearsal lets a console Fail and Revive it.
	Rehearsal bool
	// Look and Do are called from other goroutines. Do gets Go, TakeOut, PutBack, Fail and Revive.
	Look func(context.Context) MemberView
	Do   func(context.Context, IntentKind) error
}

// ShowMember makes a member of a robot team visible until the beacon is closed.
func ShowMember(c MemberConfig) (*comms.Beacon, error) {
	return telemetry.OpenMember(telemetry.Config{
		Server: c.Server, Mission: c.Mission, Self: telemetry.Self{Rehearsal: c.Rehearsal}, Look: c.view,
		Do: func(ctx context.Context, r telemetry.Request) error {
			return c.Do(ctx, IntentKind(slices.Index(verbs[:], verb(r.Do))))
		},
	}, c.Network, c.Self)
}

// RoverNumber returns the number by which a map shows an agent, or 0 if it is no rover.
func RoverNumber(n *tasknet.Network, agent timelines.AgentID) int {
	return telemetry.MemberOf(n, agent).Rover
}

func (c MemberConfig) view(ctx context.Context) telemetry.View {
	v, stated := c.Look(ctx), telemetry.MemberOf(c.Network, c.Self)
	m := v.Member
	m.Agent, m.Rover, m.MinCharge, m.MaxTemperature = c.Network.Agents[c.Self].Name, stated.Rover, stated.MinCharge, stated.MaxTemperature
	var ground telemetry.Ground
	if g := v.Ground; g.Height() > 0 {
		ground = telemetry.Ground{Width: g.Width, Terrain: g.Terrain, Zones: g.Zones, At: (*telemetry.Cell)(g.At), Goal: (*telemetry.Cell)(g.Goal)}
	}
	return telemetry.View{
		Now: v.Now, Speed: v.Speed, Notes: v.Notes,
		State:  telemetry.State{Phase: status.Phase(v.Phase), Missing: v.Missing, AwaitsGo: v.AwaitsGo, Alarms: v.Alarms},
		Panels: map[string]json.RawMessage{telemetry.MemberPanel: encode(m), telemetry.GroundPanel: encode(ground.Fitted())},
	}
}
