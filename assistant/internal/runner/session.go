package runner

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/timelines"
)

// Session is what assistant.Front needs of a Loop. Any goroutine may use these
// methods, and the others of this file but Publish and Conclude.
type Session interface {
	Watch(show func(status.Status), done func())
	Do(status.Intent)
	Request(context.Context, Input) error
	Look(context.Context, status.Reader) (status.Status, error)
	Peek(context.Context) (status.Status, error)
}

// Watch has show given each status that is published, and done called after the last. Call it before Run.
func (l *Loop[M]) Watch(show func(status.Status), done func()) { l.show, l.done = show, done }

// Enqueue has the deciding goroutine run do, unless the run is over. It does not block.
func (l *Loop[M]) Enqueue(do func()) { l.requests.put(do) }

// Recount has Vouch asked again. It does not block.
func (l *Loop[M]) Recount() {
	l.Enqueue(func() {
		if l.logFailure == nil {
			l.logFailure = l.config.Vouch(l.factCount)
		}
	})
}

// Output has do run in order with the rows and notes, off the deciding goroutine.
func (l *Loop[M]) Output(do func()) { l.output.put(do) }

// Deliver gives the core an input that came at a time. It does not block.
func (l *Loop[M]) Deliver(at timelines.Time, in Input) {
	l.Enqueue(func() { _ = l.Step(at, in) }) // nobody awaits an answer
}

// Call runs do on the deciding goroutine, and waits until what it did is in the
// journal. If ctx ends before do's turn, do is never run.
func (l *Loop[M]) Call(ctx context.Context, do func() error) error {
	done := make(chan error, 1)
	var claimed atomic.Bool
	l.Enqueue(func() {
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

// Peek returns the status for a console, and waits for no disk. After the run it is the last.
func (l *Loop[M]) Peek(ctx context.Context) (status.Status, error) {
	reply := make(chan status.Status, 1)
	select {
	case l.peeks <- reply:
		return <-reply, nil
	case <-l.stopped:
		return l.lastStatus, nil
	case <-ctx.Done():
		return status.Status{}, ctx.Err()
	}
}

func (l *Loop[M]) consoleStatus() status.Status {
	began := time.Now()
	g := l.Status(status.Console)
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

// Do passes on a person's key. It does not block.
func (l *Loop[M]) Do(intent status.Intent) {
	if intent.Kind != status.ToggleRadio {
		l.Deliver(l.config.Clock.Now(), Intent(intent))
	} else if l.config.ToggleRadio != nil {
		l.Enqueue(l.config.ToggleRadio)
	}
}

// Publish gives the status to the screen, if there is one.
func (l *Loop[M]) Publish() { l.publish(nil) }

// Conclude shows how the run went. Call it once, after Run.
func (l *Loop[M]) Conclude(summary status.Summary) {
	summary.Broken = append(summary.Broken, l.Faults()...)
	l.publish(&summary)
	l.done()
}

// Abandon is Conclude for a run that has nothing to show.
func (l *Loop[M]) Abandon() { l.done() }

func (l *Loop[M]) publish(summary *status.Summary) {
	if !l.config.Screen {
		return
	}
	s := l.Status(status.Screen)
	s.Speed, s.Summary, s.Rehearsal = l.config.Clock.Speed(), summary, l.config.ToggleRadio != nil
	s.Links = l.links()
	l.show(s)
}
