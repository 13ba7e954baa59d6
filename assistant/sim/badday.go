package sim

import (
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/timelines"
)

// failureRate is the chance that one try at contingent work fails.
const failureRate = 0.04

// badDay adds to a run's cuts and kills all else that goes wrong: work overruns
// and fails, people hold, abort and interrupt agents, and go ahead without word.
// It keeps the machines' own log of what they did, by the whole plan's events.
type badDay struct {
	*faults
	names   *timelines.Index
	overrun float64 // the chance, for each try at contingent work

	// did has when each event was commanded or came about. over has when it was
	// truly behind, which a cancel or a person's decision to skip also brings about.
	did, over []timelines.Time
	tries     []int // by an activity's end; a try that is not the last reports nothing
	deciding  []bool
	quit      bool // somebody has aborted
	witness
	tally DayCounts
}

// playBadDay flies a seed until every agent has ended, or nothing more can happen.
func (w *World) playBadDay(seed uint64) *badDay {
	f, span, limit := w.planFaults(seed, nil)
	never := slices.Repeat([]timelines.Time{timelines.Inf}, len(w.homes))
	d := &badDay{
		faults: f, names: w.mission.Plan.Index(), overrun: f.random.Float64() / 3,
		did: never, over: slices.Clone(never), tries: make([]int, len(never)), deciding: make([]bool, len(w.agents)), witness: newWitness(),
	}
	f.day = d
	for _, mishap := range []struct {
		oneIn int
		do    func(*process)
	}{{8, d.abort}, {4, d.interrupt}, {4, d.hold}} {
		if p := &f.processes[f.random.IntN(len(f.processes))]; f.random.IntN(mishap.oneIn) == 0 {
			f.at(f.upTo(span), func() { d.ifFlying(p, mishap.do) })
		}
	}
	f.at(span+span/2, f.heal)
	f.run(limit)
	return d
}

func (d *badDay) ifFlying(p *process, do func(*process)) {
	if !p.down && p.core.Ending() == "" {
		do(p)
	}
}

// anyone names an agent, or half the time none, which is all.
func (d *badDay) anyone() string {
	if agents := d.mission.Plan.Agents; d.random.IntN(2) == 0 {
		return agents[d.random.IntN(len(agents))].Name
	}
	return ""
}

func (d *badDay) issue(p *process, kind news.Kind, to string) {
	p.step(runner.Intent{Kind: status.Issue, Order: news.Order{Kind: kind, To: to}})
}

func (d *badDay) abort(p *process) {
	if d.random.IntN(2) == 0 {
		d.issue(p, news.Abort, d.anyone())
	} else {
		p.step(runner.Intent{Kind: status.Abort})
	}
}

func (d *badDay) hold(p *process) {
	d.tally.Holds++
	d.issue(p, news.Hold, d.anyone())
}

// interrupt is a signal: the agent stops its machine and tells its peers, and is started again later.
func (d *badDay) interrupt(p *process) {
	d.tally.Interrupts++
	p.runner.Interrupt()
	p.flush()
	d.kill(p.index)
}

// drive is a machine that takes a command.
func (d *badDay) drive(p *process, o order, cancel bool) {
	e, _ := d.names.Lookup(o.event)
	work := d.mission.Plan.Activities[slices.IndexFunc(d.mission.Plan.Activities, func(a timelines.Activity) bool { return a.Start == e || a.End == e })]
	duration := d.mission.Plan.Constraints[work.Duration]
	switch {
	case cancel && duration.Contingent:
		d.tries[e]++
	case cancel:
		d.over[e] = min(d.over[e], d.now)
	case o.action == driver.Begin && duration.Contingent:
		d.try(p, duration)
		fallthrough
	default:
		d.did[e], d.over[e] = min(d.did[e], d.now), min(d.over[e], d.now)
	}
}

