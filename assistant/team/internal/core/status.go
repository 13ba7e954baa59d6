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
func (c *Core) Status(_ timelines.Time, reader status.Reader) status.Status {
	net := c.config.Network
	s := status.Status{Mission: cmp.Or(net.Name, net.File), Agent: c.name}
	if cause := c.member.GaveUp(); cause != "" {
		s.Alarms = []string{"the team has given up: " + cause}
	}
	if c.phase == recovering || c.phase == stopping {
		s.Phase = status.Holding
	}
	if reader == status.Port { // a member has no screen, and a console asks the member itself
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
