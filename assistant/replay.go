package assistant

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
)

// Replay gives a journal's inputs to a new dispatcher, and holds each decision
// against the one recorded. It commands nothing. It is a Session that heeds only Abort.
type Replay struct {
	journal  *journal.Reader
	newAgent func(*clock.Clock) Reliving
	agent    Reliving
	setClock func(timelines.Time)
	// taken is the time of the last entry that the agent has been given.
	taken timelines.Time
	head  playhead

	snapshots chan Snapshot
	moves     chan Move
	stopped   chan struct{}
	stop      func()
}

const (
	// refresh is how often a screen is shown a run in which nothing happens, so that its margins move.
	refresh = 500 * time.Millisecond
	// pendingMoves is how many may wait for the replay. More are dropped.
	pendingMoves = 16
)

// Difference is the first place where a replay decides otherwise than the run did.
type Difference = live.Difference

// Replayed is what a replay found.
type Replayed struct {
	Record            mission.Record
	Inputs, Decisions int
	// Stopped says that the replay was ended before the journal was.
	Stopped bool
	// Difference is nil if every decision came out the same.
	Difference *Difference
	// InDoubt describes each command that is not known to have left.
	InDoubt []string
}

// NewReplay returns a replay at speed plan seconds for each real second. A
// speed of 0 is as fast as can be, and suits no screen.
func NewReplay(r *journal.Reader, speed float64, screen bool) (*Replay, error) {
	m, err := r.Mission()
	if err != nil {
		return nil, err
	}
	return ReplayOf(r, speed, func(c *clock.Clock) Reliving {
		a := newAgent(Config{Mission: m, Part: r.Part, Options: r.Options, Clock: c, Screen: screen}, !r.Handovers)
		return Reliving{Past: a.loop.Past(), Snapshots: a.Snapshots(), Publish: a.loop.Publish, Conclude: func() mission.Record {
			record := a.core.Record(a.loop.Runner)
			a.conclude(record)
			return record
		}}
	}), nil
}

// Reliving is what a Replay needs of an agent. Only packages below this one can make one.
type Reliving struct {
	Past      *live.Past
	Snapshots <-chan Snapshot
	// Publish offers a snapshot, and Conclude the last.
	Publish  func()
	Conclude func() mission.Record
}

// ReplayOf is NewReplay for any kind of agent. One with Snapshots is made anew whenever the replay is steered back.
func ReplayOf(r *journal.Reader, speed float64, agent func(*clock.Clock) Reliving) *Replay {
	replay := &Replay{journal: r, newAgent: agent, head: playhead{speed: speed}, moves: make(chan Move, pendingMoves), stopped: make(chan struct{})}
	replay.stop = sync.OnceFunc(func() { close(replay.stopped) })
	replay.rewind()
	if replay.agent.Snapshots != nil {
		replay.snapshots = make(chan Snapshot, 1)
	}
	return replay
}

func (r *Replay) rewind() {
	var standing *clock.Clock
	standing, r.setClock = clock.Standing(cmp.Or(r.head.speed, 1))
	r.agent, r.taken = r.newAgent(standing), 0
}

// Snapshots implements Session.
func (r *Replay) Snapshots() <-chan Snapshot { return r.snapshots }

// Do implements Session.
func (r *Replay) Do(intent Intent) {
	if intent.Kind == Abort {
		r.stop()
	}
}

// Steer moves a replay that has a speed and a screen. It does not block.
func (r *Replay) Steer(m Move) {
	if r.snapshots == nil {
		return
	}
	select {
	case r.moves <- m:
	default:
	}
}

// Run replays the journal, and passes each entry to see as its time comes. After a move back, some come again.
func (r *Replay) Run(ctx context.Context, see func(journal.Entry)) (result Replayed, err error) {
	if r.snapshots != nil {
		defer close(r.snapshots)
		if r.head.speed > 0 {
			_ = r.head.survey(r.journal) // the replay finds any damage in its turn
		}
	}
	r.head.since = time.Now()
	for {
		var next turn
		if result, next, err = r.play(ctx, see); next != goBack {
			break
		}
		r.rewind()
	}
	if result.Difference == nil && !result.Stopped {
		for _, d := range r.agent.Past.InDoubt() {
			result.InDoubt = append(result.InDoubt, d.Doubt())
		}
	}
	result.Record = r.agent.Conclude()
	r.forward()
	return result, err
}

// turn is what a replay does after a wait.
type turn uint8

const (
	goOn turn = iota
	goBack
	giveUp
)

// play goes through the journal from its start.
func (r *Replay) play(ctx context.Context, see func(journal.Entry)) (result Replayed, next turn, err error) {
	result.Difference, err = r.agent.Past.Replay(r.journal, func(e journal.Entry) bool {
		if e.Dated() && e.At > r.taken {
			next = r.await(ctx, func() bool { return e.At <= r.head.position(time.Now()) }, e.At)
			if next == goOn {
				r.taken = e.At
				r.setClock(e.At)
			}
		}
		if ctx.Err() != nil {
			next = giveUp
		}
		result.Stopped = next != goOn
		if result.Stopped {
			return false
		}
		if e.Kind == journal.Input {
			result.Inputs++
		} else if live.IsDecision(e) {
			result.Decisions++
		}
		see(e)
		return true
	})
	if next == goOn && err == nil && result.Difference == nil {
		next = r.await(ctx, func() bool { return !r.head.paused }, r.taken)
	}
	return result, next, err
}

// await shows the run and takes moves until it is ready, which if nobody steers is at the time due.
func (r *Replay) await(ctx context.Context, ready func() bool, due timelines.Time) turn {
	for r.head.speed > 0 && !ready() {
		r.setClock(max(r.taken, min(r.head.position(time.Now()), due)))
		r.agent.Publish()
		r.forward()
		var played <-chan time.Time
		if !r.head.paused {
			played = time.After(r.head.until(due, time.Now(), refresh))
		}
		select {
		case <-played:
		case m := <-r.moves:
			r.head.move(m, time.Now())
			if r.head.at < r.taken {
				return goBack
			}
		case <-ctx.Done():
			return giveUp
		case <-r.stopped:
			return giveUp
		}
	}
	return goOn
}

// forward passes on the agent's snapshot, if it has offered one.
func (r *Replay) forward() {
	select {
	case s, open := <-r.agent.Snapshots:
		s.Paused = r.head.paused && s.Summary == nil
		if open {
			runner.Offer(r.snapshots, s)
		}
	default:
	}
}
