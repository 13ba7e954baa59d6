// Package telemetry shows consoles an agent that flies no plan: a robot team's
// member, or a run of requests. docs/network.md gives the panels and feeds.
package telemetry

import (
	"context"
	"encoding/json"
	"errors"
	"maps"

	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines"
)

// The panels and feeds of the agents.
const (
	SelfPanel  = "self"
	StatePanel = "state"
	NotesFeed  = "notes"
	// DoneFeed stands in for the events of a plan.
	DoneFeed = "done"
	// TeamworkPanel is shown only by an agent that takes orders.
	TeamworkPanel = "teamwork"
)

// Self is what does not change while a process lives.
type Self struct {
	Kind timelines.AgentKind `json:"kind"`
	// Plan tells plans apart, and is empty if there is none, or it is too large to send.
	Plan      string `json:"plan"`
	Remote    bool   `json:"remote,omitempty"`
	Rehearsal bool   `json:"rehearsal,omitempty"`
}

// State is the part of the state panel that needs no plan.
type State struct {
	Phase    status.Phase `json:"phase"`
	Missing  []string     `json:"missing,omitempty"`
	Why      []string     `json:"why,omitempty"`
	AwaitsGo bool         `json:"awaits_go,omitempty"`
	Alarms   []string     `json:"alarms,omitempty"`
}

// Note is a record of the NotesFeed or the DoneFeed.
type Note struct {
	At    timelines.Time `json:"at"`
	Alarm bool           `json:"alarm,omitempty"`
	Text  string         `json:"text"`
}

// View is all that an agent shows at one moment.
type View struct {
	// Speed is 0 until the start is agreed.
	Now   timelines.Time
	Speed float64
	State
	// Panels are those of its own kind.
	Panels map[string]json.RawMessage
	// These only grow from one view to the next. Done words each start and end of its work.
	Notes []mission.Note
	Done  []Note
}

// Verb says what a console asks for.
type Verb string

// The verbs that some agent without a plan heeds.
const (
	Go      Verb = "go"
	Report  Verb = "report"
	Say     Verb = "say"
	Abort   Verb = "abort"
	TakeOut Verb = "take-out"
	PutBack Verb = "put-back"
	Fail    Verb = "fail"
	Revive  Verb = "revive"
)

// Request is what a console asks for. To, By and Issued are as in a status.Order.
type Request struct {
	Do     Verb           `json:"do"`
	Event  string         `json:"event"`
	Text   string         `json:"text"`
	To     string         `json:"to"`
	By     string         `json:"by"`
	Issued timelines.Time `json:"issued"`
}

// Config says what consoles may see of an agent, and do to it.
type Config struct {
	Server         *comms.Server
	Mission, Agent string
	Self
	// Look and Do are called from other goroutines.
	Look func(context.Context) View
	Do   func(context.Context, Request) error
}

// Open makes an agent visible until the beacon is closed.
func Open(c Config) (*comms.Beacon, error) {
	return comms.OpenBeacon(c.Server, c.Mission, c.Agent, source{c})
}

type source struct{ config Config }

func (s source) Look(ctx context.Context) comms.View {
	v := s.config.Look(ctx)
	panels := map[string]json.RawMessage{SelfPanel: Encode(s.config.Self), StatePanel: Encode(v.State)}
	maps.Copy(panels, v.Panels)
	return comms.View{Now: v.Now, Speed: v.Speed, Panels: panels, Feeds: map[string]comms.Feed{
		NotesFeed: {Len: len(v.Notes), Record: func(i int) json.RawMessage {
			return Encode(Note{At: v.Notes[i].Time, Alarm: v.Notes[i].Alarm, Text: v.Notes[i].Text})
		}},
		DoneFeed: {Len: len(v.Done), Record: func(i int) json.RawMessage { return Encode(v.Done[i]) }},
	}}
}

func (s source) Obey(ctx context.Context, data json.RawMessage) error {
	var r Request
	if json.Unmarshal(data, &r) != nil {
		return errors.New("the order cannot be read")
	}
	return s.config.Do(ctx, r)
}

// Encode is for the values of panels and feeds, which always encode.
func Encode[T any](value T) json.RawMessage {
	data, _ := json.Marshal(value)
	return data
}
