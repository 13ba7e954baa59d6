package sim

import (
	"fmt"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/audit"
)

// listedFailures is how many failed runs a summary names.
const listedFailures = 20

// verdict is what a Record says of a run, without the cost of its rows.
type verdict struct {
	finish                   timelines.Time
	violated, held, offModel bool
	outOfOrder               bool
}

func (w *World) judge() (v verdict) {
	shown := 0
	for _, s := range w.settled {
		if !w.mission.Plan.Events[s.Event].Hidden {
			shown++
			at := w.nature.actual[s.Event]
			if !at.Finite() {
				at = s.At
			}
			v.finish = max(v.finish, at)
		}
	}
	v.held = shown != w.shown
	for _, finding := range audit.Check(w.mission.Plan, w.nature.actual) {
		if finding.Kind == audit.Contingent {
			v.offModel = true
		} else {
			v.violated = true
			v.outOfOrder = v.outOfOrder || finding.From != w.mission.Plan.Events[timelines.Start].Name && breaksOrder(finding)
		}
	}
	return v
}

// breaksOrder reports whether a violation has one event too soon after another that it must follow.
func breaksOrder(v audit.Violation) bool {
	return v.Actual < v.Min && v.Min >= 0 && v.Max > 0 || v.Actual > v.Max && v.Max <= 0 && v.Min < 0
}

// complaint words the worst thing about the last run.
func (w *World) complaint() string {
	switch r := w.Record(); {
	case len(r.Violations) > 0:
		return r.Violations[0].String()
	case len(r.Unfinished) > 0:
		return fmt.Sprintf("stopped before %s", r.Unfinished[0])
	case len(r.OffModel) > 0:
		return r.OffModel[0].String()
	case len(r.Notes) > 0:
		return r.Notes[0].Text
	}
	return "an event was settled twice"
}
