// Package report sets out a run as it went: as a table for a terminal, as CSV
// for a spreadsheet, or as one HTML page that needs no other file.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package report

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/cuff/cuff/assistant/journal/asrun"
	"github.com/cuff/cuff/internal/formula"
	"github.com/cuff/cuff/internal/wording"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

// verdict sums a report up, and says whether all is well.
func verdict(r *asrun.Report) (text string, good bool) {
	if r.Team != nil {
		return teamVerdict(r)
	}
	counts := map[string]int{}
	for _, c := range r.Constraints {
		counts[constraintWord(c)]++
	}
	var parts []string
	for _, s := range []string{word(asrun.Broken), notConfirmed, word(asrun.OffModel), word(asrun.Uncertain), word(asrun.Unjudged), word(asrun.Kept)} {
		if counts[s] > 0 {
			parts = append(parts, fmt.Sprint(counts[s], " ", s))
		}
	}
	if text = look.Count(len(r.Constraints), "constraint"); len(parts) > 0 {
		text += ": " + strings.Join(parts, ", ")
	}
	if n := len(r.Unfinished); n > 0 {
		text += ". " + look.Count(n, "event") + " never came"
	}
	if n := len(r.Skipped); n > 0 {
		text += ". " + look.Count(n, "task") + " skipped"
	}
	if n := len(r.Faults); n > 0 {
		text += ". " + look.Count(n, "fault") + " in commanding the machine"
	}
	return text + ".", r.Broken+len(r.Faults)+len(r.Unconfirmed)+len(r.Skipped) == 0 && len(r.Unfinished) == 0 && len(r.Missing) == 0
}

func teamVerdict(r *asrun.Report) (text string, good bool) {
	failed := 0
	for _, t := range r.Team.Tasks {
		if t.Failure != "" {
			failed++
		}
	}
	text = fmt.Sprintf("%s begun, of which %d failed and %d never ended. ", look.Count(len(r.Team.Tasks), "task"), failed, len(r.Unfinished))
	switch {
	case r.Team.GoalMet:
		text += "The goal was met."
	case r.Team.GaveUp != "":
		text += "The team gave up: " + timelines.Printable(r.Team.GaveUp) + "."
	default:
		text += "The goal was not met."
	}
	return text, r.Team.GoalMet && r.Broken == 0 && len(r.Missing) == 0
}

func taskSheet(team *asrun.Team) sheet {
	tasks := sheet{Title: "Tasks", Head: []string{"Agent", "Task", "Command", "Start", "End", "Failure"}}
	for _, t := range team.Tasks {
		tone := ""
		if t.Failure != "" {
			tone = "bad"
		}
		tasks.add(tone, t.Agent, t.Name, t.Command, clock(t.Start), span(t.End, t.End), t.Failure)
	}
	return tasks
}

const notConfirmed = "NOT CONFIRMED"

func constraintWord(c asrun.Constraint) string {
	if c.Unconfirmed {
		return notConfirmed
	}
	return word(c.Status)
}

func word(s asrun.Status) string {
	switch s {
	case asrun.Broken:
		return "BROKEN"
	case asrun.OffModel:
		return "outside the model"
	case asrun.Unjudged:
		return "not judged"
	}
	return string(s)
}

func clock(t timelines.Time) string { return wording.Column(t) }

// span spells a time that is known within bounds, or not at all.
func span(lo, hi *timelines.Time) string {
	switch {
	case lo == nil:
		return "?"
	case clock(*lo) == clock(*hi):
		return clock(*lo)
	}
	return clock(*lo) + " to " + clock(*hi)
}

// sheet is a table that the terminal and the page share.
type sheet struct {
	Title string
	Head  []string
	Rows  []line
}

type line struct {
	Cells []string
	// Tone is a class of the page's style sheet.
	Tone string
}

func (s *sheet) add(tone string, cells ...string) {
	for i := range cells {
		cells[i] = timelines.Printable(cells[i])
	}
	s.Rows = append(s.Rows, line{cells, tone})
}

// eventCell words an event for a table, where "the" would only take room.
func eventCell(titles *wording.Titles, name string) string {
	if words := titles.Event(name); words != name {
		return strings.TrimPrefix(words, "the ")
	}
	return name
}

