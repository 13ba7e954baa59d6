package console

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines"
)

const (
	// keptRequests is how many a snapshot holds.
	keptRequests = 100
	// patience is how long a request waits for its answers on a fast link.
	patience = 5 * time.Second
)

// Do implements Session.
func (c *Console) Do(intent Intent) {
	c.mu.Lock()
	defer c.mu.Unlock()
	id := 1
	if n := len(c.requests); n > 0 {
		id += c.requests[n-1].ID
	}
	c.requests = append(c.requests, Request{ID: id, Intent: intent, What: intent.describe(), Changed: time.Now()})
	c.raise()
}

func (c *Console) raise() {
	select {
	case c.wake <- struct{}{}:
	default:
	}
}

// take returns the requests that have yet to be set going, and forgets old ones that are over.
func (c *Console) take() []Request {
	c.mu.Lock()
	defer c.mu.Unlock()
	for len(c.requests) > keptRequests && c.requests[0].Outcome != Pending {
		c.requests = c.requests[1:]
	}
	var fresh []Request
	for _, r := range c.requests {
		if r.ID > c.taken {
			fresh, c.taken = append(fresh, r), r.ID
		}
	}
	return fresh
}

func (c *Console) conclude(id int, outcome Outcome, reason string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if id < c.requests[0].ID { // an order may be acknowledged after its request is forgotten
		return
	}
	r := &c.requests[id-c.requests[0].ID]
	r.Outcome, r.Reason, r.Changed = outcome, reason, time.Now()
	c.raise()
}

func (i Intent) describe() string {
	switch ends := i.Agent + "–" + i.Peer; i.Kind {
	case Report:
		return "report " + i.Event
	case Say:
		return "text to " + cmp.Or(i.Agent, "all")
	case Hold, Resume, Abort:
		return string(verbs[i.Kind]) + " " + cmp.Or(i.Agent, "all")
	case GoAnyway:
		return "let " + i.Agent + " go anyway"
	case Cut:
		return "cut " + ends
	case Restore:
		return "restore " + ends
	case TakeOut, PutBack, Fail, Revive:
		return strings.ReplaceAll(string(verbs[i.Kind]), "-", " ") + " " + i.Agent
	case Delay:
		return fmt.Sprintf("delay %s by %s to %s", ends, i.Delay.Min, i.Delay.Max)
	}
	return "go"
}

// errand is an order for one process.
type errand struct {
	agent, process string
	order          order
}

func (s *seen) errand(o order) errand { return errand{s.Agent, s.Process, o} }

// route says who must be told what, or why nobody can be. An order has no errands: it goes in the book.
func (p *picture) route(r Request, s Snapshot) ([]errand, error) {
	i := r.Intent
	switch {
	case p.config.ReadOnly:
		return nil, errors.New("this console is read-only")
	case len(p.agents) == 0:
		return nil, errors.New("no agent has been heard")
	case int(i.Kind) >= len(verbs):
		return nil, errors.New("there is no such request")
	case orderKinds[i.Kind] != "":
		return nil, p.give(r, s)
	}
	o := order{Do: verbs[i.Kind], Event: i.Event, Text: i.Text}
	if i.Kind == Delay {
		o.Delay = &i.Delay
	}
	if err := o.check(); err != nil {
		return nil, err
	}
	switch {
	case i.Kind == Go && s.Phase != Meeting:
		return nil, errors.New("the start is already agreed")
	case i.Kind == Go, i.Kind == Say && i.Agent == "":
		return p.toAll(o, func(a *seen) bool { return i.Kind == Say || !a.stale() }, "no agent is running")
	case i.Kind == Say, i.Kind >= TakeOut:
		to, err := p.running(i.Agent, s)
		if err != nil {
			return nil, err
		}
		return []errand{to.errand(o)}, nil
	case i.Kind == Report:
		return p.routeReport(i, o, s)
	case !s.Rehearsal:
		return nil, errors.New("this is no rehearsal, so its links are left alone")
	}
	return p.routeLink(i, o, s)
}

func (p *picture) toAll(o order, wanted func(*seen) bool, none string) (errands []errand, err error) {
	for _, a := range p.agents {
		if !a.Left && wanted(a) {
			errands = append(errands, a.errand(o))
		}
	}
	if len(errands) == 0 {
		return nil, errors.New(none)
	}
	return errands, nil
}

