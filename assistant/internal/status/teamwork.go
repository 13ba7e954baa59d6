package status

import (
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/timelines"
)

// Teamwork is how an agent stands with its team. Its strings hold users' text as written.
type Teamwork struct {
	// Team names the agents to whom it can give an Order, itself among them.
	Team []string `json:"team,omitempty"`
	// Holds are its next actions that wait for a peer.
	Holds []Hold `json:"holds,omitempty"`
	// OnHold is the order that keeps it from starting anything, or nil.
	OnHold *Order `json:"on_hold,omitempty"`
	// Orders are the latest that it knows of, oldest first.
	Orders []OrderState `json:"orders,omitempty"`
	// Gone names the peers that have stopped with work left.
	Gone []string `json:"gone,omitempty"`
	// Breaches are the requirements that a peer's late word has shown to be broken.
	Breaches []Breach `json:"breaches,omitempty"`
	// Extensions are the team's requests for more time, its own among them, for work that is not over.
	Extensions []Extension `json:"extensions,omitempty"`
	// Checklists are those of its unfinished activities that have a step ticked.
	Checklists []Checklist `json:"checklists,omitempty"`
	// Skipped names the end of each of the team's activities that is known to have been given up.
	Skipped []string `json:"skipped,omitempty"`
}

// Breach is a broken requirement between the events From and To.
type Breach struct {
	From string `json:"from"`
	To   string `json:"to"`
	Text string `json:"text"`
}

// Hold is an action that waits for a peer, however long that takes.
type Hold struct {
	// Event is the action's, for the intent GoAnyway, and Name that event's name.
	Event timelines.EventID `json:"-"`
	Name  string            `json:"event"`
	// Action is as in a Prompt.
	Action string `json:"action"`
	Peer   string `json:"peer"`
	// Why is a clause that names the peer and its work, such as "rover: drill is overdue".
	Why   string         `json:"why"`
	Since timelines.Time `json:"since"`
	// Grave says that the peer's own work has gone wrong, or that no word comes. Otherwise it is merely behind.
	Grave bool `json:"grave"`
}

type (
	// Order holds, resumes or aborts one agent or all.
	Order = news.Order
	// OrderKind is what an Order does.
	OrderKind = news.Kind
)

// OrderState is an Order, and who of those that it is for has acknowledged it.
type OrderState struct {
	Order
	Acknowledged []string `json:"acknowledged"`
	Unheard      []string `json:"unheard"`
}