func sheets(r *asrun.Report) []sheet {
	titles := wording.TitlesOf(r.Plan())
	agents := sheet{Title: "Agents", Head: []string{"Agent", "State", "Start", "Speed", "Journal"}}
	for _, a := range r.Agents {
		start := "-"
		if !a.Start.IsZero() {
			start = a.Start.UTC().Format("2006-01-02 15:04:05.000 UTC")
		}
		agents.add("", a.Name, a.State, start, fmt.Sprint(a.Speed), a.Journal)
	}
	schedule := sheet{Title: "Timeline", Head: []string{"Time", "Agent", "Event", "How", "Actual"}}
	for _, row := range r.Schedule {
		tone, how := "", string(row.How)
		if row.Unconfirmed {
			tone, how = "warn", how+", UNCONFIRMED"
		}
		schedule.add(tone, clock(row.Time), row.Agent, eventCell(titles, row.Event), how, span(row.Earliest, row.Latest))
	}
	margins := sheet{Title: "Constraints", Head: []string{"From", "To", "Min", "Max", "Actual", "Margin", "Status", "Where"}}
	tones := map[asrun.Status]string{asrun.Broken: "bad", asrun.OffModel: "warn", asrun.Uncertain: "warn", asrun.Unjudged: "faint"}
	for _, c := range r.Constraints {
		tone := tones[c.Status]
		if c.Unconfirmed {
			tone = "warn"
		}
		margins.add(tone, eventCell(titles, c.From), eventCell(titles, c.To), clock(c.Min), clock(c.Max), span(c.Shortest, c.Longest), span(c.Margin, c.Margin), constraintWord(c), where(c))
	}
	if r.Team != nil {
		margins = taskSheet(r.Team)
	}
	notes := sheet{Title: "Notes", Head: []string{"Time", "Agent", "Kind", "Note"}}
	for _, n := range r.Notes {
		if n.Alarm {
			notes.add("warn", clock(n.Time), n.Agent, "ALARM", n.Text)
		} else {
			notes.add("", clock(n.Time), n.Agent, "note", n.Text)
		}
	}
	return []sheet{agents, schedule, margins, holdSheet(r, titles), orderSheet(r), notes}
}

func where(c asrun.Constraint) string {
	if c.Line == 0 {
		return c.File
	}
	return c.File + ":" + strconv.Itoa(int(c.Line))
}

// WriteTable writes the report for a terminal, with the verdict last.
func WriteTable(w io.Writer, r *asrun.Report) error {
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(t, "%s, as run\n\n", timelines.Printable(r.Name))
	for _, s := range sheets(r) {
		if len(s.Rows) == 0 {
			continue
		}
		fmt.Fprintln(t, strings.ToUpper(strings.Join(s.Head, "\t")))
		for _, row := range s.Rows {
			fmt.Fprintln(t, strings.Join(row.Cells, "\t"))
		}
		fmt.Fprintln(t)
	}
	WriteVerdict(t, r)
	return t.Flush()
}

// WriteVerdict writes the warnings and what was not confirmed, and then one line that sums the report up.
func WriteVerdict(w io.Writer, r *asrun.Report) {
	for _, warning := range r.Warnings {
		fmt.Fprintln(w, "Warning:", timelines.Printable(warning))
	}
	for _, doubt := range doubts(r) {
		fmt.Fprintln(w, "Not confirmed:", doubt)
	}
	text, _ := verdict(r)
	fmt.Fprintln(w, text)
}

func doubts(r *asrun.Report) (texts []string) {
	titles := wording.TitlesOf(r.Plan())
	for _, d := range r.Unconfirmed {
		texts = append(texts, timelines.Printable(titles.Titled(d.Text)))
	}
	return texts
}

// WriteCSV writes one table, whose first column says what each row is.
func WriteCSV(w io.Writer, r *asrun.Report) error {
	rows := [][]string{{"kind", "agent", "from", "event", "time", "how", "actual_min", "actual_max", "min", "max", "margin", "status", "text"}}
	for _, e := range r.Schedule {
		rows = append(rows, []string{"event", cell(e.Agent), "", cell(e.Event), number(&e.Time), cell(string(e.How)), number(e.Earliest), number(e.Latest), "", "", "", "", ""})
	}
	for _, c := range r.Constraints {
		kind := "requirement"
		if c.Contingent {
			kind = "contingent"
		}
		rows = append(rows, []string{
			kind, "", cell(c.From), cell(c.To), "", "", number(c.Shortest), number(c.Longest),
			number(&c.Min), number(&c.Max), number(c.Margin), string(c.Status), cell(where(c)),
		})
	}
	remark := func(kind, agent string, at *timelines.Time, text string) {
		rows = append(rows, []string{kind, cell(agent), "", "", number(at), "", "", "", "", "", "", "", cell(text)})
	}
	for _, t := range cmp.Or(r.Team, &asrun.Team{}).Tasks {
		if t.Failure != "" {
			remark("failure", t.Agent, t.End, t.Name+": "+t.Failure)
		}
	}
	for _, h := range r.Holds {
		remark("hold", h.Agent, &h.From, held(h)+", until "+cmp.Or(number(h.Until), "?")+": "+h.Why)
		if h.Overridden {
			remark("override", h.Agent, h.Until, held(h)+": "+h.Why)
		}
	}
	for _, o := range r.Orders {
		remark("order", o.To, &o.Issued, orderText(o))
	}
	for _, d := range r.Unconfirmed {
		remark("unconfirmed", "", nil, d.Text)
	}
	for _, n := range r.Notes {
		kind := "note"
		if n.Alarm {
			kind = "alarm"
		}
		remark(kind, n.Agent, &n.Time, n.Text)
	}
	for _, warning := range r.Warnings {
		remark("warning", "", nil, warning)
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// cell keeps users' text from being taken as a formula.
func cell(text string) string { return formula.Guard(timelines.Printable(text)) }

// number leaves an infinity blank, since a spreadsheet takes -inf for a formula.
func number(t *timelines.Time) string {
	if t == nil || !t.Finite() {
		return ""
	}
	return t.Number()
}
