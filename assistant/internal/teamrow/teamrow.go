// Package teamrow is the rows of a robot team's member: the lines that it prints,
// which its journal keeps as JSON, and the runs of tasks that they add up to.
package teamrow

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// The events that are no task's start or end.
const (
	Leader   = "leader"
	Planning = "planning"
	Goal     = "goal"
	GaveUp   = "gave-up"
)

// CleanupSuffix ends the name under which a task's cleanup runs.
const CleanupSuffix = "-cleanup"

// Row is one line. docs/robot-teams.md describes it.
type Row struct {
	Event    string         `json:"event"`
	Agent    string         `json:"agent"`
	Time     timelines.Time `json:"time"`
	How      dispatch.How   `json:"how,omitempty"`
	Task     string         `json:"task,omitempty"`
	Command  string         `json:"command,omitempty"`
	Failure  string         `json:"failure,omitempty"`
	Leader   string         `json:"leader,omitempty"`
	Survivor string         `json:"survivor,omitempty"`
	Epoch    uint64         `json:"epoch,omitempty"`
}

// Text returns the row as a journal keeps it.
func (r Row) Text() string {
	data, _ := json.Marshal(r) // it holds only text and numbers
	return string(data)
}

// Parse reads what Text wrote. It returns the zero Row for anything else.
func Parse(text string) Row {
	var r Row
	if json.Unmarshal([]byte(text), &r) != nil {
		return Row{}
	}
	return r
}

// Began returns the name of the task that the row starts, if it starts one.
func (r Row) Began() (name string, ok bool) { return strings.CutSuffix(r.Event, ":start") }

// Ended returns the name of the task that the row ends, if it ends one.
func (r Row) Ended() (name string, ok bool) { return strings.CutSuffix(r.Event, ":end") }

// String words the row for a log.
func (r Row) String() string {
	switch {
	case r.Failure != "":
		return r.Event + ": " + r.Failure
	case r.How != "":
		return fmt.Sprintf("%s %s (%s)", r.How, r.Event, r.Command)
	case r.Event == Leader && r.Leader == "":
		return "no leader"
	case r.Event == Leader:
		return fmt.Sprintf("%s leads, in epoch %d", r.Leader, r.Epoch)
	}
	return r.Event
}

// Run is one run of a task, or of its cleanup, on one agent.
type Run struct {
	Name string
	// Number counts the agent's runs of that name, from 1.
	Number int
	Start  Row
	// End is the zero Row while the run is under way.
	End Row
}

// Over reports whether the run has ended, well or not.
func (r Run) Over() bool { return r.End.Event != "" }

// Completed reports whether the run has ended well.
func (r Run) Completed() bool { return r.Over() && r.End.Failure == "" }

// Label tells the run from all others of the team, as a simulation's schedule does.
func (r Run) Label() string { return fmt.Sprintf("%s/%s#%d", r.Start.Agent, r.Name, r.Number) }

// Runs pairs the starts and ends among one agent's rows.
func Runs(rows []Row) []Run {
	var runs []Run
	latest := map[string]int{}
	for _, row := range rows {
		if name, ok := row.Began(); ok {
			run := Run{Name: name, Number: 1, Start: row}
			if i, again := latest[name]; again {
				run.Number = runs[i].Number + 1
			}
			latest[name] = len(runs)
			runs = append(runs, run)
		} else if name, ok := row.Ended(); ok {
			if i, begun := latest[name]; begun && !runs[i].Over() {
				runs[i].End = row
			}
		}
	}
	return runs
}

// Summary returns the run as a report gives it.
func (r Run) Summary() mission.TaskRun {
	summary := mission.TaskRun{Name: r.Name, Agent: r.Start.Agent, Command: r.Start.Command, Start: r.Start.Time, Failure: r.End.Failure}
	if r.Over() {
		summary.End = &r.End.Time
	}
	return summary
}

// Schedule returns the run's start, and any end.
func (r Run) Schedule() []mission.Row {
	rows := []mission.Row{r.row(":start", r.Start)}
	if r.Over() {
		rows = append(rows, r.row(":end", r.End))
	}
	return rows
}

func (r Run) row(suffix string, of Row) mission.Row {
	row := mission.Row{Event: r.Label() + suffix, Agent: of.Agent, Time: of.Time, How: of.How}
	if of.How != dispatch.Assumed {
		row.Actual = &of.Time
	}
	return row
}

// Lane draws one agent's runs. One that is not over reaches as far as now.
func Lane(agent string, runs []Run, now timelines.Time) timelines.Lane {
	lane := timelines.Lane{Agent: agent}
	for _, r := range runs {
		bar := timelines.Bar{Label: r.Name, Start: timelines.Exactly(r.Start.Time), End: timelines.Exactly(r.End.Time), Progress: timelines.Finished}
		switch {
		case !r.Over():
			bar.Progress = timelines.Underway
			bar.End = timelines.Exactly(max(now, r.Start.Time))
		case !r.Completed():
			bar.Progress, bar.Failed = timelines.Overrun, true
		case r.End.How == dispatch.Assumed:
			bar.Progress = timelines.Presumed
		}
		lane.Bars = append(lane.Bars, bar)
	}
	return lane
}
