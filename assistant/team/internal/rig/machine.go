package rig

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/timelines"
)

// Run is the record of one order. A script may change its End and Outcome.
type Run struct {
	task.Order
	Agent      timelines.AgentID
	Began, End timelines.Time
	Outcome    task.Outcome
	Halted     bool
}

// Machine does as its team's script says, and otherwise just as the network expects.
type Machine struct {
	Sensed task.Readings
	team   *Team
	self   timelines.AgentID
	runs   []*Run
	now    timelines.Time
}

// Begin implements task.Machine.
func (m *Machine) Begin(now timelines.Time, o task.Order) {
	r := &Run{Order: o, Agent: m.self, Began: now, End: o.Until, Outcome: task.Outcome{ID: o.ID, Cleanup: o.Cleanup}}
	if o.Cleanup {
		r.End = now + timelines.Second
	}
	if o.Command == task.Divide || o.Command == task.PlanFormation {
		r.Outcome.Products = map[timelines.AgentID]json.RawMessage{}
		for _, a := range o.Crew {
			r.Outcome.Products[a] = fmt.Appendf(nil, "%d", a)
		}
	}
	for _, drive := range m.runs {
		if o.Command == task.Stop && drive.Drives() {
			drive.End = now
		}
	}
	if m.team.Script != nil {
		m.team.Script(r)
	}
	m.runs, m.team.Runs = append(m.runs, r), append(m.team.Runs, r)
}

// Drives reports whether the order moves the rover.
func (r *Run) Drives() bool { return r.Command == task.Explore || r.Command == task.DriveFormation }

// Halt implements task.Machine.
func (m *Machine) Halt(now timelines.Time, id task.ID) {
	m.runs = slices.DeleteFunc(m.runs, func(r *Run) bool {
		if r.ID == id {
			r.End, r.Halted = now, true
		}
		return r.ID == id
	})
}

// Advance implements task.Machine.
func (m *Machine) Advance(now timelines.Time) (ended []task.Outcome) {
	if elapsed := (now - m.now).Seconds(); m.self != Base {
		background := m.team.Net.Background
		charge, heat := background.Charge.At(0), background.Temperature.At(0)
		if slices.ContainsFunc(m.runs, (*Run).Drives) {
			charge, heat = charge+driveCharge, heat+driveHeat
		}
		m.Sensed.Charge = min(m.Sensed.Charge+charge*elapsed, 100)
		m.Sensed.Temperature = max(m.Sensed.Temperature+heat*elapsed, 0)
	}
	m.now = now
	m.runs = slices.DeleteFunc(m.runs, func(r *Run) bool {
		if r.End <= now {
			ended = append(ended, r.Outcome)
		}
		return r.End <= now
	})
	return ended
}

// Next implements task.Machine.
func (m *Machine) Next() timelines.Time {
	next := timelines.Inf
	for _, r := range m.runs {
		next = min(next, r.End)
	}
	return next
}

// Readings implements task.Machine.
func (m *Machine) Readings() task.Readings { return m.Sensed }
