package check_test

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// This file decides tiny plans by playing out every game between the agent and
// Nature, in whole seconds. It uses nothing of the checker.
//
// Nature secretly picks a world: a duration and a delay for each contingent
// constraint. The agent knows only which worlds agree with the reports so far.
// At each instant it may execute an event, hear what that sets off at once, and
// choose again, or let a second pass. It wins if every requirement holds of the
// true times in every world that remains.

const (
	gameEvents = 8
	// unset is the time of what has not been executed, or is never reported.
	unset = 1 << 20
)

type (
	// gameTimes holds a number of seconds for each event.
	gameTimes [gameEvents]int32
	// gameWorld gives each contingent event its duration and its delay.
	gameWorld struct {
		duration, delay gameTimes
		// skew is how much later a peer's clock, by which its reports are dated, began.
		skew int32
	}
	// gameState names a set of worlds by its first: what the agent has done and
	// heard by now singles out the rest.
	gameState struct {
		now   int32
		done  gameTimes
		first *gameWorld
	}
	gameBound struct {
		from, to timelines.EventID
		least    int32 // to - from >= least
	}
)

type game struct {
	events     int
	links      []timelines.Constraint
	bounds     []gameBound
	source     map[timelines.EventID]timelines.EventID
	executable []timelines.EventID
	horizon    int32
	solved     map[gameState]bool
	dated      bool
}

func wholeSeconds(t timelines.Time) int32 {
	if !t.Finite() {
		return unset
	}
	return int32(t / timelines.Second)
}

// winnable reports whether the agent has a strategy that wins in every world.
// In a plan with a ClockError, the contingent events are a peer's and their reports are dated.
func winnable(p *timelines.Plan) bool {
	g := game{events: len(p.Events), source: map[timelines.EventID]timelines.EventID{}, solved: map[gameState]bool{}}
	g.dated, g.horizon = p.ClockError != nil, wholeSeconds(p.Skew())
	var worlds []*gameWorld
	for skew := -wholeSeconds(p.Skew()); skew <= wholeSeconds(p.Skew()); skew++ {
		worlds = append(worlds, &gameWorld{skew: skew})
	}
	for _, c := range p.Constraints {
		if c.Contingent {
			worlds = g.addLink(c, worlds)
			continue
		}
		if c.Min.Finite() {
			g.bounds = append(g.bounds, gameBound{c.From, c.To, wholeSeconds(c.Min)})
		}
		if c.Max.Finite() {
			g.bounds = append(g.bounds, gameBound{c.To, c.From, -wholeSeconds(c.Max)})
		}
	}
	// No strategy gains by waiting longer than all that can force a wait, end to end.
	for _, b := range g.bounds {
		g.horizon += max(b.least, 0)
	}
	var done gameTimes
	for e := timelines.EventID(1); int(e) < g.events; e++ {
		done[e] = unset
		if _, contingent := g.source[e]; !contingent {
			g.executable = append(g.executable, e)
		}
	}
	return g.listen(0, done, worlds)
}

// addLink returns each world with each outcome of one more contingent constraint.
func (g *game) addLink(c timelines.Constraint, worlds []*gameWorld) (more []*gameWorld) {
	g.links, g.source[c.To] = append(g.links, c), c.From
	g.horizon += wholeSeconds(c.Max)
	var delays []int32
	if c.Delay.Max.Finite() {
		g.horizon += wholeSeconds(c.Delay.Max)
		for d := wholeSeconds(c.Delay.Min); d <= wholeSeconds(c.Delay.Max); d++ {
			delays = append(delays, d)
		}
	} else {
		// Whoever wins with no report can ignore one, so two cases stand for all.
		delays = slices.Compact([]int32{wholeSeconds(c.Delay.Min), unset})
	}
	for _, w := range worlds {
		for duration := wholeSeconds(c.Min); duration <= wholeSeconds(c.Max); duration++ {
			for _, delay := range delays {
				next := *w
				next.duration[c.To], next.delay[c.To] = duration+w.skew, delay
				more = append(more, &next)
			}
		}
	}
	return more
}

// truth returns when an event really happens, or at least unset if that is still open.
func (g *game) truth(e timelines.EventID, done *gameTimes, w *gameWorld) int32 {
	if from, contingent := g.source[e]; contingent {
		return g.truth(from, done, w) + w.duration[e]
	}
	return done[e]
}

// listen sorts the worlds by which reports are in. The agent must win each lot.
func (g *game) listen(now int32, done gameTimes, worlds []*gameWorld) bool {
	var words []gameTimes
	var lots [][]*gameWorld
	for _, w := range worlds {
		var heard gameTimes
		for _, c := range g.links {
			switch at := g.truth(c.To, &done, w); {
			case at+w.delay[c.To] > now:
				heard[c.To] = unset
			case g.dated:
				heard[c.To] = at - w.skew
			}
		}
		i := slices.Index(words, heard)
		if i < 0 {
			i, words, lots = len(words), append(words, heard), append(lots, nil)
		}
		lots[i] = append(lots[i], w)
	}
	return !slices.ContainsFunc(lots, func(lot []*gameWorld) bool { return !g.choose(now, done, lot) })
}

func (g *game) choose(now int32, done gameTimes, worlds []*gameWorld) (won bool) {
	state := gameState{now, done, worlds[0]}
	if won, seen := g.solved[state]; seen {
		return won
	}
	defer func() { g.solved[state] = won }()
	if slices.ContainsFunc(worlds, func(w *gameWorld) bool { return g.lost(now, done, w) }) {
		return false
	}
	finished := true
	for _, e := range g.executable {
		if done[e] != unset {
			continue
		}
		next := done
		next[e], finished = now, false
		if g.listen(now, next, worlds) {
			return true
		}
	}
	return finished || now < g.horizon && g.listen(now+1, done, worlds)
}

// lost reports whether even an agent who knew the world could not finish. Once
// all is executed, that is whether a requirement is broken.
func (g *game) lost(now int32, done gameTimes, w *gameWorld) bool {
	at := done
	for e := range g.events {
		if at[e] == unset {
			at[e] = 0
		}
	}
	for _, e := range g.executable {
		if done[e] == unset {
			at[e] = now
		}
	}
	for range g.events + 1 {
		before := at
		for _, c := range g.links {
			at[c.To] = max(at[c.To], at[c.From]+w.duration[c.To])
			at[c.From] = at[c.To] - w.duration[c.To]
		}
		for _, b := range g.bounds {
			at[b.to] = max(at[b.to], at[b.from]+b.least)
		}
		for e := range g.events {
			if at[e] > done[e] {
				return true
			}
		}
		if at == before {
			return false
		}
	}
	return true
}
