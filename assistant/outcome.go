package assistant

import (
	"context"
	"slices"
	"sync"

	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/audit"
)

// Fly runs the agent until its own part is over and Linger has returned, or ctx
// ends, and concludes. A run that ctx cuts short stays open in its journal.
func (a *Agent) Fly(ctx context.Context) (mission.Record, error) {
	flight, stop := context.WithCancel(ctx)
	var lingering sync.WaitGroup
	lingering.Go(func() {
		defer stop()
		select {
		case <-a.finished:
			if a.config.Linger != nil {
				a.config.Linger(flight)
			}
		case <-flight.Done():
		}
	})
	err := a.run(flight)
	stop()
	lingering.Wait()
	if err == nil && a.config.Journal != nil && (a.dispatcher.Aborted() || a.dispatcher.Done() && ctx.Err() == nil) {
		err = a.closeJournal()
	}
	record := a.record()
	a.conclude(record, nil)
	return record, err
}

// record judges the agent's own part by what the agent knows: a constraint
// counts as broken if no true times that fit the reports would keep it.
func (a *Agent) record() mission.Record {
	known := slices.Repeat([]timelines.Bounds{timelines.Exactly(timelines.Inf)}, len(a.plan.Events))
	exact := slices.Repeat([]timelines.Time{timelines.Inf}, len(a.plan.Events))
	var settled []mission.Settlement
	for i := range a.plan.Events {
		e := timelines.EventID(i)
		s := a.dispatcher.Status(e)
		if s.How == "" {
			continue
		}
		settled = append(settled, mission.Settlement{Event: e, At: s.At, How: s.How})
		if known[e] = s.Known; s.Known.Width() == 0 && (s.Reported || s.How == dispatch.Executed) {
			exact[e] = s.Known.Min
		}
	}
	record := mission.NewRecord(a.plan, settled, exact, a.desk.Notes())
	record.Judge(audit.CheckKnown(a.plan, known, a.config.Options.Tolerance))
	return record
}

// conclude shows how the run went, and ends the Snapshots. Call it once, after
// run. actual, if not nil, has the true time of each event of the mission's plan.
func (a *Agent) conclude(record mission.Record, actual []timelines.Time) {
	summary := &Summary{Finish: record.Finish(), Aborted: len(record.Unfinished) > 0}
	for _, v := range record.Violations {
		summary.Broken = append(summary.Broken, v.String())
	}
	if a.view != nil {
		a.view.actual = actual
	}
	a.publish(summary)
	close(a.snapshots)
}

// Snapshots implements Session.
func (a *Agent) Snapshots() <-chan Snapshot { return a.snapshots }

// publish replaces any snapshot that has not been read.
func (a *Agent) publish(summary *Summary) {
	if a.view == nil {
		return
	}
	live.Offer(a.snapshots, a.view.snapshot(summary))
}
