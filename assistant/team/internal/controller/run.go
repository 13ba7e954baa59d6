package controller

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant/team/internal/duty"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// Work stops this far short of a limit, as the readings move on between two ticks.
const chargeGuard, heatGuard = 1.0, 1.5

// held is a task under the controller's authority.
type held struct {
	task.Commit
	duty  *duty.Duty
	state task.State
	// cause, on a task that is not over, ends it at the next step.
	cause    string
	products map[timelines.AgentID]json.RawMessage
	result   json.RawMessage
	cleaning bool
	// deadline is when its command, or its cleanup, is given up.
	deadline timelines.Time
	// told is the number of the first report that has its end.
	told uint64
}

func (h *held) busy() bool { return h.state == task.Running || h.cleaning }

func (h *held) doom(cause string) {
	if !h.state.Over() && h.cause == "" {
		h.cause = cause
	}
}

// conclude takes in the end of an order.
func (c *Controller) conclude(o task.Outcome) {
	h := cmp.Or(c.find(o.ID), c.cycle.find(o.ID))
	switch {
	case h == nil:
	case o.Cleanup:
		h.cleaning = false
		if o.Failure != "" {
			c.log.Addf(c.now, "%s could not clean up after %s: %s", c.name(), h.duty.Name, o.Failure)
		}
	case h.state != task.Running:
	case o.Failure != "":
		c.fail(h, o.Failure)
	default:
		if err := c.record(h, o); err != nil {
			c.fail(h, err.Error())
			return
		}
		h.products, h.result = o.Products, o.Result
		c.end(h, task.Completed, "")
		if o.GoalMet {
			c.finish(0)
		}
	}
}

func (c *Controller) end(h *held, state task.State, cause string) {
	h.state, h.cause, h.told = state, cause, c.number+1
	if state != task.Refused {
		h.End = c.now
	}
	c.changed()
}

// fail ends a task whose command is no longer under way, and cleans up.
func (c *Controller) fail(h *held, cause string) {
	c.end(h, task.Failed, cause)
	c.log.Addf(c.now, "%s has stopped %s: %s", c.name(), h.duty.Name, cause)
	if h.duty.Cleanup != "" && c.now < c.cycle.window.Max {
		h.cleaning, h.deadline = true, c.now+duty.CleanupTime
		c.machine.Begin(c.now, task.Order{
			ID: h.ID, Name: h.duty.Name, Command: task.Command(h.duty.Cleanup), Cleanup: true, Start: c.now, Until: h.deadline,
		})
	}
}

func (c *Controller) halt(h *held, cause string) {
	c.machine.Halt(c.now, h.ID)
	c.fail(h, cause)
}

// watch ends a command or a cleanup that may not go on.
func (c *Controller) watch(h *held, r task.Readings) {
	if h.cleaning && c.now >= h.deadline {
		h.cleaning = false
		c.machine.Halt(c.now, h.ID)
		c.log.Addf(c.now, "%s gives up cleaning up after %s", c.name(), h.duty.Name)
	}
	if h.state != task.Running {
		return
	}
	if cause := cmp.Or(c.barred(h), c.nearLimit(r), c.unmet(h.duty.Maintain, r)); cause != "" {
		c.halt(h, cause)
	} else if c.now >= h.deadline {
		c.halt(h, "it has run too long")
	}
}

// barred says why a task may neither start nor go on.
func (c *Controller) barred(h *held) string {
	switch {
	case h.cause != "":
		return h.cause
	case c.done:
		return "the goal is met"
	case c.gaveUp != "":
		return "the team has given up"
	case c.out && h.duty.Who != tasknet.Leader:
		return "the agent is taken out"
	}
	return ""
}

