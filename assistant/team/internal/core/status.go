package core

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/internal/teamrow"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// Status implements runner.Core.
func (c *Core) Status(now timelines.Time, reader status.Reader) status.Status {
	net := c.config.Network
	s := status.Status{Mission: cmp.Or(net.Name, net.File), Agent: c.name}
	if cause := c.member.GaveUp(); cause != "" {
		s.Alarms = []string{"the team has given up: " + cause}
	}
	if c.phase == recovering || c.phase == stopping {
		s.Phase = status.Holding
	}
	switch reader { // a console asks the member itself
	case status.Screen:
		lane := teamrow.Lane(c.name, teamrow.Runs(c.rows), now)
		lane.Own = true
		s.Lanes, s.Deadline, s.Margin = []timelines.Lane{lane}, timelines.Inf, timelines.Inf
		for _, o := range c.underway {
			s.Running = append(s.Running, status.Running{
				Event: timelines.NoEvent, Label: o.name(), Since: o.begin.Due, End: timelines.Bounds{Min: o.begin.Due, Max: timelines.Inf},
			})
		}
	case status.Port:
		s.Schedule = c.Schedule()
		for i := range s.Schedule {
			s.Schedule[i].Actual = nil
		}
		for _, o := range c.underway {
			s.Reportable = append(s.Reportable, o.begin.Activity.EndName())
		}
	}
	return s
}

// Summary says how the member's run went. completed says that its journal has the goal as met.
func (c *Core) Summary(completed bool) status.Summary {
	s := status.Summary{Finish: c.now, Aborted: !completed && !c.done}
	switch {
	case !s.Aborted:
		s.Verdict = "The goal is met."
	case c.gaveUp:
		s.Verdict = "The team gave up, since " + c.member.GaveUp() + "."
	default:
		s.Verdict = "The goal was not met."
	}
	return s
}

// Schedule returns the starts and ends of all the member's tasks so far, in order of time.
func (c *Core) Schedule() []mission.Row {
	rows := []mission.Row{}
	for _, run := range teamrow.Runs(c.rows) {
		rows = append(rows, run.Schedule()...)
	}
	slices.SortStableFunc(rows, func(a, b mission.Row) int { return cmp.Compare(a.Time, b.Time) })
	return rows
}

// warnOfUnguarded says, as a rover's first task begins, which of its limits nothing guards.
func (c *Core) warnOfUnguarded() {
	if c.warned || c.config.Network.Agents[c.config.Self].Kind != tasknet.Rover {
		return
	}
	c.warned = true
	missing := slices.DeleteFunc(c.readingNames(), func(name string) bool {
		_, reported := c.sensed[name]
		return reported
	})
	if len(missing) > 0 {
		c.ready.Note(fmt.Sprintf("the machine has not yet reported its %s; a limit is guarded only once its reading has come", strings.Join(missing, ", ")))
	}
}
