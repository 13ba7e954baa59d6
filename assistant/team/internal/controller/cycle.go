package controller

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/assistant/team/internal/duty"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/timelines"
)

// cycle is one wake cycle, and the tasks that close it. These are the
// controller's own, and their IDs have the epoch 0.
type cycle struct {
	window  timelines.Bounds
	closing timelines.Time
	// resting says that the agent takes no more tasks in this cycle.
	resting bool
	closers []*held
	serial  uint32
}

func (y *cycle) find(id task.ID) *held {
	if i := slices.IndexFunc(y.closers, func(h *held) bool { return h.ID == id }); i >= 0 {
		return y.closers[i]
	}
	return nil
}

// Asleep reports whether the agent has shut down until the next wake cycle. A
// rover that would pass a limit just by staying awake does so early.
func (c *Controller) Asleep() bool {
	return c.cycle.resting && (c.now >= c.cycle.window.Max || slices.ContainsFunc(c.cycle.closers, func(h *held) bool {
		return h.state == task.Completed && task.Command(h.duty.Command) == task.Sleep
	}))
}

// turnCycle notices that a wake cycle has begun, or that work in it must end.
func (c *Controller) turnCycle(r task.Readings) {
	y := &c.cycle
	if window := c.net.Cycle.Window(c.now); window != y.window {
		c.wake(window)
	}
	if y.resting {
		return
	}
	if c.now >= y.closing {
		y.resting = true
		c.changed()
	} else if len(y.closers) > 0 && c.idlingHarms(r) {
		y.resting = true
		c.changed()
		c.log.Addf(c.now, "%s shuts down early: %s", c.name(), c.nearLimit(r))
		for _, h := range y.closers {
			h.Start, h.End = c.now, c.now+h.duty.Duration
		}
	}
}

func (c *Controller) idlingHarms(r task.Readings) bool {
	low, hot := c.strained(r)
	sun := c.net.World.SunAt(c.now)
	return low && c.net.Background.Charge.At(sun) < 0 || hot && c.net.Background.Temperature.At(sun) > 0
}

func (c *Controller) wake(window timelines.Bounds) {
	for _, h := range c.cycle.closers {
		if h.busy() {
			c.machine.Halt(c.now, h.ID)
		}
	}
	for _, h := range c.held {
		if c.cycle.window.Min.Finite() && h.Start < window.Min {
			h.doom("its wake cycle is over")
		}
	}
	c.cycle = cycle{window: window, closing: duty.Closing(c.net, c.now), serial: c.cycle.serial}
	c.changed()
	for _, parts := range c.duties {
		for i := range parts {
			// Whether it will lead by then is seen when the time comes.
			if d := &parts[i]; d.BeforeEnd > 0 && window.Max.Finite() && d.FallsTo(c.net, c.self, c.self) {
				start := window.Max - d.BeforeEnd
				c.cycle.closers = append(c.cycle.closers, &held{Commit: task.Commit{Start: start, End: start + d.Duration}, duty: d, state: task.Scheduled})
			}
		}
	}
	slices.SortStableFunc(c.cycle.closers, func(a, b *held) int { return cmp.Compare(a.Start, b.Start) })
}

// closeCycle runs the closing tasks one after another. Each waits for its
// constraints and for what goes before it, but never so long that the rest would
// not be over before the power goes.
func (c *Controller) closeCycle(r task.Readings) {
	y := &c.cycle
	if !y.resting || c.now >= y.window.Max {
		return
	}
	for i, h := range y.closers {
		if h.state == task.Running && c.now >= h.deadline {
			c.endCloser(h)
		}
		if h.state.Over() || h.state == task.Running {
			continue
		}
		if c.now < h.Start {
			return
		}
		if !h.duty.FallsTo(c.net, c.self, c.term.Leader) {
			h.state = task.Refused
			continue
		}
		// A stop is what ends the work under way. All else waits for quiet.
		earlier := y.closers[:i]
		if task.Command(h.duty.Command) != task.Stop {
			earlier = slices.Concat(c.held, earlier)
		}
		if (slices.ContainsFunc(earlier, (*held).busy) || c.unmet(h.duty.Pre, r) != "") && c.now < y.lastChance(i) {
			h.state = task.Delayed
			return
		}
		c.beginCloser(h, earlier)
	}
}

// lastChance returns the latest that a closing task should start.
func (y *cycle) lastChance(i int) timelines.Time {
	last := y.window.Max - tick
	for _, h := range y.closers[i:] {
		last -= h.duty.Duration
	}
	return min(last, y.closers[i].Start+duty.CleanupTime+duty.Grace)
}

func (c *Controller) beginCloser(h *held, earlier []*held) {
	for _, e := range earlier {
		if e.busy() {
			c.machine.Halt(c.now, e.ID)
			e.cleaning = false
			if e.state == task.Running {
				c.end(e, task.Failed, "the agent is shutting down")
			}
		}
	}
	c.cycle.serial = duty.Serial(c.cycle.serial, c.now)
	h.ID = task.ID{Leader: c.self, Serial: c.cycle.serial}
	h.End = c.now + h.duty.Duration
	h.deadline = h.End + duty.Grace
	c.log.Addf(c.now, "%s begins %s", c.name(), h.duty.Name)
	c.begin(h)
}

// endCloser deals with a closing task that has run too long. A machine that has
// gone to sleep need not say so, and must not be roused.
func (c *Controller) endCloser(h *held) {
	if task.Command(h.duty.Command) == task.Sleep {
		c.end(h, task.Completed, "")
	} else {
		c.halt(h, "it has run too long")
	}
}
