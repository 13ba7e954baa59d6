package sim

import (
	"slices"

	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// process is one agent's program, which may be killed. It restarts from its journal alone.
type process struct {
	journal []dispatch.Input
	node    *relay.Node
	down    bool

	// It is to be killed at its next command, or in its next check.
	atCommand, inCheck bool
	effects            []dispatch.Effect // all that it has decided, to hold a replay to
	undone             []dispatch.Effect // recorded, and cut off by a kill
	waiting            []waiting
	accepted           int // the last Trouble that the operator consented to
}

// waiting is a report or confirmation that found its agent down.
type waiting struct {
	delivery
	since timelines.Time
}

// planKills has an agent killed at some instant, and perhaps at the awkward points too.
func (f *faults) planKills(i int32, span timelines.Time) {
	p := &f.processes[i]
	for range 1 + f.random.IntN(2) {
		f.at(f.upTo(span), func() { f.kill(i, timelines.Inf) })
	}
	for _, trap := range []*bool{&p.atCommand, &p.inCheck} {
		if f.random.IntN(2) == 0 {
			f.at(f.upTo(span), func() { *trap = true })
		}
	}
}

// step records an input and then acts on it, unless the agent is killed in between.
func (f *faults) step(i int32, in dispatch.Input) {
	a, p := &f.agents[i], &f.processes[i]
	for again := true; again; in.Kind = dispatch.Switch {
		f.inputs++
		p.journal = append(p.journal, in)
		effects := a.dispatcher.Step(in)
		p.effects = append(p.effects, effects...)
		if p.atCommand && !f.healed && slices.ContainsFunc(effects, isCommand) {
			f.tear(i, effects)
			return
		}
		for _, e := range effects {
			f.act(i, e)
		}
		f.transmit(i)
		again = slices.ContainsFunc(effects, func(e dispatch.Effect) bool { return e.Kind == dispatch.Recheck })
		if again && p.inCheck && !f.healed {
			p.inCheck = false
			f.count.InCheck++
			f.kill(i, timelines.Inf)
			return
		}
	}
	f.consent(i)
}

// consent is the operator, who accepts every repair at once.
func (f *faults) consent(i int32) {
	if t, p := f.agents[i].dispatcher.Trouble(), &f.processes[i]; t != nil && t.ID != p.accepted {
		p.accepted = t.ID
		f.post(f.now, place{agent: i}, dispatch.Accept)
	}
}

func (f *faults) act(i int32, e dispatch.Effect) {
	switch a := &f.agents[i]; {
	case isCommand(e):
		f.commands[command{place{i, e.Event}, e.Kind, e.Activity}]++
	case e.Kind == dispatch.Settled:
		f.settle(a, e)
	case e.Kind == dispatch.Prompt:
		e.At = max(e.At, f.now) // nobody reacts to a prompt before they see it
		f.prompt(i, e)
	case e.Kind == dispatch.Announce:
		f.announce(i, e)
	case e.Kind == dispatch.Notify:
		f.notices = append(f.notices, notice{i, e})
	}
}

// tear kills an agent that has recorded an input, just before or just after its commands leave.
func (f *faults) tear(i int32, effects []dispatch.Effect) {
	a, p := &f.agents[i], &f.processes[i]
	p.atCommand = false
	f.count.InDoubt++
	// A person has acted by the time they confirm.
	left := f.random.IntN(2) == 0 || p.journal[len(p.journal)-1].Kind == dispatch.Confirm
	needed := timelines.Inf
	for _, e := range effects {
		if left && (isCommand(e) || e.Kind == dispatch.Settled) {
			f.act(i, e)
			continue
		}
		p.undone = append(p.undone, e)
		if e.Kind == dispatch.Prompt {
			needed = f.now
		} else if e.Kind == dispatch.Settled && e.How == dispatch.Executed {
			needed = min(needed, a.dispatcher.Status(e.Event).Known.Max)
		}
	}
	if !left {
		f.count.Unsent++
	}
	f.kill(i, needed)
}

// kill stops an agent, which has something to do by the time needed, and sets its restart.
func (f *faults) kill(i int32, needed timelines.Time) {
	p := &f.processes[i]
	if p.down {
		return
	}
	p.down = true
	needed = max(f.now, min(needed, f.agents[i].dispatcher.Next().At))
	back := f.now + 1 + f.upTo(timelines.Second<<f.random.IntN(5))
	if f.brief {
		back = min(back, needed)
		for _, item := range f.pending {
			if d := item.Value; d.agent == i && d.kind != dispatch.Tick {
				back = min(back, max(item.At, f.due(waiting{d, item.At})))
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

// due returns the last time at which the model lets an agent learn of a waiting input.
func (f *faults) due(w waiting) timelines.Time {
	if w.kind != dispatch.Report {
		return w.since
	}
	e := f.agents[w.agent].Whole[w.event]
	cause := f.mission.Plan.Constraints[f.mission.Plan.Causes()[e]]
	return f.nature.actual[e].Add(cause.Delay.Max)
}

// restart rebuilds an agent from its journal, and lets the operator settle what is in doubt.
func (f *faults) restart(i int32) {
	a, p := &f.agents[i], &f.processes[i]
	p.down, a.wake = false, timelines.Inf
	f.boot(i)
	if f.tamper != nil {
		f.tamper(f, i)
	}
	checking := f.replay(i)
	// The operator looks at the robot, and carries out by hand what never reached it.
	for _, e := range p.undone {
		f.doubted = f.doubted || isCommand(e) && f.now > e.At
		f.act(i, e)
	}
	p.undone = nil
	f.post(f.now, place{agent: i}, dispatch.Restart)
	for _, w := range p.waiting {
		f.outside = f.outside || f.now > f.due(w)
		f.count.Waited++
		f.post(f.now, w.place, w.kind)
	}
	p.waiting = nil
	if checking {
		f.post(f.now, place{agent: i}, dispatch.Switch)
	}
	f.transmit(i)
	f.arm(i)
}

// replay gives the journal to a new dispatcher. Of its effects only the
// announcements are acted on. It reports whether a check was cut short.
func (f *faults) replay(i int32) (checking bool) {
	a, p := &f.agents[i], &f.processes[i]
	a.dispatcher = dispatch.New(a.Program, f.config.Dispatch)
	var effects []dispatch.Effect
	for _, in := range p.journal {
		checking = checking && in.Kind != dispatch.Switch
		for _, e := range a.dispatcher.Step(in) {
			effects, checking = append(effects, e), checking || e.Kind == dispatch.Recheck
			if e.Kind == dispatch.Announce {
				f.announce(i, e)
			}
		}
	}
	f.diverged = f.diverged || !slices.Equal(effects, p.effects)
	return checking
}
