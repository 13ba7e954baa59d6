package console

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/comms"
)

var errNotStarted = errors.New("the run has not started")

func (l source) Obey(ctx context.Context, data json.RawMessage) error {
	o := decode[order](data)
	if err := o.check(); err != nil {
		return err
	}
	l.mu.Lock()
	agent := l.agent
	l.mu.Unlock()
	switch o.Do {
	case verbs[Go]:
		if l.config.Meeting != nil {
			l.config.Meeting.Go()
		}
		return nil
	case verbs[Say]:
		return l.say(ctx, agent, o.Text)
	case verbs[Report]:
		return l.report(ctx, agent, o.Event)
	case verbs[Hold], verbs[Resume], verbs[Abort]:
		return issue(ctx, agent, o)
	case verbs[GoAnyway]:
		return l.goAnyway(ctx, agent, o.Event)
	case verbs[Cut], verbs[Restore], verbs[Delay]:
		return l.tamper(ctx, agent, o)
	}
	return fmt.Errorf("it knows no order %.40q", o.Do)
}

func (l *Liaison) say(ctx context.Context, agent *assistant.Agent, text string) error {
	if !l.texts.Allow() {
		return errors.New("it takes at most one text a second")
	}
	text = assistant.FromOperator + text
	switch {
	case agent != nil:
		if err := agent.Log(ctx, text); err != nil {
			return err
		}
	case l.config.Log == nil:
		return errNotStarted
	default:
		l.config.Log(text)
	}
	return nil
}

// report decides for itself whose the event is, whatever the console has checked.
func (l *Liaison) report(ctx context.Context, agent *assistant.Agent, name string) error {
	if agent == nil {
		return errNotStarted
	}
	event, own, err := agent.Owns(name)
	switch {
	case err != nil:
		return err
	case l.unowned[event]:
	case !own:
		return fmt.Errorf("%q is a peer's event", name)
	case !l.config.Remote:
		return errors.New("it reports its own events, since it was not run with --remote")
	}
	return agent.Observe(ctx, []string{name})
}

func (l *Liaison) tamper(ctx context.Context, agent *assistant.Agent, o order) error {
	switch {
	case !l.config.Rehearsal:
		return errors.New("this is no rehearsal, so its links are left alone")
	case agent == nil || agent.Radio() == nil:
		return errNotStarted
	}
	radio := agent.Radio()
	near := radio.Links()
	i := slices.IndexFunc(near, func(l comms.Link) bool { return radio.Name(l.Peer) == o.Peer })
	if i < 0 {
		return fmt.Errorf("it has no link with %q", o.Peer)
	}
	did := "the operator cut the link with " + o.Peer
	switch peer := near[i].Peer; o.Do {
	case verbs[Cut]:
		radio.Cut(peer)
	case verbs[Restore]:
		radio.Delay(peer, nil)
		radio.Restore(peer)
		did = "the operator restored the link with " + o.Peer
	default:
		radio.Delay(peer, o.Delay)
		did = fmt.Sprintf("the operator delayed the link with %s by %s to %s", o.Peer, o.Delay.Min, o.Delay.Max)
	}
	_ = agent.Log(ctx, did) // it is done, whether or not there is still a log
	return nil
}