// try sets contingent work going, to end or to fail.
func (d *badDay) try(p *process, c timelines.Constraint) {
	d.tries[c.To]++
	d.did[c.To], d.over[c.To] = timelines.Inf, timelines.Inf
	takes, try := c.Min+d.upTo(c.Width()), d.tries[c.To]
	report := runner.Report{Event: d.mission.Plan.Events[c.To].Name}
	switch chance := d.random.Float64(); {
	case chance < failureRate:
		d.tally.Failures++
		takes, report.Failure = d.upTo(takes), "it jammed"
	case chance < failureRate+d.overrun:
		d.tally.Overruns++
		takes = c.Max + 1 + d.upTo(c.Max<<d.random.IntN(3)/2)
	}
	inTry := func(at timelines.Time, do func()) {
		d.at(at, func() {
			if d.tries[c.To] == try {
				do()
			}
		})
	}
	if report.Failure == "" {
		inTry(d.now+takes, func() { d.did[c.To], d.over[c.To] = d.now, d.now })
		takes += c.Delay.Min + d.upTo(c.Delay.Width())
	}
	inTry(d.now+takes, func() { d.offer(input{agent: p.index, what: report, last: d.now, reports: timelines.NoEvent}) })
}

// read sees in an agent's journal what its person has decided.
func (d *badDay) read(p *process, entries []journal.Entry) {
	for _, e := range entries {
		if e.Kind != journal.Input {
			continue
		}
		switch dispatch.InputKind(e.Word) {
		case dispatch.Abort:
			d.quit = true
			d.tally.Aborts++
		case dispatch.Skip:
			d.over[p.part.Whole[e.Event]] = min(d.over[p.part.Whole[e.Event]], d.now)
		case dispatch.Retry:
			work := p.core.Share().Activities[slices.IndexFunc(p.core.Share().Activities, func(a timelines.Activity) bool { return a.End == e.Event })]
			p.received[order{driver.Begin, work.StartName()}] = 0
		}
	}
}

// attend has an agent's person take up, after a while, whatever awaits a decision.
func (d *badDay) attend(p *process) {
	if d.deciding[p.index] || d.decision(p) == nil {
		return
	}
	d.deciding[p.index] = true
	d.at(d.now+timelines.Second+d.upTo(10*timelines.Second), func() {
		d.deciding[p.index] = false
		if decide := d.decision(p); decide != nil && !p.down {
			decide()
		}
	})
}

// decision returns what a person will do about the state of their agent, or nil.
// They give up on a hold only for a peer that has truly quit, so any other must end by itself.
func (d *badDay) decision(p *process) func() {
	flight := p.core.Dispatcher()
	choose := func(choices ...dispatch.InputKind) func() {
		return func() { p.step(runner.Choose{Choice: string(choices[d.random.IntN(len(choices))])}) }
	}
	switch {
	case flight.Done():
		return nil
	case slices.ContainsFunc(flight.Blockers(), func(e timelines.EventID) bool { return flight.Status(e).Failed }):
		return choose(dispatch.Retry, dispatch.Retry, dispatch.Retry, dispatch.Skip, dispatch.Skip, dispatch.Abort)
	case flight.Trouble() != nil:
		return choose(dispatch.Accept)
	case flight.Paused():
		return func() { d.issue(p, news.Resume, d.anyone()) }
	}
	for _, h := range flight.Holds() {
		if d.processes[h.Peer].core.Ending() == journal.Aborted || !d.radio[h.Peer][p.index].Min.Finite() {
			return func() { d.giveUp(p, h.Waiting) }
		}
	}
	return nil
}

// giveUp aborts an agent that holds for a peer who has quit, or has it go ahead.
func (d *badDay) giveUp(p *process, e timelines.EventID) {
	if d.random.IntN(2) == 0 {
		p.step(runner.Intent{Kind: status.Abort})
		return
	}
	d.tally.Overrides++
	for _, h := range p.core.Dispatcher().Holds() {
		if h.Waiting == e && h.For != timelines.NoEvent {
			d.waived[p.part.Whole[h.For]] = true
		}
	}
	p.step(runner.Intent{Kind: status.GoAnyway, Event: e})
	if !p.down {
		p.step(runner.Choose{Choice: string(dispatch.Override)})
	}
}
