package core

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/teamrow"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/team/internal/duty"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// machine is the controller's side of the driver. It implements task.Machine.
type machine struct {
	core     *Core
	duties   []duty.Duty
	underway []*order
	// ended are the outcomes that the controller has yet to take.
	ended  []task.Outcome
	sensed map[string]float64
	// unknown holds the names of readings that have had their warning.
	unknown map[string]bool
}

// order is a task or a cleanup that is under way.
type order struct {
	id    task.ID
	begin driver.Command
	// outcome gathers the machine's feedback until the end.
	outcome task.Outcome
}

func (o *order) name() string  { return o.begin.Activity.Name }
func (o *order) cleanup() bool { return o.begin.Task.Cleanup }
func (o *order) sleeps() bool  { return task.Command(o.begin.Task.Command) == task.Sleep }

// taskName is the name of the task that the order runs, or cleans up after.
func (o *order) taskName() string {
	if o.cleanup() {
		return strings.TrimSuffix(o.name(), teamrow.CleanupSuffix)
	}
	return o.name()
}

func newMachine(c *Core) machine {
	return machine{core: c, duties: slices.Concat(duty.Table(c.config.Network)...), sensed: map[string]float64{}, unknown: map[string]bool{}}
}

// Begin implements task.Machine.
func (m *machine) Begin(_ timelines.Time, o task.Order) {
	t := driver.Task{
		ID: fmt.Sprintf("%d.%d.%d", o.ID.Epoch, o.ID.Leader, o.ID.Serial), Command: string(o.Command), Cleanup: o.Cleanup,
		Scheduled: o.Start, Until: o.Until, Inputs: o.Inputs, Share: o.Argument,
	}
	for _, id := range o.Crew {
		if agents := m.core.config.Network.Agents; id >= 0 && int(id) < len(agents) {
			t.Crew = append(t.Crew, agents[id].Name)
		}
	}
	m.core.warnOfUnguarded()
	m.send(o.ID, o.Name, t)
}

func (m *machine) newOrder(name string, due timelines.Time, t driver.Task) *order {
	if t.Cleanup {
		name += teamrow.CleanupSuffix
	}
	a := timelines.Activity{Name: name}
	return &order{begin: driver.Command{
		Action: driver.Begin, Agent: m.core.name, Event: a.StartName(), Due: due, Activity: a,
		Duration: timelines.Bounds{Max: timelines.Inf}, Contingent: true, Task: &t,
	}}
}

func (m *machine) send(id task.ID, name string, t driver.Task) {
	o := m.newOrder(name, m.core.now, t)
	o.id = id
	m.underway = append(m.underway, o)
	m.core.ready.Command(o.begin, timelines.Start)
	m.core.addRow(teamrow.Row{Event: o.begin.Event, How: dispatch.Executed, Task: t.ID, Command: t.Command})
}

// recalled returns an order of which a journal has given only the name.
func (m *machine) recalled(name string, due timelines.Time) *order {
	if d := m.duty(name, ""); d != nil {
		return m.newOrder(name, due, driver.Task{Command: d.Command})
	}
	if of, ok := strings.CutSuffix(name, teamrow.CleanupSuffix); ok {
		if d := m.duty(of, ""); d != nil {
			return m.newOrder(of, due, driver.Task{Command: d.Cleanup, Cleanup: true})
		}
	}
	return m.newOrder(name, due, driver.Task{})
}

// duty finds a task by its name and, since subtasks of two parents may share a name, by any command that is given.
func (m *machine) duty(name, command string) *duty.Duty {
	i := slices.IndexFunc(m.duties, func(d duty.Duty) bool { return d.Name == name && (command == "" || d.Command == command) })
	if i < 0 {
		return nil
	}
	return &m.duties[i]
}

func (m *machine) named(name string) *order {
	if i := slices.IndexFunc(m.underway, func(o *order) bool { return o.name() == name }); i >= 0 {
		return m.underway[i]
	}
	return nil
}

// remove takes an order off those under way, and returns it, or nil.
func (m *machine) remove(name string) *order {
	o := m.named(name)
	m.underway = slices.DeleteFunc(m.underway, func(other *order) bool { return other == o })
	return o
}

// idle reports whether the machine has nothing to do but sleep.
func (m *machine) idle() bool {
	return !slices.ContainsFunc(m.underway, func(o *order) bool { return !o.sleeps() })
}

// end closes an order. It is stopped first, if it may still be going on.
func (m *machine) end(o *order, how dispatch.How, failure string, stop bool) {
	c, t := m.core, o.begin.Task
	m.underway = slices.DeleteFunc(m.underway, func(other *order) bool { return other == o })
	if stop {
		c.ready.Command(o.begin.Cancellation(c.now), timelines.Start)
	} else {
		c.ready.Ended = append(c.ready.Ended, o.begin.Activity.EndName())
	}
	c.addRow(teamrow.Row{Event: o.begin.Activity.EndName(), How: how, Task: t.ID, Command: t.Command, Failure: failure})
}

// fault records what the machine may have been left doing. A simulated one is left doing nothing.
func (m *machine) fault(format string, args ...any) {
	if m.core.config.Machine != journal.SimulatedMachine {
		m.core.ready.Append(journal.Entry{Kind: journal.Fault, Text: fmt.Sprintf(format, args...)})
	}
}

