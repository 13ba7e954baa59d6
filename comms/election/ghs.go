package election

import (
	"math"
	"slices"

	"github.com/cuff/cuff/timelines"
)

// weight orders links, by their lower end and then their higher. No two are
// alike, and where all hear all the tree is a star, which takes one level.
type weight uint32

const noWayOut weight = math.MaxUint32

func weigh(a, b timelines.AgentID) weight { return weight(min(a, b))*MaxAgents + weight(max(a, b)) }

// round is one run of the spanning tree algorithm of Gallager, Humblet and
// Spira (1983), over the links that were up when this agent joined it. It
// departs from the paper in testing all of an agent's links at once, which
// spends a few messages to save a round trip for each neighbour.
type round struct {
	number uint64
	began  timelines.Time
	over   bool

	level    int
	fragment weight
	finding  bool
	// awaited counts the reports and the answers to tests that are still to come.
	awaited      int
	parent, best *link
	lightest     weight
	subtree      []candidate
	// team is everybody, from when this agent finds itself the appointer until it appoints.
	team     []candidate
	deferred []arrival
}

type arrival struct {
	from *link
	step
}

// begin drops the round under way for a later one.
func (n *Node) begin(number uint64) {
	n.round = round{number: number, began: n.now}
	n.stale = false
	var lightest *link
	for i := range n.links {
		l := &n.links[i]
		if l.edge = (edge{}); l.up {
			l.role = basic
			if lightest == nil { // links are in order of weight
				lightest = l
			}
		}
	}
	if lightest == nil {
		n.team = []candidate{n.candidate(Nobody)}
		return
	}
	n.join(lightest)
}

func (n *Node) join(l *link) {
	l.role = branch
	l.send(step{Kind: connect, Level: n.level})
}

// deliver acts on a step, and then on any that were waiting for it.
func (n *Node) deliver(a arrival) {
	if !n.act(a.from, a.step) {
		n.deferred = append(n.deferred, a)
		return
	}
	for i := 0; i < len(n.deferred); i++ {
		if d := n.deferred[i]; n.act(d.from, d.step) {
			n.deferred = slices.Delete(n.deferred, i, i+1)
			i = -1
		}
	}
}

// act returns false, having changed nothing, if the step must wait.
func (n *Node) act(l *link, s step) bool {
	switch s.Kind {
	case connect:
		return n.onConnect(l, s)
	case initiate:
		n.onInitiate(l, s)
	case test:
		return n.onTest(l, s)
	case accept, reject:
		n.onAnswer(l, s.Kind)
	case report:
		return n.onReport(l, s)
	case changeRoot:
		n.moveRoot()
	case appoint:
		n.install(l, s.Result)
	}
	return true
}

func (n *Node) onConnect(l *link, s step) bool {
	switch {
	case s.Level < n.level:
		// The lower fragment is absorbed. It has left this agent's test of the
		// link unanswered, so the search is still on, and it joins in.
		l.role = branch
		l.send(step{Kind: initiate, Level: n.level, Weight: n.fragment})
		n.awaited++
	case l.role == basic:
		return false
	default:
		l.send(step{Kind: initiate, Level: n.level + 1, Weight: weigh(n.self, l.to)})
	}
	return true
}

func (n *Node) onInitiate(from *link, s step) {
	n.level, n.fragment, n.finding, n.parent = s.Level, s.Weight, true, from
	n.best, n.lightest, n.subtree = nil, noWayOut, nil
	for i := range n.links {
		switch l := &n.links[i]; {
		case l == from:
		case l.role == branch:
			l.send(s)
			n.awaited++
		case l.role == basic:
			l.send(step{Kind: test, Level: n.level, Weight: n.fragment})
			l.testing = true
			n.awaited++
		}
	}
	n.reportIfDone()
}

func (n *Node) onTest(l *link, s step) bool {
	switch {
	case s.Level > n.level:
		return false
	case s.Weight != n.fragment:
		l.send(step{Kind: accept})
	case l.testing: // two tests have crossed, and each answers the other
		n.onAnswer(l, reject)
	default:
		l.send(step{Kind: reject})
	}
	return true
}

func (n *Node) onAnswer(l *link, answer kind) {
	if !l.testing {
		return
	}
	l.testing = false
	way := noWayOut
	if answer == accept {
		way = weigh(n.self, l.to)
	} else if l.role == basic {
		l.role = rejected
	}
	n.found(l, way)
}

func (n *Node) onReport(l *link, s step) bool {
	switch {
	case l != n.parent:
		n.subtree = append(n.subtree, s.Candidates...)
		n.found(l, s.Weight)
	case n.finding:
		return false
	case s.Weight > n.lightest:
		n.moveRoot()
	case s.Weight == noWayOut && n.lightest == noWayOut && n.self < l.to:
		// The tree is whole, and the lower end of its core appoints.
		n.team = slices.Concat(n.subtree, s.Candidates, []candidate{n.candidate(Nobody)})
	}
	return true
}

func (n *Node) found(l *link, way weight) {
	if way < n.lightest {
		n.best, n.lightest = l, way
	}
	n.awaited--
	n.reportIfDone()
}

func (n *Node) reportIfDone() {
	if !n.finding || n.awaited > 0 {
		return
	}
	n.finding = false
	s := step{Kind: report, Weight: n.lightest}
	if n.lightest == noWayOut {
		s.Candidates = append(slices.Clip(n.subtree), n.candidate(n.parent.to))
	}
	n.parent.send(s)
}

func (n *Node) moveRoot() {
	switch {
	case n.best == nil:
	case n.best.role == branch:
		n.best.send(step{Kind: changeRoot})
	default:
		n.join(n.best)
	}
}
