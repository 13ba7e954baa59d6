package console

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/internal/telemetry"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/internal/wording"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/audit"
)

// finding is a requirement that is broken, or not confirmed. A fault has only a Text.
type finding struct {
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
	Text string `json:"text"`
}

// verdict is what is known against a run, by the console or by an agent whose run is over.
type verdict struct {
	Broken      []finding `json:"broken,omitempty"`
	Unconfirmed []finding `json:"unconfirmed,omitempty"`
}

func verdictOf(r mission.Record, titles *wording.Titles) (v verdict) {
	for _, broken := range r.Violations[:min(len(r.Violations), maxListed)] {
		broken.Line = 0 // a console's copy of the plan is laid out anew
		v.Broken = append(v.Broken, finding{broken.From, broken.To, shorten(titles.Reword(broken.String()))})
	}
	for _, fault := range telemetry.Abridge(r.Faults) {
		v.Broken = append(v.Broken, finding{Text: fault})
	}
	for _, d := range r.Unconfirmed[:min(len(r.Unconfirmed), maxListed)] {
		v.Unconfirmed = append(v.Unconfirmed, finding{d.From, d.To, shorten(titles.Titled(d.Text))})
	}
	return v
}

// judge holds what is known of the true times against the plan as written.
func (s *planStatus) judge(tolerance timelines.Time) verdict {
	if s.verdict != nil {
		return *s.verdict
	}
	written := s.plan.Variant()
	for i, c := range written.Constraints {
		if !c.Written() { // each keeps its place, by which activities know their durations
			written.Constraints[i].Bounds = timelines.Bounds{Min: -timelines.Inf, Max: timelines.Inf}
		}
	}
	var record mission.Record
	// An overuse with no end may be only an end whose news is on its way.
	record.Judge(slices.DeleteFunc(audit.CheckKnown(written, s.known, tolerance), func(v audit.Violation) bool { return !v.By.Finite() }))
	written.Constraints = slices.DeleteFunc(written.Constraints, func(c timelines.Constraint) bool { return !s.inDoubt(c, tolerance) })
	record.Unconfirmed = mission.Doubts(written, record.Violations, func(timelines.EventID) bool { return true },
		func(e timelines.EventID) bool { return s.grades[e] < firstHand })
	s.verdict = new(verdictOf(record, s.titles))
	return *s.verdict
}

// inDoubt reports whether a constraint's second event has come, and the console cannot show that it was kept.
func (s *planStatus) inDoubt(c timelines.Constraint, tolerance timelines.Time) bool {
	from, to := s.plan.Events[c.From], s.plan.Events[c.To]
	switch {
	case s.grades[c.To] == unknown, s.grades[c.From] == unknown && (from.Hidden || s.plan.Foreign(c.From)):
		return false
	case min(s.grades[c.From], s.grades[c.To]) < secondHand:
		return true
	case from.Agent == to.Agent && c.From != timelines.Start: // hearsay is too coarse for what one agent keeps by itself
		return false
	}
	return s.known[c.To].Min-s.known[c.From].Max < c.Min.Add(-tolerance) || s.known[c.To].Max-s.known[c.From].Min > c.Max.Add(tolerance)
}

// addVerdict gathers the console's findings, and those of the agents that have concluded.
func (p *picture) addVerdict(s *Snapshot) {
	tolerance := timelines.Time(0)
	for _, a := range p.agents {
		if tolerance = max(tolerance, a.state.Tolerance); a.takesNoOrders() { // an earlier release does not say, so it gets a real second
			tolerance = max(tolerance, timelines.Time(a.Speed*float64(timelines.Second)))
		}
	}
	var all verdict
	for _, a := range p.agents {
		if a.planStatus != nil {
			own := a.planStatus.judge(tolerance)
			all.Broken, all.Unconfirmed = merge(all.Broken, own.Broken), merge(all.Unconfirmed, own.Unconfirmed)
		}
	}
	for _, a := range p.agents {
		all.Broken = merge(all.Broken, a.state.Broken)
		for _, b := range cmp.Or(a.teamwork, &assistant.Teamwork{}).Breaches {
			all.Broken = merge(all.Broken, []finding{{b.From, b.To, a.planStatus.titled(b.Text)}})
		}
		doubts := a.state.Unconfirmed
		if a.planStatus != nil && a.planStatus == p.team { // the console may have the word of an event that the agent lacked
			doubts = slices.DeleteFunc(slices.Clone(doubts), func(f finding) bool { return f.To != "" })
		}
		all.Unconfirmed = merge(all.Unconfirmed, doubts)
	}
	for _, f := range all.Broken {
		s.Broken = append(s.Broken, f.Text)
	}
	for _, f := range all.Unconfirmed {
		if !slices.ContainsFunc(all.Broken, f.same) {
			s.Unconfirmed = append(s.Unconfirmed, f.Text)
		}
	}
}

// titled puts titles in place of names. s may be nil.
func (s *planStatus) titled(text string) string {
	if s == nil {
		return text
	}
	return s.titles.Titled(text)
}

func (f finding) same(g finding) bool {
	return f == g || f.To != "" && f.From == g.From && f.To == g.To
}

func merge(all, more []finding) []finding {
	for _, f := range more {
		if !slices.ContainsFunc(all, f.same) {
			all = append(all, f)
		}
	}
	return all
}
