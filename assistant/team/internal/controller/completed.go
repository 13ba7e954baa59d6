package controller

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant/team/task"
)

// These bound what completed tasks leave: each must fit a value of the shared state, and all one report.
const maxKept, maxKeptInAll = 48 << 10, 256 << 10

// Restore gives it what the agent had completed before it started.
func (c *Controller) Restore(completed []task.Completion) { c.completed = completed }

// Completed returns what the agent has done toward the goal. The list only grows.
func (c *Controller) Completed() []task.Completion { return c.completed }

// record keeps a task's completion, if the goal may depend on it.
func (c *Controller) record(h *held, o task.Outcome) error {
	repeats := c.net.Repeats()
	known := slices.ContainsFunc(c.completed, func(d task.Completion) bool { return d.Task == h.Task && d.Subtask == h.Subtask })
	if known || h.duty.BeforeEnd > 0 || repeats && !h.duty.Goal {
		return nil
	}
	done := task.Completion{Task: h.Task, Subtask: h.Subtask}
	if !repeats { // otherwise each round makes its own
		done.Products, done.Result = o.Products, o.Result
	}
	completed, total := append(slices.Clip(c.completed), done), 0
	for _, d := range completed {
		total += size(d)
	}
	if size(done) > maxKept || total > maxKeptInAll {
		return fmt.Errorf("what it produced is past the limit of %d KiB for a task, or %d KiB for an agent", maxKept>>10, maxKeptInAll>>10)
	}
	c.completed, c.completedIn = completed, c.number+1
	return nil
}

func size(d task.Completion) int {
	data, _ := json.Marshal(d) // a machine's products are JSON
	return len(data)
}
