package sim

import (
	"math/rand/v2"

	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/queue"
)

const (
	// grace is how long the healed radio has to deliver what is missing, on top of its links' delays.
	grace = 5 * timelines.Minute
	// mostInputs, for each event of the plan, stops a run that goes round in circles.
	mostInputs = 1000
)

// faults is the mode of a World in which facts go by relay and agents crash.
// It also keeps the counts by which the agents are judged, out of their reach.
type faults struct {
	*World
	random    *rand.Rand
	script    queue.Queue[func()]
	processes []process
	wires     []*wire
	// brief ends each outage before its agent is next needed.
	brief, healed bool
	// tamper lets a test spoil a restart, to show that the checks can fail.
	tamper func(f *faults, agent int32)

	commands  map[command]int  // how often each was received
	announced []timelines.Time // by event, when it first was
	reported  []place          // the reports that Nature has made
	inputs    int
	outside   bool // of the model
	doubted   bool // a command shown as in doubt had not left
	diverged  bool
	count     FaultCounts
}

// command is one order to one agent's driver.
type command struct {
	place
	kind     dispatch.EffectKind
	activity timelines.ActivityID
}

func isCommand(e dispatch.Effect) bool {
	return e.Kind == dispatch.Begin || e.Kind == dispatch.Stop || e.Kind == dispatch.Mark
}

// playFaults flies a seed with faults, heals them, and goes on until all is delivered.
func (w *World) playFaults(seed uint64, tamper func(*faults, int32)) *faults {
	w.faults = nil
	w.Play(seed) // to learn over what time to spread the faults
	span := max(w.judge().finish, timelines.Second)
	f := &faults{
		World: w, random: rand.New(rand.NewPCG(seed, 0)), tamper: tamper, commands: map[command]int{},
		processes: make([]process, len(w.agents)), announced: make([]timelines.Time, len(w.homes)),
	}
	for e := range f.announced {
		f.announced[e] = timelines.Inf
	}
	w.faults, f.brief = f, f.random.IntN(4) > 0
	w.begin(seed)
	limit := grace.Add(f.connect(seed, span))
	for i := range w.agents {
		f.boot(int32(i))
		f.planKills(int32(i), span)
	}
	f.at(span+span/2, f.heal)
	f.run(limit)
	return f
}

func (f *faults) run(limit timelines.Time) {
	for busy := f.now; f.inputs < mostInputs*len(f.homes); {
		scripted, radio, due := f.script.Due(), f.nextRadio(), f.pending.Due()
		if !min(scripted, due).Finite() && (radio > busy.Add(limit) || f.missing() == timelines.NoEvent) {
			return
		}
		switch f.now = max(f.now, min(scripted, radio, due)); {
		case scripted <= f.now:
			busy = f.now
			f.script.Pop().Value()
		case radio <= f.now:
			f.carry()
		default:
			busy = f.now
			f.offer(f.pending.Pop().Value)
		}
	}
}

// offer delivers an input, or keeps it for an agent that is down: drivers and people try again.
func (f *faults) offer(d delivery) {
	if d.kind == dispatch.Report {
		f.reported = append(f.reported, d.place)
	}
	switch p := &f.processes[d.agent]; {
	case !p.down:
		f.deliver(d)
	case d.kind != dispatch.Tick:
		p.waiting = append(p.waiting, waiting{d, f.now})
	}
}

func (f *faults) at(t timelines.Time, do func()) {
	f.serial++
	f.script.Push(t, f.serial, do)
}

// upTo draws a time from zero to most.
func (f *faults) upTo(most timelines.Time) timelines.Time {
	return timelines.Time(f.random.Int64N(int64(most) + 1))
}

func (f *faults) heal() {
	f.healed = true
	for _, w := range f.wires {
		w.heal()
	}
}

// missing returns an event that was reported or announced, and that a dispatcher which needs it lacks.
func (f *faults) missing() timelines.EventID {
	lacks := func(p place) bool { return !f.agents[p.agent].dispatcher.Status(p.event).Reported }
	for e, at := range f.announced {
		for _, to := range f.heeders[e] {
			if at.Finite() && f.path(timelines.EventID(e), to).Min.Finite() && lacks(to) {
				return timelines.EventID(e)
			}
		}
	}
	for _, p := range f.reported {
		if lacks(p) {
			return f.agents[p.agent].Whole[p.event]
		}
	}
	return timelines.NoEvent
}

// path returns the plan's bounds on the time that word of an event takes to a peer.
func (f *faults) path(e timelines.EventID, to place) timelines.Bounds {
	return f.radio[f.agents[f.homes[e].agent].Agent][f.agents[to.agent].Agent]
}
