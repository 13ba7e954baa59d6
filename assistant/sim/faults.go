package sim

import (
	"math/rand/v2"
	"slices"

	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/queue"
)

const (
	// grace is how long the healed radio has to deliver what is missing, on top of its links' delays.
	grace = 5 * timelines.Minute
	// mostInputs, for each event of the plan, stops a run that goes round in circles.
	mostInputs = 200
)

// faults is one run in which the agents are real runners, facts go by relay, and
// agents crash. It also keeps the counts by which they are judged, out of their
// reach. Of its World it uses Nature, the places of events and the judge.
type faults struct {
	*World
	random *rand.Rand
	// script holds the faults, and inputs what the machines and people will say.
	script    queue.Queue[func()]
	inputs    queue.Queue[input]
	processes []process
	wires     []*wire
	// brief ends each outage before its agent is next needed.
	brief, healed bool
	// tamper lets a test spoil a restart, to show that the checks can fail.
	tamper func(f *faults, agent int32)
	// day, if set, plays the machines and the people in Nature's place.
	day *badDay

	announced []timelines.Time // by event, when it first was
	reported  []place          // the reports that Nature has made
	steps     int
	outside   bool // of the model
	// doubted says that a restart voiced a doubt, and alarmed that there was any other alarm.
	doubted, alarmed   bool
	diverged, repeated bool
	count              FaultCounts
}

// input is something that a machine or a person tells an agent.
type input struct {
	agent int32
	what  runner.Input
	// last is the last time at which the model lets the agent learn of it.
	last timelines.Time
	// reports is the event of the agent's share that Nature reports, or NoEvent.
	reports timelines.EventID
}

// Now implements runner.Clock.
func (f *faults) Now() timelines.Time { return f.now }

// playFaults flies a seed with faults, heals them, and goes on until all is delivered.
func (w *World) playFaults(seed uint64, tamper func(*faults, int32)) *faults {
	f, span, limit := w.planFaults(seed, tamper)
	f.occur(timelines.Start, 0)
	f.at(span+span/2, f.heal)
	f.run(limit)
	return f
}

// planFaults boots the agents and draws their faults, over a span. The limit is how long a healed radio may need.
func (w *World) planFaults(seed uint64, tamper func(*faults, int32)) (f *faults, span, limit timelines.Time) {
	w.Play(seed) // to learn over what time to spread the faults
	span = max(w.judge().finish, timelines.Second)
	w.now, w.settled, w.notices = 0, w.settled[:0], w.notices[:0]
	w.nature.reset(seed)
	f = &faults{
		World: w, random: rand.New(rand.NewPCG(seed, 0)), tamper: tamper,
		processes: make([]process, len(w.agents)), announced: slices.Repeat([]timelines.Time{timelines.Inf}, len(w.homes)),
	}
	f.brief = f.random.IntN(4) > 0
	limit = grace.Add(f.connect(seed, span))
	for i := range w.agents {
		f.processes[i] = newProcess(f, int32(i))
		f.processes[i].boot()
		f.planKills(int32(i), span)
	}
	return f, span, limit
}

// run plays until nothing more can happen. At one instant facts come before decisions.
func (f *faults) run(limit timelines.Time) {
	for busy := f.now; !f.circling(); {
		first, wake := f.firstToWake()
		scripted, radio, due := f.script.Due(), f.nextRadio(), f.inputs.Due()
		if !min(scripted, due, wake).Finite() && (radio > busy.Add(limit) || f.delivered()) {
			return
		}
		f.now = max(f.now, min(scripted, radio, due, wake))
		switch {
		case scripted <= f.now:
			f.script.Pop().Value()
		case radio <= f.now:
			f.carry()
			continue
		case due <= f.now:
			f.offer(f.inputs.Pop().Value)
		default:
			first.catchUp()
		}
		busy = f.now
	}
}

func (f *faults) circling() bool { return f.steps >= mostInputs*len(f.homes) }

func (f *faults) firstToWake() (first *process, wake timelines.Time) {
	wake = timelines.Inf
	for i := range f.processes {
		if p := &f.processes[i]; !p.down && p.wake < wake {
			first, wake = p, p.wake
		}
	}
	return first, wake
}

// tell has a person say something to an agent at a time.
func (f *faults) tell(at timelines.Time, agent int32, what runner.Input) {
	f.serial++
	f.inputs.Push(at, f.serial, input{agent: agent, what: what, last: at, reports: timelines.NoEvent})
}

// occur fixes an event's true time, and has the machines report the contingent events that follow.
func (f *faults) occur(e timelines.EventID, at timelines.Time) {
	for _, outcome := range f.nature.unfold(e, at) {
		if !outcome.report.Finite() {
			continue
		}
		home, whole := f.homes[outcome.event], f.mission.Plan
		delay := f.agents[home.agent].Program.Delay(home.event)
		f.serial++
		f.inputs.Push(max(outcome.report, f.now), f.serial, input{
			agent: home.agent, what: runner.Report{Event: whole.Events[outcome.event].Name},
			last: f.nature.actual[outcome.event].Add(delay.Max), reports: home.event,
		})
	}
}

// offer delivers an input, or keeps it for an agent that is down: drivers and people try again.
func (f *faults) offer(in input) {
	if in.reports != timelines.NoEvent {
		f.reported = append(f.reported, place{in.agent, in.reports})
	}
	if p := &f.processes[in.agent]; p.down {
		p.waiting = append(p.waiting, in)
	} else {
		p.step(in.what)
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

// delivered reports whether nothing that the radio has yet to carry could matter.
func (f *faults) delivered() bool {
	if f.day != nil {
		return !slices.ContainsFunc(f.processes, func(p process) bool { return p.core.Ending() == "" })
	}
	return f.missing() == timelines.NoEvent
}

// missing returns an event that was reported or announced, and that a dispatcher which needs it lacks.
func (f *faults) missing() timelines.EventID {
	lacks := func(p place) bool { return !f.processes[p.agent].core.Dispatcher().Status(p.event).Reported }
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
