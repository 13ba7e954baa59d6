package comms

import (
	"errors"
	"fmt"
	"time"

	"github.com/cuff/cuff/comms/fault"
	"github.com/cuff/cuff/timelines"
)

// Real time between heartbeats is at least these, however fast the clock runs.
const (
	shortestBeat     = 200 * time.Millisecond
	beatPerNeighbour = 20 * time.Millisecond
)

// openNeighbours stands for the size of an open team, on which its agents need not agree.
const openNeighbours = 25

// Clock tells plan time. It must be safe for concurrent use.
type Clock interface {
	Now() timelines.Time
	// Span returns the plan time that passes in a real time.
	Span(time.Duration) timelines.Time
	// Until returns the real time left until the clock reads a plan time.
	Until(timelines.Time) time.Duration
}

// Config says who joins what. Agents of one mission must agree on Mission, the
// agents' names, the links and the clock's speed.
type Config struct {
	Server *Server
	// Mission is any text. It must differ between runs that share a server.
	Mission string
	// Self, and the ends of Links, index Agents. No Agents means one, alone.
	Self   timelines.AgentID
	Agents []timelines.Agent
	// Links is the whole communication graph. With none, everyone hears everyone at once.
	Links []timelines.Link
	Clock Clock
	// Inject holds back what this agent hears by a delay within the link's
	// bounds, drawn from Seed.
	Inject bool
	Seed   uint64
	// Faults are injected into what this agent hears, whether or not Inject is set.
	Faults fault.Rules
	// Open is for a team whose names are not all known. Agents need hold only
	// this one; others get the next AgentIDs as they are heard of, and
	// Radio.Name names them. There must be no Links.
	Open bool
	// Skew is how far apart the agents' clocks may be, which widens the bounds that Transits are held to.
	Skew timelines.Time
	// Heard counts, by agent, the facts that this one had before a restart.
	Heard map[string]int
	// Owner, if set, names the agent whose event that is, or returns "". With a
	// key set that names its members, nobody else's word of the event is taken.
	Owner func(event string) string
}

func (c Config) validate() error {
	known := func(id timelines.AgentID) bool { return id >= 0 && int(id) < len(c.Agents) }
	switch {
	case c.Server == nil || c.Clock == nil:
		return errors.New("a radio needs a server and a clock")
	case c.Open && len(c.Links) > 0:
		return errors.New("a team whose names are not known cannot have links")
	case !known(c.Self):
		return fmt.Errorf("the team has no agent number %d", c.Self)
	}
	for _, l := range c.Links {
		if !known(l.From) || !known(l.To) || l.From == l.To {
			return errors.New("a link must join two different agents of the team")
		}
		if l.Delay.Min < 0 || l.Delay.Min > l.Delay.Max {
			return fmt.Errorf("the link from %q to %q cannot have the delay %v", c.Agents[l.From].Name, c.Agents[l.To].Name, l.Delay)
		}
	}
	return nil
}

// heartbeat returns the period that every agent of the mission works out alike:
// a plan second, stretched to spare the agent with the most neighbours.
func (c Config) heartbeat() timelines.Time {
	most := len(c.Agents) - 1
	if c.Open {
		most = openNeighbours
	}
	if len(c.Links) > 0 {
		in, out := make([]int, len(c.Agents)), make([]int, len(c.Agents))
		most = 0
		for _, l := range c.Links {
			in[l.To]++
			out[l.From]++
			most = max(most, in[l.To], out[l.From])
		}
	}
	return max(timelines.Second, c.Clock.Span(max(shortestBeat, time.Duration(most)*beatPerNeighbour)))
}
