package console

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
)

const (
	// signature is the By of a console's orders.
	signature = "console"
	// shownOrders is how many of the latest a snapshot has.
	shownOrders = 20
)

var orderKinds = map[IntentKind]assistant.OrderKind{Hold: assistant.OrderHold, Resume: assistant.OrderResume, Abort: assistant.OrderAbort}

// Order is a hold, resume or abort, and how each agent that it is for stands with it.
type Order struct {
	assistant.Order
	Acknowledged []string `json:"acknowledged"`
	// Unheard have not acknowledged it, as far as the console knows.
	Unheard []string `json:"unheard"`
	// Unable take no orders, and Ended had finished or aborted without it.
	Unable []string `json:"unable"`
	Ended  []string `json:"ended"`
}

// orderBook is every order that the console knows of.
type orderBook struct {
	acknowledged map[assistant.Order]map[string]bool
	// own are this console's, oldest first.
	own []*ownOrder
	// dropped are its own of an earlier run, until their requests are told so.
	dropped []*ownOrder
}

// ownOrder is an order that this console gave, and the request that it answers.
type ownOrder struct {
	assistant.Order
	request  int
	given    time.Time
	patience time.Duration
	// refusal is the last that an agent gave, and outcome what the request was last told.
	refusal string
	outcome Outcome
}

// delivery is an order on its way to one process.
type delivery struct {
	order  *ownOrder
	result chan error
}

func (b *orderBook) add(o assistant.Order, acknowledgers ...string) {
	if b.acknowledged == nil {
		b.acknowledged = map[assistant.Order]map[string]bool{}
	}
	if b.acknowledged[o] == nil {
		b.acknowledged[o] = map[string]bool{}
	}
	for _, name := range acknowledgers {
		b.acknowledged[o][name] = true
	}
}

// alone reports whether the agent's plan names no other, so that it passes no order on and may go by another name.
func (a *seen) alone() bool { return a.teamwork != nil && len(a.teamwork.Team) == 1 }

// takesNoOrders is true of an earlier release's agent, and of a robot team's member.
func (a *seen) takesNoOrders() bool {
	return a.teamwork == nil && (a.member != nil || cmp.Or(a.state.Phase, assistant.Meeting) != assistant.Meeting)
}

// learn takes in the orders and acknowledgements that an agent knows of.
func (b *orderBook) learn(a *seen) {
	if a.teamwork == nil {
		return
	}
	for _, state := range a.teamwork.Orders {
		if !a.alone() {
			b.add(state.Order, state.Acknowledged...)
			continue
		}
		o := state.Order
		o.To = ""
		if !slices.ContainsFunc(b.own, func(own *ownOrder) bool { return own.Order == o }) {
			o.To = a.Agent
		}
		b.add(o, a.Agent)
	}
}

// latest returns the last few orders, oldest first.
func (b *orderBook) latest(agents []Agent) (orders []Order) {
	all := slices.SortedFunc(maps.Keys(b.acknowledged), func(x, y assistant.Order) int {
		return cmp.Or(cmp.Compare(x.Issued, y.Issued), cmp.Compare(y.Kind, x.Kind), cmp.Compare(x.By, y.By), cmp.Compare(x.To, y.To))
	})
	for _, o := range all[max(0, len(all)-shownOrders):] {
		orders = append(orders, b.standing(o, agents))
	}
	return orders
}

func (b *orderBook) standing(o assistant.Order, agents []Agent) Order {
	s := Order{Order: o, Acknowledged: []string{}, Unheard: []string{}, Unable: []string{}, Ended: []string{}}
	for _, a := range agents {
		switch {
		case o.To != "" && o.To != a.Name:
		case b.acknowledged[o][a.Name]:
			s.Acknowledged = append(s.Acknowledged, a.Name)
		case a.Phase >= Finished:
			s.Ended = append(s.Ended, a.Name)
		case a.TakesNoOrders:
			s.Unable = append(s.Unable, a.Name)
		default:
			s.Unheard = append(s.Unheard, a.Name)
		}
	}
	return s
}

// give signs and dates an order, so that every agent gets the same one, or says why there can be none.
func (p *picture) give(r Request, s Snapshot) error {
	o := assistant.Order{Kind: orderKinds[r.Intent.Kind], By: signature, Issued: s.Now}
	for slices.ContainsFunc(s.Agents, func(a Agent) bool { return strings.EqualFold(a.Name, o.By) }) { // no agent's order may pass for it
		o.By = "operator's " + o.By
	}
	if r.Intent.Agent != "" {
		to, err := named(r.Intent.Agent, s)
		if err != nil {
			return err
		}
		o.To = to
	}
	for known := range p.orders.acknowledged { // it follows all that the console knows of, whatever the clocks say
		o.Issued = max(o.Issued, known.Issued.Add(1))
	}
	switch standing := p.orders.standing(o, s.Agents); {
	case len(standing.Unheard) == 0 && len(standing.Unable) > 0:
		return errors.New(unable(standing.Unable))
	case len(standing.Unheard) == 0:
		return fmt.Errorf("%s has ended", cmp.Or(o.To, "the mission"))
	case s.Phase == Meeting:
		return errNotStarted
	case o.Kind != assistant.OrderAbort && len(p.agents) == 1 && p.agents[0].schedule != nil:
		return errors.New("a run of requests can be aborted, but not held")
	}
	p.orders.add(o)
	p.orders.own = append(p.orders.own, &ownOrder{Order: o, request: r.ID, given: time.Now(), patience: patienceFor(p.roundTrip)})
	return nil
}

