package asrun

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant/internal/teamrow"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// Team is what a report of a robot team has in place of constraints.
type Team struct {
	GoalMet bool `json:"goal_met"`
	// GaveUp says why the team found that the goal cannot be met.
	GaveUp string `json:"gave_up,omitempty"`
	// Tasks are in order of their starts.
	Tasks []mission.TaskRun `json:"tasks"`
}

// ofTeam makes the report of journals of which the first has a Network.
func (r *Report) ofTeam(journals []*journal.Reader) error {
	r.Team, r.Name, r.Deadline = &Team{Tasks: []mission.TaskRun{}}, journals[0].File(), timelines.Inf
	var all []*witness
	for i, j := range journals {
		for _, other := range journals[:i] {
			if why := apart(other, j); why != "" {
				return fmt.Errorf("%s and %s are journals of different runs: %s", other.Path, j.Path, why)
			}
		}
		w, err := r.addMember(j)
		if err != nil {
			return err
		}
		all = append(all, w)
	}
	r.addAgents(all)
	if net := journals[0].Network.Parsed; net != nil {
		r.Name = cmp.Or(net.Name, r.Name)
		for _, a := range net.Agents {
			if !slices.ContainsFunc(journals, func(j *journal.Reader) bool { return j.Agent == a.Name }) {
				r.Missing = append(r.Missing, a.Name)
				r.warn("there is no journal of %s, whose tasks are left out", a.Name)
			}
		}
	}
	if r.Team.GoalMet { // after a resume
		r.Team.GaveUp = ""
	}
	if r.Team.GaveUp != "" {
		r.Broken++
	}
	slices.SortStableFunc(r.Schedule, func(a, b Row) int { return cmp.Compare(a.Time, b.Time) })
	slices.SortStableFunc(r.Team.Tasks, func(a, b mission.TaskRun) int { return cmp.Compare(a.Start, b.Start) })
	return nil
}

func (r *Report) addMember(j *journal.Reader) (*witness, error) {
	w := &witness{Reader: j, events: []sighting{{}}}
	var rows, commands []teamrow.Row
	var last timelines.Time
	for e, err := range j.Entries() {
		if err != nil {
			return nil, err
		}
		w.take(e)
		w.events[timelines.Start].how = dispatch.Executed
		last = max(last, e.At)
		switch {
		case e.Kind == journal.Command && len(rows) == 0:
			commands = append(commands, teamrow.Row{Event: e.Text, Agent: j.Agent, Time: e.At, How: dispatch.Executed})
		case e.Kind == journal.Row:
			row := teamrow.Parse(e.Text)
			rows = append(rows, row)
			if row.Event == teamrow.GaveUp {
				r.Team.GaveUp = row.Failure
			}
		}
	}
	if len(rows) > 0 { // a journal of the first format has rows from its resume on
		commands = slices.DeleteFunc(commands, func(c teamrow.Row) bool { return c.Time >= rows[0].Time })
	}
	if len(commands) > 0 && j.Network.Machine == "" {
		r.warn("the journal of %s is in the first format, which does not say whether a task ended well", j.Agent)
		rows = append(commands, rows...)
	}
	for _, c := range w.strays { // an event happens when its command leaves
		i := slices.IndexFunc(rows, func(row teamrow.Row) bool {
			return row.How == dispatch.Executed && row.Event == c.Text && row.Time == c.At
		})
		if i >= 0 {
			rows[i].Time = c.sent
		}
	}
	rows = slices.DeleteFunc(rows, func(row teamrow.Row) bool { return !row.Time.Finite() })
	met := j.Ending == journal.Completed || slices.ContainsFunc(rows, func(row teamrow.Row) bool { return row.Event == teamrow.Goal })
	r.Team.GoalMet = r.Team.GoalMet || met
	r.addRuns(j.Agent, teamrow.Runs(rows), last)
	return w, nil
}

func (r *Report) addRuns(agent string, runs []teamrow.Run, last timelines.Time) {
	for _, run := range runs {
		for _, row := range run.Schedule() {
			r.Schedule = append(r.Schedule, Row{row, row.Actual, row.Actual})
		}
		if !run.Over() {
			r.Unfinished = append(r.Unfinished, run.Label()+":end")
		}
		r.Team.Tasks = append(r.Team.Tasks, run.Summary())
	}
	r.Lanes = append(r.Lanes, teamrow.Lane(agent, runs, last))
}
