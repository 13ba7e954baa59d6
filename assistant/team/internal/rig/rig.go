// Package rig wires planners and controllers to scripted machines, in virtual
// time, for the tests of both.
package rig

import (
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant/team/internal/controller"
	"github.com/cuff/cuff/assistant/team/internal/planner"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/comms/election"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// Base is the base station. All other agents are rovers.
const Base timelines.AgentID = 0

const (
	second                 = timelines.Second
	driveCharge, driveHeat = -0.05, 0.15
)

func rates(charge, heat float64) tasknet.Rates {
	return tasknet.Rates{Charge: tasknet.Curve{{Rate: charge}}, Temperature: tasknet.Curve{{Rate: heat}}}
}

// Survey returns a network whose first round, if all goes well, syncs from 5 s to
// 15 s, plans from 20 s to 30 s, and drives from 35 s to 95 s.
func Survey(rovers int) *tasknet.Network {
	n := &tasknet.Network{
		Agents:     []tasknet.Agent{{Name: "base", Kind: tasknet.Base}},
		Cycle:      tasknet.Cycle{Period: tasknet.DefaultPeriod, Awake: tasknet.DefaultAwake},
		Limits:     tasknet.Limits{MinCharge: tasknet.DefaultMinCharge, MaxTemperature: tasknet.DefaultMaxTemperature},
		Background: rates(0.02, -0.05),
		Tasks: []tasknet.Task{
			{Name: "sync", Command: "sync", Who: tasknet.EachRover, Duration: 10 * second, Milestone: true},
			{Name: "plan", Command: "divide", Who: tasknet.Leader, Duration: 10 * second, After: []tasknet.TaskID{0}, Milestone: true},
			{
				Name: "drive", Command: "explore", Cleanup: "stop", Who: tasknet.EachRover, Duration: 60 * second, Least: 20 * second,
				After: []tasknet.TaskID{1}, Milestone: true, Rates: rates(driveCharge, driveHeat),
			},
			{Name: "stop", Command: "stop", Who: tasknet.EachRover, Duration: 2 * second, BeforeEnd: 30 * second},
			{Name: "sleep", Command: "sleep", Who: tasknet.EveryAgent, Duration: 2 * second, BeforeEnd: 15 * second},
		},
	}
	for i := range rovers {
		n.Agents = append(n.Agents, tasknet.Agent{Name: fmt.Sprint("rover", i+1), Kind: tasknet.Rover})
	}
	return n
}

// Formation is Survey with drives that are coordinated.
func Formation(rovers int) *tasknet.Network {
	n, state := Survey(rovers), tasknet.State{Name: "formation", Value: "coordinated"}
	n.Tasks[1].Command = "plan-formation"
	n.Tasks[2] = tasknet.Task{
		Name: "formation", Duration: 60 * second, Least: 20 * second, After: []tasknet.TaskID{1}, Milestone: true, Sets: []tasknet.State{state},
		Subtasks: []tasknet.Task{{
			Name: "drive", Command: "drive-formation", Cleanup: "stop", Who: tasknet.EachRover,
			Rates: rates(driveCharge, driveHeat), Maintain: []tasknet.Constraint{{On: tasknet.Team, State: state}},
		}},
	}
	return n
}

// Agent is one member. A Dead one is not stepped, and hears nothing.
type Agent struct {
	Planner    *planner.Planner
	Controller *controller.Controller
	Machine    *Machine
	Dead       bool
}

// Letter is a message on its way.
type Letter struct {
	task.Envelope
	From timelines.AgentID
	due  timelines.Time
}

// Team is a whole team.
type Team struct {
	Net    *tasknet.Network
	Agents []*Agent
	Now    timelines.Time
	// Script, if set, is shown each order as it begins. Runs are all of them, in order.
	Script func(*Run)
	Runs   []*Run
	// Radio, if set, gives a delay for each copy of a letter that is to reach another agent.
	Radio func(Letter) []timelines.Time

	letters []Letter
	starts  uint64
}

// New returns a team that the base station leads.
func New(n *tasknet.Network) *Team {
	t := &Team{Net: n}
	for i := range n.Agents {
		a := timelines.AgentID(i)
		t.Agents = append(t.Agents, &Agent{Machine: &Machine{team: t, self: a, Sensed: task.Readings{Charge: 90, Temperature: 30}}})
		t.Restart(a)
	}
	t.Elect(1, Base)
	return t
}

// Restart starts an agent again, with no memory and no leader.
func (t *Team) Restart(a timelines.AgentID) {
	agent := t.Agents[a]
	for len(agent.Machine.runs) > 0 {
		agent.Machine.Halt(t.Now, agent.Machine.runs[0].ID)
	}
	t.starts++
	agent.Planner, agent.Controller, agent.Dead = planner.New(a, t.Net), controller.New(a, t.Net, agent.Machine, t.starts), false
}

// Elect tells all living agents at once that they are the members in a term.
func (t *Team) Elect(epoch uint64, leader timelines.AgentID) {
	office := election.Office{Term: election.Term{Epoch: epoch, Leader: leader}}
	for i, a := range t.Agents {
		if !a.Dead {
			office.Members = append(office.Members, timelines.AgentID(i))
		}
	}
	for _, a := range office.Members {
		t.Agents[a].Planner.SetOffice(t.Now, office)
		t.Agents[a].Controller.SetOffice(t.Now, office)
	}
}

// Run runs the team up to and including a time.
func (t *Team) Run(until timelines.Time) {
	for {
		next := timelines.Inf
		for _, l := range t.letters {
			next = min(next, l.due)
		}
		for _, a := range t.Agents {
			if !a.Dead {
				next = min(next, a.Controller.Next(), a.Planner.Next())
			}
		}
		if next > until {
			t.Now = until
			return
		}
		t.Now = max(t.Now, next)
		t.step()
	}
}

func (t *Team) step() {
	for i, a := range t.Agents {
		if !a.Dead && a.Controller.Next() <= t.Now {
			t.send(timelines.AgentID(i), a.Controller.Step(t.Now))
		}
	}
	t.letters = slices.DeleteFunc(t.letters, func(l Letter) bool {
		if a := t.Agents[l.To]; l.due <= t.Now && !a.Dead {
			a.Planner.Receive(t.Now, l.From, l.Message)
			a.Controller.Receive(t.Now, l.From, l.Message)
		}
		return l.due <= t.Now
	})
	for i, a := range t.Agents {
		if !a.Dead {
			t.send(timelines.AgentID(i), a.Planner.Step(t.Now))
		}
	}
}

func (t *Team) send(from timelines.AgentID, envelopes []task.Envelope) {
	for _, e := range envelopes {
		l, delays := Letter{Envelope: e, From: from}, []timelines.Time{0}
		if t.Radio != nil && e.To != from {
			delays = t.Radio(l)
		}
		for _, delay := range delays {
			l.due = t.Now + delay
			t.letters = append(t.letters, l)
		}
	}
}

// Story tells what an agent has begun from one time until before another, such as
// "sync 5-15, drive 35-50 halted, cleanup 50-51".
func (t *Team) Story(a timelines.AgentID, from, until timelines.Time) string {
	story, comma := "", ""
	for _, r := range t.Runs {
		if r.Agent != a || r.Began < from || r.Began >= until {
			continue
		}
		name := r.Name
		if r.Cleanup {
			name = "cleanup"
		}
		story, comma = story+fmt.Sprintf("%s%s %s-%s", comma, name, r.Began.Number(), r.End.Number()), ", "
		if r.Halted {
			story += " halted"
		}
	}
	return story
}
