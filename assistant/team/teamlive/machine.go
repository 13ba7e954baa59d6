package teamlive

import (
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// recorded is a machine whose every order is in the journal before it is begun,
// and goes to the driver as well.
type recorded struct {
	task.Machine
	p        *process
	underway []task.Order
	// failed holds the failures that the driver has reported since the last Advance.
	failed []task.Outcome
}

func activityOf(o task.Order) timelines.Activity {
	name := o.Name
	if o.Cleanup {
		name += "-cleanup"
	}
	return timelines.Activity{Name: name}
}

// tell records a command, and queues it for the driver and the output.
func (r *recorded) tell(now timelines.Time, o task.Order, action driver.Action, failure string) {
	p, activity := r.p, activityOf(o)
	event := activity.Name + map[driver.Action]string{driver.Begin: ":start", driver.Stop: ":end"}[action]
	p.desk.Write(journal.Entry{Kind: journal.Command, At: now, Word: string(action), Text: event, Number: p.commands})
	p.desk.Send(driver.Command{
		Action: action, Agent: p.name, Event: event, Due: now, Activity: activity, Duration: timelines.Bounds{Max: timelines.Inf},
	}, p.commands)
	p.commands++
	p.emit(Event{
		Event: event, Time: now, How: dispatch.Executed, Failure: failure, Command: o.Command,
		Task: fmt.Sprintf("%d.%d.%d", o.ID.Epoch, o.ID.Leader, o.ID.Serial),
	})
}

func (r *recorded) Begin(now timelines.Time, o task.Order) {
	r.tell(now, o, driver.Begin, "")
	if r.p.desk.Insist(); r.p.desk.Flush() != nil {
		return // the next Flush says why, and ends the run
	}
	r.underway = append(r.underway, o)
	r.Machine.Begin(now, o)
}

func (r *recorded) end(now timelines.Time, failure string, ends func(task.Order) bool) {
	r.underway = slices.DeleteFunc(r.underway, func(o task.Order) bool {
		if ends(o) {
			r.tell(now, o, driver.Stop, failure)
		}
		return ends(o)
	})
}

func (r *recorded) Halt(now timelines.Time, id task.ID) {
	r.Machine.Halt(now, id)
	r.end(now, "halted", func(o task.Order) bool { return o.ID == id })
}

func (r *recorded) Advance(now timelines.Time) []task.Outcome {
	outcomes := slices.Concat(r.failed, r.Machine.Advance(now))
	r.failed = nil
	for _, out := range outcomes {
		r.end(now, out.Failure, func(o task.Order) bool { return o.ID == out.ID && o.Cleanup == out.Cleanup })
	}
	return outcomes
}

func (r *recorded) Next() timelines.Time {
	if len(r.failed) > 0 {
		return r.p.now
	}
	return r.Machine.Next()
}

// report fails the order that the driver says has failed.
func (r *recorded) report(report driver.Report) {
	i := slices.IndexFunc(r.underway, func(o task.Order) bool { return activityOf(o).Name+":end" == report.Event })
	if i >= 0 && report.Failure != "" {
		o := r.underway[i]
		r.Machine.Halt(r.p.now, o.ID)
		r.failed = append(r.failed, task.Outcome{ID: o.ID, Cleanup: o.Cleanup, Failure: report.Failure})
	}
}
