package console

import (
	"context"
	"encoding/json"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/internal/telemetry"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/internal/wording"
	"github.com/cuff/cuff/timelines"
)

const (
	// statusAge is how old a status may be if the agent has done nothing since.
	statusAge = time.Second
	// statusRest is how many times as long as a status took the agent is then left alone.
	statusRest = 100
	// maxEarly is how many notes are kept from before there is an agent.
	maxEarly = 200
)

// LiaisonConfig says what a console may see of an agent, and do to it.
type LiaisonConfig struct {
	Server         *comms.Server
	Mission, Agent string
	Plan           *timelines.Plan
	Kind           timelines.AgentKind
	// Remote lets a console report the agent's own events.
	Remote bool
	// Rehearsal lets a console cut and delay its links.
	Rehearsal bool
	// Meeting is nil if the start is fixed.
	Meeting *comms.Meeting
	// Log takes a line for the log until Attach.
	Log func(text string)
}

// Liaison stands between one agent and any consoles. It works on goroutines of
// its own, and not at all while nobody watches.
type Liaison struct {
	config    LiaisonConfig
	telemetry *comms.Beacon
	text      func() ([]string, string)
	texts     *rate.Limiter

	mu      sync.Mutex
	agent   *assistant.Agent
	early   []mission.Note
	unowned map[string]bool
	closing bool

	// These belong to Look.
	status       assistant.Glance
	polled, rest time.Time
}

// NewLiaison makes an agent visible, from before its meeting until Close.
func NewLiaison(c LiaisonConfig) (l *Liaison, err error) {
	l = &Liaison{config: c, texts: rate.NewLimiter(1, 5), text: sync.OnceValues(func() ([]string, string) { return cutUp(c.Plan) })}
	l.telemetry, err = comms.OpenBeacon(c.Server, c.Mission, c.Agent, source{l})
	return l, err
}

// Attend returns a RehearsalConfig.Attend that opens each agent to consoles.
// They may report the events of the agent remote, which may be NoAgent.
func Attend(server *comms.Server, remote timelines.AgentID) func(string, timelines.AgentID, *assistant.Agent) (func(), error) {
	return func(mission string, id timelines.AgentID, agent *assistant.Agent) (func(), error) {
		who := agent.Plan().Agent(id)
		l, err := NewLiaison(LiaisonConfig{
			Server: server, Mission: mission, Agent: who.Name, Plan: agent.Plan(), Kind: who.Kind, Remote: id == remote, Rehearsal: true,
		})
		l.Attach(agent, nil)
		return l.Close, err
	}
}

// Note passes on a line of the log from before Attach.
func (l *Liaison) Note(text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.agent == nil && len(l.early) < maxEarly {
		l.early = append(l.early, mission.Note{Text: text})
	}
}

// Attach hands over the agent once the start is agreed. A console may report
// the unowned events, which the agent awaits and no peer sends.
func (l *Liaison) Attach(agent *assistant.Agent, unowned []string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.agent, l.unowned = agent, map[string]bool{}
	for _, name := range unowned {
		l.unowned[name] = true
	}
}

// Close tells any consoles how the agent ended. Call it once.
func (l *Liaison) Close() {
	l.mu.Lock()
	l.closing = true
	l.mu.Unlock()
	l.telemetry.Close()
}

// source keeps the beacon's calls out of Liaison's methods.
type source struct{ *Liaison }

