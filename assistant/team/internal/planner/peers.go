package planner

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/assistant/team/internal/duty"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/comms/election"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// peer is what is known of one agent's controller.
type peer struct {
	// report is its latest, made in term and heard at a time. It may be for a
	// term that this agent has yet to learn that it leads.
	report *task.Report
	term   election.Term
	heard  timelines.Time
	// asked says that it waits for an answer.
	asked    bool
	standing standing
	// completed is what it has done toward the goal, and failures what it has tried in vain.
	completed []task.Completion
	failures  []failure
	// unplaced are the tasks that were said to fit nowhere on it.
	unplaced []*duty.Duty
}

// standing is whether an agent takes part, in the words of the log.
type standing string

const (
	present standing = "takes part"
	out     standing = "is taken out"
	resting standing = "is shutting down"
	purging standing = "is cleaning up"
	silent  standing = "is silent"
	gone    standing = "is out of reach"
)

// Receive takes in a message. It ignores those that are for the controller.
func (p *Planner) Receive(now timelines.Time, from timelines.AgentID, m task.Message) {
	r := m.Report
	if r == nil || from < 0 || int(from) >= len(p.peers) || m.Term.Leader != p.self || !p.peers[from].older(r) {
		return
	}
	p.now = max(p.now, now)
	peer := &p.peers[from]
	peer.report, peer.term, peer.heard, peer.asked = r, m.Term, p.now, peer.asked || r.News
	if r.Completed != nil {
		peer.completed, p.stale = r.Completed, true
	}
	if m.Term != p.office.Term {
		return
	}
	if r.News {
		p.due = p.now
	}
	for j := range p.jobs {
		if j.agent == from && j.inFlight() {
			p.follow(j, r)
		}
	}
}

// older reports whether what is known of the controller is older than a report.
func (e *peer) older(r *task.Report) bool {
	switch {
	case e.report == nil:
		return true
	case r.Incarnation == e.report.Incarnation:
		return r.Number > e.report.Number
	}
	return cmp.Or(cmp.Compare(r.At, e.report.At), cmp.Compare(r.Incarnation, e.report.Incarnation)) > 0
}

// follow brings a task in flight up to date with its controller's report.
func (p *Planner) follow(j *job, r *task.Report) {
	if r.Incarnation != j.incarnation {
		p.end(j, task.Failed, "the agent has restarted")
		return
	}
	i := slices.IndexFunc(r.Tasks, func(t task.Progress) bool { return t.ID == j.ID })
	if i < 0 {
		return
	}
	j.received = true
	if t := r.Tasks[i]; t.State.Over() {
		j.products, j.result = t.Products, t.Result
		if t.State == task.Failed && p.once && !j.aborted {
			p.peers[j.agent].failures = append(p.peers[j.agent].failures, failure{j.duty, t.Cause})
		}
		p.end(j, t.State, t.Cause)
	} else if t.State == task.Running || t.State == task.Delayed {
		j.state = t.State
	}
}

func (p *Planner) standingOf(a timelines.AgentID) standing {
	switch e := &p.peers[a]; {
	case !slices.Contains(p.office.Members, a):
		return gone
	case e.term != p.office.Term || p.now-e.heard > p.silence():
		return silent
	case !e.report.Ready:
		return purging
	case e.report.Resting:
		return resting
	case e.report.Out:
		return out
	}
	return present
}

// muster sees who takes part, and whether any knows that the goal is met.
func (p *Planner) muster() {
	changed := false
	for i := range p.peers {
		a, e := timelines.AgentID(i), &p.peers[i]
		if !p.done && e.term == p.office.Term && e.report.Done && !e.report.Without.Has(p.self) {
			p.finish(e.report.Without)
		}
		if p.gaveUp == "" && e.term == p.office.Term && e.report.GaveUp != "" {
			p.giveUp(e.report.GaveUp)
		}
		s := p.standingOf(a)
		if s == e.standing {
			continue
		}
		changed = changed || s == present || e.standing == present
		e.standing = s
		if p.active && s != resting {
			p.log.Addf(p.now, "%s %s", p.name(a), s)
		}
	}
	p.stale = p.stale || changed
	if changed && !p.busy() {
		p.newRound() // the work was shared out among others
	}
}

// acknowledged reports whether every member has purged, or has been waited for long enough.
func (p *Planner) acknowledged() bool {
	waited := p.now - p.since
	return !slices.ContainsFunc(p.peers, func(e peer) bool {
		return e.standing == silent && waited < p.silence() || e.standing == purging && waited < p.handover()
	})
}

// available reports whether an agent can be given a task. The team cannot do
// without its leader's tasks, so a leader that is taken out still runs those.
func (p *Planner) available(a timelines.AgentID, who tasknet.Who) bool {
	s := p.peers[a].standing
	return s == present || s == out && who == tasknet.Leader
}

// calls returns an answer for each controller that waits for one, or has something to learn.
func (p *Planner) calls() []task.Envelope {
	var list []task.Envelope
	for i := range p.peers {
		a, e := timelines.AgentID(i), &p.peers[i]
		if e.term != p.office.Term || p.now-e.heard > p.silence() {
			continue
		}
		commits, aborts := p.orders(a)
		if e.asked || len(commits)+len(aborts) > 0 || p.done && !e.report.Done || p.gaveUp != "" && e.report.GaveUp == "" {
			call := &task.Call{Incarnation: e.report.Incarnation, Seen: e.report.Number, Commits: commits, Aborts: aborts, Done: p.done, Without: p.without, GaveUp: p.gaveUp}
			list, e.asked = append(list, task.Envelope{To: a, Message: task.Message{Term: p.office.Term, Call: call}}), false
		}
	}
	return list
}

// orders returns the commits and aborts that are due to be sent to an agent, or sent again.
func (p *Planner) orders(a timelines.AgentID) (commits []task.Commit, aborts []task.ID) {
	var known []task.ID
	for j := range p.jobs {
		if j.agent != a || !j.inFlight() {
			continue
		}
		known = append(known, j.ID)
		switch {
		case p.now < j.resend:
		case j.aborted:
			aborts, j.resend = append(aborts, j.ID), p.due
		case !j.received:
			commits, j.resend = append(commits, j.Commit), p.due
		}
	}
	// A task that was given up for lost may turn up again.
	for _, t := range p.peers[a].report.Tasks {
		if !t.State.Over() && !slices.Contains(known, t.ID) {
			aborts = append(aborts, t.ID)
		}
	}
	return commits, aborts
}
