package assistant

import (
	"context"
	"time"

	"github.com/cuff/cuff/timelines"
)

const (
	// overrun is how far past its longest a robot's work is made to run.
	overrun = 15 * timelines.Second
	// lookAgain is how often, in plan time, a rehearsal looks for work to prolong or for a deadlock.
	lookAgain = timelines.Second
	// patience is how long a team must stand still, beyond the radio's delays, to count as deadlocked.
	patience = 30 * timelines.Second
	// holdsEvery is how often, in real time, a rehearsal looks for teammates that hold.
	holdsEvery = 500 * time.Millisecond
)

// userSession is the user's agent, with the intent that only a rehearsal can serve.
type userSession struct {
	*Agent
	rehearsal *Rehearsal
}

func (s userSession) Do(intent Intent) {
	if intent.Kind == RunLong {
		s.rehearsal.requestOverrun()
	} else {
		s.Agent.Do(intent)
	}
}

func (r *Rehearsal) requestOverrun() {
	select {
	case r.overruns <- struct{}{}:
	default: // one is waiting already
	}
}

// pause waits a moment, and reports false if ctx has ended.
func (r *Rehearsal) pause(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(max(r.clock.Until(r.clock.Now()+lookAgain), time.Millisecond)):
		return true
	}
}

// makeOverruns serves each request, waiting if need be until a robot is at work.
func (r *Rehearsal) makeOverruns(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-r.overruns:
		}
		if r.prolong() {
			continue
		}
		r.remark(r.agents[0], "simulator: no robot is at work; the next work will run long")
		for r.pause(ctx) && !r.prolong() {
		}
	}
}

// prolong makes one robot's work run long, a rover's before any other's, and reports whether any was at work.
func (r *Rehearsal) prolong() bool {
	for _, rovers := range []bool{true, false} {
		for i, machine := range r.machines {
			who := r.config.Mission.Plan.Agent(r.config.Mission.Parts[i].Agent)
			if machine == nil || who.Kind == timelines.Human || (who.Kind == timelines.Rover) != rovers {
				continue
			}
			if work, ok := machine.Prolong(overrun); ok {
				r.remark(r.agents[i], "simulator: "+who.Name+"'s "+work.Label()+" will run "+overrun.Clock()+" too long")
				return true
			}
		}
	}
	return false
}

// showHolds tells the user when a teammate begins to wait for another, and when it is free to go on.
// No radio carries that, so only a rehearsal can show it.
func (r *Rehearsal) showHolds(ctx context.Context) {
	holding := map[*Agent]bool{}
	for tick := time.Tick(holdsEvery); ; {
		select {
		case <-ctx.Done():
			return
		case <-tick:
		}
		for _, a := range r.agents {
			g, err := a.Glance(ctx)
			if a == r.user || err != nil || holding[a] == (len(g.Holds) > 0) {
				continue
			}
			holding[a] = !holding[a]
			if holding[a] {
				r.user.Remark("simulator: " + a.core.Agent() + " waits for " + g.Holds[0].Peer + " · " + g.Holds[0].Action)
			} else {
				r.user.Remark("simulator: " + a.core.Agent() + " is free to go on")
			}
		}
	}
}

// remark puts a text in the user's log, or with no user in an agent's.
func (r *Rehearsal) remark(a *Agent, text string) {
	if r.user != nil {
		a = r.user
	}
	a.Remark(text)
}

// awaitDeadlock returns when ctx ends, or when only a person could make the team go on.
func (r *Rehearsal) awaitDeadlock(ctx context.Context) {
	wait := patience
	for _, l := range r.config.Mission.Plan.Links {
		if l.Delay.Max.Finite() {
			wait += 2 * l.Delay.Max
		} else if l.Delay.Min.Finite() {
			wait += 4 * l.Delay.Min
		}
	}
	var since timelines.Time
	for r.pause(ctx) {
		r.locked(func() { since = max(since, r.moved) })
		if restored := r.config.Blackout.Max; restored.Finite() {
			since = max(since, restored)
		}
		now := r.clock.Now()
		if now < since+wait/2 {
			continue
		}
		switch holder := r.holder(ctx); {
		case holder == nil:
			since = now
		case now >= since+wait:
			holder.Remark("the rehearsal ends here: all that is left is on hold, and nobody is there to release it")
			return
		}
	}
}

// holder returns an agent that holds, if no machine is at work and every agent holds or has finished.
func (r *Rehearsal) holder(ctx context.Context) (holder *Agent) {
	for i, a := range r.agents {
		g, err := a.Glance(ctx)
		if err != nil || r.machines[i].Busy() || g.Phase != Holding && g.Phase != Finished {
			return nil
		}
		if g.Phase == Holding {
			holder = a
		}
	}
	return holder
}
