package dispatch

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/queue"
)

const noNode check.NodeID = -1

// scheduler follows one network. Giving a node its time costs the node's
// degree, whatever the size of the plan.
type scheduler struct {
	layout
	signals []signal // by event; they outlast a network
	agenda  queue.Queue[check.NodeID]
	lead    timelines.Time
	visit   uint32
	trail   []check.NodeID
}

// slot is the state of one node.
type slot struct {
	at       timelines.Time // Inf until the node is settled
	window   timelines.Bounds
	due      timelines.Time
	handover timelines.Time // its key in the agenda, or Inf if it is not there
	needs    int32
	taken    bool // handed to the dispatcher, which will settle it
	punctual bool // not to be handed over early
	// notBefore puts the node off, until word from a peer recalls it.
	notBefore timelines.Time
	visited   uint32
}

// signal is what the scheduler knows of an event.
type signal struct {
	awaited bool // it is never imagined
	manual  bool // a person carries it out, so there is no handing it over early
	report  timelines.Time
	// ahead is how much sooner the report came than the plan counts it to, by its date.
	ahead timelines.Time
}

// layout is a network made ready to follow. Making it costs the network's size,
// so a check does that off the deciding goroutine.
type layout struct {
	network *check.Network
	slots   []slot
	first   []check.NodeID // by event; stale for an event with no node
	enabled []check.NodeID // the executable nodes that need no other
}

func (l *layout) lay(n *check.Network, events int) {
	l.network, l.enabled = n, l.enabled[:0]
	l.slots = slices.Grow(l.slots[:0], len(n.Nodes))[:len(n.Nodes)]
	if l.first == nil {
		l.first = make([]check.NodeID, events)
	}
	for i := len(n.Nodes) - 1; i >= 0; i-- { // backwards, so a command's node wins over its confirmation's
		node := &n.Nodes[i]
		l.first[node.Event] = check.NodeID(i)
		l.slots[i] = slot{at: timelines.Inf, window: timelines.Bounds{Min: n.Origin, Max: timelines.Inf}, handover: timelines.Inf, needs: node.Needs}
		if node.Kind == check.Executable && node.Needs == 0 {
			l.enabled = append(l.enabled, check.NodeID(i))
		}
	}
}

// start begins on the layout, whose origin it settles.
func (s *scheduler) start() {
	s.agenda = slices.Grow(s.agenda[:0], len(s.slots))
	for _, id := range s.enabled {
		s.plan(id)
	}
	s.settle(0, s.network.Origin)
}

// node returns the event's first node that has no time yet, or noNode.
func (s *scheduler) node(e timelines.EventID) check.NodeID {
	for id := s.first[e]; int(id) < len(s.slots) && s.network.Nodes[id].Event == e; id++ {
		if !s.slots[id].at.Finite() {
			return id
		}
	}
	return noNode
}

// settle gives a node its time.
func (s *scheduler) settle(id check.NodeID, at timelines.Time) {
	s.slots[id].at, s.slots[id].handover = at, timelines.Inf
	for _, a := range s.network.Arcs(id) {
		to := &s.slots[a.To]
		switch a.Kind {
		case check.Within:
			to.window.Max = min(to.window.Max, at+a.W)
			continue
		case check.After:
			to.needs--
			fallthrough
		case check.Releases:
			to.window.Min = max(to.window.Min, at+a.W)
		}
		if to.needs == 0 {
			s.plan(a.To)
		}
	}
}

// report notes when an event's report came, and says whether it must be buffered.
func (s *scheduler) report(e timelines.EventID, at timelines.Time) (buffered bool) {
	s.signals[e].report = at
	id := s.node(e)
	if id == noNode {
		return false
	}
	s.plan(id)
	return !s.slots[id].handover.Finite() || s.slots[id].due > at
}

// plan puts a node on the agenda for the time at which it is now due, if any.
func (s *scheduler) plan(id check.NodeID) {
	slot, node := &s.slots[id], &s.network.Nodes[id]
	if slot.taken || slot.at.Finite() {
		return
	}
	// At one instant, what has happened comes before what is to be done.
	rank, handover := int64(id), timelines.Inf
	if node.Kind == check.Executable {
		rank += 1 << 32
		slot.due, handover = s.earliest(id)
	} else if opens := s.slots[node.Source].at; opens.Finite() {
		slot.due = s.arrival(node, opens)
		handover = slot.due
	}
	if handover != slot.handover {
		if slot.handover = handover; handover.Finite() {
			s.agenda.Push(handover, rank, id)
		}
	}
}

// earliest returns when an enabled node is due, and when to hand it over. While
// a report could still change its time, it cannot be handed over early.
func (s *scheduler) earliest(id check.NodeID) (due, handover timelines.Time) {
	due, lead := max(s.slots[id].window.Min, s.slots[id].notBefore), s.lead
	for _, w := range s.network.Waits(id) {
		if until := s.slots[s.network.Nodes[w.For].Source].at + w.W; !s.slots[w.For].at.Finite() && until > s.slots[id].window.Min {
			due, lead = max(due, until), 0
		}
	}
	if lead > 0 && (s.slots[id].punctual || s.signals[s.network.Nodes[id].Event].manual) {
		lead = 0
	}
	return due, due - lead
}

// arrival returns when to settle a node that is not the agent's to choose: at
// its report, buffered into its window, or else imagined at the window's end.
func (s *scheduler) arrival(node *check.Node, opens timelines.Time) timelines.Time {
	signal, window := &s.signals[node.Event], node.Window.Add(timelines.Exactly(opens))
	switch {
	case signal.report.Finite():
		return window.Clamp(signal.report + signal.ahead + node.Hold)
	case signal.awaited || node.Kind == check.Confirmation:
		return timelines.Inf
	}
	return window.Max
}

// next returns when the first node on the agenda is to be handed over, or Inf.
func (s *scheduler) next() timelines.Time {
	for len(s.agenda) > 0 && s.slots[s.agenda[0].Value].handover != s.agenda[0].At {
		s.agenda.Pop()
	}
	return s.agenda.Due()
}

// take removes the node that next found.
func (s *scheduler) take() check.NodeID {
	id := s.agenda.Pop().Value
	s.slots[id].taken, s.slots[id].handover = true, timelines.Inf
	return id
}

// postpone puts a node that was taken back on the agenda, for a time.
func (s *scheduler) postpone(id check.NodeID, until timelines.Time) {
	slot := &s.slots[id]
	slot.taken, slot.punctual, slot.notBefore = false, true, until
	s.plan(id)
}

// recall undoes the postponing of an event.
func (s *scheduler) recall(e timelines.EventID) {
	if id := s.node(e); id != noNode && s.slots[id].notBefore > 0 {
		s.slots[id].notBefore = 0
		s.plan(id)
	}
}

// latest returns the end of a node's window. Nodes that may share its instant
// wait for it, so their deadlines are its own.
func (s *scheduler) latest(id check.NodeID) timelines.Time {
	s.visit++
	latest := timelines.Inf
	for s.trail = append(s.trail[:0], id); len(s.trail) > 0; {
		id, s.trail = s.trail[len(s.trail)-1], s.trail[:len(s.trail)-1]
		latest = min(latest, s.slots[id].window.Max)
		for _, a := range s.network.Arcs(id) {
			together := a.Kind == check.After && a.W == 0 || a.Kind == check.Opens && s.network.Nodes[a.To].Instant()
			if to := &s.slots[a.To]; together && to.visited != s.visit {
				to.visited, s.trail = s.visit, append(s.trail, a.To)
			}
		}
	}
	return latest
}
