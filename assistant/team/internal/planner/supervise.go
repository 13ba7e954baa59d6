package planner

import (
	"slices"

	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/timelines/tasknet"
)

// supervise gives up the jobs that will not be heard of again, and aborts those
// whose team-wide constraints do not hold.
func (p *Planner) supervise() {
	for j := range p.jobs {
		if !j.inFlight() {
			continue
		}
		switch s := p.peers[j.agent].standing; {
		case s == gone || s == silent:
			p.end(j, task.Failed, "the agent "+string(s))
		case !j.received && p.now > j.Start+j.duty.Patience():
			p.end(j, task.Failed, "it has not arrived")
		case p.now > j.End+j.duty.Patience()+j.duty.Overrun()+p.silence():
			p.end(j, task.Failed, "its end is overdue")
		}
	}
	for j := range p.jobs {
		if !j.inFlight() || j.aborted {
			continue
		}
		// The leader cannot hold a start back, so it checks what must hold then just once, afterwards.
		if !j.checked && p.now >= j.Start {
			j.checked = true
			p.enforce(j, j.duty.Pre)
		}
		p.enforce(j, j.duty.Maintain)
	}
}

func (p *Planner) enforce(j *job, constraints []tasknet.Constraint) {
	for _, k := range constraints {
		if k.On == tasknet.Team && !j.aborted && p.valueFor(j, k.State.Name) != k.State.Value {
			j.aborted, j.resend = true, p.now
			p.log.Addf(p.now, "%s aborts %s on %s: %s is not %q", p.name(p.self), j.duty.Name, p.name(j.agent), k.State.Name, k.State.Value)
		}
	}
}

// valueFor returns a team-wide state as a job finds it: now, or at its start if that is yet to come.
func (p *Planner) valueFor(j *job, name string) string {
	at := max(p.now, j.Start)
	for setter := range p.jobs {
		if !setter.inFlight() || setter.Start > at || at > p.now && setter.End <= at {
			continue
		}
		i := slices.IndexFunc(setter.duty.Sets, func(s tasknet.State) bool { return s.Name == name })
		if i >= 0 && !setter.stage.has((*job).failed) {
			return setter.duty.Sets[i].Value
		}
	}
	return ""
}
