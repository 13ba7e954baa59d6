package runner

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"time"

	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/timelines"
)

// This file is a Loop's face to screens, the port and consoles. Any goroutine
// may use it, but for Publish and Conclude.

// Post has the deciding goroutine run do, unless the run is over. It does not block.
func (l *Loop[M]) Post(do func()) { l.requests.put(do) }

// Output has do run in order with the rows and notes, off the deciding goroutine.
func (l *Loop[M]) Output(do func()) { l.output.put(do) }

// Deliver gives the core an input that came at a time. It does not block.
func (l *Loop[M]) Deliver(at timelines.Time, in Input) {
	l.Post(func() { _ = l.Step(at, in) }) // nobody awaits an answer
}

// Call runs do on the deciding goroutine, and waits until what it did is in the
// journal. If ctx ends before do's turn, do is never run.
func (l *Loop[M]) Call(ctx context.Context, do func() error) error {
	done := make(chan error, 1)
	var claimed atomic.Bool
	l.Post(func() {
		if claimed.CompareAndSwap(false, true) {
			err := do()
			l.After(func() { done <- err })
		}
	})
	untaken := errOver
	select {
	case err := <-done:
		return err
	case <-l.stopped:
	case <-ctx.Done():
		untaken = errors.New("the agent did not take the request")
	}
	switch {
	case len(done) > 0:
		return <-done
	case claimed.CompareAndSwap(false, true):
		return untaken
	}
	return errors.New("the agent took the request, but may not have recorded it")
}

// Request gives the core an input, and returns its refusal once the outcome is in the journal.
func (l *Loop[M]) Request(ctx context.Context, in Input) error {
	at := l.config.Clock.Now() // it counts from when it came, not from when it is read
	return l.Call(ctx, func() error { return l.Step(at, in) })
}

// Observe implements port.Agent.
func (l *Loop[M]) Observe(ctx context.Context, events []string) error {
	return l.Request(ctx, Observe{events})
}

// Fail implements port.Agent.
func (l *Loop[M]) Fail(ctx context.Context, event, reason string) error {
	return l.Request(ctx, Fail{event, cmp.Or(reason, "no reason was given")})
}

// Choose implements port.Agent.
func (l *Loop[M]) Choose(ctx context.Context, question *int, choice string) error {
	return l.Request(ctx, Choose{question, strings.ToLower(choice)})
}

// Look returns the status, as of a pause between decisions.
func (l *Loop[M]) Look(ctx context.Context, reader status.Reader) (status.Status, error) {
	reply := make(chan status.Status, 1)
	err := l.Call(ctx, func() error {
		reply <- l.Status(reader)
		return nil
	})
	if err != nil {
		return status.Status{}, err
	}
	return <-reply, nil
}

// State implements port.Agent.
func (l *Loop[M]) State(ctx context.Context) (status.State, error) {
	s, err := l.Look(ctx, status.Port)
	if err != nil {
		return status.State{}, err
	}
	return s.State(), nil
}

// Glance returns what a console is told. After the run it is the last.
func (l *Loop[M]) Glance(ctx context.Context) (status.Glance, error) {
	reply := make(chan status.Glance, 1)
	select {
	case l.glances <- reply:
		return <-reply, nil
	case <-l.stopped:
		return l.lastGlance, nil
	case <-ctx.Done():
		return status.Glance{}, ctx.Err()
	}
}

func (l *Loop[M]) glance() status.Glance {
	began := time.Now()
	g := l.Status(status.Console).Glance()
	g.Took = time.Since(began)
	return g
}

// Say adds a remark to the log, and says if it could not.
func (l *Loop[M]) Say(ctx context.Context, text string) error {
	return l.Call(ctx, func() error {
		l.Note(false, text)
		return nil
	})
}

// Remark is Say with a brief wait, so that a talkative caller cannot pile up work.
func (l *Loop[M]) Remark(text string) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = l.Say(ctx, text) // after the run there is no log to add to
}

// Do implements assistant.Session.
func (l *Loop[M]) Do(intent status.Intent) {
	if intent.Kind != status.ToggleRadio {
		l.Deliver(l.config.Clock.Now(), Intent(intent))
	} else if l.config.ToggleRadio != nil {
		l.Post(l.config.ToggleRadio)
	}
}

// Snapshots implements assistant.Session.
func (l *Loop[M]) Snapshots() <-chan status.Snapshot { return l.snapshots }

// Publish replaces any snapshot that has not been read.
func (l *Loop[M]) Publish() { l.publish(nil) }

// Conclude shows how the run went, and ends the Snapshots. Call it once, after Run.
func (l *Loop[M]) Conclude(summary status.Summary) {
	summary.Broken = append(summary.Broken, l.Faults()...)
	l.publish(&summary)
	close(l.snapshots)
}

func (l *Loop[M]) publish(summary *status.Summary) {
	if !l.config.Screen {
		return
	}
	s := l.Status(status.Screen).Snapshot(l.config.Clock.Speed(), summary)
	s.Rehearsal = l.config.ToggleRadio != nil
	if l.config.Transport != nil {
		s.Links = l.config.Transport.Links()
	}
	Offer(l.snapshots, s)
}
