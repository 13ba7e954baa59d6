package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/field"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/robot"
	"github.com/cuff/cuff/timelines"
)

// takesReports says that a port or a console can report the agent's own events.
func (f *runFlags) takesReports() bool { return f.port.addr != "" || f.network.remote }

// simulates reports whether an activity's end is made up. That is so only where
// nothing real could report it: no driver, no person, no port or console, and no peer that may own it.
func (f *runFlags) simulates(c field.Config, a timelines.Activity) bool {
	part := c.Agent.Mission.Parts[c.Agent.Part]
	plan := part.Program.Plan()
	switch kind := plan.Agent(part.Agent).Kind; {
	case a.Agent != part.Agent || f.drivers.given() || kind == timelines.Human && c.Agent.Screen:
		return false
	case a.Motion != nil && (kind == timelines.Rover || kind == timelines.Arm):
		return true
	}
	return !f.takesReports() && (c.Network == nil || plan.NamesAgents())
}

// equip says what carries out the agent's commands, and what reports their ends.
func (f *runFlags) equip(c *field.Config) {
	part := c.Agent.Mission.Parts[c.Agent.Part]
	plan, config := part.Program.Plan(), *c
	simulates := func(a timelines.Activity) bool { return f.simulates(config, a) }
	if !c.Agent.Screen && !f.manual && !f.network.remote {
		c.Agent.StandIn = assistant.StandIn(plan, f.seed)
	}
	ends := map[timelines.EventID]bool{}
	for _, a := range plan.Activities {
		ends[a.End] = simulates(a) || f.drivers.given()
	}
	if !f.takesReports() && !c.Agent.Screen && (c.Network == nil || plan.Self != timelines.NoAgent) {
		c.Agent.Nature = assistant.Nature(f.seed)
	}
	natural := c.Agent.Nature != nil
	c.Reports = func(e timelines.EventID) bool { return ends[e] || natural || f.takesReports() || c.Agent.Screen }
	c.Driver = func(clock *clock.Clock) (driver.Driver, error) {
		if f.drivers.given() || !slices.ContainsFunc(plan.Activities, simulates) {
			return f.drivers.open(plan, clock, f.port.addr != "")
		}
		d := robot.NewDriver(robot.New(plan.Agent(part.Agent).Kind, f.seed), clock, nil)
		d.Only = simulates
		return d, nil
	}
}

// openJournal opens the journal that was asked for, or a new one of its own.
func (f *runFlags) openJournal(c field.Config) (*journal.Journal, error) {
	m := c.Agent.Mission
	dir, err := f.journalDir()
	if err != nil {
		return nil, err
	}
	id := journal.Identity{
		Mission: m, Part: c.Agent.Part, Text: f.text, Package: f.plans.pkg,
		Options: c.Agent.Options, Speed: c.Speed, Seed: f.seed, Seated: c.Agent.Screen,
	}
	// Alone, a plan that names no agent has one journal in a folder, whatever its file is called.
	if c.Network != nil || f.agent != "" {
		id.Agent = f.name(m, c.Agent.Part)
	}
	return journal.Open(dir, id)
}

func (f *runFlags) journalDir() (string, error) {
	if f.journal != "" {
		return f.journal, nil
	}
	dir, err := newRunDir()
	if err != nil {
		return "", fmt.Errorf("no place for the journal, so give --journal DIR: %w", err)
	}
	return dir, nil
}

func newRunDir() (string, error) {
	cache, _ := os.UserCacheDir()
	runs := filepath.Join(cmp.Or(cache, os.TempDir()), "cuff", "runs")
	if cache == "" || os.MkdirAll(runs, 0o700) != nil {
		runs = os.TempDir()
	}
	return os.MkdirTemp(runs, "cuff-"+time.Now().Format("20060102-150405-"))
}

func journalDir(j *journal.Journal) string { return filepath.Dir(j.Path) }
