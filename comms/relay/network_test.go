package relay_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cuff/cuff/comms/fault"
	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/timelines"
)

const sec = timelines.Second

type id = timelines.AgentID

// The agents of the stories.
const (
	a id = iota
	b
	c
	d
)

func oneWay(from, to id, lo, hi timelines.Time) []timelines.Link {
	return []timelines.Link{{From: from, To: to, Delay: timelines.Bounds{Min: lo, Max: hi}}}
}

func twoWay(x, y id, lo, hi timelines.Time) []timelines.Link {
	return append(oneWay(x, y, lo, hi), oneWay(y, x, lo, hi)...)
}

// network runs a team of relays in virtual time.
type network struct {
	testing.TB
	now    timelines.Time
	config relay.Config
	nodes  []*relay.Node
	links  []*fault.Link
	byEnds map[[2]id]*fault.Link
	noise  *rand.Rand // if set, loses and repeats messages
	heard  []map[relay.Fact]timelines.Time
	story  []string
	// messages and items count what has been sent.
	messages, items int
}

func newNetwork(t testing.TB, seed uint64, agents int, links ...[]timelines.Link) *network {
	n := &network{TB: t, config: relay.Config{Agents: agents}, byEnds: map[[2]id]*fault.Link{}}
	for _, l := range links {
		n.config.Links = append(n.config.Links, l...)
	}
	wires := n.config.Links
	if wires == nil {
		for x := range id(agents) {
			for y := range x {
				wires = append(wires, twoWay(x, y, 0, 0)...)
			}
		}
	}
	for _, l := range wires {
		link := fault.New(l, seed)
		n.links, n.byEnds[[2]id{l.From, l.To}] = append(n.links, link), link
	}
	n.nodes, n.heard = make([]*relay.Node, agents), make([]map[relay.Fact]timelines.Time, agents)
	for who := range id(agents) {
		n.boot(who)
	}
	return n
}

// boot gives an agent a relay that knows nothing.
func (n *network) boot(who id) {
	n.config.Self = who
	n.nodes[who], n.heard[who] = relay.New(n.config, n.now), map[relay.Fact]timelines.Time{}
}

func (n *network) link(from, to id) *fault.Link { return n.byEnds[[2]id{from, to}] }

func (n *network) announce(who id, events ...string) {
	for _, e := range events {
		n.nodes[who].Announce(e)
	}
	n.send(who)
}

func (n *network) send(who id) {
	for _, m := range n.nodes[who].Outgoing(n.now) {
		if len(m.Items) > relay.MaxItems || len(m.Acks) > relay.MaxAcks {
			n.Fatalf("a message has %d facts and %d acknowledgements", len(m.Items), len(m.Acks))
		}
		n.messages++
		n.items += len(m.Items)
		copies := 1
		if n.noise != nil {
			copies = n.noise.IntN(3)
		}
		for i := range timelines.Time(copies) {
			n.link(m.From, m.To).Send(n.now+i*3*sec, m)
		}
	}
}

func (n *network) runUntil(end timelines.Time) {
	for {
		next := timelines.Inf
		for _, node := range n.nodes {
			next = min(next, node.Next())
		}
		for _, l := range n.links {
			next = min(next, l.Next())
		}
		if n.now = min(next, end); next > end {
			return
		}
		for _, l := range n.links {
			for m, ok := l.Receive(n.now); ok; m, ok = l.Receive(n.now) {
				n.deliver(m)
			}
		}
		for who := range n.nodes {
			n.send(id(who))
		}
	}
}

func (n *network) deliver(m relay.Message) {
	for _, f := range n.nodes[m.To].Receive(n.now, m) {
		if _, twice := n.heard[m.To][f]; twice || f.Origin == m.To {
			n.Fatalf("agent %d was told of %v, which it knew", m.To, f)
		}
		n.heard[m.To][f] = n.now
		n.story = append(n.story, fmt.Sprintf("%v %c hears %s from %c", n.now, 'a'+m.To, f.Event, 'a'+m.From))
	}
}

// expect runs until end, and compares what was heard since the last call.
func (n *network) expect(end timelines.Time, lines ...string) {
	n.Helper()
	n.runUntil(end)
	if got, want := strings.Join(n.story, "\n"), strings.Join(lines, "\n"); got != want {
		n.Fatalf("by %v:\n%s\nwant:\n%s", end, got, want)
	}
	n.story = nil
}

func (n *network) expectDelivered(who id, want bool) {
	n.Helper()
	if got := len(n.nodes[who].Owed()) == 0; got != want {
		n.Fatalf("at %v, agent %d owes nothing = %v", n.now, who, got)
	}
}

func events(count int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = fmt.Sprint("e", i)
	}
	return names
}
