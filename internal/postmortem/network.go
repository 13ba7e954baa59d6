package postmortem

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/journal/asrun"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/team/teamsim"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// teamRun is what a robot team did, on the real clock or in a simulation.
type teamRun struct {
	network *tasknet.Network
	// agents are those that are accounted for.
	agents []string
	asrun.Team
	notes []mission.Note
	// stop says how an agent's run ended, if the team's did not.
	stop func(agent string) []Cause
}

// Simulated accounts for every task of a network in one simulated mission.
func Simulated(c teamsim.Config) *Run {
	world := teamsim.New(c)
	world.RunUntil(teamsim.Limit)
	result := world.Result()
	t := teamRun{network: c.Network, Team: asrun.Team{GoalMet: result.GoalMet, GaveUp: result.GaveUp, Tasks: result.Tasks}, notes: result.Notes}
	t.stop = func(agent string) []Cause {
		return []Cause{{Open, agent, "the simulation ends at " + spell(result.Finish)}}
	}
	for _, a := range c.Network.Agents {
		t.agents = append(t.agents, a.Name)
	}
	return t.explain(cmp.Or(c.Network.Name, c.Network.File)+", simulated", []string{})
}

func ofTeam(journals []*journal.Reader, joined *asrun.Report) *Run {
	t := teamRun{network: journals[0].Network.Parsed, Team: *joined.Team, notes: joined.Notes}
	for _, j := range journals {
		t.agents = append(t.agents, j.Agent)
	}
	t.stop = func(agent string) []Cause {
		j := journals[max(0, slices.Index(t.agents, agent))]
		return halt(j, spell(j.Last))
	}
	if t.network == nil { // the first format lacks it, so only what began is known
		t.network = &tasknet.Network{}
		for _, run := range t.Tasks {
			if !slices.ContainsFunc(t.network.Tasks, func(known tasknet.Task) bool { return known.Name == run.Name }) {
				t.network.Tasks = append(t.network.Tasks, tasknet.Task{Name: run.Name})
			}
		}
	}
	return t.explain(joined.Name, joined.Warnings)
}

func (t teamRun) explain(name string, warnings []string) *Run {
	run := &Run{Name: name, Activities: []Activity{}, Warnings: warnings, GoalMet: &t.GoalMet}
	for _, parent := range t.network.Tasks {
		for _, part := range partsOf(parent) {
			agents := t.whose(part)
			if parent.BeforeEnd > 0 { // a mission need not last to the end of a wake cycle
				agents = t.ran(part.Name)
			}
			for _, agent := range agents {
				run.Activities = append(run.Activities, t.account(part, agent))
			}
		}
	}
	return run
}

func partsOf(t tasknet.Task) []tasknet.Task {
	if len(t.Subtasks) > 0 {
		return t.Subtasks
	}
	return []tasknet.Task{t}
}

// ran lists the agents that began a task.
func (t teamRun) ran(name string) []string {
	return slices.DeleteFunc(slices.Clone(t.agents), func(agent string) bool { return len(t.runs(name, agent)) == 0 })
}

// whose lists the agents that a task falls to. One of the leader's is accounted for once, whoever led.
func (t teamRun) whose(part tasknet.Task) (agents []string) {
	switch part.Who {
	case "":
		return t.ran(part.Name)
	case tasknet.Leader:
		return []string{""}
	}
	for id, a := range t.network.Agents {
		falls := part.Who == tasknet.EveryAgent || part.Who == tasknet.EachRover && a.Kind == tasknet.Rover || part.Who == tasknet.Named && int(part.Agent) == id
		if falls && slices.Contains(t.agents, a.Name) {
			agents = append(agents, a.Name)
		}
	}
	return agents
}

// runs returns a task's runs on an agent, or with "" on any.
func (t teamRun) runs(name, agent string) []mission.TaskRun {
	return slices.DeleteFunc(slices.Clone(t.Tasks), func(r mission.TaskRun) bool { return r.Name != name || agent != "" && r.Agent != agent })
}

func completed(r mission.TaskRun) bool { return r.End != nil && r.Failure == "" }

func (t teamRun) account(part tasknet.Task, agent string) Activity {
	a := Activity{Name: part.Name, Agent: cmp.Or(agent, "the leader"), State: NeverBegan, Causes: []Cause{}, spell: spell, perAgent: true}
	runs := t.runs(part.Name, agent)
	if i := slices.IndexFunc(runs, completed); i >= 0 {
		a.Agent, a.State, a.Start, a.End = runs[i].Agent, Ended, &runs[i].Start, runs[i].End
		return a
	}
	if len(runs) > 0 {
		a.State, a.Start = NeverEnded, &runs[0].Start
		a.Causes = append(a.Causes, lastTry(runs))
	} else {
		a.Causes = append(a.Causes, t.heldBy(part, agent)...)
	}
	switch {
	case t.GoalMet:
		a.Causes = append(a.Causes, Cause{Moot, "goal", "the goal was met without it"})
	case t.GaveUp != "":
		a.Causes = append(a.Causes, Cause{Aborted, "team", "the team gave up: " + t.GaveUp})
	default:
		a.Causes = append(a.Causes, t.stop(agent)...)
	}
	return a
}

func lastTry(runs []mission.TaskRun) Cause {
	last := runs[len(runs)-1]
	if last.End == nil {
		return Cause{Underway, last.Name, fmt.Sprintf("%s was under way from %s", last.Name, spell(last.Start))}
	}
	return Cause{Failed, last.Name, fmt.Sprintf("try %d of %s failed at %s: %s", len(runs), last.Name, spell(*last.End), last.Failure)}
}

// heldBy says why a task never began: what was last said of it, or else what it follows and was not completed.
func (t teamRun) heldBy(part tasknet.Task, agent string) (causes []Cause) {
	// Only notes record these.
	phrases := []string{agent + " refuses " + part.Name + ": ", agent + " delays " + part.Name + ": ", " has no room for " + part.Name + " on " + agent}
	for _, n := range slices.Backward(t.notes) {
		if slices.ContainsFunc(phrases, func(phrase string) bool { return strings.Contains(n.Text, phrase) }) {
			return []Cause{{NoRoom, part.Name, fmt.Sprintf("at %s, %s", spell(n.Time.Round(timelines.Second)), n.Text)}}
		}
	}
	for _, id := range part.After {
		for _, earlier := range partsOf(t.network.Tasks[id]) {
			for _, who := range t.whose(earlier) {
				if !slices.ContainsFunc(t.runs(earlier.Name, who), completed) {
					causes = append(causes, Cause{Unfinished, earlier.Name, fmt.Sprintf("it follows %s, which %s never completed", earlier.Name, cmp.Or(who, "the leader"))})
				}
			}
		}
	}
	return causes
}
