// Package sim plays whole missions in virtual time. The agents are the real
// dispatchers; only Nature, the people and the radio are drawn from a seed.
package sim

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/queue"
)

// Config says how to play a mission.
type Config struct {
	Dispatch dispatch.Options
	// Observe fixes when the reports of some contingent events reach their own
	// agents; Inf is never. The true times are drawn to fit.
	Observe map[timelines.EventID]timelines.Time
	// Extremes draws each duration and delay at one of its bounds, not evenly between them.
	Extremes bool
	// Overrun is the chance that a duration falls outside its bounds.
	Overrun float64
	// Wander has agents act anywhere within their windows, not at the earliest.
	Wander bool
}

// World plays one mission, as often as asked. It is for one goroutine.
type World struct {
	mission *mission.Mission
	config  Config
	nature  nature
	agents  []agent
	radio   [][]timelines.Bounds
	homes   []place   // by event: where its own agent knows it
	heeders [][]place // by event: where its peers do
	shown   int       // how many events are not hidden

	now     timelines.Time
	pending queue.Queue[delivery]
	serial  int64
	settled []mission.Settlement
	notices []notice
}

type agent struct {
	*mission.Part
	dispatcher *dispatch.Dispatcher
	wake       timelines.Time // of its queued tick
	wandering  []wanderer
}

// place is an event in one agent's program.
type place struct {
	agent int32
	event timelines.EventID
}

type delivery struct {
	place
	kind dispatch.InputKind
	// stray marks a fixed report that is delivered only if its activity has not
	// begun by then. Otherwise Nature delivers it.
	stray bool
	// when dates a peer's fact, or the prompt that is confirmed, and news is a peer's other word.
	when timelines.Bounds
	news dispatch.News
}

type notice struct {
	agent  int32
	effect dispatch.Effect
}

// New returns a world for a mission.
func New(m *mission.Mission, config Config) *World {
	config.Dispatch.Manual = config.Wander
	w := &World{mission: m, config: config, radio: m.Plan.Radio(), nature: newNature(m.Plan, config)}
	w.homes, w.heeders = make([]place, len(m.Plan.Events)), make([][]place, len(m.Plan.Events))
	for _, e := range m.Plan.Events {
		if !e.Hidden {
			w.shown++
		}
	}
	for i := range m.Parts {
		part := &m.Parts[i]
		w.agents = append(w.agents, agent{Part: part, dispatcher: dispatch.New(part.Program, config.Dispatch)})
		for local, e := range part.Whole {
			if at := (place{int32(i), timelines.EventID(local)}); m.Owns(part, at.event) {
				w.homes[e] = at
			} else if e != timelines.Start {
				w.heeders[e] = append(w.heeders[e], at)
			}
		}
	}
	return w
}

// Play runs the mission until nothing more can happen.
func (w *World) Play(seed uint64) {
	w.begin(seed)
	for len(w.pending) > 0 {
		item := w.pending.Pop()
		w.now = item.At
		w.deliver(item.Value)
	}
}

func (w *World) begin(seed uint64) {
	w.now, w.pending, w.settled, w.notices = 0, w.pending[:0], w.settled[:0], w.notices[:0]
	w.nature.reset(seed)
	for i := range w.agents {
		a := &w.agents[i]
		a.dispatcher.Reset()
		a.wake, a.wandering = timelines.Inf, a.wandering[:0]
		w.arm(int32(i))
	}
	for _, e := range w.nature.observed {
		if at := w.config.Observe[e]; at.Finite() {
			w.pending.Push(at, math.MaxInt64, delivery{place: w.homes[e], kind: dispatch.Report, stray: true})
		}
	}
	w.happen(timelines.Start, 0)
}

// Record returns how the last run went.
func (w *World) Record() mission.Record {
	var notes []mission.Note
	for _, n := range w.notices {
		a := w.agents[n.agent]
		notes = append(notes, mission.Note{
			Time: n.effect.At, Agent: w.mission.Plan.Agent(a.Agent).Name,
			Alarm: n.effect.Notice.Alarm(), Text: a.Program.Describe(n.effect),
		})
	}
	return mission.NewRecord(w.mission.Plan, w.settled, w.nature.actual, notes)
}

// post queues an input. At one instant facts come before decisions.
func (w *World) post(at timelines.Time, to place, kind dispatch.InputKind) {
	w.send(at, delivery{place: to, kind: kind})
}

func (w *World) send(at timelines.Time, d delivery) {
	if !at.Finite() {
		return
	}
	w.serial++
	rank := w.serial
	if d.kind == dispatch.Tick {
		rank += 1 << 60
	}
	w.pending.Push(max(at, w.now), rank, d)
}

func (w *World) arm(i int32) {
	a := &w.agents[i]
	if wake := max(w.now, min(a.dispatcher.Wake(), a.nextWander())); wake < a.wake {
		a.wake = wake
		w.post(wake, place{agent: i}, dispatch.Tick)
	}
}

