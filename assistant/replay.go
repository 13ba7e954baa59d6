package assistant

import (
	"context"
	"sync"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
)

// Replay gives a journal's inputs to a new dispatcher, and holds each decision
// against the one recorded. It commands nothing. It is a Session that heeds only Abort.
type Replay struct {
	agent   *Agent
	journal *journal.Reader
	paced   bool
	stopped chan struct{}
	stop    func()
}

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
	replay := &Replay{journal: r, paced: speed > 0, stopped: make(chan struct{})}
	if !replay.paced {
		speed = 1
	}
	replay.stop = sync.OnceFunc(func() { close(replay.stopped) })
	replay.agent = New(Config{Mission: m, Part: r.Part, Options: r.Options, Clock: clock.New(time.Now(), speed), Screen: screen})
	replay.agent.past = &past{doubts: map[int]doubt{}}
	return replay, nil
}

// Snapshots implements Session.
func (r *Replay) Snapshots() <-chan Snapshot { return r.agent.snapshots }

// Do implements Session.
func (r *Replay) Do(intent Intent) {
	if intent.Kind == Abort {
		r.stop()
	}
}

// Run replays the journal, and passes each entry to see as its time comes.
func (r *Replay) Run(ctx context.Context, see func(journal.Entry)) (result Replayed, err error) {
	a := r.agent
	result.Difference, err = a.goThrough(r.journal, func(e journal.Entry) bool {
		if result.Stopped = !r.await(ctx, e); result.Stopped {
			return false
		}
		if e.Kind == journal.Input {
			result.Inputs++
		} else if isDecision(e) {
			result.Decisions++
		}
		see(e)
		return true
	})
	if result.Difference == nil && !result.Stopped {
		for _, d := range a.past.inDoubt() {
			result.InDoubt = append(result.InDoubt, d.text)
		}
	}
	result.Record = a.record()
	a.conclude(result.Record, nil)
	return result, err
}

// await waits for an entry's time, and reports false if the replay is to stop.
func (r *Replay) await(ctx context.Context, e journal.Entry) bool {
	a := r.agent
	news := e.Kind == journal.Input || e.Kind == journal.Heard || e.Kind == journal.Note || e.Kind == journal.Alarm
	if !r.paced || !news || e.At <= a.config.Clock.Now() {
		return ctx.Err() == nil
	}
	a.publish(nil)
	select {
	case <-time.After(a.config.Clock.Until(e.At)):
		return true
	case <-ctx.Done():
	case <-r.stopped:
	}
	return false
}