func unable(names []string) string { return strings.Join(names, ", ") + " cannot take orders" }

// deliver hands the console's orders to every agent within reach that can obey
// them or pass them on, for as long as anyone has not heard.
func (p *sender) deliver(book *orderBook, agents []*seen, s Snapshot) {
	var open []*ownOrder
	for _, o := range slices.Backward(book.own) { // the newest first, so that an outdated resume starts nothing
		if len(book.standing(o.Order, s.Agents).Unheard) > 0 {
			open = append(open, o)
		}
	}
	for _, a := range agents {
		a.collect()
		if a.delivery != nil || a.teamwork == nil || a.Left || a.stale() {
			continue
		}
		if i := slices.IndexFunc(open, func(o *ownOrder) bool { return !a.handed[o.Order] && a.carries(o.Order) }); i >= 0 {
			p.hand(a, open[i])
		}
	}
}

func (a *seen) carries(o assistant.Order) bool {
	return o.To == "" || o.To == a.Agent || !a.alone() && slices.Contains(a.teamwork.Team, o.To)
}

func (p *sender) hand(a *seen, o *ownOrder) {
	d, process, sent := &delivery{o, make(chan error, 1)}, a.Process, o.Order
	if a.alone() {
		sent.To = ""
	}
	a.delivery = d
	p.errands.Go(func() {
		ctx, cancel := context.WithTimeout(p.ctx, patienceFor(p.watcher.RoundTrip()))
		defer cancel()
		d.result <- p.watcher.Order(ctx, process, encode(order{Do: verb(sent.Kind), To: sent.To, By: sent.By, Issued: sent.Issued}))
		p.console.raise()
	})
}

// collect takes the answer to a delivery, if it has come. One that had none is made again.
func (a *seen) collect() {
	if a.delivery == nil {
		return
	}
	select {
	case err := <-a.delivery.result:
		o := a.delivery.order
		a.delivery, a.handed[o.Order] = nil, !errors.Is(err, context.DeadlineExceeded)
		if err != nil && a.handed[o.Order] && (o.To == "" || o.To == a.Agent) {
			o.refusal = a.Agent + ": " + err.Error()
		}
	default:
	}
}

// drop forgets every order, so that none is carried into another run.
func (b *orderBook) drop() {
	*b = orderBook{dropped: append(b.dropped, b.own...)}
}

// settle gives each order's request its outcome. It is done only once all have acknowledged it, which may be long after it was unanswered.
func (b *orderBook) settle(agents []Agent, conclude func(id int, outcome Outcome, reason string)) {
	for _, o := range b.dropped {
		if o.outcome == Pending || o.outcome == Unanswered {
			conclude(o.request, Unanswered, "another run has begun, so the order is dropped")
		}
	}
	b.dropped = nil
	for _, o := range b.own {
		if o.outcome == Done || o.outcome == Refused {
			continue
		}
		outcome, reason := o.judge(b.standing(o.Order, agents))
		if outcome != o.outcome {
			o.outcome = outcome
			conclude(o.request, outcome, reason)
		}
	}
}

func (o *ownOrder) judge(s Order) (Outcome, string) {
	switch {
	case len(s.Unheard) > 0 && time.Since(o.given) < o.patience:
		return Pending, ""
	case len(s.Unheard) > 0:
		return Unanswered, "not yet heard by " + strings.Join(s.Unheard, ", ") + "; " + cmp.Or(o.refusal, "the order stands")
	case len(s.Unable) > 0:
		return Refused, unable(s.Unable) + "; the others have acknowledged it"
	case len(s.Acknowledged) == 0:
		return Refused, strings.Join(s.Ended, ", ") + " ended without it"
	}
	return Done, ""
}

// issue takes a console's order, which it has signed and dated.
func issue(ctx context.Context, agent *assistant.Agent, o order) error {
	if agent == nil {
		return errNotStarted
	}
	return agent.Issue(ctx, assistant.Order{Kind: assistant.OrderKind(o.Do), To: o.To, By: o.By, Issued: o.Issued, Proof: o.Proof})
}

// goAnyway opens the agent's question and answers it, since the operator has answered the same at the console.
func (l *Liaison) goAnyway(ctx context.Context, agent *assistant.Agent, event string) error {
	switch {
	case agent == nil:
		return errNotStarted
	case l.config.Kind == timelines.Human && !l.config.Remote:
		return errors.New("the person there decides that, since it was not run with --remote")
	case event == "":
		return errors.New("name the event that is on hold")
	}
	if err := agent.GoAnyway(ctx, event); err != nil {
		return err
	}
	state, err := agent.State(ctx)
	switch {
	case err != nil:
		return err
	case state.Question == nil:
		return errors.New("the hold is over")
	}
	if err := agent.Choose(ctx, &state.Question.ID, "override"); err != nil {
		return err
	}
	_ = agent.Log(ctx, "the operator let it go anyway: "+strings.Join(state.Question.Detail[:len(state.Question.Detail)-1], " ")) // it is done, whether or not there is still a log
	return nil
}
