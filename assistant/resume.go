package assistant

import (
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// resume brings the agent to where its journal ends. It sends no command again.
func (a *Agent) resume() error {
	j := a.config.Journal
	if j == nil || !j.Resumed() {
		return nil
	}
	p := &past{Past: live.Past{Take: a.relive}}
	a.past = p
	err := p.Restore(j.Reader, "resumed")
	if a.past = nil; err != nil || a.rowCount == 0 { // with no row, the run had not started
		return err
	}
	for _, e := range p.facts {
		a.announce(e)
	}
	for _, row := range p.Unshown {
		a.show(row)
	}
	fresh := a.desk.Resumed(&p.Past, a.note)
	for _, entry := range p.InDoubt() {
		if c := p.Commands[entry.Number]; c.Action == driver.Begin {
			a.doubts = append(a.doubts, doubt{entry.Doubt(), c.Activity.End})
		} else if slices.Contains(fresh, entry) {
			a.doubts = append(a.doubts, doubt{entry.Doubt(), timelines.NoEvent})
		}
	}
	// What the stand-in would have done meanwhile was not done.
	late := a.later
	for a.later = nil; len(late) > 0; {
		item := late.Pop()
		item.Value.At = max(item.At, a.config.Clock.Now())
		a.later.Push(item.Value.At, item.Rank, item.Value)
	}
	if a.rechecking {
		a.recheck()
	}
	if machine, ok := a.config.Driver.(driver.Resumer); ok {
		a.takeMissed(machine.Resume(p.Commands))
	} else {
		a.tell(dispatch.Restart, timelines.NoEvent)
	}
	return nil
}

// takeMissed takes those of a resumed machine's reports that are news, each at its own time.
func (a *Agent) takeMissed(reports []driver.Report) {
	var failed []driver.Report // they have no time of their own, so they come last
	seen := map[timelines.EventID]int{}
	for _, r := range reports {
		e, ok := a.names.Lookup(r.Event)
		switch {
		case !ok || a.dispatcher.Status(e).Reported:
		case r.Failure != "":
			if seen[e]++; seen[e] > a.failures[e].count {
				failed = append(failed, r)
			}
		default:
			a.step(dispatch.Input{Kind: dispatch.Report, At: min(r.At, a.config.Clock.Now()), Event: e})
		}
	}
	for _, r := range failed {
		a.takeReport(r)
	}
}
