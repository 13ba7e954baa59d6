package planner

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/cuff/cuff/assistant/team/internal/duty"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

const (
	// review is how often tasks that wait for charge or cooling are placed again.
	review = 5 * timelines.Second
	// stall is how long a round may stand still before a new one shares out the work afresh.
	stall = 2 * timelines.Minute
)

// stage is one task of the network in this round, with its instances.
type stage struct {
	id            tasknet.TaskID
	duties        []duty.Duty
	after, before []*stage
	jobs          []*job
	// begun says that some job has been committed, and over that no more will be.
	begun, over bool
	// complete says that, whatever the round, no agent has any of it left to do.
	complete bool
}

// job is one agent's instance of a task or subtask.
type job struct {
	task.Commit
	stage *stage
	duty  *duty.Duty
	agent timelines.AgentID
	state task.State
	// placed says that it has times.
	placed, retried bool

	// incarnation is the controller's that it was committed to.
	incarnation                uint64
	received, checked, aborted bool
	resend                     timelines.Time
	products                   map[timelines.AgentID]json.RawMessage
	result                     json.RawMessage
}

func (j *job) waiting() bool   { return j.state == task.Scheduled }
func (j *job) inFlight() bool  { return !j.waiting() && !j.state.Over() }
func (j *job) over() bool      { return j.state.Over() }
func (j *job) completed() bool { return j.state == task.Completed }
func (j *job) failed() bool    { return j.state.Over() && !j.completed() }

func (s *stage) has(test func(*job) bool) bool { return slices.ContainsFunc(s.jobs, test) }
func (s *stage) joint() bool                   { return s.duties[0].Joint }

// ready reports whether all that it follows is over, so that it may be committed.
func (s *stage) ready() bool {
	return !s.over && !slices.ContainsFunc(s.after, func(a *stage) bool { return !a.over })
}

// stagesOf lists the tasks of a round by priority, but each after those that it follows.
func stagesOf(n *tasknet.Network) []*stage {
	var all, order []*stage
	for i, duties := range duty.Table(n) {
		all = append(all, &stage{id: tasknet.TaskID(i), duties: duties})
	}
	seen := make([]bool, len(all))
	var visit func(*stage)
	visit = func(s *stage) {
		if seen[s.id] || n.Tasks[s.id].BeforeEnd > 0 {
			return
		}
		seen[s.id] = true
		for _, id := range n.Tasks[s.id].After {
			if a := all[id]; n.Tasks[id].BeforeEnd == 0 {
				visit(a)
				s.after, a.before = append(s.after, a), append(a.before, s)
			}
		}
		order = append(order, s)
	}
	for _, s := range slices.SortedStableFunc(slices.Values(all), func(a, b *stage) int {
		return cmp.Compare(n.Tasks[a.id].Priority, n.Tasks[b.id].Priority)
	}) {
		visit(s)
	}
	return order
}

// jobs yields every job of the round.
func (p *Planner) jobs(yield func(*job) bool) {
	for _, s := range p.stages {
		for _, j := range s.jobs {
			if !yield(j) {
				return
			}
		}
	}
}

func (p *Planner) busy() bool {
	return slices.ContainsFunc(p.stages, func(s *stage) bool { return s.has((*job).inFlight) })
}

func (p *Planner) begun() bool {
	return slices.ContainsFunc(p.stages, func(s *stage) bool { return s.begun })
}

func (p *Planner) newRound() {
	for _, s := range p.stages {
		s.jobs, s.begun, s.over = nil, false, false
	}
	p.stale, p.worked = true, p.now
}

// advance plans, commits, and moves the round on for as long as there is something to do.
func (p *Planner) advance() {
	if p.busy() {
		p.worked = p.now
	} else if p.now-p.worked >= stall {
		p.newRound()
	}
	for {
		if p.stale || p.outdated() {
			p.plan()
			p.commit()
		}
		if !p.settle() {
			return
		}
		p.stale = true
		if !slices.ContainsFunc(p.stages, func(s *stage) bool { return !s.over }) {
			idle := !p.begun()
			p.newRound()
			if idle {
				p.giveUpIfStuck()
				return // nobody can do anything, and asking again at once would not change that
			}
		}
	}
}

// outdated reports whether a job is due, and so must be checked against the latest
// readings and against what has run late, or may have come to fit sooner.
func (p *Planner) outdated() bool {
	for j := range p.jobs {
		if j.waiting() && (j.placed && j.Start <= p.now+p.lead() || j.stage.ready() && p.now-p.planned >= review) {
			return true
		}
	}
	return false
}

// settle closes the stages that are over, and reports whether there were any.
// Once some agents have had their turn, those that are still unfit lose theirs.
func (p *Planner) settle() bool {
	settled := false
	for _, s := range p.stages {
		if s.ready() && !s.has((*job).inFlight) && (!s.has((*job).waiting) || s.has((*job).over)) {
			s.jobs, s.over, settled = slices.DeleteFunc(s.jobs, (*job).waiting), true, true
			break // those that follow have yet to be planned on what it has made
		}
	}
	return settled
}

// commit hands over the jobs that start within the lead, and whose arguments are known.
func (p *Planner) commit() {
	for _, s := range p.stages {
		if !s.ready() {
			continue
		}
		for _, j := range s.jobs {
			if !j.waiting() || !j.placed || j.Start > p.now+p.lead() {
				continue
			}
			if !p.begun() {
				p.round++
				p.log.Addf(p.now, "%s begins round %d", p.name(p.self), p.round)
			}
			if j.duty.Who == tasknet.Leader {
				j.Crew = p.crew(s)
			}
			j.Inputs = p.inputs(s)
			p.serial = duty.Serial(p.serial, p.now)
			j.ID = task.ID{Epoch: p.office.Epoch, Leader: p.self, Serial: p.serial}
			j.state, j.incarnation, s.begun = task.Committed, p.peers[j.agent].report.Incarnation, true
		}
	}
}

// end records the end of a job in flight. A short task that others wait for is tried once more.
func (p *Planner) end(j *job, state task.State, cause string) {
	j.state, p.due = state, p.now
	if j.completed() {
		if j.duty.Milestone || p.once || p.now > j.End {
			j.End, p.stale = p.now, true
		}
		return
	}
	j.End, p.stale = max(p.now, j.Start), true
	p.log.Addf(p.now, "%s plans again without %s on %s: %s", p.name(p.self), j.duty.Name, p.name(j.agent), cause)
	if !j.retried && !j.duty.Joint && j.duty.Least == 0 && len(j.stage.before) > 0 {
		*j = job{Commit: task.Commit{Task: j.Task}, stage: j.stage, duty: j.duty, agent: j.agent, state: task.Scheduled, retried: true}
	}
}
