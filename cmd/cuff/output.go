package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"
	"unicode"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/internal/wording"
	"github.com/cuff/cuff/timelines"
)

// writeJSON writes a value as one line.
func writeJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(inertJSON{w})
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// inertJSON takes whole values, and escapes what JSON allows raw but a terminal would obey.
type inertJSON struct{ io.Writer }

func (w inertJSON) Write(value []byte) (int, error) {
	steers := func(r rune) bool { return r > '~' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) }
	var escaped []byte
	rest := value
	for i := bytes.IndexFunc(rest, steers); i >= 0; i = bytes.IndexFunc(rest, steers) {
		r, size := utf8.DecodeRune(rest[i:])
		escaped, rest = fmt.Appendf(escaped, `%s\u%04x`, rest[:i], r), rest[i+size:]
	}
	if escaped != nil {
		rest = append(escaped, rest...)
	}
	if _, err := w.Writer.Write(rest); err != nil {
		return 0, err
	}
	return len(value), nil
}

// isTerminal reports whether w is a terminal.
func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// hasScreen reports whether somebody can both see a screen on w and press keys.
func hasScreen(w io.Writer) bool {
	return isTerminal(w) && term.IsTerminal(int(os.Stdin.Fd())) && os.Getenv("TERM") != "dumb"
}

// table lines up rows of users' text.
type table struct{ *tabwriter.Writer }

func newTable(w io.Writer) table { return table{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)} }

func (t table) row(cells ...string) {
	for i := range cells {
		cells[i] = timelines.Printable(cells[i])
	}
	fmt.Fprintln(t, strings.Join(cells, "\t"))
}

// seconds spells a time for a column of them.
func seconds(t timelines.Time) string { return t.Round(timelines.Millisecond).Number() }

func printSchedule(w io.Writer, schedule []mission.Row) error {
	t := newTable(w)
	t.row("TIME", "AGENT", "EVENT", "HOW", "ACTUAL")
	for _, row := range schedule {
		actual := "?"
		if row.Actual != nil {
			actual = seconds(*row.Actual)
		}
		if row.Unconfirmed {
			actual += ", unconfirmed"
		}
		t.row(seconds(row.Time), row.Agent, row.Event, string(row.How), actual)
	}
	return t.Flush()
}

// printRow prints a row as a line of a log.
func printRow(w io.Writer, r mission.Row) {
	if r.Unconfirmed {
		r.Event += " (unconfirmed)"
	}
	fmt.Fprintln(w, timelines.Printable(fmt.Sprintf("%s %-8s %-9s %s", r.Time.Clock(), r.Agent, r.How, r.Event)))
}

func printNote(w io.Writer, n mission.Note) {
	kind := "note"
	if n.Alarm {
		kind = "ALARM"
	}
	fmt.Fprintln(w, timelines.Printable(fmt.Sprintf("%s %s %s: %s", n.Time.Clock(), n.Agent, kind, n.Text)))
}

// printOutcome says whether a run kept to its plan.
func printOutcome(w io.Writer, r mission.Record, say wording.Voice) {
	for _, v := range r.OffModel {
		fmt.Fprintln(w, "Outside the model:", timelines.Printable(say.Message(v.String())))
	}
	for _, v := range r.Violations {
		fmt.Fprintln(w, "Broken:", timelines.Printable(say.Message(v.String())))
	}
	printCommandFaults(w, r.Faults)
	for _, work := range r.Skipped {
		fmt.Fprintln(w, "Skipped, and so NOT done, by", timelines.Printable(work))
	}
	for _, d := range r.Unconfirmed {
		fmt.Fprintln(w, "Not confirmed:", timelines.Printable(say.Message(d.Text)))
	}
	const named = 5
	switch n := len(r.Unfinished); {
	case n > named:
		fmt.Fprintf(w, "Stopped before %s and %d more.\n", timelines.Printable(strings.Join(say.Events(r.Unfinished[:named]), ", ")), n-named)
	case n > 0:
		fmt.Fprintf(w, "Stopped before %s.\n", timelines.Printable(strings.Join(say.Events(r.Unfinished), ", ")))
	case r.OK() && len(r.Unconfirmed) > 0:
		fmt.Fprintf(w, "Finished at %s. No constraint is known to be broken, but %d could not be confirmed.\n", say.Time(r.Finish()), len(r.Unconfirmed))
	case r.OK() && len(r.Skipped) > 0:
		fmt.Fprintf(w, "Finished at %s, with work skipped. No constraint is known to be broken.\n", say.Time(r.Finish()))
	case r.OK() && say.OfShare:
		fmt.Fprintf(w, "Finished at %s with every constraint kept in this agent's own share. `cuff report` judges the team.\n", say.Time(r.Finish()))
	case r.OK():
		fmt.Fprintf(w, "Finished at %s with every constraint kept.\n", say.Time(r.Finish()))
	}
}

func printCommandFaults(w io.Writer, faults []string) {
	for _, text := range faults {
		fmt.Fprintln(w, "Fault:", timelines.Printable(text))
	}
}

// answer turns whether all is well into a command's result.
func answer(yes bool) error {
	if yes {
		return nil
	}
	return errNo
}
