package teamsim

import (
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/moon"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/team"
	"github.com/cuff/cuff/comms/election"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// Rule is something that must never happen.
type Rule string

// The rules.
const (
	TwoLeaders Rule = "two_leaders"
	RanTwice   Rule = "ran_twice"
	PastLimit  Rule = "past_limit"
	// unresumable is a journal that its agent could not take up.
	unresumable Rule = "unresumable"
)

// Violation is a rule broken.
type Violation struct {
	Kind  Rule           `json:"kind"`
	Agent string         `json:"agent"`
	Time  timelines.Time `json:"time"`
	Text  string         `json:"text"`
}

// String words the violation, safe for a terminal.
func (v Violation) String() string {
	return timelines.Printable(fmt.Sprintf("at %s, %s %s", v.Time.Clock(), v.Agent, v.Text))
}

// judge stands between each runner and its machine, and knows nothing of how either works.
type judge struct {
	network    *tasknet.Network
	begun      map[begun]bool
	obeyed     []election.Term // by agent, over all its lives
	counts     map[string]int
	rows       []mission.Row
	violations []Violation

	orphans []orphan
	gap     timelines.Time
}

type begun struct {
	agent timelines.AgentID
	id    string
}

// orphan is an agent that has lost its leader, and has no new one that is planning.
type orphan struct {
	process *process
	term    election.Term
	since   timelines.Time
}

func newJudge(n *tasknet.Network) judge {
	return judge{network: n, begun: map[begun]bool{}, obeyed: make([]election.Term, len(n.Agents)), counts: map[string]int{}}
}

// watched is one life of a machine, under the judge's eye.
type watched struct {
	*moon.Machine
	judge   *judge
	agent   timelines.AgentID
	running map[string]string // each task's name in the schedule
	worked  timelines.Time    // when it last had a task
	past    bool              // it is past a limit
}

func (j *judge) watch(agent timelines.AgentID, m *moon.Machine) *watched {
	return &watched{Machine: m, judge: j, agent: agent, running: map[string]string{}}
}

func (m *watched) name() string { return m.judge.network.Agents[m.agent].Name }

func (m *watched) broke(rule Rule, now timelines.Time, text string) {
	m.judge.violations = append(m.judge.violations, Violation{rule, m.name(), now, text})
}

func (m *watched) row(event string, now timelines.Time, how dispatch.How) {
	m.judge.rows = append(m.judge.rows, mission.Row{Event: event, Agent: m.name(), Time: now, How: how, Actual: &now})
}

// Do gives the machine a command. A task of epoch 0 is the controller's own.
func (m *watched) Do(now timelines.Time, c driver.Command) {
	defer m.Machine.Do(now, c)
	if c.Action != driver.Begin {
		m.end(now, c.Task.ID, dispatch.Executed)
		return
	}
	if c.Task.Cleanup {
		return
	}
	j, id, term, task := m.judge, c.Task.ID, termOf(c.Task.ID), c.Activity.Name
	if term.Epoch > 0 {
		if j.begun[begun{m.agent, id}] {
			m.broke(RanTwice, now, "began "+task+" again")
		}
		j.begun[begun{m.agent, id}] = true
		if term.Compare(j.obeyed[m.agent]) < 0 {
			m.broke(TwoLeaders, now, "began "+task+" for a deposed leader")
		}
		for other := range m.running {
			if theirs := termOf(other); theirs.Epoch > 0 && theirs != term {
				m.broke(TwoLeaders, now, "began "+task+" while at work for another leader")
			}
		}
		j.obeyed[m.agent] = term
	}
	name := m.name() + "/" + task
	j.counts[name]++
	m.running[id] = fmt.Sprintf("%s#%d", name, j.counts[name])
	m.row(m.running[id]+":start", now, dispatch.Executed)
}

// termOf reads the leader's term from a task's ID, which is epoch.leader.serial.
func termOf(id string) (t election.Term) {
	_, _ = fmt.Sscanf(id, "%d.%d.", &t.Epoch, &t.Leader)
	return t
}

func (m *watched) end(now timelines.Time, id string, how dispatch.How) {
	if name, ok := m.running[id]; ok {
		m.row(name+":end", now, how)
		delete(m.running, id)
	}
}

// Poll returns what the machine has to say.
func (m *watched) Poll(now timelines.Time) []driver.Report {
	reports := m.Machine.Poll(now)
	if len(m.running) > 0 {
		m.worked = now
	}
	for _, r := range reports {
		m.end(now, r.Task, dispatch.Observed)
	}
	r, limits := m.Readings(), m.judge.network.Limits
	past := r.Charge < limits.MinCharge || r.Temperature > limits.MaxTemperature
	if past && !m.past {
		m.broke(PastLimit, now, fmt.Sprintf("is at %.1f%% charge and %.1f °C", r.Charge, r.Temperature))
	}
	m.past = past
	return reports
}

// divide finds the agents that a fault has just parted from their leader.
func (j *judge) divide(now timelines.Time, processes []*process, side []int) {
	for id, p := range processes {
		if p.member == nil {
			continue
		}
		office, _ := p.member.Office()
		lost := office.Epoch > 0 && (processes[office.Leader].member == nil || side[office.Leader] != side[id])
		i := slices.IndexFunc(j.orphans, func(o orphan) bool { return o.process == p })
		switch {
		case lost && i < 0:
			j.orphans = append(j.orphans, orphan{p, office.Term, now})
		case !lost && i >= 0 && j.orphans[i].term == office.Term: // its leader is back before it was missed
			j.orphans[i].term = election.Term{}
		}
	}
}

// lead ends the gap for each orphan that follows a member, if that one is planning.
func (j *judge) lead(now timelines.Time, id timelines.AgentID, m *team.Member) {
	if len(j.orphans) == 0 {
		return
	}
	office, planning := m.Office()
	j.orphans = slices.DeleteFunc(j.orphans, func(o orphan) bool {
		if o.process.member == nil {
			return true
		}
		theirs, _ := o.process.member.Office()
		found := planning && office.Leader == id && theirs.Term == office.Term && theirs.Term != o.term
		if found {
			j.gap = max(j.gap, j.awake(o.since, now))
		}
		return found
	})
}

// awake returns how much of the time between two instants the team has power.
func (j *judge) awake(from, to timelines.Time) (total timelines.Time) {
	for cycle := j.network.Cycle; from < to; {
		window := cycle.Window(from)
		total += max(0, min(to, window.Max)-from)
		if !window.Max.Finite() {
			break
		}
		from = window.Min + cycle.Period
	}
	return total
}

func (j *judge) longestGap(now timelines.Time) timelines.Time {
	gap := j.gap
	for _, o := range j.orphans {
		if o.process.member != nil {
			gap = max(gap, j.awake(o.since, now))
		}
	}
	return gap
}
