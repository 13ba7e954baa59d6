package teamlive

import (
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/team/internal/core"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/audit"
	"github.com/cuff/cuff/timelines/tasknet"
)

// NewReplay is assistant.NewReplay for a member's journal. One that lacks
// the network's text has no inputs either, so its commands are only gone through.
func NewReplay(r *journal.Reader, speed float64, screen bool) (*assistant.Replay, error) {
	net := r.Network.Parsed
	if net == nil {
		net = &tasknet.Network{File: r.File(), Agents: []tasknet.Agent{{Name: r.Agent}}}
	}
	self := slices.Index(names(net), r.Agent)
	if self < 0 {
		return nil, fmt.Errorf("journal %s is of %s, who is not in its task network", r.Path, r.Agent)
	}
	config := core.Config{Network: net, Self: timelines.AgentID(self), Machine: r.Network.Machine, Speed: r.Speed}
	if _, err := core.New(config); err != nil {
		return nil, err
	}
	return assistant.ReplayOf(r, speed, func(c *clock.Clock) assistant.Reliving {
		member, _ := core.New(config) // it has just been made with no error
		loop := runner.NewLoop(runner.LoopConfig[core.Message]{Core: member, Agent: r.Agent, Clock: c, Screen: screen})
		return assistant.Reliving{Past: loop.Past(), Snapshots: assistant.NewFront(loop).Snapshots(), Publish: loop.Publish, Conclude: func() mission.Record {
			loop.Conclude(member.Summary(r.Ending == journal.Completed))
			return mission.Record{Schedule: asSent(member.Schedule(), loop.Runner), Violations: []audit.Violation{}, Faults: loop.Faults(), Notes: loop.Notes()}
		}}
	}), nil
}

// asSent dates each row of a command by when that left, and leaves it out if it never did.
func asSent(rows []mission.Row, run *runner.Runner[core.Message]) []mission.Row {
	for i, row := range rows {
		if sent, late := run.TrueTime(timelines.Start, row.Time); late && row.How == dispatch.Executed {
			rows[i].Time, rows[i].Actual = sent, &sent
		}
	}
	return slices.DeleteFunc(rows, func(row mission.Row) bool { return !row.Time.Finite() })
}
