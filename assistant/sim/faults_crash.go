package sim

import (
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// planKills has an agent killed at some instant, and perhaps at the awkward points too.
func (f *faults) planKills(i int32, span timelines.Time) {
	p := &f.processes[i]
	for range 1 + f.random.IntN(2) {
		f.at(f.upTo(span), func() { f.kill(i) })
	}
	for _, trap := range []*bool{&p.atCommand, &p.inCheck} {
		if f.random.IntN(2) == 0 {
			f.at(f.upTo(span), func() { *trap = true })
		}
	}
}

// needed returns when an agent that is being killed next has something to do.
func (p *process) needed() timelines.Time {
	d := p.core.Dispatcher()
	needed := d.Next().At
	for e, shown := range p.shown {
		s := d.Status(timelines.EventID(e))
		if !shown && s.How == dispatch.Executed && e != int(timelines.Start) {
			needed = min(needed, s.Known.Max)
		}
	}
	if slices.ContainsFunc(d.Prompts(), func(q dispatch.Pending) bool { return !p.asked[q.Event] }) {
		return p.now
	}
	return max(p.now, needed)
}

// kill stops an agent, and sets its restart.
func (f *faults) kill(i int32) {
	p := &f.processes[i]
	if p.down {
		return
	}
	p.down = true
	needed := p.needed()
	back := f.now + 1 + f.upTo(timelines.Second<<f.random.IntN(5))
	if f.brief {
		back = min(back, needed)
		for _, item := range f.inputs {
			if item.Value.agent == i {
				back = min(back, max(item.At, item.Value.last))
			}
		}
	}
	f.outside = f.outside || back > needed
	f.count.Kills++
	f.count.Downtime += back - f.now
	if back == f.now {
		f.count.Instant++
	}
	f.at(back, func() { f.restart(i) })
}

// restart starts an agent again, with nothing but its journal.
func (f *faults) restart(i int32) {
	p := &f.processes[i]
	p.boot()
	if f.tamper != nil {
		f.tamper(f, i)
	}
	if p.runner.Resume(p, p.core.Agent()) != nil {
		f.diverged, p.down = true, true
		return
	}
	// The operator looks at the machine, and begins by hand what never reached it. Stops are the runner's to repeat.
	for _, e := range p.log {
		o := order{driver.Action(e.Word), e.Text}
		if e.Kind == journal.Command && o.action != driver.Stop && p.received[o] == 0 {
			p.received[o]++
			if f.day != nil {
				f.day.drive(p, o, false)
			}
		}
	}
	for _, in := range p.waiting {
		f.outside = f.outside || f.now > in.last
		f.count.Waited++
		f.serial++
		f.inputs.Push(f.now, f.serial, in)
	}
	p.waiting = nil
	p.flush()
}
