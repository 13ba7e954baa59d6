package election

import (
	"cmp"

	"github.com/cuff/cuff/timelines"
)

// Nobody stands where there is no agent to name.
const Nobody timelines.AgentID = -1

// Term is one leader's time in office. Epochs start at 1, so the zero Term comes before any other.
type Term struct {
	Epoch  uint64            `json:"epoch"`
	Leader timelines.AgentID `json:"leader"`
}

// Compare orders terms, by epoch and then by leader. It is negative if t is the earlier.
func (t Term) Compare(u Term) int {
	return cmp.Or(cmp.Compare(t.Epoch, u.Epoch), cmp.Compare(t.Leader, u.Leader))
}

// Office is the result of an election.
type Office struct {
	Term
	// Survivor keeps a copy of what the leader knows. It is Nobody if the leader is alone.
	Survivor timelines.AgentID `json:"survivor"`
	// Members are the agents that can reach each other, in order, the leader among them.
	// The slice is shared, so nobody may change it.
	Members []timelines.AgentID `json:"members"`
}