func (w *World) deliver(d delivery) {
	a := &w.agents[d.agent]
	if d.stray && w.nature.actual[a.Whole[d.event]].Finite() {
		return
	}
	if d.kind == dispatch.Confirm && !a.prompted(d.event, d.when.Min) { // the prompt was taken back
		return
	}
	if d.kind == dispatch.Tick {
		if a.wake != w.now {
			return
		}
		a.wake = timelines.Inf
	}
	w.step(d.agent, dispatch.Input{Kind: d.kind, At: w.now, Event: d.event, When: d.when, Dated: d.kind == dispatch.Hear, News: d.news})
	if d.kind == dispatch.Tick {
		w.wander(d.agent)
	}
	w.arm(d.agent)
}

func (w *World) step(i int32, in dispatch.Input) {
	a := &w.agents[i]
	for again := true; again; in.Kind = dispatch.Switch {
		again = false
		for _, effect := range a.dispatcher.Step(in) {
			switch effect.Kind {
			case dispatch.Settled:
				w.settle(a, effect)
			case dispatch.Prompt:
				w.prompt(i, effect)
			case dispatch.Announce:
				w.broadcast(a, effect.Event, delivery{kind: dispatch.Hear, when: a.dispatcher.Status(effect.Event).Known})
			case dispatch.Tell:
				w.tell(a, effect)
			case dispatch.Recheck: // in virtual time a check takes none
				again = true
			case dispatch.Notify:
				w.notices = append(w.notices, notice{i, effect})
			}
		}
	}
}

func (w *World) settle(a *agent, effect dispatch.Effect) {
	if !w.mission.Owns(a.Part, effect.Event) {
		return
	}
	e := a.Whole[effect.Event]
	w.settled = append(w.settled, mission.Settlement{Event: e, At: effect.At, How: effect.How, Unconfirmed: effect.Unconfirmed})
	if effect.How == dispatch.Executed && e != timelines.Start {
		at := w.nature.draw(e, forReaction, a.dispatcher.Status(effect.Event).Known)
		w.happen(e, at)
	}
}

// happen fixes an event's true time, and with it those of the contingent events that follow.
func (w *World) happen(e timelines.EventID, at timelines.Time) {
	for _, outcome := range w.nature.unfold(e, at) {
		w.post(outcome.report, w.homes[outcome.event], dispatch.Report)
	}
}

// broadcast sends word of an event to the peers that heed it. All word of one
// event meets the same radio, so its news is lost only if its fact is.
func (w *World) broadcast(from *agent, local timelines.EventID, word delivery) {
	e := from.Whole[local]
	for _, word.place = range w.heeders[e] {
		delay := w.nature.delay(e, forRadio+purpose(word.agent), w.radio[from.Agent][w.agents[word.agent].Agent])
		w.send(w.now.Add(delay), word)
	}
}

// tell sends news. That of a cluster meets the radio as word of its sender's first event there does.
func (w *World) tell(from *agent, effect dispatch.Effect) {
	word, share := delivery{kind: dispatch.Heed, news: effect.News}, from.Program.Plan()
	if effect.Event != timelines.NoEvent {
		w.broadcast(from, effect.Event, word)
		return
	}
	for _, c := range share.Clusters {
		if c.Number != effect.News.Cluster {
			continue
		}
		e := from.Whole[c.Events[slices.IndexFunc(c.Events, func(e timelines.EventID) bool { return !share.Foreign(e) })]]
		for _, to := range c.Agents {
			if to != from.Agent && len(w.agents) > 1 {
				word.place = place{int32(to), timelines.NoEvent}
				w.send(w.now.Add(w.nature.delay(e, forRadio+purpose(to), w.radio[from.Agent][to])), word)
			}
		}
	}
}

func (w *World) prompt(i int32, effect dispatch.Effect) {
	a := &w.agents[i]
	e := a.Whole[effect.Event]
	person := w.mission.Plan.Agent(w.mission.Plan.Events[e].Agent)
	if w.config.Wander && (person.Kind != timelines.Human || person.Reaction == 0) {
		a.wandering = append(a.wandering, wanderer{event: effect.Event, share: w.nature.share(e, forWindow)})
		return
	}
	confirm := delivery{place: place{i, effect.Event}, kind: dispatch.Confirm, when: timelines.Exactly(effect.At)}
	w.send(effect.At+w.nature.draw(e, forWindow, timelines.Bounds{Max: person.Reaction}), confirm)
}

// prompted reports whether the prompt for an event that was given at a time still stands.
func (a *agent) prompted(e timelines.EventID, at timelines.Time) bool {
	return slices.ContainsFunc(a.dispatcher.Prompts(), func(p dispatch.Pending) bool { return p.Event == e && p.Window.Min == at })
}

// source is a stream of draws that depends only on the seed, an event and a
// purpose, so that two ways of flying one seed meet the same Nature.
func source(seed uint64, e timelines.EventID, p purpose) rand.PCG {
	var mix, pcg rand.PCG
	mix.Seed(seed, uint64(e)<<32|uint64(p))
	pcg.Seed(mix.Uint64(), mix.Uint64())
	return pcg
}
