package planner

import (
	"encoding/json"
	"iter"
	"slices"

	"github.com/cuff/cuff/assistant/team/internal/duty"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// soon is how far behind the first an agent may start and still be waited for.
const soon = 20 * timelines.Second

// staff gives a stage a job for each agent that is to run it, and for no other.
func (p *Planner) staff(s *stage) {
	if s.begun && s.joint() {
		return
	}
	possible := p.possible(s)
	for part := range s.duties {
		d := &s.duties[part]
		for i := range p.peers {
			a := timelines.AgentID(i)
			argument, wanted := p.argument(s, d, a)
			if p.once {
				wanted = p.isDue(s, part, a)
			} else if d.Who == tasknet.EachRover {
				wanted = wanted && s.prepared(a)
			}
			wanted = wanted && possible && d.FallsTo(p.net, a, p.self) && p.available(a, d.Who)
			switch at := slices.IndexFunc(s.jobs, func(j *job) bool { return j.agent == a && j.duty == d }); {
			case at < 0 && wanted:
				commit := task.Commit{Task: s.id, Subtask: part, Argument: argument}
				s.jobs = append(s.jobs, &job{Commit: commit, stage: s, duty: d, agent: a, state: task.Scheduled})
			case at < 0 || !s.jobs[at].waiting():
			case wanted:
				s.jobs[at].Argument = argument
			default:
				s.jobs = slices.Delete(s.jobs, at, at+1)
			}
		}
	}
}

// possible reports whether a stage can still be run in this round. A parent, and
// the leader's planning for one, needs every rover that takes part.
func (p *Planner) possible(s *stage) bool {
	if p.once {
		return !s.joint() || p.isDueTogether(s)
	}
	if slices.ContainsFunc(s.after, func(a *stage) bool { return a.over && !a.has((*job).completed) }) {
		return false
	}
	plans := s.duties[0].Who == tasknet.Leader && len(s.before) > 0
	rovers, prepared := p.rovers(nil), p.rovers(s)
	if s.joint() || plans && slices.ContainsFunc(s.before, (*stage).joint) {
		return len(rovers) > 0 && len(prepared) == len(rovers)
	}
	return !plans || len(prepared) > 0
}

// rovers lists those that take part and, given a stage, are prepared for it.
func (p *Planner) rovers(s *stage) []timelines.AgentID {
	list := make([]timelines.AgentID, 0, len(p.peers))
	for i, agent := range p.net.Agents {
		if a := timelines.AgentID(i); agent.Kind == tasknet.Rover && p.peers[a].standing == present && (s == nil || p.once || s.prepared(a)) {
			list = append(list, a)
		}
	}
	return list
}

// prepared reports whether a rover has had its share in all that the stage
// follows, as far as that is over: its own instance, or a place in the crew.
func (s *stage) prepared(rover timelines.AgentID) bool {
	for _, a := range s.after {
		who := a.duties[0].Who
		if a.over && who != tasknet.Named && !a.has(func(j *job) bool {
			return j.completed() && (j.agent == rover && who != tasknet.Leader || slices.Contains(j.Crew, rover))
		}) {
			return false
		}
	}
	return true
}

// argument returns an agent's product of what the stage follows, and whether that leaves it anything to do.
func (p *Planner) argument(s *stage, d *duty.Duty, agent timelines.AgentID) (argument json.RawMessage, wanted bool) {
	shared := false
	for _, a := range s.after {
		for _, done := range p.outputs(a) {
			shared = shared || done.Products != nil
			if done.Products[agent] != nil {
				argument = done.Products[agent]
			}
		}
	}
	return argument, argument != nil || !shared || d.Who == tasknet.Leader
}

// outputs yields what each agent has made of a stage: in this round, or ever if rounds do not repeat.
func (p *Planner) outputs(s *stage) iter.Seq2[timelines.AgentID, task.Completion] {
	return func(yield func(timelines.AgentID, task.Completion) bool) {
		if p.once {
			p.completions(s)(yield)
			return
		}
		for _, j := range s.jobs {
			if j.completed() && !yield(j.agent, task.Completion{Task: j.Task, Subtask: j.Subtask, Products: j.products, Result: j.result}) {
				return
			}
		}
	}
}

// inputs returns the results of what a stage follows, by task and then by agent, or nil if there are none.
func (p *Planner) inputs(s *stage) json.RawMessage {
	results := map[string]map[string]json.RawMessage{}
	for _, a := range s.after {
		for agent, done := range p.outputs(a) {
			if done.Result == nil {
				continue
			}
			name := a.duties[done.Subtask].Name
			if results[name] == nil {
				results[name] = map[string]json.RawMessage{}
			}
			results[name][p.name(agent)] = done.Result
		}
	}
	if len(results) == 0 {
		return nil
	}
	data, _ := json.Marshal(results) // each result came as JSON
	return data
}

// crew returns the rovers that a task of the leader's is to share work among. One
// that would have to cool or charge first is left out, unless that goes for all.
func (p *Planner) crew(s *stage) []timelines.AgentID {
	crew := p.rovers(s)
	for _, next := range s.before {
		if next.joint() || next.duties[0].Who != tasknet.EachRover {
			continue
		}
		cutoff := next.cutoff()
		fit := slices.DeleteFunc(slices.Clone(crew), func(a timelines.AgentID) bool {
			return !next.has(func(j *job) bool { return j.agent == a && j.placed && j.Start <= cutoff })
		})
		if len(fit) > 0 {
			crew = fit
		}
	}
	return crew
}

// cutoff returns the latest start of a job that the rest of the round counts on.
func (s *stage) cutoff() timelines.Time {
	first := timelines.Inf
	for _, j := range s.jobs {
		if j.placed {
			first = min(first, j.Start)
		}
	}
	return first.Add(soon)
}
