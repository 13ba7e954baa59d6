package robot

import (
	"context"
	"slices"
	"sort"
	"sync"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/timelines"
)

// Driver is a driver.Driver that works a Body on a clock. It acts from each
// command's Due time, so true times do not depend on how late a timer fires.
type Driver struct {
	// Only, if set before Run, picks the activities to carry out. Others report their own ends.
	Only func(timelines.Activity) bool

	body  *Body
	clock *clock.Clock
	ended func(a timelines.Activity, at timelines.Time)

	// mu guards the agenda, since any goroutine may call Prolong and Busy.
	mu     sync.Mutex
	agenda []outcome       // in order of time
	outbox []driver.Report // due, but not yet taken by the agent
	failed map[string]bool // by activity name
}

// outcome is the end of an activity, or a report of its end or failure.
type outcome struct {
	at       timelines.Time
	activity timelines.Activity
	report   bool
	failure  error
	// longest is the latest that contingent work should end, and is 0 for other work.
	longest timelines.Time
}

// NewDriver returns a driver that takes over body. Unless ended is nil, Run
// calls it as each activity ends, before any report of that end, with the exact
// plan time. An activity that fails, is cancelled or outlasts Run, does not end.
func NewDriver(body *Body, c *clock.Clock, ended func(a timelines.Activity, at timelines.Time)) *Driver {
	return &Driver{body: body, clock: c, ended: ended, failed: map[string]bool{}}
}

// Run implements driver.Driver. It always returns nil: a motion that the body
// cannot do is the failure of that activity, and is reported as such.
func (d *Driver) Run(ctx context.Context, commands <-chan driver.Command, reports chan<- driver.Report) error {
	// The run may be closed at the very instant that its last activity ends.
	defer d.advance()
	for {
		d.advance()
		var wake <-chan time.Time
		d.mu.Lock()
		if len(d.agenda) > 0 {
			wake = time.After(d.clock.Until(d.agenda[0].at))
		}
		d.mu.Unlock()
		var out chan<- driver.Report
		var next driver.Report
		if len(d.outbox) > 0 {
			out, next = reports, d.outbox[0]
		}
		select {
		case <-ctx.Done():
			return nil
		case c, open := <-commands:
			if !open {
				return nil
			}
			d.obey(c)
			c.Left()
		case out <- next:
			d.outbox = d.outbox[1:]
		case <-wake:
		}
	}
}

// Resume implements driver.Resumer. The body goes through its earlier motions
// again, so the run is as if it had never stopped.
func (d *Driver) Resume(past []driver.Command) []driver.Report {
	for _, c := range past {
		d.obey(c)
	}
	d.advance()
	reports := d.outbox
	d.outbox = nil
	return reports
}

func (d *Driver) obey(c driver.Command) {
	if d.Only != nil && !d.Only(c.Activity) {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	switch c.Action {
	case driver.Begin:
		took, err := d.body.Work(c.Activity, c.Duration)
		d.failed[c.Activity.Name] = err != nil
		if err != nil {
			d.schedule(outcome{at: c.Due, activity: c.Activity, report: true, failure: err})
		} else if c.Contingent {
			d.schedule(outcome{at: c.Due.Add(took), activity: c.Activity, longest: c.Due.Add(c.Duration.Max)})
			d.schedule(outcome{at: c.Due.Add(took).Add(d.delay(c)), activity: c.Activity, report: true})
		}
	case driver.Stop:
		if c.Cancel {
			d.cancel(c)
		} else if !d.failed[c.Activity.Name] {
			d.schedule(outcome{at: c.Due, activity: c.Activity})
		}
	case driver.Mark: // an instant, with no work to do
	}
}

// cancel forgets the end of an activity that is called off before it. An end that came first stands, with its report.
func (d *Driver) cancel(c driver.Command) {
	ours := func(o outcome) bool { return o.activity.Name == c.Activity.Name }
	if slices.ContainsFunc(d.agenda, func(o outcome) bool { return ours(o) && !o.report && o.at > c.Due }) {
		d.agenda = slices.DeleteFunc(d.agenda, ours)
	}
}

// delay draws how late a report is. One that may never come takes at most twice its least.
func (d *Driver) delay(c driver.Command) timelines.Time {
	if !c.Delay.Min.Finite() {
		return timelines.Inf
	}
	if !c.Delay.Max.Finite() {
		c.Delay.Max = 2 * c.Delay.Min
	}
	delay, _ := d.body.Work(timelines.Activity{Name: c.Activity.EndName()}, c.Delay) // with no motion it is a plain draw
	return delay
}

// schedule puts o after all that is due no later, which keeps ties in causal order.
func (d *Driver) schedule(o outcome) {
	i := sort.Search(len(d.agenda), func(i int) bool { return d.agenda[i].at > o.at })
	d.agenda = slices.Insert(d.agenda, i, o)
}

// advance lets every outcome that is due happen.
func (d *Driver) advance() {
	for o, due := d.next(); due; o, due = d.next() {
		switch {
		case o.failure != nil:
			d.outbox = append(d.outbox, driver.Report{Event: o.activity.EndName(), Failure: o.failure.Error()})
		case o.report:
			d.outbox = append(d.outbox, driver.Report{Event: o.activity.EndName(), At: o.at})
		case d.ended != nil:
			d.ended(o.activity, o.at)
		}
	}
}

// next takes the first outcome off the agenda, if it is due.
func (d *Driver) next() (o outcome, due bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.agenda) == 0 || d.clock.Until(d.agenda[0].at) > 0 {
		return o, false
	}
	o, d.agenda = d.agenda[0], d.agenda[1:]
	return o, true
}

// Busy reports whether some work has yet to end or be reported.
func (d *Driver) Busy() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.ContainsFunc(d.agenda, func(o outcome) bool { return o.at.Finite() })
}

// Prolong makes contingent work that is under way end so long past its longest
// duration, or past its end if that is later. It reports false if there is none.
func (d *Driver) Prolong(by timelines.Time) (timelines.Activity, bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	i := slices.IndexFunc(d.agenda, func(o outcome) bool { return o.longest > 0 && o.longest.Finite() })
	if i < 0 {
		return timelines.Activity{}, false
	}
	end := d.agenda[i]
	for j, o := range d.agenda {
		if o.activity.Name == end.activity.Name {
			d.agenda[j].at = o.at.Add(max(end.longest-end.at, 0) + by)
		}
	}
	sort.SliceStable(d.agenda, func(a, b int) bool { return d.agenda[a].at < d.agenda[b].at })
	return end.activity, true
}
