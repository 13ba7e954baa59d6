// Package linkfile reads the key "links", which means the same in a plan and in
// a request file. Mistakes are added to the document.
package linkfile

import (
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// Keys are those of a link.
var Keys = []string{"between", "from", "to", "delay"}

// Agents are a file's agents.
type Agents struct {
	Count int
	Has   func(name string) bool
	// Find returns the agent that a value names, or reports why not and returns NoAgent.
	Find func(source.Node) timelines.AgentID
}

type reader struct {
	Agents
	doc   *source.Document
	links []timelines.Link
}

// Read returns the links of a list, not yet validated.
func Read(doc *source.Document, list source.Node, agents Agents) []timelines.Link {
	r := reader{Agents: agents, doc: doc}
	for n := range list.Items() {
		r.readLink(n)
	}
	return r.links
}

// readLink adds a one-way link for each pair of agents that an entry joins.
func (r *reader) readLink(n source.Node) {
	before := len(r.doc.Problems)
	f := n.Fields("a link", Keys...)
	between, from, to := f.Get("between"), f.Get("from"), f.Get("to")
	var senders, receivers []timelines.AgentID
	switch {
	case between.Present() && !from.Present() && !to.Present():
		senders = r.agentList(between, 2, "two agents or more")
	case !between.Present() && from.Present() && to.Present():
		senders, receivers = r.agentList(from, 1, "an agent"), r.agentList(to, 1, "an agent")
	case len(r.doc.Problems) == before:
		n.Errorf(`a link needs either "between", or "from" and "to"`)
	}
	delay, _ := f.Get("delay").Bounds()
	if len(r.links) > timelines.MaxAgents*timelines.MaxAgents {
		n.Errorf("the plan has more links than pairs of agents")
	}
	if len(r.doc.Problems) > before || slices.Contains(slices.Concat(senders, receivers), timelines.NoAgent) {
		return
	}
	if !f.Get("delay").Present() {
		n.Warnf("the link has no delay, so it is taken to be instant")
	}
	add := func(from, to timelines.AgentID) {
		r.links = append(r.links, timelines.Link{From: from, To: to, Delay: delay, Pos: n.Pos()})
	}
	for i, sender := range senders {
		for _, receiver := range receivers {
			if receiver != sender || len(senders)+len(receivers) == 2 { // Validate refuses the lone loop
				add(sender, receiver)
			}
		}
		for _, other := range senders[i+1:] {
			if between.Present() {
				add(sender, other)
				add(other, sender)
			}
		}
	}
}

// agentList reads some least number of agents, or the word "all".
func (r *reader) agentList(n source.Node, least int, want string) (ids []timelines.AgentID) {
	if word := n.Spelt(); strings.EqualFold(word, "all") && !r.Has(word) {
		for id := range timelines.AgentID(r.Count) {
			ids = append(ids, id)
		}
	} else {
		for _, item := range n.Names(r.Has) {
			ids = append(ids, r.Find(item))
		}
	}
	switch {
	case len(ids) < least:
		n.Errorf("expected %s, but found %d", want, len(ids))
	case len(ids) > timelines.MaxAgents:
		n.Errorf("the link is past the limit of %d agents", timelines.MaxAgents)
	}
	return ids
}
