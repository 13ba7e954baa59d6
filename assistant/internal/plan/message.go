package plan

import (
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/timelines"
)

// Message is what one agent says to its peers: that an event has happened,
// news in place of an event's name, or with a Pulse only that it is alive.
type Message struct {
	relay.Fact
	Pulse *relay.Pulse
	// From names the origin of a message that is received.
	From string

	// These say which command, if any, brings the event of an outgoing fact about.
	event timelines.EventID
	due   timelines.Time
}

// Sent returns an outgoing message as a fact. An event whose command was late happened when that left.
func (m Message) Sent(run *runner.Runner[Message]) relay.Fact {
	if at, late := run.TrueTime(m.event, m.due); m.Dated && late && at.Finite() {
		m.When = timelines.Bounds{Min: at, Max: at + m.When.Width()}
	}
	return m.Fact
}

// newsID tells one item of news from all others.
type newsID struct {
	from   timelines.AgentID
	serial int
}

// Listening reports whether a peer's heartbeat could change anything. Any goroutine may call it.
func (c *Core) Listening() bool { return c.listening.Load() }

// Gone reports whether a peer has stopped with work left.
func (c *Core) Gone(name string) bool { return c.dispatcher.Gone(c.agentNamed(name)) }

func (c *Core) agentNamed(name string) timelines.AgentID {
	return timelines.AgentID(slices.IndexFunc(c.plan.Agents, func(a timelines.Agent) bool { return a.Name == name }))
}

func (c *Core) receive(m Message) {
	if m.Pulse != nil {
		c.takePulse(c.agentNamed(m.From), *m.Pulse)
		return
	}
	switch n, ok := news.Parse(m.Event); {
	case !news.Is(m.Event):
		c.hear(m)
	case !ok || c.plan.Self == timelines.NoAgent || c.agentNamed(m.From) == timelines.NoAgent:
	case n.Order != nil:
		c.takeOrder(m.From, n)
	default:
		c.hearMemo(m.From, n)
		c.heed(c.agentNamed(m.From), n)
	}
}

func (c *Core) takePulse(from timelines.AgentID, pulse relay.Pulse) {
	word := dispatch.News{From: from, Standing: dispatch.NewsAhead, Said: pulse.Sent}
	if pulse.Whole {
		word.Standing = dispatch.NewsAlive
	}
	if c.dispatcher.Listens(from) && pulse.Sent.Finite() {
		c.step(dispatch.Input{Kind: dispatch.Heed, At: c.now, Event: timelines.NoEvent, News: word})
	}
}

func isHeartbeat(in dispatch.Input) bool {
	return in.News.Standing == dispatch.NewsAlive || in.News.Standing == dispatch.NewsAhead
}

// heed takes news, once however often the agent restarts.
func (c *Core) heed(from timelines.AgentID, n news.News) {
	in := dispatch.Input{Kind: dispatch.Heed, At: c.now, Event: timelines.NoEvent, News: dispatch.News{
		From: from, Standing: dispatch.Standing(n.Standing), Serial: n.Serial, Said: n.Said, Cluster: n.Cluster, Shift: n.Shift,
	}}
	if n.Event != "" {
		var ok bool
		if in.Event, ok = c.names.Lookup(n.Event); !ok {
			return
		}
	}
	if !c.heeded[newsID{from, n.Serial}] && !isHeartbeat(in) && n.Standing != "" {
		c.step(in)
	}
}

// afterStep keeps up with what the dispatcher has been told.
func (c *Core) afterStep(in dispatch.Input) {
	if c.plan.Self == timelines.NoAgent {
		return
	}
	if in.Kind == dispatch.Hear && in.Dated {
		c.dates[in.Event] = in.When
	}
	if in.Kind == dispatch.Heed && !isHeartbeat(in) {
		c.heeded[newsID{in.News.From, in.News.Serial}] = true
	}
	listening := false
	for peer := range timelines.AgentID(len(c.plan.Agents)) {
		listening = listening || c.dispatcher.Listens(peer)
	}
	c.listening.Store(listening)
	if c.doubted != timelines.NoEvent && c.goAnyway() == nil { // a later hold must not find the question open
		c.doubted = timelines.NoEvent
	}
}

func (c *Core) sendNews(e timelines.EventID, word dispatch.News) {
	n := news.News{Standing: string(word.Standing), Serial: word.Serial, Said: word.Said, Cluster: word.Cluster, Shift: word.Shift}
	if e != timelines.NoEvent {
		n.Event = c.plan.Events[e].Name
	}
	c.publish(n)
}

// publish sends news in order with the facts, so that a resumed run numbers them all as before.
func (c *Core) publish(n news.News) {
	c.ready.Facts = append(c.ready.Facts, Message{Fact: relay.Fact{Event: n.Name()}})
}

// heedText is the form of the Text of an entry that records news.
const heedText = "%q from agent %d of cluster %d"

// entryOf returns the record of an input. reason says why an activity failed.
func entryOf(in dispatch.Input, reason string) journal.Entry {
	e := journal.Entry{Kind: journal.Input, At: in.At, Event: in.Event, Word: string(in.Kind), Text: reason}
	switch n := in.News; {
	case in.Kind == dispatch.Heed:
		e.Text = fmt.Sprintf(heedText, n.Standing, n.From, n.Cluster)
		e.Number, e.Known = n.Serial, timelines.Bounds{Min: n.Said, Max: n.Said.Add(n.Shift)}
	case in.Dated:
		e.Number, e.Known = 1, in.When
	}
	return e
}

// inputOf undoes entryOf.
func inputOf(e journal.Entry) dispatch.Input {
	in := dispatch.Input{Kind: dispatch.InputKind(e.Word), At: e.At, Event: e.Event}
	switch n := &in.News; in.Kind {
	case dispatch.Heed:
		_, _ = fmt.Sscanf(e.Text, heedText, &n.Standing, &n.From, &n.Cluster) // an entry's checksum has vouched for it
		n.Serial, n.Said, n.Shift = e.Number, e.Known.Min, e.Known.Width()
	case dispatch.Hear, dispatch.Report:
		in.When, in.Dated = e.Known, e.Number == 1
	}
	return in
}
