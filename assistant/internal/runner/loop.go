package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
)

// These are in real time.
const (
	// reminder is how often an agent that is held up says so again.
	reminder = 30 * time.Second
	// refresh is how often a screen is given new forecasts, unless they cost over a fiftieth of that.
	refresh = 500 * time.Millisecond
	// driverGrace is how long a driver has to work off its commands after the
	// run, and stopGrace how long after one that was aborted or interrupted.
	driverGrace = 10 * time.Second
	stopGrace   = 5 * time.Second
	// leastPatience keeps the ordinary cost of a sync and a send from making a command late.
	leastPatience = 250 * time.Millisecond
	// leastFault keeps a busy computer's hiccup from failing a run whose constraints it kept.
	leastFault = time.Second
	// jobPatience is how long a batch waits for a job. One that is back by then
	// has its commands written with the fact that caused it, in one sync.
	jobPatience = 2 * time.Millisecond
)

// Transport is a Loop's way to its peers.
type Transport[M any] interface {
	// Send must not block. Its error becomes an alarm.
	Send(M) error
	// Listen gives what comes to the Loop's Deliver, until ctx ends.
	Listen(ctx context.Context)
	Links() []status.LinkState
}

// LoopConfig says what a Loop runs, and with what. All after Clock may be left out.
type LoopConfig[M any] struct {
	Core      Core[M]
	Agent     string
	Clock     *clock.Clock
	Driver    driver.Driver
	Journal   *journal.Journal
	Transport Transport[M]
	// Tolerance is how late a command may leave and count as on time.
	Tolerance timelines.Time
	// Screen makes the loop publish snapshots.
	Screen      bool
	ToggleRadio func()
	OnRow       func(journal.Entry)
	OnNote      func(mission.Note)
	// Linger is called once the core's part is over. The loop serves until it
	// returns, and goes on to call it again if the core has had more to do meanwhile.
	Linger func(ctx context.Context)
	// Vouch is told how many facts the run has made, before anything is let out
	// and at each Recount. Its error ends the run.
	Vouch func(facts int) error
	// Findings returns entries to go before the journal's End.
	Findings func() []journal.Entry
}

// Loop is a Runner on the real clock: one goroutine that decides and is never
// held up, with the driver, the jobs and the output on others. The Runner's own
// methods are for that goroutine, or for before and after Run.
type Loop[M any] struct {
	*Runner[M]
	config LoopConfig[M]

	requests *mailbox[func()] // to run on the deciding goroutine
	toDriver *mailbox[driver.Command]
	output   *mailbox[func()]
	reports  chan driver.Report
	// driverDone yields what the driver's Run returned, and is nil after that or with no driver.
	driverDone chan error
	jobsDone   chan Input
	jobs       int // those running
	// gaveUp says that the driver has had its grace already.
	gaveUp bool

	show       func(status.Status)
	done       func()
	peeks      chan chan status.Status
	stopped    chan struct{} // closed once lastStatus is set
	lastStatus status.Status
}

// NewLoop returns a loop that does nothing until Run.
func NewLoop[M any](c LoopConfig[M]) *Loop[M] {
	l := &Loop[M]{
		config: c, requests: newMailbox[func()](), toDriver: newMailbox[driver.Command](), output: newMailbox[func()](),
		reports: make(chan driver.Report), jobsDone: make(chan Input),
		peeks: make(chan chan status.Status), stopped: make(chan struct{}),
	}
	config := Config[M]{
		Core: c.Core, Agent: c.Agent, Clock: c.Clock,
		Patience: max(c.Tolerance, c.Clock.Span(leastPatience)), FaultAfter: max(c.Tolerance, c.Clock.Span(leastFault)),
		Start: l.start, Enqueue: l.Enqueue, Output: l.Output, OnRow: c.OnRow, OnNote: c.OnNote, Screen: c.Screen,
	}
	if c.Journal != nil {
		config.Log, config.Over = c.Journal, c.Journal.Ending != ""
	}
	if c.Transport != nil {
		config.Send = c.Transport.Send
	}
	if c.Driver != nil {
		config.Machine = func(order driver.Command) { l.toDriver.put(order) }
		config.Simulated, _ = c.Driver.(driver.Resumer)
		_, config.CallsLeft = c.Driver.(interface{ CallsLeft() })
	}
	l.Runner = New(config)
	return l
}

