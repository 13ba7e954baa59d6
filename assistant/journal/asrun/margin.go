package asrun

import (
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/audit"
)

// Status is how a constraint fared.
type Status string

// The statuses.
const (
	// Kept holds, within the run's tolerance, wherever the true times lie.
	Kept Status = "kept"
	// Broken is a requirement that no true times that fit the reports would keep.
	Broken Status = "broken"
	// OffModel is the same for a contingent duration, which is no fault of the agents.
	OffModel Status = "off_model"
	// Uncertain is kept for some true times that fit the reports, and not for others.
	Uncertain Status = "uncertain"
	// Unjudged has an event that never came, or was never reported.
	Unjudged Status = "unjudged"
)

// Constraint is one constraint of a plan, as run.
type Constraint struct {
	From       string         `json:"from"`
	To         string         `json:"to"`
	File       string         `json:"file"`
	Line       int32          `json:"line"`
	Min        timelines.Time `json:"min"`
	Max        timelines.Time `json:"max"`
	Contingent bool           `json:"contingent"`
	Status     Status         `json:"status"`
	// Unconfirmed is set on an Unjudged requirement that is among the report's Unconfirmed.
	Unconfirmed bool `json:"unconfirmed,omitempty"`
	// Shortest and Longest bound the true time from From to To, and Margin is the
	// least room that they leave. That is the room below a requirement's Max, since agents act
	// at the earliest; if it has none, if a bound may be broken, or for a contingent
	// duration, it is the distance to the nearer bound. All are nil if Unjudged.
	Shortest *timelines.Time `json:"shortest,omitempty"`
	Longest  *timelines.Time `json:"longest,omitempty"`
	Margin   *timelines.Time `json:"margin,omitempty"`
}

func (r *Report) addConstraints(run *joined) {
	deadline := -timelines.Inf
	for i, c := range run.plan.Constraints {
		line := Constraint{
			From: run.plan.Events[c.From].Name, To: run.plan.Events[c.To].Name, File: run.files[i], Line: c.Pos.Line,
			Min: c.Min, Max: c.Max, Contingent: c.Contingent, Status: Unjudged,
		}
		if from, to := run.events[c.From], run.events[c.To]; from.dated && to.dated {
			line.judge(from.known, to.known, run.tolerance)
		}
		if doubts := run.doubts(c); len(doubts) > 0 {
			line.Unconfirmed, r.Unconfirmed = true, append(r.Unconfirmed, doubts...)
		}
		if line.Status == Broken {
			r.Broken++
		}
		if c.From == timelines.Start && !c.Contingent && c.Max.Finite() && c.Role == timelines.Stated {
			deadline = max(deadline, c.Max)
		}
		r.Constraints = append(r.Constraints, line)
	}
	r.Deadline = deadline
	if deadline < 0 {
		r.Deadline = timelines.Inf
	}
}

// doubts has the requirement if its second event came, and either has no true time.
func (run *joined) doubts(c timelines.Constraint) []mission.Doubt {
	alone := *run.plan
	alone.Constraints = []timelines.Constraint{c}
	came := func(e timelines.EventID) bool { return e != c.To || run.events[e].how != "" }
	return mission.Doubts(&alone, nil, came, func(e timelines.EventID) bool { return !run.events[e].dated })
}

// judge puts the constraint alone before the auditor, at both extremes of what is known.
func (c *Constraint) judge(from, to timelines.Bounds, tolerance timelines.Time) {
	alone := &timelines.Plan{
		Events:      make([]timelines.Event, 3),
		Constraints: []timelines.Constraint{{From: 1, To: 2, Bounds: timelines.Bounds{Min: c.Min, Max: c.Max}}},
	}
	shortest, longest := audit.Margins(alone, []timelines.Time{0, from.Max, to.Min}), audit.Margins(alone, []timelines.Time{0, from.Min, to.Max})
	if len(shortest) == 0 || len(longest) == 0 {
		return
	}
	margin := min(shortest[0].Slack(), longest[0].Slack())
	if margin >= 0 && c.Max.Finite() && !c.Contingent {
		margin = longest[0].BelowMax
	}
	c.Shortest, c.Longest, c.Margin = &shortest[0].Actual, &longest[0].Actual, &margin
	switch broken := len(audit.CheckKnown(alone, []timelines.Bounds{{}, from, to}, tolerance)) > 0; {
	case broken && c.Contingent:
		c.Status = OffModel
	case broken:
		c.Status = Broken
	case margin < -tolerance:
		c.Status = Uncertain
	default:
		c.Status = Kept
	}
}
