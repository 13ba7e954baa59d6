// Package live is what every kind of running agent needs round its pure core:
// one goroutine that decides and is never held up, a driver on another, and a
// journal that has each decision before anything of it is let out.
package live

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/journal"
)

// Desk is the deciding goroutine's way to the world. Post, Call and jot may be
// used from any goroutine, and the rest only from that one.
type Desk struct {
	clock   *clock.Clock
	driver  driver.Driver
	journal *journal.Journal

	requests *mailbox[func()] // to run on the deciding goroutine
	commands *mailbox[driver.Command]
	output   *mailbox[func()]
	reports  chan driver.Report
	failed   chan error

	batch batch
	// unwritten is why the journal cannot be kept, which ends the run.
	unwritten error
	notebook
}

// New returns a desk. The driver and the journal may be nil.
func New(c *clock.Clock, d driver.Driver, j *journal.Journal) *Desk {
	return &Desk{
		clock: c, driver: d, journal: j,
		requests: newMailbox[func()](), commands: newMailbox[driver.Command](), output: newMailbox[func()](),
		reports: make(chan driver.Report), failed: make(chan error, 1),
	}
}

// Decider is an agent's own part in Run.
type Decider struct {
	// Resume takes up the journal, before the driver runs.
	Resume func() error
	// Serve decides until the run is to stop. It must heed Requests, Reports and Failed.
	Serve func(ctx context.Context) error
	// Completed says whether the run came to its proper end.
	Completed func() bool
	// TakeReport takes what the driver says after Serve has returned.
	TakeReport func(driver.Report)
}

// driverGrace is how long a driver has to work off its commands after the run.
const driverGrace = 10 * time.Second

// Run makes its caller the deciding goroutine, and returns once the driver has
// stopped and all output is through.
func (d *Desk) Run(ctx context.Context, agent Decider) error {
	if err := agent.Resume(); err != nil {
		d.requests.close()
		return err
	}
	driverCtx, stopDriver := context.WithCancel(context.WithoutCancel(ctx))
	defer stopDriver()
	var workers sync.WaitGroup
	workers.Go(func() {
		for call := range d.output.all() {
			call()
		}
	})
	if d.driver != nil {
		workers.Go(func() { d.failed <- d.driver.Run(driverCtx, d.commands.channel(driverCtx), d.reports) })
	}
	err := agent.Serve(ctx)

	grace := time.Duration(0) // an interrupted run sends nothing more
	if err == nil && agent.Completed() {
		grace = driverGrace
	}
	giveUp := time.AfterFunc(grace, stopDriver)
	defer giveUp.Stop()
	d.commands.close()
	for open := d.driver != nil && err == nil; open; {
		select {
		case r := <-d.reports:
			agent.TakeReport(r)
			if err = d.Flush(); err != nil {
				stopDriver()
			}
		case err = <-d.failed:
			open = false
		}
	}
	d.requests.close()
	d.output.close()
	workers.Wait()
	return err
}

// Reports yields what the driver says.
func (d *Desk) Reports() <-chan driver.Report { return d.reports }

// Failed yields if the driver stops. Serve then returns DriverStopped of it.
func (d *Desk) Failed() <-chan error { return d.failed }

// DriverStopped words what Failed gave.
func DriverStopped(err error) error {
	return fmt.Errorf("the driver stopped: %w", cmp.Or(err, errors.New("it gave no reason")))
}

// Requests yields when TakeRequests may have something to do.
func (d *Desk) Requests() <-chan struct{} { return d.requests.ready() }

// TakeRequests runs all that was posted.
func (d *Desk) TakeRequests() {
	for _, call := range d.requests.drain() {
		call()
	}
}

// Post has the deciding goroutine run do, unless the run is over. It does not block.
func (d *Desk) Post(do func()) { d.requests.put(do) }

// Call runs do on the deciding goroutine, and waits until what it did is in the
// journal. If ctx ends before do's turn, do is never run.
func (d *Desk) Call(ctx context.Context, do func() error) error {
	done := make(chan error, 1)
	var claimed atomic.Bool
	if !d.requests.put(func() {
		if claimed.CompareAndSwap(false, true) {
			err := do()
			d.After(func() { done <- err })
		}
	}) {
		return errors.New("the run is over")
	}
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		if claimed.CompareAndSwap(false, true) {
			return errors.New("the agent did not take the request")
		}
		return errors.New("the agent took the request, but may not have recorded it")
	}
}

// Offer puts a value in a channel of capacity 1 that has no other sender, in
// place of any that has not been read.
func Offer[T any](c chan T, value T) {
	select {
	case <-c:
	default:
	}
	c <- value
}