func (l *Loop[M]) start(job func() Input) {
	l.jobs++
	go func() { l.jobsDone <- job() }()
}

// Run takes up the journal, and flies until the core's part is over and Linger
// has returned, or ctx ends, which is no error. It returns once what was under
// way has been stopped and all output is through. A run that ctx cuts short
// stays open in its journal.
func (l *Loop[M]) Run(ctx context.Context) error {
	defer l.leave()
	j := l.config.Journal
	if j != nil && j.Resumed() {
		if err := l.Resume(j.Reader, j.Path); err != nil {
			return err
		}
	}
	if l.config.Vouch != nil {
		if err := l.config.Vouch(l.factsRestored); err != nil {
			return err
		}
	}
	var printing sync.WaitGroup
	defer printing.Wait()
	defer l.output.close()
	printing.Go(func() {
		for call := range l.output.all() {
			call()
		}
	})
	stopDriver := l.startDriver(ctx)
	defer stopDriver()
	grace, err := l.serve(ctx)
	err = cmp.Or(err, l.drain(grace, stopDriver), l.GiveUp())
	ending := l.config.Core.Ending()
	if err != nil || j == nil || ending == "" || ending == journal.Completed && ctx.Err() != nil {
		return err
	}
	l.output.close()
	printing.Wait() // nothing may follow the End
	var last []journal.Entry
	if l.config.Findings != nil {
		last = l.config.Findings()
	}
	return j.Commit(append(last, journal.Entry{Kind: journal.End, At: l.config.Clock.Now(), Word: string(ending)})...)
}

func (l *Loop[M]) links() []status.LinkState {
	if l.config.Transport == nil {
		return nil
	}
	return l.config.Transport.Links()
}

func (l *Loop[M]) leave() {
	l.requests.close()
	for ; l.jobs > 0; l.jobs-- {
		<-l.jobsDone
	}
	l.lastStatus = l.consoleStatus()
	close(l.stopped)
}

// startDriver runs the driver, which outlives ctx so that it can still stop things.
func (l *Loop[M]) startDriver(ctx context.Context) (stop func()) {
	ctx, stop = context.WithCancel(context.WithoutCancel(ctx))
	if l.config.Driver == nil {
		return stop
	}
	commands, done := make(chan driver.Command), make(chan error, 1)
	l.driverDone = done
	go func() { done <- l.config.Driver.Run(ctx, commands, l.reports) }()
	go l.feed(ctx, commands, l.Runner.config.CallsLeft)
	return stop
}

// feed passes on the commands as the driver takes them.
func (l *Loop[M]) feed(ctx context.Context, commands chan<- driver.Command, callsLeft bool) {
	defer close(commands)
	for c := range l.toDriver.all() {
		select {
		case <-c.Withdrawn:
			c.Drop()
			continue
		default:
		}
		select {
		case commands <- c:
			if !callsLeft {
				l.Enqueue(func() { l.taken(c) })
			}
		case <-c.Withdrawn:
			c.Drop()
		case <-ctx.Done():
			return
		}
	}
}

