// Package rosbridge drives a ROS 1 or ROS 2 robot through the rosbridge v2
// WebSocket protocol. Commands and reports are std_msgs/String messages, or
// each activity is the goal of a ROS 2 action.
package rosbridge

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/driver/internal/wire"
	"github.com/cuff/cuff/timelines"
)

// The wait between attempts to connect doubles from the first to the second. While a
// command is held it stays at the first, since that command may be a stop.
const (
	minBackOff = 100 * time.Millisecond
	maxBackOff = 2 * time.Second
)

// Config says which bridge to use, and which topics.
type Config struct {
	URL                    string
	Commands, Done, Failed string
	// Action, if set, names the ROS 2 action to which each activity goes as a goal,
	// of the type ActionType and with the fields in the JSON object Goal.
	// docs/drivers.md gives their placeholders and defaults.
	Action, ActionType, Goal string
	// Plan, if set, says which commands must wait for a cancelled goal to end.
	// With no plan, a start waits for every stop of its instant.
	Plan *timelines.Plan
	// Settle is how long subscribers get to find a newly advertised topic.
	Settle time.Duration
	// Timeout is how long the bridge may take to answer before the connection counts as lost.
	Timeout time.Duration
	Agent   string
	Clock   *clock.Clock
	// Log takes printable news of the connection, from any goroutine.
	Log func(line string)
}

type bridge struct {
	Config
	template  goalTemplate
	order     *wire.Order
	interlock *wire.Interlock
	ids       ids
	reports   chan<- driver.Report
	// holding says that a command awaits a session.
	holding atomic.Bool

	// These are for Run's goroutine alone.
	writer   wire.Writer
	stopping []stopping
	latest   map[string]*goal // each activity's last try, by its end event

	mu    sync.Mutex
	ends  map[string]string // the end event of each activity that was sent, by its name
	goals map[string]*goal  // by id
}

const lostConnection = "the connection to rosbridge was lost"

var topicName = regexp.MustCompile(`^(~?/)?[A-Za-z_]\w*(/[A-Za-z_]\w*)*$`)

// New returns a driver. It does not connect.
func New(c Config) (driver.Driver, error) {
	if u, err := url.Parse(c.URL); err != nil || u.Scheme != "ws" && u.Scheme != "wss" || u.Hostname() == "" {
		return nil, errors.New("it must be a URL such as ws://localhost:9090")
	}
	for _, topic := range []string{c.Commands, c.Done, c.Failed} {
		if !topicName.MatchString(topic) {
			return nil, fmt.Errorf("%q is not the name of a ROS topic", topic)
		}
	}
	if c.Commands == c.Done || c.Commands == c.Failed || c.Done == c.Failed {
		return nil, errors.New("commands, completions and failures each need a topic of their own")
	}
	b := &bridge{
		Config: c, order: wire.NewOrder(c.Plan), writer: wire.Writer{Agent: c.Agent, Clock: c.Clock},
		ends: map[string]string{}, goals: map[string]*goal{}, latest: map[string]*goal{},
	}
	b.interlock = wire.NewInterlock(b.order)
	if c.Action != "" {
		var err error
		if b.template, err = newGoalTemplate(c); err != nil {
			return nil, err
		}
	}
	return b, nil
}

// CallsLeft tells the agent that a command with no call of Left has not left.
func (*bridge) CallsLeft() {}

// Run implements driver.Driver.
func (b *bridge) Run(ctx context.Context, commands <-chan driver.Command, reports chan<- driver.Report) error {
	b.reports = reports
	b.ids = newIDs(b.Agent, b.Clock.Start().UnixMicro())
	ctx, stop := context.WithCancel(ctx)
	var connecting sync.WaitGroup
	defer connecting.Wait()
	defer stop()
	live := make(chan *session)
	connecting.Go(func() { b.stayConnected(ctx, live) })
	for {
		c, ok := wire.Next(ctx, commands)
		if !ok {
			break
		}
		b.deliver(ctx, live, c)
	}
	for _, s := range b.stopping {
		<-s.settled
	}
	return nil
}

func (b *bridge) deliver(ctx context.Context, live <-chan *session, c driver.Command) {
	b.awaitTurn(ctx, c)
	if b.interlock.Bars(ctx, b.reports, c) {
		return
	}
	if b.needsNoStop(c) {
		c.Left()
		return
	}
	b.holding.Store(true)
	s := await(ctx, live, c)
	b.holding.Store(false)
	switch {
	case s == nil:
	case b.Action == "" || c.Action == driver.Mark:
		b.publish(ctx, s, c)
	case c.Action == driver.Begin:
		b.sendGoal(ctx, s, c)
	default:
		b.cancelGoal(ctx, s, c)
	}
}

// await holds a command until there is a working session. It returns nil if the command is no longer to be sent.
func await(ctx context.Context, live <-chan *session, c driver.Command) *session {
	for !wire.Closed(c.Withdrawn) {
		select {
		case s := <-live:
			// A write to a dead link succeeds, so ask first: a held command is better than one in doubt.
			if s.ping(ctx) == nil && !wire.Closed(c.Withdrawn) {
				return s
			}
		case <-c.Withdrawn:
		case <-ctx.Done():
			return nil
		}
	}
	c.Drop()
	return nil
}

// message words a command, and notes the names by which the robot may answer it.
func (b *bridge) message(c driver.Command) wire.Message {
	m := b.writer.Message(c)
	m.ID = b.ids.command(m.ID, wire.End(c))
	if m.Activity != "" {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.ends[m.Activity] = m.End
	}
	return m
}

// publish sends a command once, whatever comes of it.
func (b *bridge) publish(ctx context.Context, s *session, c driver.Command) {
	m := b.message(c)
	if err := s.publish(ctx, b.Commands, m); err != nil {
		wire.Tell(ctx, b.reports, wire.Report(c, b.writer.Doubt(m, lostConnection)))
		return
	}
	c.Left()
}

// stayConnected offers the working session, whenever there is one, until ctx ends.
func (b *bridge) stayConnected(ctx context.Context, live chan<- *session) {
	wait, down := minBackOff, false
	for ctx.Err() == nil {
		s, err := b.connect(ctx)
		if err == nil {
			if down {
				b.log("connected")
			}
			since := time.Now()
			if down, err = false, s.offer(ctx, live); time.Since(since) > maxBackOff {
				wait = minBackOff
			}
		}
		if !down && ctx.Err() == nil {
			if wrapped, ok := errors.AsType[*url.Error](err); ok {
				err = wrapped.Err // the URL may hold a secret
			}
			b.log("no connection, so commands are held: " + err.Error())
		}
		if b.holding.Load() {
			wait = minBackOff
		}
		select {
		case <-ctx.Done():
		case <-time.After(wait):
		}
		wait, down = min(2*wait, maxBackOff), true
	}
}

func (b *bridge) log(text string) { b.Log("rosbridge: " + timelines.Printable(text)) }
