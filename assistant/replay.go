package assistant

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
)

// Replay gives a journal's inputs to a new dispatcher, and holds each decision
// against the one recorded. It commands nothing. It is a Session that heeds only Abort.
type Replay struct {
	agent   Reliving
	clock   *clock.Clock
	journal *journal.Reader
	paced   bool
	stopped chan struct{}
	stop    func()
}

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

// ReplayOf is NewReplay for any kind of agent.
func ReplayOf(r *journal.Reader, speed float64, agent func(*clock.Clock) Reliving) *Replay {
	replay := &Replay{journal: r, paced: speed > 0, stopped: make(chan struct{}), clock: clock.New(time.Now(), cmp.Or(speed, 1))}
	replay.stop = sync.OnceFunc(func() { close(replay.stopped) })
	replay.agent = agent(replay.clock)
	return replay
}

// Snapshots implements Session.
func (r *Replay) Snapshots() <-chan Snapshot { return r.agent.Snapshots }

// Do implements Session.
func (r *Replay) Do(intent Intent) {
	if intent.Kind == Abort {
		r.stop()
	}
}

// Run replays the journal, and passes each entry to see as its time comes.
func (r *Replay) Run(ctx context.Context, see func(journal.Entry)) (result Replayed, err error) {
	result.Difference, err = r.agent.Past.Replay(r.journal, func(e journal.Entry) bool {
		if result.Stopped = !r.await(ctx, e); result.Stopped {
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
	if result.Difference == nil && !result.Stopped {
		for _, d := range r.agent.Past.InDoubt() {
			result.InDoubt = append(result.InDoubt, d.Doubt())
		}
	}
	result.Record = r.agent.Conclude()
	return result, err
}

// await waits for an entry's time, and reports false if the replay is to stop.
func (r *Replay) await(ctx context.Context, e journal.Entry) bool {
	news := e.Kind == journal.Input || e.Kind == journal.Heard || e.Kind == journal.Note || e.Kind == journal.Alarm
	if !r.paced || !news || e.At <= r.clock.Now() {
		return ctx.Err() == nil
	}
	r.agent.Publish()
	select {
	case <-time.After(r.clock.Until(e.At)):
		return true
	case <-ctx.Done():
	case <-r.stopped:
	}
	return false
}
