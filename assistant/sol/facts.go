package sol

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

func (c *core) takeReport(r driver.Report) {
	if id, err := c.names.ending(r.Event); err == nil {
		at := c.now
		if r.At > 0 {
			at = c.onTime(r.At)
		}
		c.end(id, at, r.Failure)
		return
	}
	switch g := c.findGenerated(r.Event); {
	case g == nil:
		c.ready.Note(fmt.Sprintf("ignored a report of %q, which ends no activity", r.Event))
	case r.Failure != "": // all that follows would count on a machine that is awake and warm
		c.ready.Alarm(g.activity.Name + " has failed, and the schedule cannot do without it: " + r.Failure)
		c.abort()
	}
}

func (c *core) findGenerated(end string) *generated {
	for i, g := range c.generated {
		if name := g.activity.EndName(); strings.EqualFold(end, name) || strings.EqualFold(end, timelines.KirkName(name)) {
			return &c.generated[i]
		}
	}
	return nil
}

// end takes word that a request is over, and has failed if there is a reason.
func (c *core) end(id resource.RequestID, at timelines.Time, reason string) {
	switch state := c.executive.Status(id).State; {
	case state == flex.Running && reason == "":
		c.step(flex.Input{Kind: flex.Report, At: at, Request: id}, "")
	case state == flex.Running:
		c.step(flex.Input{Kind: flex.Fail, At: at, Request: id}, runner.Shorten(reason))
	case reason != "" && state != flex.Failed:
		c.ready.Alarm(fmt.Sprintf("ignored a failure of %s, which is not running: %s", c.problem.Requests[id].Name, reason))
	case state != flex.Done && state != flex.Failed:
		c.ready.Note(fmt.Sprintf("ignored the end of %s, which has not begun", c.problem.Requests[id].Name))
	}
}

func (c *core) abort() {
	if c.executive.Done() {
		return
	}
	c.step(flex.Input{Kind: flex.Abort, At: c.now}, "")
}

func (c *core) obey(intent status.Intent) {
	if id, ok := c.names.ends[intent.Event]; ok && intent.Kind == status.Report {
		c.end(id, c.now, "")
	} else if intent.Kind == status.Abort {
		c.abort()
	}
}

func (c *core) choose(in runner.Choose) error {
	if in.Question != nil || in.Choice != string(flex.Abort) {
		return status.Untimely("no question is open")
	}
	c.abort()
	return nil
}

// takeEnds takes word that activities are over: all of them, or none.
func (c *core) takeEnds(events []string, reason string) error {
	for _, event := range events {
		id, err := c.names.ending(event)
		if err != nil && c.findGenerated(event) != nil {
			continue
		}
		if err != nil {
			return &status.Refusal{Cause: err.Error()}
		}
		if err := c.mayEnd(id, event, reason != ""); err != nil {
			return err
		}
	}
	for _, event := range events {
		c.takeReport(driver.Report{Event: event, Failure: reason})
	}
	return nil
}

func (c *core) mayEnd(id resource.RequestID, event string, fails bool) error {
	switch state := c.executive.Status(id).State; {
	case state == flex.Running, state == flex.Done && !fails, state == flex.Failed && fails:
		return nil
	case state == flex.Done || state == flex.Failed:
		return status.Untimely("%q comes too late: its activity is over (%s)", event, state)
	default:
		return status.Untimely("%q cannot have happened: its activity has not begun (%s)", event, state)
	}
}

// in lists the requests that are in a state, by their starts.
func (c *core) in(state flex.State) []resource.RequestID {
	var ids []resource.RequestID
	for i := range resource.RequestID(len(c.problem.Requests)) {
		if c.executive.Status(i).State == state {
			ids = append(ids, i)
		}
	}
	slices.SortStableFunc(ids, func(x, y resource.RequestID) int {
		return cmp.Compare(c.executive.Status(x).Start, c.executive.Status(y).Start)
	})
	return ids
}