// serve decides until the run is to stop, and returns how long the driver then
// has. It sleeps until the next decision or input, and wakes otherwise only for a screen.
func (l *Loop[M]) serve(ctx context.Context) (grace time.Duration, err error) {
	ctx, stop := context.WithCancel(ctx)
	var helpers sync.WaitGroup
	defer helpers.Wait()
	defer stop()
	if l.config.Transport != nil {
		helpers.Go(func() { l.config.Transport.Listen(ctx) })
	}
	lingering, lingered := false, make(chan struct{}, 1)
	linger := func() {
		if lingering {
			return
		}
		lingering = true
		helpers.Go(func() {
			if l.config.Linger != nil {
				l.config.Linger(ctx)
			}
			lingered <- struct{}{}
		})
	}
	timer, remind := time.NewTimer(0), time.NewTicker(reminder)
	defer timer.Stop()
	defer remind.Stop()
	var outOfPatience, stale <-chan time.Time
	l.takeRequests()
	for changed := true; ; {
		l.CatchUp()
		l.joinJob()
		if err := l.Flush(); err != nil {
			return l.grace(), err
		}
		switch { // the last facts wait for their commands, and Linger for those facts
		case !l.ended():
		case !l.busy():
			linger()
		case outOfPatience == nil:
			outOfPatience = time.After(l.grace())
		}
		timer.Reset(l.config.Clock.Until(l.Wake()))
		if changed && l.config.Screen {
			began := time.Now()
			l.Publish()
			stale = time.After(max(refresh, 50*time.Since(began)))
		}
		changed = true
		select {
		case reply := <-l.peeks:
			reply <- l.consoleStatus()
			changed = l.Wake() <= l.config.Clock.Now() // a look changes nothing on the screen
		case <-ctx.Done():
			l.takeRequests() // a person who quits aborts and ends ctx at once
			if l.gaveUp {
				return 0, l.Flush()
			}
			return l.grace(), l.Flush()
		case <-lingered:
			if l.ended() {
				stop()
			} else { // work that was taken to be over has since turned out overdue, or failed
				lingering = false
			}
		case <-outOfPatience:
			l.gaveUp = true
			linger()
		case in := <-l.jobsDone:
			l.finishJob(in)
		case err := <-l.driverDone:
			l.driverDone = nil
			return 0, fmt.Errorf("the driver stopped: %w", cmp.Or(err, errors.New("it gave no reason")))
		case r := <-l.reports:
			l.takeReport(r)
		case <-l.requests.ready():
			l.takeRequests()
		case <-remind.C:
			l.remind(l.links())
		case <-stale:
		case <-timer.C:
		}
	}
}

func (l *Loop[M]) ended() bool { return l.config.Core.Ending() != "" || l.Runner.config.Over }

func (l *Loop[M]) grace() time.Duration {
	switch {
	case l.config.Core.Ending() == journal.Completed:
		return driverGrace
	case l.canStop():
		return stopGrace
	}
	return 0
}

// drain stops what is under way, unless the run came to its proper end, and waits for the driver.
func (l *Loop[M]) drain(grace time.Duration, stopDriver func()) (err error) {
	if l.config.Core.Ending() != journal.Completed {
		l.Interrupt()
	}
	defer time.AfterFunc(grace, stopDriver).Stop()
	l.toDriver.close()
	for l.driverDone != nil {
		select {
		case reply := <-l.peeks:
			reply <- l.consoleStatus()
		case r := <-l.reports:
			l.takeReport(r)
		case <-l.requests.ready():
			l.takeRequests()
		case err = <-l.driverDone:
			l.driverDone = nil
		}
		_ = l.Flush() // GiveUp says why
	}
	l.takeRequests()
	return err
}

func (l *Loop[M]) takeReport(r driver.Report) {
	l.takeRequests()                            // a Left that came before the report
	_ = l.Step(l.config.Clock.Now(), Report(r)) // the driver awaits no answer
}

func (l *Loop[M]) takeRequests() {
	for _, call := range l.requests.drain() {
		call()
	}
}

func (l *Loop[M]) finishJob(in Input) {
	l.jobs--
	_ = l.Step(l.config.Clock.Now(), in) // only requests are refused
}

// joinJob takes up a running job if it ends soon enough, while the batch would
// wait for the disk with no command to send.
func (l *Loop[M]) joinJob() {
	if l.jobs == 0 || l.config.Journal == nil || !l.mustSync || l.hasCommand {
		return
	}
	select {
	case in := <-l.jobsDone:
		l.finishJob(in)
		l.CatchUp()
	case <-time.After(min(jobPatience, l.config.Clock.Until(l.Wake()))):
	}
}
