package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/diagnose"
)

// How many entries of a list the text shows. JSON has them all.
const (
	shownConstraints = 10
	shownNotes       = 5
)

// checkPage writes what check has to say about one file.
type checkPage struct {
	*bufio.Writer
	file string
	wrap bool // only on a terminal, so that a search of piped text finds whole sentences
}

func newCheckPage(w io.Writer, file string) *checkPage {
	return &checkPage{bufio.NewWriter(w), file, isTerminal(w)}
}

// say writes a paragraph after a lead, which also sets the indent of further lines.
func (p *checkPage) say(lead, text string) {
	const width = 79
	line, empty := lead, true
	for word := range strings.SplitSeq(timelines.Printable(text), " ") {
		if !empty && p.wrap && utf8.RuneCountInString(line+word) >= width {
			fmt.Fprintln(p, line)
			line = strings.Repeat(" ", len(lead)+min(len(lead), 2))
		} else if !empty {
			line += " "
		}
		line, empty = line+word, false
	}
	fmt.Fprintln(p, line)
}

func (p *checkPage) heading(text string) {
	fmt.Fprintln(p)
	p.say("", text)
}

func (p *checkPage) at(lead string, line int32, text string) {
	p.say(lead, fmt.Sprintf("%s:%d: %s", p.file, line, text))
}

func (p *checkPage) more(count, shown int) {
	if count > shown {
		p.say("  ", fmt.Sprintf("and %d more, which --json lists", count-shown))
	}
}

func (p *checkPage) notes(heading string, notes []diagnose.Note) {
	if len(notes) > 0 {
		p.heading(heading)
	}
	for _, n := range notes[:min(len(notes), shownNotes)] {
		p.at("  ", n.Line, n.Text)
	}
	p.more(len(notes), shownNotes)
}

func (p *checkPage) turns(turns []diagnose.Turns) {
	if len(turns) > 0 {
		p.heading("Resources are used in this order:")
	}
	for _, t := range turns[:min(len(turns), shownConstraints)] {
		p.say("  ", t.Text)
	}
	p.more(len(turns), shownConstraints)
}

func (p *checkPage) cutShort(notes []string) {
	if len(notes) > 0 {
		p.heading("The plan is large, so some work was cut short. " + strings.Join(notes, " "))
	}
}

func (r checkResult) print(p *checkPage) {
	text := fmt.Sprintf("%s: %s", p.file, r.Verdict)
	switch r.Assume {
	case "":
	case check.AssumeInstant:
		text += ", assuming that every report comes at once"
	case check.AssumeBlind:
		text += ", assuming that no report ever comes"
	default:
		text += fmt.Sprintf(", assuming that every delay is fixed at its %s", r.Assume)
	}
	p.say("", text)
}

func (r checkRefusal) print(p *checkPage) {
	r.checkResult.print(p)
	p.heading(strings.Join(r.Story, " "))
	if len(r.Conflict)+len(r.Links)+len(r.Repairs)+len(r.Shortages) == 0 {
		return
	}
	p.heading("These clash:")
	for _, s := range r.Shortages[:min(len(r.Shortages), shownConstraints)] {
		p.at("  ", s.Line, s.Text)
	}
	p.more(len(r.Shortages), shownConstraints)
	for _, item := range telling(r.Conflict) {
		p.at("  ", item.Line, item.Text)
	}
	p.more(len(r.Conflict), shownConstraints)
	for _, note := range r.Early[:min(len(r.Early), shownConstraints)] {
		p.at("  ", note.Line, note.Text)
	}
	for _, link := range r.Links {
		p.at("  ", link.Line, link.Text)
	}
	if r.Advice != "" {
		p.heading(r.Advice)
	}
	switch {
	case len(r.Repairs) > 0:
		p.heading("Any one of these repairs makes the plan controllable:")
	case r.ClockError == nil && (r.Advice == "" || len(r.Shortages) == 0):
		p.heading("No repair was found.")
	}
	for i, repair := range r.Repairs {
		lead := fmt.Sprintf("  %d. ", i+1)
		for _, c := range repair.Changes[:min(len(repair.Changes), shownConstraints)] {
			p.at(lead, c.Line, c.Text)
			lead = "   + "
		}
		p.more(len(repair.Changes), shownConstraints)
	}
	if skew := r.ClockError; skew != nil {
		p.heading(fmt.Sprintf(`It is controllable as it stands if facts are dated by clocks that agree within %s. If they do, put "clock_error: %[1]s" at its top.`, *skew))
	}
	p.cutShort(r.CutShort)
}

// telling picks the constraints of a long conflict that say the most, in file order.
func telling(conflict []diagnose.Item) []diagnose.Item {
	dullness := func(i diagnose.Item) int {
		switch {
		case i.Order || i.Min == 0 && !i.Max.Finite():
			return 2
		case i.From == "start" && !i.Contingent:
			return 0
		}
		return 1
	}
	items := slices.Clone(conflict)
	slices.SortStableFunc(items, func(a, b diagnose.Item) int { return cmp.Compare(dullness(a), dullness(b)) })
	items = items[:min(len(items), shownConstraints)]
	slices.SortStableFunc(items, func(a, b diagnose.Item) int { return cmp.Compare(a.Line, b.Line) })
	return items
}

func (r checkPass) print(p *checkPage) {
	r.checkResult.print(p)
	p.heading(fmt.Sprintf("It finishes at %s at the earliest, and by %s at worst.", r.Finish.Earliest, r.Finish.Worst))
	p.turns(r.Turns)
	p.handovers(r.Handovers)
	if m := r.Tightest; m != nil {
		var cost string
		if slices.ContainsFunc(r.Handovers, func(h diagnose.Handover) bool { return h.Basis != timelines.ByClock }) {
			cost = ", were no handover to wait for word"
		}
		p.heading(fmt.Sprintf("The tightest margin is %s%s:", m.Margin, cost))
		p.at("  ", m.Line, m.Text)
	}
	r.printDelays(p)
	p.notes("Too vague to rely on, so the plan is proved without them:", r.Vague)
	p.notes("Warning: a person can hardly hit these windows:", r.Narrow)
	p.cutShort(r.CutShort)
}

func (r checkPass) printDelays(p *checkPage) {
	if r.ExtraDelay == nil {
		return
	}
	text := fmt.Sprintf("It bears %s more delay on every report and link at once.", *r.ExtraDelay)
	waits := slices.ContainsFunc(r.Handovers, isConfirmed) // in flight those wait for a late report, whatever that breaks
	if waits {
		text = fmt.Sprintf("It would still pass, perhaps with fewer handovers confirmed, if every report and link stated %s more delay.", *r.ExtraDelay)
	}
	switch *r.ExtraDelay {
	case timelines.Inf:
		if waits {
			p.heading("It would still pass if its links said that they may be dead, but with no handover confirmed.")
			return
		}
		p.heading("It bears any delay: it holds even if no report ever comes.")
		return
	case 0:
		text = "It bears no more delay on every report and link at once."
	}
	if len(r.Delays) > 0 {
		text += " One at a time:"
	}
	p.heading(text)
	for _, d := range r.Delays[:min(len(r.Delays), shownNotes)] {
		extra := d.Extra.String() + " more"
		if !d.Extra.Finite() {
			extra = "any delay"
		}
		p.at("  ", d.Line, extra+" on "+d.Text)
	}
	p.more(len(r.Delays), shownNotes)
}
