package planner

import (
	"fmt"
	"iter"
	"slices"

	"github.com/cuff/cuff/assistant/team/internal/duty"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// The goal is judged by what the controllers say that they have completed, which
// they remember across rounds, leaders, sleep and restarts. Where rounds do not
// repeat, the same record says what is left to hand out.

// tries is how often an agent may fail one task, under one leader in one wake cycle, where rounds do not repeat.
const tries = 3

// failure is one try of a task that an agent began and did not complete.
type failure struct {
	duty  *duty.Duty
	cause string
}

// completions yields each agent's completions of a stage.
func (p *Planner) completions(s *stage) iter.Seq2[timelines.AgentID, task.Completion] {
	return func(yield func(timelines.AgentID, task.Completion) bool) {
		for i := range p.peers {
			for _, done := range p.peers[i].completed {
				if done.Task == s.id && done.Subtask >= 0 && done.Subtask < len(s.duties) && !yield(timelines.AgentID(i), done) {
					return
				}
			}
		}
	}
}

func (e *peer) hasCompleted(s *stage, part int) bool {
	return slices.ContainsFunc(e.completed, func(done task.Completion) bool { return done.Task == s.id && done.Subtask == part })
}

func (p *Planner) anyCompleted(s *stage, part int) bool {
	return slices.ContainsFunc(p.peers, func(e peer) bool { return e.hasCompleted(s, part) })
}

// counts reports whether the goal waits for an agent. One that only rests is waited
// for, and so is one that may not yet have found a leader who is new.
func (p *Planner) counts(a timelines.AgentID) bool {
	switch p.peers[a].standing {
	case out:
		return false
	case gone, silent:
		return p.now-p.since < p.silence()
	}
	return true
}

// owes reports whether an agent has a part of a stage left to do. Nobody else can
// do a task that names an agent, or an agent's share, so those are owed by the absent too.
func (p *Planner) owes(s *stage, part int, a timelines.AgentID) bool {
	d := &s.duties[part]
	switch {
	case !d.FallsTo(p.net, a, p.self) || p.peers[a].hasCompleted(s, part):
		return false
	case d.Who == tasknet.Leader:
		return !p.anyCompleted(s, part)
	case !p.once:
		return d.Who == tasknet.Named || p.counts(a)
	}
	share, wanted := p.argument(s, d, a)
	return wanted && (share != nil || d.Who == tasknet.Named || p.counts(a))
}

// owesAny is owes for any part of a stage.
func (p *Planner) owesAny(s *stage, a timelines.AgentID) bool {
	for part := range s.duties {
		if p.owes(s, part, a) {
			return true
		}
	}
	return false
}

func (p *Planner) isComplete(s *stage) bool {
	if p.once && slices.ContainsFunc(s.after, func(a *stage) bool { return !a.complete }) {
		return false
	}
	for part := range s.duties {
		// A task is not done just because nobody is left to do it, unless its work was shared out to none.
		if _, unshared := p.argument(s, &s.duties[part], timelines.NoAgent); (unshared || !p.once) && !p.anyCompleted(s, part) {
			return false
		}
	}
	for a := range timelines.AgentID(len(p.peers)) {
		if p.owesAny(s, a) {
			return false
		}
	}
	return true
}

// assess sees which stages are complete, and whether that meets the goal. With
// no task marked as the goal, a network whose rounds do not repeat needs them all.
func (p *Planner) assess() {
	marked, met, all := false, false, p.once
	for _, s := range p.stages {
		goal := s.duties[0].Goal
		complete := (p.once || goal) && p.isComplete(s)
		p.stale = p.stale || complete != s.complete
		s.complete = complete
		marked, met, all = marked || goal, met || goal && complete, all && complete
	}
	if met || all && !marked {
		p.finish(p.leftOut())
	}
}

// leftOut returns those who cannot be reached, and are not known to have done all that falls to them.
func (p *Planner) leftOut() (set task.AgentSet) {
	for a := range timelines.AgentID(len(p.peers)) {
		if p.counts(a) || p.peers[a].standing == out {
			continue
		}
		for _, s := range p.stages {
			for part, d := range s.duties {
				if (p.once || d.Goal) && d.FallsTo(p.net, a, p.self) && !p.peers[a].hasCompleted(s, part) {
					set |= 1 << a
				}
			}
		}
	}
	return set
}

func (p *Planner) finish(without task.AgentSet) {
	p.done, p.without = true, without
	p.newRound()
	p.log.Addf(p.now, "the goal is met")
}

func (p *Planner) giveUp(cause string) {
	p.gaveUp = cause
	p.newRound()
	p.log.Addf(p.now, "the team gives up: %s", cause)
}

// isDue reports whether an agent is to have a job for a part of a stage, where rounds do not repeat.
func (p *Planner) isDue(s *stage, part int, a timelines.AgentID) bool {
	d := &s.duties[part]
	if s.joint() { // if any of it is left, all go together
		_, wanted := p.argument(s, d, a)
		return wanted
	}
	return p.owes(s, part, a) && p.exhausted(d, a) == "" && p.isClear(s, a)
}

// isDueTogether reports whether a parent has work left, and all who take part in it can be given theirs.
func (p *Planner) isDueTogether(s *stage) bool {
	for part := range s.duties {
		d := &s.duties[part]
		for a := range timelines.AgentID(len(p.peers)) {
			needed := d.FallsTo(p.net, a, p.self) && (p.counts(a) || d.Who == tasknet.Named)
			if needed && (!p.available(a, d.Who) || p.exhausted(d, a) != "") {
				return false
			}
		}
	}
	return !s.complete && p.isClear(s, timelines.NoAgent)
}

// isClear reports whether all that a stage follows is done, as far as its turn in this round is over.
// Where both are templates an agent waits only for its own instance, and otherwise for everyone's.
func (p *Planner) isClear(s *stage, a timelines.AgentID) bool {
	for _, earlier := range s.after {
		own := s.template() && earlier.template() && p.peers[a].hasCompleted(earlier, 0)
		if earlier.over && !earlier.complete && !own {
			return false
		}
	}
	return true
}

func (s *stage) template() bool {
	who := s.duties[0].Who
	return !s.joint() && (who == tasknet.EachRover || who == tasknet.EveryAgent)
}

// exhausted words how an agent has used up its tries of a task, or returns "".
func (p *Planner) exhausted(d *duty.Duty, a timelines.AgentID) string {
	count := 0
	for _, f := range p.peers[a].failures {
		if f.duty != d {
			continue
		}
		count++
		if count == tries {
			return fmt.Sprintf("%s has failed %s %d times: %s", p.name(a), d.Name, tries, f.cause)
		}
	}
	return ""
}

// giveUpIfStuck ends a mission in which nobody has anything to do, because a task that is owed has had all its tries.
func (p *Planner) giveUpIfStuck() {
	if slices.ContainsFunc(p.peers, func(e peer) bool { return e.standing == resting || e.standing == purging }) {
		return
	}
	for _, s := range p.stages {
		for part := range s.duties {
			for a := range timelines.AgentID(len(p.peers)) {
				if cause := p.exhausted(&s.duties[part], a); cause != "" && p.owes(s, part, a) {
					p.giveUp(cause)
					return
				}
			}
		}
	}
}
