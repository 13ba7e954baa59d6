package console

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/team"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// The further panels of a robot team's member.
const (
	memberPanel = "member"
	groundPanel = "ground"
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
	return comms.OpenBeacon(c.Server, c.Mission, c.Network.Agents[c.Self].Name, memberSource{c})
}

// RoverNumber returns the number by which a map shows an agent, or 0 if it is no rover.
func RoverNumber(n *tasknet.Network, agent timelines.AgentID) (number int) {
	for _, a := range n.Agents[:agent+1] {
		if a.Kind == tasknet.Rover && n.Agents[agent].Kind == tasknet.Rover {
			number++
		}
	}
	return number
}

type memberSource struct{ config MemberConfig }

func (s memberSource) Look(ctx context.Context) comms.View {
	c := s.config
	v, kind := c.Look(ctx), timelines.Robot
	m := v.Member
	m.Agent, m.MinCharge, m.MaxTemperature = c.Network.Agents[c.Self].Name, c.Network.Limits.MinCharge, c.Network.Limits.MaxTemperature
	if m.Rover = RoverNumber(c.Network, c.Self); m.Rover > 0 {
		kind = timelines.Rover
	}
	return comms.View{
		Now: v.Now, Speed: v.Speed,
		Panels: map[string]json.RawMessage{
			selfPanel: encode(self{Kind: kind, Rehearsal: c.Rehearsal}), statePanel: encode(state{Phase: v.Phase, Missing: v.Missing, AwaitsGo: v.AwaitsGo, Alarms: v.Alarms}),
			memberPanel: encode(m), groundPanel: encode(v.Ground.within(maxCells)),
		},
		Feeds: map[string]comms.Feed{notesFeed: {Len: len(v.Notes), Record: func(i int) json.RawMessage {
			return encode(note{v.Notes[i].Time, v.Notes[i].Alarm, v.Notes[i].Text})
		}}},
	}
}

func (s memberSource) Obey(ctx context.Context, data json.RawMessage) error {
	o := decode[order](data)
	for _, kind := range []IntentKind{Go, TakeOut, PutBack, Fail, Revive} {
		switch {
		case o.Do != verbs[kind]:
		case (kind == Fail || kind == Revive) && !s.config.Rehearsal:
			return errors.New("this is no rehearsal, so it cannot be made to fail")
		default:
			return s.config.Do(ctx, kind)
		}
	}
	return fmt.Errorf("a member of a robot team takes no order %.40q", o.Do)
}