// start begins, delays or refuses a task that has not begun.
func (c *Controller) start(h *held, r task.Readings) {
	if h.state != task.Committed && h.state != task.Delayed {
		return
	}
	refusal := c.barred(h)
	if c.cycle.resting {
		refusal = "the agent is shutting down"
	}
	if refusal == "" && c.now < h.Start {
		return
	}
	wait := cmp.Or(c.nearLimit(r), c.unknown(h.duty.Pre, r), c.unmet(h.duty.Pre, r), c.unmet(h.duty.Maintain, r), c.occupied(h))
	if refusal == "" && c.now > h.Start+h.duty.Patience() {
		refusal = cmp.Or(wait, "it is too late to start")
	}
	switch {
	case refusal != "":
		c.end(h, task.Refused, refusal)
		c.log.Addf(c.now, "%s refuses %s: %s", c.name(), h.duty.Name, refusal)
	case wait == "":
		h.End = min(c.endOf(h), c.cycle.closing)
		h.deadline = min(h.End+h.duty.Overrun(), c.cycle.closing.Add(duty.Grace-tick))
		c.begin(h)
	case h.state != task.Delayed:
		h.state = task.Delayed
		c.changed()
		c.log.Addf(c.now, "%s delays %s: %s", c.name(), h.duty.Name, wait)
	}
}

// endOf returns when a task that starts now should end. One that may be cut
// down makes up for a late start, and subtasks always end together.
func (c *Controller) endOf(h *held) timelines.Time {
	switch {
	case h.duty.Joint:
		return max(h.End, c.now)
	case h.duty.Least > 0:
		return max(h.End, c.now+h.duty.Least)
	}
	return c.now + h.duty.Duration
}

func (c *Controller) begin(h *held) {
	h.state = task.Running
	c.changed()
	c.machine.Begin(c.now, task.Order{
		ID: h.ID, Name: h.duty.Name, Command: task.Command(h.duty.Command),
		Start: h.Start, Until: h.End, Crew: h.Crew, Argument: h.Argument, Inputs: h.Inputs,
	})
}

// occupied says what else the agent must finish first.
func (c *Controller) occupied(h *held) string {
	i := slices.IndexFunc(c.held, func(o *held) bool {
		siblings := o.Task == h.Task && o.Start == h.Start
		return o.cleaning || o.state == task.Running && o.duty.Exclusive() && h.duty.Exclusive() && !siblings
	})
	if i < 0 {
		return ""
	}
	return c.held[i].duty.Name + " is not over"
}

// strained reports which of its limits the agent is about to pass. A reading that is no number counts.
func (c *Controller) strained(r task.Readings) (low, hot bool) {
	if c.net.Agents[c.self].Kind != tasknet.Rover {
		return false, false
	}
	return !(r.Charge > c.net.Limits.MinCharge+chargeGuard), !(r.Temperature < c.net.Limits.MaxTemperature-heatGuard)
}

func (c *Controller) nearLimit(r task.Readings) string {
	switch low, hot := c.strained(r); {
	case low:
		return fmt.Sprintf("its charge is down to %.1f%%", r.Charge)
	case hot:
		return fmt.Sprintf("its temperature is up to %.1f °C", r.Temperature)
	}
	return ""
}

// reading returns one of the agent's own readings, if its machine has ever given that.
func (c *Controller) reading(on tasknet.Subject, r task.Readings) (value float64, known bool) {
	if sensor, ok := c.machine.(duty.Sensor); ok {
		value, known = sensor.Sensed()[string(on)]
		return value, known
	}
	if on == tasknet.Temperature {
		return r.Temperature, true
	}
	return r.Charge, on == tasknet.Charge
}

// unknown describes the first constraint on a reading that the machine has never given.
func (c *Controller) unknown(constraints []tasknet.Constraint, r task.Readings) string {
	for _, k := range constraints {
		if _, known := c.reading(k.On, r); !known && k.On != tasknet.Team {
			return fmt.Sprintf("its machine has not reported its %s", k.On)
		}
	}
	return ""
}

// unmet describes the first constraint on the agent's own readings that is known not to hold.
func (c *Controller) unmet(constraints []tasknet.Constraint, r task.Readings) string {
	for _, k := range constraints {
		switch value, known := c.reading(k.On, r); {
		case !known:
		case value < k.Min:
			return fmt.Sprintf("its %s of %.1f is below %g", k.On, value, k.Min)
		case value > k.Max:
			return fmt.Sprintf("its %s of %.1f is above %g", k.On, value, k.Max)
		}
	}
	return ""
}
