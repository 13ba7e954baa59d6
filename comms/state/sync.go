package state

import (
	"github.com/cuff/cuff/comms/election"
	"github.com/cuff/cuff/timelines"
)

const (
	checkPeriod = 10 * timelines.Second
	// The wait for an answer doubles from firstWait to longestWait.
	firstWait   = 300 * timelines.Millisecond
	longestWait = 4 * firstWait
	// maxItems is the most offers and values in a message. Its values add up to at most maxValue.
	maxItems = 128
)

// Envelope is a message for an agent, which need not be a neighbour.
type Envelope struct {
	To      timelines.AgentID
	Message Message
}

// Message is a request, with Offers or Values, or the answer to one.
type Message struct {
	// Asked is when the request was sent, on the asker's clock. It tells a late answer from a new one.
	Asked  timelines.Time `json:"asked"`
	Offers []Stamp        `json:"offers,omitempty"`
	Values []Entry        `json:"values,omitempty"`
	// Have says what the answerer has saved of each value that was offered or sent.
	Have []Stamp `json:"have,omitempty"`
}

// peer is an agent that this one keeps supplied, or Nobody.
type peer struct {
	agent timelines.AgentID
	// all says that it is owed every agent's values, not only this one's.
	all    bool
	copies []remote // by index of entry
}

// remote is what is known of a peer's copy of an entry.
type remote struct {
	// With neither held nor lacking, the peer has yet to say.
	owed, held, lacking bool
	due, wait, answered timelines.Time
}

// SetOffice tells who leads and who survives. It costs nothing if neither has changed.
func (r *Replica) SetOffice(o election.Office) {
	if o.Epoch == 0 {
		o.Leader, o.Survivor = election.Nobody, election.Nobody
	}
	// A new term may be a leader that has restarted, so nothing is taken as known.
	renewed := o.Term != r.term
	r.term = o.Term
	r.supply(&r.leader, o.Leader, true, renewed)
	r.supply(&r.survivor, o.Survivor, o.Leader == r.self, renewed)
}

func (r *Replica) supply(p *peer, agent timelines.AgentID, all, renewed bool) {
	if agent == r.self {
		agent = election.Nobody
	}
	if agent == p.agent && !renewed {
		return
	}
	*p = peer{agent: agent, all: all}
	for i := range r.entries {
		r.track(p, i, false)
	}
	r.wakeAt = -timelines.Inf
}

// track notes that an entry is news to a peer, or may be.
func (r *Replica) track(p *peer, i int, lacking bool) {
	if p.agent == election.Nobody {
		return
	}
	if i == len(p.copies) {
		p.copies = append(p.copies, remote{})
	}
	p.copies[i] = remote{due: timelines.Inf}
	if p.all || r.entries[i].Origin == r.self {
		p.copies[i] = remote{owed: true, lacking: lacking, due: -timelines.Inf, answered: -timelines.Inf}
	}
}

// Receive takes in a message from the agent that wrote it. It ignores whatever makes no sense.
func (r *Replica) Receive(now timelines.Time, from timelines.AgentID, m Message) {
	r.now = max(r.now, now)
	if from < 0 || from == r.self || len(m.Offers)+len(m.Values)+len(m.Have) > maxItems {
		return
	}
	var have []Stamp
	answer := func(s Stamp) {
		if s.valid() {
			have = append(have, r.entry(s.name()).Stamp)
		}
	}
	for _, e := range m.Values {
		r.accept(e)
		answer(e.Stamp)
	}
	for _, s := range m.Offers {
		answer(s)
	}
	if have != nil {
		r.answers = append(r.answers, Envelope{from, Message{Asked: m.Asked, Have: have}})
	}
	for _, p := range []*peer{&r.leader, &r.survivor} {
		if p.agent == from && m.Have != nil && m.Asked <= r.now {
			for _, s := range m.Have {
				r.learn(p, s, m.Asked)
			}
			r.wakeAt = -timelines.Inf
		}
	}
}

// learn takes in what a peer has of one entry.
func (r *Replica) learn(p *peer, theirs Stamp, asked timelines.Time) {
	i, ok := r.index[theirs.name()]
	if !ok || !theirs.valid() || !p.copies[i].owed || asked < p.copies[i].answered {
		return
	}
	switch c, ours := &p.copies[i], r.entries[i]; {
	case ours.Origin == r.self && theirs.after(ours.Stamp):
		r.outbid(ours, theirs)
	case !ours.after(theirs):
		*c = remote{owed: true, held: true, due: timelines.Inf, answered: asked}
	case c.held && asked == c.answered: // of two answers from one instant, the fuller is the later
	case !c.lacking: // otherwise the value is on its way, and will be repeated in time
		*c = remote{owed: true, lacking: true, due: -timelines.Inf, answered: asked}
	}
}

// Outgoing returns the messages to send now.
func (r *Replica) Outgoing(now timelines.Time) []Envelope {
	r.now = max(r.now, now)
	out := r.answers
	r.answers = nil
	if r.now < r.wakeAt {
		return out
	}
	check := r.now >= r.checkAt
	if check {
		r.checkAt = r.now + checkPeriod
		r.saveAgain()
	}
	r.wakeAt = r.checkAt
	return r.ask(r.ask(out, &r.leader, check), &r.survivor, check)
}

func (r *Replica) saveAgain() {
	for i := 0; i < len(r.entries) && len(r.unsaved) > 0; i++ {
		if r.unsaved[i] && r.save(r.entries[i]) {
			delete(r.unsaved, i)
		}
	}
}

// ask appends the requests that are due to a peer. A check offers again what it is thought to hold.
func (r *Replica) ask(out []Envelope, p *peer, check bool) []Envelope {
	var m *Message
	size := 0
	for i := range p.copies {
		c, e := &p.copies[i], &r.entries[i]
		if c.due <= r.now || check && c.held {
			c.wait = min(max(2*c.wait, firstWait), longestWait)
			c.due = r.now + c.wait
			if m == nil || len(m.Offers)+len(m.Values) == maxItems || c.lacking && size+len(e.Value) > maxValue {
				out = append(out, Envelope{p.agent, Message{Asked: r.now}})
				m, size = &out[len(out)-1].Message, 0
			}
			if c.lacking {
				m.Values, size = append(m.Values, *e), size+len(e.Value)
			} else {
				m.Offers = append(m.Offers, e.Stamp)
			}
		}
		r.wakeAt = min(r.wakeAt, c.due)
	}
	return out
}

// Next returns when Outgoing is next needed, or Inf. It is never before the last time given, nor before 0.
func (r *Replica) Next() timelines.Time {
	if r.answers != nil {
		return r.now
	}
	return max(r.wakeAt, r.now)
}
