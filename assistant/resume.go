package assistant

import (
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// resume brings the agent to where its journal ends. It sends no command again.
func (a *Agent) resume() error {
	j := a.config.Journal
	if j == nil || !j.Resumed() {
		return nil
	}
	p := &past{doubts: map[int]doubt{}}
	a.past = p
	difference, err := a.goThrough(j.Reader, func(journal.Entry) bool { return true })
	a.past = nil
	switch {
	case err != nil:
		return err
	case difference != nil:
		return fmt.Errorf("journal %s cannot be resumed, since this cuff decides otherwise than the one that wrote it: %s", j.Path, difference)
	case a.rowCount == 0: // the run had not started
		return nil
	}
	for _, e := range p.facts {
		a.announce(e)
	}
	for _, row := range p.unshown {
		a.show(row)
	}
	a.note(false, "resumed from the journal, which ends at "+a.now.Round(timelines.Millisecond).String())
	for _, d := range p.inDoubt() {
		text := d.text + "; it is not sent again"
		fresh := !slices.ContainsFunc(a.desk.Notes(), func(n mission.Note) bool { return n.Text == text })
		if fresh {
			a.note(true, text)
		}
		if fresh || d.until != timelines.NoEvent {
			a.doubts = append(a.doubts, d)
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
		a.takeMissed(machine.Resume(p.commands))
	} else {
		a.tell(dispatch.Restart, timelines.NoEvent)
	}
	return nil
}

// goThrough relives a journal's entries, each once before has agreed, up to the first difference.
func (a *Agent) goThrough(r *journal.Reader, before func(journal.Entry) bool) (*Difference, error) {
	for e, err := range r.Entries() {
		if err != nil || !before(e) {
			return nil, err
		}
		if d := a.relive(e); d != nil {
			return d, nil
		}
	}
	return a.differ(nil), nil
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
