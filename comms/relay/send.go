package relay

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// catchUpBudget is the most facts repeated to one neighbour between two
// heartbeats, however often it comes back or asks.
const catchUpBudget = 64 * MaxItems

// In a mesh of more than crowd agents, all would repeat a fact to a neighbour
// whose acknowledgement is merely late, and so make it later. Only the origin
// repeats a fact there until it is crowdBeats heartbeats older, and then the
// others take turns, crowd of them at each heartbeat.
const (
	crowd      = 8
	crowdBeats = 2
)

// Pending reports whether Outgoing has something to send before the next heartbeat.
func (n *Node) Pending() bool { return n.urgent || n.sent < len(n.log) }

// Next returns when the next heartbeat is due, or Inf if nobody can hear it.
func (n *Node) Next() timelines.Time { return n.nextBeat }

// Outgoing returns the messages to send now, in order of receiver.
func (n *Node) Outgoing(now timelines.Time) []Message {
	beat := now >= n.nextBeat
	if !beat && !n.Pending() {
		return nil
	}
	var out []Message
	var acks []Ack
	for i := range n.peers {
		p := &n.peers[i]
		if !p.Out.Min.Finite() {
			continue
		}
		items := n.itemsFor(p, beat)
		if beat || p.ask {
			if acks == nil {
				acks = n.acknowledge(now)
			}
			heartbeat := Message{From: n.self, To: p.Agent, Acks: acks, Ask: p.ask}
			if len(items) <= MaxItems { // so a heartbeat does not come through without the facts that it speaks of
				heartbeat.Items, items = items, nil
			}
			out = append(out, heartbeat)
		}
		for batch := range slices.Chunk(items, MaxItems) {
			out = append(out, Message{From: n.self, To: p.Agent, Items: batch})
		}
		p.catchUp, p.ask = false, false
	}
	n.sent, n.urgent = len(n.log), false
	if beat {
		copy(n.aged[:], n.aged[1:])
		n.aged[crowdBeats-1], n.beats = n.ripe, n.beats+1
		n.ripe, n.nextBeat = len(n.log), now.Add(n.period)
		if n.inStep && now > 0 {
			n.nextBeat -= now % n.period
		}
	}
	return out
}

// itemsFor returns the facts that p has yet to be sent, then any repeats.
func (n *Node) itemsFor(p *peer, beat bool) []Item {
	var items []Item
	for _, e := range n.log[n.sent:] {
		// In a mesh the origin has told everyone. A copy from each of them
		// would square the traffic, so they only repeat what went missing.
		if e.via != p.Agent && n.lacks(p, e) && (!n.mesh || e.Origin == n.self) {
			items = append(items, e.Item)
		}
	}
	if beat {
		p.spent = 0
	}
	switch fresh := len(items); {
	case p.catchUp && p.spent < catchUpBudget:
		items = n.rotate(items, p, n.sent, catchUpBudget-p.spent)
		p.spent += len(items) - fresh
	case beat && n.mesh && len(n.have) > crowd:
		if rounds := (len(n.have) + crowd - 1) / crowd; (n.beats+int(n.self)+int(p.Agent))%rounds == 0 {
			items = n.repeat(items, p, n.aged[0])
		}
		items = n.repeatOwn(items, p)
	case beat:
		items = n.repeat(items, p, n.ripe)
	}
	return items
}

// repeat appends one batch of what p is not known to hold. It does not matter
// whether p is heard, since only the way back may be broken. Half the batch is
// the newest facts, so that a fresh loss does not wait behind a long history.
func (n *Node) repeat(items []Item, p *peer, end int) []Item {
	fresh := len(items)
	for first := n.firstLacking(p); end > first && len(items)-fresh < MaxItems/2; end-- {
		if e := n.log[end-1]; n.lacks(p, e) {
			items = append(items, e.Item)
		}
	}
	slices.Reverse(items[fresh:])
	return n.rotate(items, p, end, MaxItems/2)
}

// repeatOwn appends the first of this agent's own facts that p is not known to hold.
func (n *Node) repeatOwn(items []Item, p *peer) []Item {
	for i, room := n.firstLacking(p), MaxItems/2; i < n.ripe && room > 0; i++ {
		if e := n.log[i]; e.Origin == n.self && n.lacks(p, e) && !slices.Contains(items, e.Item) {
			items, room = append(items, e.Item), room-1
		}
	}
	return items
}

// rotate appends up to limit facts of log[:end] that p lacks, going on from
// where it last stopped so that each gets its turn.
func (n *Node) rotate(items []Item, p *peer, end, limit int) []Item {
	first := n.firstLacking(p)
	if end-first <= limit {
		p.cursor = first // all fit, so keep their order
	}
	for left := end - first; left > 0 && limit > 0; left-- {
		if p.cursor < first || p.cursor >= end {
			p.cursor = first
		}
		if e := n.log[p.cursor]; n.lacks(p, e) {
			items = append(items, e.Item)
			limit--
		}
		p.cursor++
	}
	return items
}

func (n *Node) lacks(p *peer, e entry) bool {
	have := n.acks[p.Agent].Have
	return e.Origin != p.Agent && (have == nil || e.Seq > have[e.Origin])
}

// firstLacking returns the index of the first fact that p may lack, or the log's length.
func (n *Node) firstLacking(p *peer) int {
	for p.acked < len(n.log) && !n.lacks(p, n.log[p.acked]) {
		p.acked++
	}
	return p.acked
}

// acknowledge returns this node's own Ack, and by turns those of agents at the
// far end of one-way links.
func (n *Node) acknowledge(now timelines.Time) []Ack {
	// Plan time outlives a restart, as a counter would not.
	n.serial = max(n.serial+1, int64(now))
	acks := []Ack{{Agent: n.self, Serial: n.serial, Have: slices.Clone(n.have)}}
	for left := len(n.unheard); left > 0 && len(acks) < MaxAcks; left-- {
		if a := n.acks[n.unheard[n.turn]]; a.Have != nil {
			acks = append(acks, a)
		}
		n.turn = (n.turn + 1) % len(n.unheard)
	}
	return acks
}