// named returns the name of the agent that a name in any letter case means.
func named(name string, s Snapshot) (string, error) {
	var names []string
	for _, a := range s.Agents {
		names = append(names, a.Name)
	}
	if i := slices.IndexFunc(names, func(n string) bool { return strings.EqualFold(n, name) }); i < 0 {
		return "", fmt.Errorf("there is no agent %q; there are %s", name, strings.Join(names, ", "))
	} else if !slices.Contains(names, name) {
		name = names[i]
	}
	return name, nil
}

// running finds an agent's process.
func (p *picture) running(name string, s Snapshot) (*seen, error) {
	name, err := named(name, s)
	if err != nil {
		return nil, err
	}
	if a := p.agent(name); a != nil && !a.Left {
		return a, nil
	}
	return nil, fmt.Errorf("no running process that this console hears is %s", name)
}

// routeReport goes to all who hold the event open, or else to its owner, who says why not.
func (p *picture) routeReport(i Intent, o order, s Snapshot) ([]errand, error) {
	holds := func(a *seen) bool {
		return (i.Agent == "" || i.Agent == a.Agent || !a.self.Remote) && slices.ContainsFunc(a.state.Awaiting, func(w awaited) bool {
			return w.Open && a.planStatus.same(w.Event, i.Event)
		})
	}
	if errands, err := p.toAll(o, holds, ""); err == nil {
		return errands, nil
	}
	owner, unknown := i.Agent, errors.New("the plan has not come yet")
	for _, a := range p.agents {
		if owner == "" && a.schedule != nil {
			owner = a.Agent
		}
		if owner != "" || a.planStatus == nil {
			continue
		}
		var e timelines.EventID
		if e, unknown = a.planStatus.names.Find(i.Event); unknown == nil && a.planStatus.plan.NamesAgents() {
			owner = a.planStatus.plan.Agent(a.planStatus.plan.Events[e].Agent).Name
		} else if unknown == nil {
			owner = a.Agent
		}
	}
	if owner == "" {
		return nil, unknown
	}
	to, err := p.running(owner, s)
	if err != nil {
		return nil, fmt.Errorf("only %s can take it, and %w", owner, err)
	}
	return []errand{to.errand(o)}, nil
}

// routeLink goes to both ends. One is enough to cut a link, or to restore its own side.
func (p *picture) routeLink(i Intent, o order, s Snapshot) (errands []errand, err error) {
	for _, ends := range [][2]string{{i.Agent, i.Peer}, {i.Peer, i.Agent}} {
		to, missing := p.running(ends[0], s)
		if err = cmp.Or(err, missing); missing == nil {
			o.Peer = ends[1]
			errands = append(errands, to.errand(o))
		}
	}
	if len(errands) == 0 || i.Kind == Delay && err != nil {
		return nil, err
	}
	return errands, nil
}

// patienceFor allows for a message that is lost twice on a slow link.
func patienceFor(roundTrip time.Duration) time.Duration { return patience + 3*roundTrip }

// sender runs errands, those of each process in the order asked.
type sender struct {
	ctx     context.Context
	console *Console
	watcher *comms.Watcher
	errands sync.WaitGroup
	last    map[string]chan struct{} // by process; closed when its latest errand is over
}

func newSender(ctx context.Context, c *Console, w *comms.Watcher) *sender {
	return &sender{ctx: ctx, console: c, watcher: w, last: map[string]chan struct{}{}}
}

func (p *sender) send(id int, errands []errand) {
	ctx, cancel := context.WithTimeout(p.ctx, patienceFor(p.watcher.RoundTrip()))
	results := make([]error, len(errands))
	var answers sync.WaitGroup
	for i, e := range errands {
		before, over := p.last[e.process], make(chan struct{})
		p.last[e.process] = over
		answers.Go(func() {
			defer close(over)
			if before != nil {
				<-before
			}
			results[i] = p.watcher.Order(ctx, e.process, encode(e.order))
		})
	}
	p.errands.Go(func() {
		defer cancel()
		answers.Wait()
		outcome, reasons := Done, []string(nil)
		for i, err := range results {
			switch {
			case err == nil:
			case errors.Is(err, ctx.Err()):
				outcome, reasons = max(outcome, Unanswered), append(reasons, "no answer from "+errands[i].agent)
			default:
				outcome, reasons = max(outcome, Refused), append(reasons, errands[i].agent+": "+err.Error())
			}
		}
		p.console.conclude(id, outcome, strings.Join(reasons, "; "))
	})
}
