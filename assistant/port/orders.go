package port

import (
	"context"
	"io"
	"net/http"

	"github.com/cuff/cuff/assistant"
)

// commanded is an agent of a plan, which takes orders and holds for its peers.
type commanded interface {
	Issue(ctx context.Context, o assistant.Order) error
	GoAnyway(ctx context.Context, event string) error
}

var errTakesNoOrders = &rejection{http.StatusBadRequest, "this agent cannot take orders, and holds for no peer: only one that flies a plan does"}

type (
	// order must say whom it is to, so that a misspelt key does not abort everyone.
	order struct {
		Kind assistant.OrderKind `json:"order"`
		To   string              `json:"to"`
	}
	heldEvent struct {
		Event string `json:"event-id"`
	}
)

func postOrder(ctx context.Context, a Agent, body io.Reader) error {
	agent, ok := a.(commanded)
	if !ok {
		return errTakesNoOrders
	}
	o, err := decode(body, `{"order": "hold", "to": "AGENT"}, with "*" for all`, func(o order) bool { return o.Kind != "" && o.To != "" })
	if err != nil {
		return err
	}
	if o.To == "*" {
		o.To = ""
	}
	return agent.Issue(ctx, assistant.Order{Kind: o.Kind, To: o.To})
}

// postGoAnyway only opens the question. Nothing goes until that is answered.
func postGoAnyway(ctx context.Context, a Agent, body io.Reader) error {
	agent, ok := a.(commanded)
	if !ok {
		return errTakesNoOrders
	}
	held, err := decode(body, `{"event-id": "NAME:start"}`, func(h heldEvent) bool { return h.Event != "" })
	if err != nil {
		return err
	}
	return agent.GoAnyway(ctx, held.Event)
}