func (l source) Look(ctx context.Context) comms.View {
	l.mu.Lock()
	agent, early, closing := l.agent, l.early, l.closing
	l.mu.Unlock()
	pieces, mark := l.text()
	v := comms.View{Panels: map[string]json.RawMessage{
		selfPanel: encode(self{Kind: l.config.Kind, Plan: mark, Remote: l.config.Remote, Rehearsal: l.config.Rehearsal}),
	}}
	s := state{Phase: assistant.Meeting}
	if agent != nil {
		l.refresh(ctx, agent, closing)
		v.Now, v.Speed = agent.Now()
		v.Panels[linksPanel], s = encode(links(agent)), l.state()
		v.Panels[teamworkPanel] = encode(l.teamwork())
	} else if m := l.config.Meeting; m != nil {
		w := m.Waiting()
		s.Missing, s.AwaitsGo, s.Why = w.Missing, w.AwaitsGo, w.Why
	}
	v.Panels[statePanel] = encode(s)
	g := l.status
	v.Feeds = map[string]comms.Feed{
		eventsFeed: feed(g.Happened, false), heardFeed: feed(g.Heard, true), planFeed: feed(pieces, true),
		notesFeed: {Len: len(early) + len(g.Notes), Record: func(i int) json.RawMessage {
			notes := early
			if i >= len(early) {
				notes, i = g.Notes, i-len(early)
			}
			return encode(note{At: notes[i].Time, Alarm: notes[i].Alarm, Text: notes[i].Text})
		}},
	}
	return v
}

func feed[T any](records []T, onDemand bool) comms.Feed {
	return comms.Feed{Len: len(records), OnDemand: onDemand, Record: func(i int) json.RawMessage { return encode(records[i]) }}
}

// refresh takes a new status if the last is out of date, but never so often
// that these take more than a hundredth of the agent's time.
func (l *Liaison) refresh(ctx context.Context, agent *assistant.Agent, last bool) {
	now := time.Now()
	if current := l.status.Revision == agent.Revision() && now.Sub(l.polled) < statusAge; !last && (current || now.Before(l.rest)) {
		return
	}
	if g, err := agent.Glance(ctx); err == nil {
		l.status, l.polled, l.rest = g, now, now.Add(statusRest*g.Took)
	}
}

func (l *Liaison) state() state {
	g := l.status
	s := state{Phase: g.Phase, Alarms: telemetry.Abridge(g.Alarms), Overrun: g.Overrun[:min(len(g.Overrun), maxListed)], Ahead: g.Ahead, Tolerance: g.Tolerance}
	if g.Record != nil {
		s.verdict = verdictOf(*g.Record, wording.TitlesOf(l.config.Plan))
	}
	if q := g.Question; q != nil {
		s.Question = &question{q.ID, shorten(q.Title), telemetry.Abridge(q.Detail), q.Choices}
	}
	for _, a := range g.Awaiting {
		if open := l.open(a); (open || a.Prompt) && len(s.Awaiting) < maxListed {
			s.Awaiting = append(s.Awaiting, awaited{a.Event, shorten(a.Action), a.Window, a.Prompt, open})
		}
	}
	return s
}

// teamwork is cut down to what a panel may hold.
func (l *Liaison) teamwork() assistant.Teamwork {
	t := l.status.Teamwork
	t.Holds = slices.Clone(t.Holds[:min(len(t.Holds), maxListed)])
	t.Breaches = t.Breaches[:min(len(t.Breaches), maxListed)]
	t.Extensions, t.Checklists = t.Extensions[:min(len(t.Extensions), maxListed)], t.Checklists[:min(len(t.Checklists), maxListed)]
	t.Skipped = t.Skipped[max(0, len(t.Skipped)-maxListed):] // a console keeps the earlier ones
	for i, h := range t.Holds {
		t.Holds[i].Action, t.Holds[i].Why = shorten(h.Action), shorten(h.Why)
	}
	return t
}

func (l *Liaison) open(a assistant.Awaited) bool {
	if l.config.Remote && !a.Foreign {
		return true
	}
	event, _, _ := l.agent.Owns(a.Event) // the agent gave the name
	return !a.Prompt && l.unowned[event]
}

func shorten(line string) string { return assistant.Shorten(line, longestLine) }

// links lists the links on which the agent hears.
func links(agent *assistant.Agent) []link {
	radio := agent.Radio()
	if radio == nil {
		return nil
	}
	var all []link
	transits := radio.Transits()
	for _, l := range radio.Links() {
		if t := transits[l.Peer]; !l.OutOnly {
			all = append(all, link{radio.Name(l.Peer), l.Up, l.Cut, l.Left, l.Injected, l.Delay, t.Delay, t.Outside})
		}
	}
	return all
}
