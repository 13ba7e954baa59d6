package console

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines"
)

const (
	// pace is the least time between two snapshots of the agents' news, and
	// idlePace the most.
	pace     = 100 * time.Millisecond
	idlePace = 500 * time.Millisecond
)

// Config says what to watch.
type Config struct {
	Server *comms.Server
	// Mission may be empty if the server has only one.
	Mission string
	// Plan, if set, is shown until the agents are heard, and saves fetching theirs.
	Plan     *timelines.Plan
	ReadOnly bool
	// Hosting says that the mission runs in the console's own process, and ends when the operator leaves.
	Hosting bool
	// Beside, if set, names an agent of Plan. In a rehearsal the console then hears and reaches the others as late as that one does.
	Beside string
	// OnEntry, if set, is told of each line of the log, once the console has caught up.
	OnEntry func(Entry)
	// Warnings, if set, yields what the server has to say, for the Notice.
	Warnings <-chan string
}

// Console watches one mission. It is a Session.
type Console struct {
	config    Config
	snapshots chan Snapshot
	wake      chan struct{}
	warning   string // the last

	mu       sync.Mutex
	requests []Request
	taken    int // the ID of the last request that has been set going
}

// New returns a console that does nothing until Run.
func New(c Config) *Console {
	return &Console{config: c, snapshots: make(chan Snapshot, 1), wake: make(chan struct{}, 1)}
}

// Snapshots implements Session.
func (c *Console) Snapshots() <-chan Snapshot { return c.snapshots }

// Run watches until ctx ends, which is no error.
func (c *Console) Run(ctx context.Context) error {
	defer close(c.snapshots)
	rehearsed, err := c.config.rehearsed()
	if err != nil {
		return err
	}
	p := newPicture(c.config)
	if err := c.find(ctx, p); err != nil || ctx.Err() != nil {
		return err
	}
	watcher, err := comms.WatchDelayed(c.config.Server, p.mission, rehearsed)
	if err != nil {
		return err
	}
	defer watcher.Close()
	sender := newSender(ctx, c, watcher)
	defer sender.errands.Wait()
	for {
		p.update(watcher)
		c.publish(p, sender)
		rested := time.After(pace)
		select {
		case <-ctx.Done():
			return nil
		case <-c.wake:
		case <-time.After(idlePace):
		case <-watcher.Changed():
			<-rested
		}
	}
}

// find learns the mission's name, if it was not given.
func (c *Console) find(ctx context.Context, p *picture) (err error) {
	if p.mission != "" {
		return nil
	}
	found := make(chan []string)
	go func() {
		var names []string
		names, err = comms.Missions(ctx, c.config.Server)
		found <- names
	}()
	for {
		p.roundTrip = c.config.Server.RoundTrip()
		c.publish(p, nil)
		select {
		case <-c.wake:
		case <-time.After(idlePace):
		case names := <-found:
			switch {
			case ctx.Err() != nil:
				return nil
			case len(names) > 1:
				return fmt.Errorf("there are %d missions; choose one with --mission: %s", len(names), strings.Join(names, ", "))
			case err == nil:
				p.mission = names[0]
			}
			return err
		}
	}
}

// publish sets new requests going, and replaces any snapshot that has not been read.
func (c *Console) publish(p *picture, sender *sender) {
	select {
	case c.warning = <-c.config.Warnings:
	default:
	}
	s := p.snapshot()
	switch {
	case s.Phase == Absent && sender == nil:
		s.addWhy(c.config.Server.Why())
	case s.Phase == Absent, len(s.Missing) > 0:
		s.addWhy(sender.watcher.Why())
	}
	if s.Phase == Absent && len(s.Why) > 0 {
		s.Notice += ": " + strings.Join(s.Why, "; ")
	} else if s.Notice != "" && c.warning != "" {
		s.Notice += "; " + c.warning
	}
	for _, r := range c.take() {
		if errands, err := p.route(r, s); err != nil {
			c.conclude(r.ID, Refused, err.Error())
		} else if len(errands) > 0 {
			sender.send(r.ID, errands) // there are errands only once an agent is heard
		}
	}
	sender.deliver(&p.orders, p.agents, s)
	p.orders.settle(s.Agents, c.conclude)
	c.mu.Lock()
	s.Requests = slices.Clone(c.requests)
	c.mu.Unlock()
	select {
	case <-c.snapshots:
	default:
	}
	c.snapshots <- s
}
