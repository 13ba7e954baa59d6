package election

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// maxCount bounds the rounds and epochs that are believed, so that none wraps round.
const maxCount = 1 << 53

// Envelope is a message for a neighbour. It goes over the direct link, never by Route.
type Envelope struct {
	To      timelines.AgentID
	Message Message
}

// Message is a heartbeat, and may carry steps of an election. Messages share
// their slices, so nobody may change them. Agents' clocks need not agree.
type Message struct {
	// Born is when the sender last started, and tells its lives apart.
	Born timelines.Time `json:"born"`
	Sent timelines.Time `json:"sent"`
	// Hears says that the sender has heard the receiver lately. Echo is then
	// the latest Sent that it has heard, and Held is how long ago that was.
	Hears bool           `json:"hears,omitempty"`
	Echo  timelines.Time `json:"echo,omitempty"`
	Held  timelines.Time `json:"held,omitempty"`
	// Ask requests an answer at once.
	Ask bool `json:"ask,omitempty"`
	// Round numbers the sender's election. On this link, in that round, it has
	// taken Ack steps of the receiver's, and First of its own come before Steps.
	Round uint64 `json:"round"`
	Ack   int    `json:"ack,omitempty"`
	First int    `json:"first,omitempty"`
	Steps []step `json:"steps,omitempty"`
}

type kind string

// The messages of Gallager, Humblet and Spira, and the one that spreads the result.
const (
	connect    kind = "connect"
	initiate   kind = "initiate"
	test       kind = "test"
	accept     kind = "accept"
	reject     kind = "reject"
	report     kind = "report"
	changeRoot kind = "change-root"
	appoint    kind = "appoint"
)

type step struct {
	Kind  kind `json:"kind"`
	Level int  `json:"level,omitempty"`
	// Weight names a fragment by its core, or in a report is the lightest way out.
	Weight weight `json:"weight,omitempty"`
	// Candidates are the sender's subtree, in a report that found no way out.
	Candidates []candidate `json:"candidates,omitempty"`
	Result     *result     `json:"result,omitempty"`
}

// mandate is what an agent remembers of the last election.
type mandate struct {
	Term
	// Born is the leader's, since a term does not outlast a restart.
	Born     timelines.Time    `json:"born"`
	Survivor timelines.AgentID `json:"survivor"`
}

// candidate is what the appointer learns of one agent.
type candidate struct {
	Agent   timelines.AgentID `json:"agent"`
	Parent  timelines.AgentID `json:"parent"`
	Born    timelines.Time    `json:"born"`
	Fitness float64           `json:"fitness"`
	// Epoch is the highest that it has known, in any life.
	Epoch uint64  `json:"epoch"`
	Holds mandate `json:"holds,omitzero"`
}

type result struct {
	mandate
	Members []timelines.AgentID `json:"members"`
	// Parents[i] is the next agent from Members[i] towards the appointer, whose own is Nobody.
	Parents []timelines.AgentID `json:"parents"`
}

func (r *result) has(a timelines.AgentID) bool {
	_, ok := slices.BinarySearch(r.Members, a)
	return ok
}

func (r *result) parent(a timelines.AgentID) timelines.AgentID {
	if i, ok := slices.BinarySearch(r.Members, a); ok {
		return r.Parents[i]
	}
	return Nobody
}

func (r *result) valid(agents int) bool {
	last := Nobody
	for _, a := range r.Members {
		if a <= last || int(a) >= agents {
			return false
		}
		last = a
	}
	return r.Epoch > 0 && r.Epoch < maxCount && len(r.Parents) == len(r.Members) &&
		r.has(r.Leader) && (r.Survivor == Nobody || r.Survivor != r.Leader && r.has(r.Survivor))
}

func (s step) valid(agents int) bool {
	if s.Kind == appoint {
		return s.Result != nil && s.Result.valid(agents)
	}
	return len(s.Candidates) <= agents && !slices.ContainsFunc(s.Candidates, func(c candidate) bool {
		return c.Agent < 0 || int(c.Agent) >= agents || c.Epoch >= maxCount || c.Holds.Epoch > c.Epoch
	})
}

func (m *Message) valid(agents int) bool {
	return m.Round < maxCount && m.First >= 0 && m.Ack >= 0 && m.Held >= 0 && len(m.Steps) <= maxSteps &&
		!slices.ContainsFunc(m.Steps, func(s step) bool { return !s.valid(agents) })
}
