package core

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/internal/teamrow"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// This file holds what a driver or the port says against the network, before it becomes an input.

// Report is a driver's report that comes through the port, and so may be refused.
type Report driver.Report

// IsInput implements runner.Input.
func (Report) IsInput() {}

// maxUnknown is how many names of unknown readings get a warning.
const maxUnknown = 100

// takeReport takes as much of a driver's report as makes sense, and warns of the rest.
func (c *Core) takeReport(said driver.Report) {
	r := reportOf(said)
	// A program's exit names its task. Another failure may be only that of the command's delivery.
	r.Doubtful = r.Failure != "" && r.Task == ""
	for _, name := range c.siftReadings(&r) {
		if !c.unknown[name] && len(c.unknown) < maxUnknown {
			c.unknown[name] = true
			c.ready.Alarm(c.unknownReading(name) + "; it is ignored")
		}
	}
	if err := c.resolve(&r); err != nil {
		c.ready.Alarm("ignored a report: " + err.Error())
		r = report{Feedback: driver.Feedback{Readings: r.Readings}}
	}
	c.take(input{kind: reportInput, report: r})
}

// request takes a report from the port whole, or refuses it.
func (c *Core) request(said driver.Report) error {
	r, err := c.admit(said)
	if err == nil {
		c.ready.Sync = true
		c.take(input{kind: reportInput, report: r})
	}
	return err
}

func (c *Core) observe(events []string) error {
	for _, event := range events {
		if _, err := c.admit(driver.Report{Event: event}); err != nil {
			return err
		}
	}
	for _, event := range events {
		_ = c.request(driver.Report{Event: event}) // each was admitted, and a repeat is harmless
	}
	return nil
}

func (c *Core) admit(said driver.Report) (report, error) {
	r := reportOf(said)
	if unknown := c.siftReadings(&r); len(unknown) > 0 {
		return r, &status.Refusal{Cause: c.unknownReading(unknown[0])}
	}
	if err := c.resolve(&r); err != nil {
		return r, err
	}
	if r.Event == "" && r.Task == "" || c.about(r) != nil || c.repeats(r) {
		return r, nil
	}
	what := r.Event
	if r.Task != "" {
		what = strings.TrimSpace(what + " of task " + r.Task)
	}
	return r, &status.Refusal{Cause: fmt.Sprintf("%q is not awaited: that task is not under way", what), Untimely: true}
}

// repeats reports whether a report only says again how a task's latest run ended.
func (c *Core) repeats(r report) bool {
	for _, row := range slices.Backward(c.rows) {
		if row.Event == r.Event {
			return (r.Task == "" || r.Task == row.Task) && (r.Failure == "") == (row.Failure == "")
		}
	}
	return false
}

func reportOf(said driver.Report) report {
	r := report{Event: said.Event, Task: said.Task, Failure: said.Failure}
	if said.Feedback != nil {
		r.Feedback = *said.Feedback
	}
	return r
}

// resolve spells a report's event as the task's order does.
func (c *Core) resolve(r *report) error {
	if r.Event == "" {
		if r.Task == "" && (r.Result != nil || r.Shares != nil || r.GoalMet) {
			return &status.Refusal{Cause: "a result, shares and goal_met need the event or the task that they belong to"}
		}
		return nil
	}
	var ends []string
	for _, d := range c.duties {
		for _, name := range []string{d.Name, d.Name + teamrow.CleanupSuffix} {
			end := timelines.Activity{Name: name}.EndName()
			spellings := []string{end, name, timelines.KirkName(end)}
			if slices.ContainsFunc(spellings, func(s string) bool { return strings.EqualFold(s, strings.TrimSpace(r.Event)) }) {
				r.Event = end
				return nil
			}
			ends = append(ends, end)
		}
	}
	return &status.Refusal{Cause: fmt.Sprintf("%q is not the end of a task%s", r.Event, timelines.Suggest(r.Event, ends))}
}

func (c *Core) readingNames() []string {
	names := []string{string(tasknet.Charge), string(tasknet.Temperature)}
	for _, r := range c.config.Network.Readings {
		names = append(names, r.Name)
	}
	return names
}

// siftReadings leaves a report the readings that the network knows, in lower case, and returns the names of the others.
func (c *Core) siftReadings(r *report) (unknown []string) {
	if len(r.Readings) == 0 {
		return nil
	}
	known, sifted := c.readingNames(), make(map[string]float64, len(r.Readings))
	for _, name := range slices.Sorted(maps.Keys(r.Readings)) {
		value := r.Readings[name]
		if lower := strings.ToLower(name); slices.Contains(known, lower) && !math.IsNaN(value) && !math.IsInf(value, 0) {
			sifted[lower] = value
		} else {
			unknown = append(unknown, name)
		}
	}
	r.Readings = sifted
	return unknown
}

func (c *Core) unknownReading(name string) string {
	names := c.readingNames()
	if slices.Contains(names, strings.ToLower(name)) {
		return fmt.Sprintf("the reading %q is not a finite number", name)
	}
	return fmt.Sprintf("the network's readings do not include %q%s", status.Shorten(name, 64), timelines.Suggest(name, names))
}

func (c *Core) choose(in runner.Choose) error {
	if in.Question != nil || in.Choice != "abort" || c.settled {
		return &status.Refusal{Cause: "no question is open", Untimely: true}
	}
	c.ready.Sync = true
	c.take(input{kind: abortInput})
	return nil
}
