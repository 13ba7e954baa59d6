package assistant

import (
	"context"

	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/timelines"
)

type (
	// Teamwork is how an agent stands with its team: its Holds, the order that it
	// is OnHold by, the latest Orders, and the peers that are Gone.
	Teamwork = status.Teamwork
	// Hold is an Action that waits for a Peer, with Why and Since when.
	Hold = status.Hold
	// Breach is a broken requirement between the events From and To, in the words of Text.
	Breach = status.Breach
	// Order has a Kind, and is To one agent or, if that is empty, to all. The
	// agent that takes one with no By signs and dates it.
	Order = status.Order
	// OrderKind is what an Order does.
	OrderKind = status.OrderKind
	// OrderState is an Order, with who has Acknowledged it and who is Unheard.
	OrderState = status.OrderState
	// Work is an activity in hand: its End, By when that should come, the Latest that the deadline allows, and who is Waiting.
	Work = status.Work
	// Checklist says which of an Activity's Steps are Ticked.
	Checklist = status.Checklist
	// Extension is an Agent's word that it needs Until a time to reach an Event.
	Extension = status.Extension
)

// The kinds of order.
const (
	OrderHold   = news.Hold
	OrderResume = news.Resume
	OrderAbort  = news.Abort
)

// Issue holds, resumes or aborts one agent of the team, or all, and passes the order on to them.
func (a *Agent) Issue(ctx context.Context, o Order) error {
	return a.front.request(ctx, runner.Intent{Kind: status.Issue, Order: o})
}

// GoAnyway asks the question of whether to go on with an event that is on hold.
// Choose answers it with "wait" or "override". With no name it is of the first hold.
func (a *Agent) GoAnyway(ctx context.Context, name string) (err error) {
	e := timelines.NoEvent
	if name != "" {
		if e, err = a.core.Find(name); err != nil {
			return refusalOf(err)
		}
	}
	return a.front.request(ctx, runner.Intent{Kind: status.GoAnyway, Event: e})
}
