package relay

import "github.com/cuff/cuff/timelines"

// Limits on what a node sends.
const (
	// MaxItems is the most facts in one message.
	MaxItems = 64
	// MaxAcks is the most acknowledgements in one message.
	MaxAcks = 4
)

// Fact says that an event has happened.
type Fact struct {
	Origin timelines.AgentID
	Event  string
	// When holds its true time by its origin's clock, if it is Dated.
	When  timelines.Bounds
	Dated bool
}

// Pulse is what a heartbeat says of its sender.
type Pulse struct {
	// Sent is the sender's plan time.
	Sent timelines.Time
	// Whole says that the receiver holds every fact that the sender had announced by then.
	Whole bool
}

// Item is a fact with its place among its origin's facts, counted from 1.
type Item struct {
	Fact
	Seq uint32
}

// Ack tells which facts an agent holds.
type Ack struct {
	Agent timelines.AgentID
	// Serial is greater in each later Ack of the agent, even after a restart.
	// So an agent that has forgotten facts differs from a message that is late.
	Serial int64
	// Have[o] says that the agent holds all of origin o's facts up to that Seq.
	Have []uint32
}

// Message crosses one link. It is a heartbeat if it has Acks. Messages share
// their slices, so nobody may change them.
type Message struct {
	From, To timelines.AgentID
	Items    []Item
	Acks     []Ack
	// Ask requests at once, not at the next heartbeat, whatever From lacks.
	Ask bool
}