// cancelWhere calls off the orders that pass a test, the latest first.
func (m *machine) cancelWhere(cause string, test func(*order) bool) {
	for _, o := range slices.Backward(slices.Clone(m.underway)) {
		if !test(o) {
			continue
		}
		m.end(o, dispatch.Executed, cause, true)
		if o.cleanup() {
			m.fault("%s could not be cleaned up: %s did not end", o.taskName(), o.begin.Task.Command)
		}
	}
}

// cancelAll calls off every task, and starts its cleanup. A cleanup that is under way goes
// on, unless the process that would have heard of its end is gone: it is then run again.
func (m *machine) cancelAll(cause string, restarted bool) {
	c := m.core
	c.deadline = c.now + c.cleanupTime()
	for _, o := range slices.Backward(slices.Clone(m.underway)) {
		if o.cleanup() && !restarted {
			continue
		}
		m.end(o, dispatch.Executed, cause, true)
		c.ready.Alarm(fmt.Sprintf("%s is called off: %s", o.name(), cause))
		cleanup := o.begin.Task.Command
		if !o.cleanup() {
			cleanup = cmp.Or(m.duty(o.name(), o.begin.Task.Command), &duty.Duty{}).Cleanup
		}
		if cleanup != "" {
			m.send(o.id, o.taskName(), driver.Task{ID: o.begin.Task.ID, Command: cleanup, Cleanup: true, Scheduled: c.now, Until: c.deadline})
		} else if c.config.Machine == journal.ReportedMachine {
			m.fault("%s could not be stopped: there is no driver to stop it", o.name())
		}
	}
}

// powerOff ends what has outlasted its wake cycle, of which no controller is left to hear.
// A machine that has gone to sleep need not say so, and must not be roused.
func (m *machine) powerOff() {
	c := m.core
	lapsed := func(o *order) bool { return c.now >= c.config.Network.Cycle.Window(o.begin.Due).Max }
	if !slices.ContainsFunc(m.underway, lapsed) {
		return
	}
	for _, o := range slices.Clone(m.underway) {
		if lapsed(o) && o.sleeps() {
			m.end(o, dispatch.Assumed, "", false)
		}
	}
	m.cancelWhere("its wake cycle is over", lapsed)
}

// Halt implements task.Machine.
func (m *machine) Halt(_ timelines.Time, id task.ID) {
	m.cancelWhere("halted", func(o *order) bool { return o.id == id })
}

// Advance implements task.Machine.
func (m *machine) Advance(timelines.Time) []task.Outcome {
	ended := m.ended
	m.ended = nil
	return ended
}

// Next implements task.Machine. Each report is followed by a step, so it needs none of its own.
func (m *machine) Next() timelines.Time { return timelines.Inf }

// Sensed implements duty.Sensor.
func (m *machine) Sensed() map[string]float64 { return m.sensed }

// Readings implements task.Machine.
func (m *machine) Readings() task.Readings {
	const wellBelow = 100 // degrees under the limit
	r := task.Readings{Charge: 100, Temperature: m.core.config.Network.Limits.MaxTemperature - wellBelow}
	if charge, ok := m.sensed[string(tasknet.Charge)]; ok {
		r.Charge = charge
	}
	if temperature, ok := m.sensed[string(tasknet.Temperature)]; ok {
		r.Temperature = temperature
	}
	return r
}

// report takes what the machine says. Its Event, if it has one, is an order's end as the order spells it.
func (m *machine) report(r report) {
	maps.Copy(m.sensed, r.Readings)
	o := m.about(r)
	if o == nil {
		return
	}
	failure := cmp.Or(r.Failure, m.gather(&o.outcome, r.Feedback))
	if r.Event == "" {
		return
	}
	m.end(o, dispatch.Observed, failure, r.Doubtful)
	if o.cleanup() && failure != "" {
		m.fault("%s could not be cleaned up: %s", o.taskName(), failure)
	}
	o.outcome.ID, o.outcome.Cleanup, o.outcome.Failure = o.id, o.cleanup(), failure
	m.ended = append(m.ended, o.outcome)
}

// about returns the order under way that a report is about, or nil.
func (m *machine) about(r report) *order {
	for _, o := range m.underway {
		sameEvent, sameTask := r.Event == o.begin.Activity.EndName(), r.Task == o.begin.Task.ID
		if sameEvent && (r.Task == "" || sameTask) || r.Event == "" && r.Task != "" && sameTask {
			return o
		}
	}
	return nil
}

// gather adds feedback to an outcome, and returns the failure that it, or any before it, amounts to.
func (m *machine) gather(o *task.Outcome, f driver.Feedback) string {
	o.GoalMet = o.GoalMet || f.GoalMet
	if f.Result != nil {
		o.Result = f.Result
	}
	if f.Shares == nil {
		return o.Failure
	}
	agents := m.core.config.Network.Agents
	o.Products = map[timelines.AgentID]json.RawMessage{}
	for _, name := range slices.Sorted(maps.Keys(f.Shares)) {
		id := slices.IndexFunc(agents, func(a tasknet.Agent) bool { return strings.EqualFold(a.Name, name) })
		if id < 0 {
			o.Failure = fmt.Sprintf("it has a share for %q, who is not in the team", name)
			break
		}
		o.Products[timelines.AgentID(id)] = f.Shares[name]
	}
	return o.Failure
}
