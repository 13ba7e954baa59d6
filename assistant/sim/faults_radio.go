package sim

import (
	"slices"

	"github.com/cuff/cuff/assistant/internal/plan"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/comms/fault"
	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/timelines"
)

// wire is one direction of a link. In a team, an agent's index is its AgentID.
type wire struct {
	*fault.Link
	from, to timelines.AgentID
	stalled  timelines.Time // what lands before then is held
	spec     fault.Spec
}

func (w *wire) heal() {
	w.Restore()
	w.Inject(fault.Spec{})
}

// connect lays the wires and draws their faults. It returns a generous time for crossing them all.
func (f *faults) connect(seed uint64, span timelines.Time) (crossing timelines.Time) {
	if len(f.agents) == 1 {
		return 0
	}
	links := f.mission.Plan.Links
	if len(links) == 0 {
		for from := range timelines.AgentID(len(f.agents)) {
			for to := range from {
				links = append(links, timelines.Link{From: from, To: to}, timelines.Link{From: to, To: from})
			}
		}
	}
	for _, l := range links {
		w := &wire{Link: fault.New(l, seed), from: l.From, to: l.To}
		if f.random.IntN(2) == 0 {
			w.spec.Loss, w.spec.Repeat = f.random.Float64()*0.6, f.random.Float64()*0.6
			f.count.Noisy++
		}
		f.wires = append(f.wires, w)
		if l.Delay.Max.Finite() {
			crossing = crossing.Add(l.Delay.Max)
		} else if l.Delay.Min.Finite() {
			crossing = crossing.Add(20 * l.Delay.Min)
		}
	}
	for range 1 + f.random.IntN(len(f.wires)+1) {
		f.planBreak(f.wires[f.random.IntN(len(f.wires))], f.upTo(span), f.upTo(span/2))
	}
	for _, w := range f.wires {
		w.Inject(w.spec)
	}
	return crossing
}

// planBreak stalls a wire, blacks it out, or cuts it and the way back.
func (f *faults) planBreak(w *wire, from, length timelines.Time) {
	cut := []*wire{w}
	switch back := f.wire(w.to, w.from); f.random.IntN(3) {
	case 0:
		f.count.Stalls++
		f.at(from, func() { w.stalled = max(w.stalled, from+length) })
		return
	case 1:
		if back != nil {
			cut = append(cut, back)
		}
	}
	if f.count.Cuts++; len(cut) == 1 {
		f.count.OneWay++
		w.spec.Blackouts = append(w.spec.Blackouts, timelines.Bounds{Min: from, Max: from + length})
		return
	}
	for _, w := range cut {
		f.at(from, w.Cut)
		f.at(from+length, w.Restore)
	}
}

func (f *faults) wire(from, to timelines.AgentID) *wire {
	for _, w := range f.wires {
		if w.from == from && w.to == to {
			return w
		}
	}
	return nil
}

// send is the runner's transport.
func (p *process) send(m plan.Message) error {
	if p.dying {
		return nil
	}
	if e, ok := p.eventNamed(m.Event); ok {
		p.announced[e] = min(p.announced[e], p.now)
	}
	p.node.Publish(m.Sent(p.runner))
	return nil
}

// eventNamed returns the event of the agent's share, but the start, that has a first name, as the whole plan numbers it.
func (p *process) eventNamed(name string) (timelines.EventID, bool) {
	i := slices.IndexFunc(p.part.Whole, func(e timelines.EventID) bool { return p.mission.Plan.Events[e].Name == name })
	if i <= 0 {
		return timelines.NoEvent, false
	}
	return p.part.Whole[i], true
}

func (f *faults) transmit(i int32) {
	for _, m := range f.processes[i].node.Outgoing(f.now) {
		f.wire(m.From, m.To).Send(f.now, m)
	}
}

func (f *faults) nextRadio() timelines.Time {
	next := timelines.Inf
	for _, w := range f.wires {
		next = min(next, max(w.Next(), w.stalled))
	}
	for i := range f.processes {
		if p := &f.processes[i]; !p.down {
			next = min(next, p.node.Next())
		}
	}
	return next
}

// carry hands over the messages that have landed, and sends what is due. An agent that is down loses them.
func (f *faults) carry() {
	for _, w := range f.wires {
		if w.stalled > f.now {
			continue
		}
		for m, ok := w.Receive(f.now); ok; m, ok = w.Receive(f.now) {
			f.land(m)
		}
	}
	for i := range f.processes {
		if !f.processes[i].down {
			f.transmit(int32(i))
		}
	}
}

func (f *faults) land(m relay.Message) {
	p := &f.processes[m.To]
	if p.down {
		f.count.Missed += len(m.Items)
		return
	}
	facts := p.node.Receive(f.now, m)
	for _, fact := range facts {
		f.hear(p.index, fact)
	}
	pulse, beats := p.node.Pulse(m)
	if beats = beats && p.core.Listening(); beats {
		p.deliver(plan.Message{Fact: relay.Fact{Origin: m.From}, Pulse: &pulse})
	}
	f.transmit(p.index)
	if len(facts) > 0 || beats {
		p.flush()
	}
}

// hear passes a fact to an agent, even one that it had before a restart.
func (f *faults) hear(i int32, fact relay.Fact) {
	p := &f.processes[i]
	if e, ok := p.eventNamed(fact.Event); ok {
		to := place{i, timelines.EventID(slices.Index(p.part.Whole, e))}
		late := f.now > f.announced[e].Add(f.path(e, to).Max)
		f.outside = f.outside || late && !p.core.Dispatcher().Status(to.event).Reported
	}
	if f.day != nil {
		f.day.overhear(p, fact)
	}
	p.deliver(plan.Message{Fact: fact})
}

func (p *process) deliver(m plan.Message) {
	m.From = p.mission.Plan.Agent(m.Origin).Name
	_ = p.runner.Step(p.now, runner.Received[plan.Message]{Message: m}) // only requests are refused
}
