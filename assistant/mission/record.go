package mission

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/audit"
)

// Row is one name of one event in a schedule.
type Row struct {
	Event string         `json:"event"`
	Agent string         `json:"agent"`
	Time  timelines.Time `json:"time"`
	How   dispatch.How   `json:"how"`
	// Actual is the true time, where it is known.
	Actual *timelines.Time `json:"actual,omitempty"`
	// Unconfirmed says that the event went without a peer's word that it waits for.
	Unconfirmed bool `json:"unconfirmed,omitempty"`
}

// Rows returns a row for each name of a settled event, and none for a hidden
// one. actual is Inf if the true time is unknown.
func Rows(p *timelines.Plan, e timelines.EventID, at timelines.Time, how dispatch.How, actual timelines.Time) []Row {
	event := p.Events[e]
	if event.Hidden {
		return nil
	}
	row := Row{Agent: p.Agent(event.Agent).Name, Time: at, How: how}
	if actual.Finite() {
		row.Actual = &actual
	}
	var rows []Row
	for _, row.Event = range event.Names() {
		rows = append(rows, row)
	}
	return rows
}

// Note is something that an agent said during a run.
type Note struct {
	Time  timelines.Time `json:"time"`
	Agent string         `json:"agent"`
	Alarm bool           `json:"alarm"`
	Text  string         `json:"text"`
}

// TaskRun is one run of a robot team's task, or of its cleanup, on one agent.
type TaskRun struct {
	Name    string         `json:"name"`
	Agent   string         `json:"agent"`
	Command string         `json:"command,omitempty"`
	Start   timelines.Time `json:"start"`
	// End is nil while it is under way, and Failure is empty unless it has ended badly.
	End     *timelines.Time `json:"end,omitempty"`
	Failure string          `json:"failure,omitempty"`
}

// Record is how a run went.
type Record struct {
	Schedule []Row `json:"schedule"`
	// Violations are the requirements that the true times break.
	Violations []audit.Violation `json:"violations"`
	// OffModel are the contingent durations that left their bounds.
	OffModel []audit.Violation `json:"off_model,omitempty"`
	// Unfinished names the events that never came, because the run was held or aborted.
	Unfinished []string `json:"unfinished,omitempty"`
	// Faults words each command that was late or never sent, and all work that could not be stopped.
	Faults []string `json:"faults,omitempty"`
	// Skipped has, as "agent: label", the work that was given up, and counted as ended.
	Skipped []string `json:"skipped,omitempty"`
	// Unconfirmed are the requirements that are not known to be broken, but were only assumed to be kept.
	Unconfirmed []Doubt `json:"unconfirmed,omitempty"`
	Notes       []Note  `json:"notes,omitempty"`
}

// Doubt is a requirement on an event of which no word came.
type Doubt struct {
	From string `json:"from"`
	To   string `json:"to"`
	Line int32  `json:"line"`
	// Text holds users' names as written.
	Text string `json:"text"`
}

// Doubts lists the requirements, of those as written and not found broken, that rest on an
// event whose time is only assumed. came reports whether an event has a time at all.
func Doubts(p *timelines.Plan, broken []audit.Violation, came, assumed func(timelines.EventID) bool) (doubts []Doubt) {
	for _, c := range p.Constraints {
		unheard := c.From
		if !assumed(unheard) {
			unheard = c.To
		}
		d := Doubt{From: p.Events[c.From].Name, To: p.Events[c.To].Name, Line: c.Pos.Line}
		limits := c.Min.Finite() && (c.Min > 0 || c.From != timelines.Start) || c.Max.Finite()
		if c.Contingent || !c.Written() || !limits || !assumed(unheard) || !came(c.From) || !came(c.To) ||
			slices.ContainsFunc(broken, func(v audit.Violation) bool { return v.From == d.From && v.To == d.To }) {
			continue
		}
		rule := p.Phrase(c.To) + " after " + p.Phrase(c.From)
		switch {
		case c.From == timelines.Start:
			rule = p.Phrase(c.To) + " on time"
		case c.Max <= 0 && c.Min < 0:
			rule = p.Phrase(c.From) + " after " + p.Phrase(c.To)
		case c.Min < 0:
			rule = p.Phrase(c.To) + " in step with " + p.Phrase(c.From)
		}
		d.Text = rule + ", with no word of " + p.Phrase(unheard)
		doubts = append(doubts, d)
	}
	return doubts
}

// Settlement is an event's place in its owner's schedule.
type Settlement struct {
	Event timelines.EventID
	At    timelines.Time
	How   dispatch.How
	// Unconfirmed says that it went without a peer's word that it waits for.
	Unconfirmed bool
}

// Rows returns a row for each name of the event, as the function Rows does.
func (s Settlement) Rows(p *timelines.Plan, actual timelines.Time) []Row {
	rows := Rows(p, s.Event, s.At, s.How, actual)
	for i := range rows {
		rows[i].Unconfirmed = s.Unconfirmed
	}
	return rows
}

// NewRecord judges a run by its true times, which are Inf where unknown.
func NewRecord(p *timelines.Plan, settled []Settlement, actual []timelines.Time, notes []Note) Record {
	r := Record{Schedule: []Row{}, Notes: notes}
	done := make([]bool, len(p.Events))
	for _, s := range settled {
		done[s.Event] = true
		r.Schedule = append(r.Schedule, s.Rows(p, actual[s.Event])...)
	}
	slices.SortStableFunc(r.Schedule, func(a, b Row) int { return cmp.Compare(a.Time, b.Time) })
	slices.SortStableFunc(r.Notes, func(a, b Note) int { return cmp.Compare(a.Time, b.Time) })
	for e, event := range p.Events {
		if !done[e] && !event.Hidden {
			r.Unfinished = append(r.Unfinished, event.Name)
		}
	}
	r.Judge(audit.Check(p, actual))
	return r
}

// Judge replaces the record's findings.
func (r *Record) Judge(findings []audit.Violation) {
	r.Violations, r.OffModel = []audit.Violation{}, nil
	for _, v := range findings {
		if v.Kind == audit.Contingent {
			r.OffModel = append(r.OffModel, v)
		} else {
			r.Violations = append(r.Violations, v)
		}
	}
}

// Finish returns when the last work ended, which may be before its report came.
// A row's own time stands in where the true one is unknown.
func (r Record) Finish() timelines.Time {
	var finish timelines.Time
	for _, row := range r.Schedule {
		at := row.Time
		if row.Actual != nil {
			at = *row.Actual
		}
		finish = max(finish, at)
	}
	return finish
}

// OK reports whether the run came to its end with no requirement broken and no fault.
func (r Record) OK() bool { return len(r.Violations)+len(r.Unfinished)+len(r.Faults) == 0 }
