// Package status draws the state of a mission, so that it reads the same on
// every screen: the clock, the margin, alarms, links and the log.
package status

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/charmbracelet/lipgloss"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

// RunOn returns the plan time once a clock that read then has run at speed for a real while.
func RunOn(then timelines.Time, while time.Duration, speed float64) timelines.Time {
	return then.Add(timelines.Seconds(max(while.Seconds(), 0) * speed))
}

// Clock spells the mission's time, and its speed unless that is real time.
func Clock(now timelines.Time, speed float64) string {
	clock := "T+" + now.Clock()
	if now < 0 {
		clock = "T-" + (-now).Add(timelines.Second-1).Clock()
	}
	switch speed {
	case 1:
		return clock
	case 0:
		return clock + " held"
	}
	return clock + " ×" + strconv.FormatFloat(speed, 'g', 4, 64)
}

// Margin spells the time to spare at a deadline, and a space; or nothing if there is no deadline.
func Margin(t *look.Theme, margin, deadline timelines.Time) string {
	if !deadline.Finite() {
		return ""
	}
	return Spare(t, margin, deadline) + t.Faint.Render("to "+deadline.Clock()) + " "
}

// Spare is Margin without the deadline.
func Spare(t *look.Theme, margin, deadline timelines.Time) string {
	if !deadline.Finite() {
		return ""
	}
	text := t.Faint.Render("margin ") + t.Good.Render("+"+margin.Clock())
	switch {
	case !margin.Finite():
		text = t.Faint.Render("margin unknown")
	case margin < 0:
		text = t.Bad.Bold(true).Render("! margin " + margin.Add(1-timelines.Second).Clock())
	}
	return text + " "
}

// Alarms draws a banner for each of the first alarms, up to limit, and counts the rest.
func Alarms(t *look.Theme, all []string, width, limit int) []string {
	var lines []string
	for i, alarm := range all[:min(limit, len(all))] {
		more := ""
		if i == limit-1 && len(all) > limit {
			more = fmt.Sprintf("+%d more ", len(all)-limit)
		}
		lines = append(lines, t.Bad.Reverse(true).Bold(true).Render(look.Spread(" ! "+look.Clean(alarm), more, width)))
	}
	return lines
}

// AlarmList sets every alarm in full.
func AlarmList(t *look.Theme, all []string, width, limit int) []string {
	if len(all) == 0 {
		return []string{"No alarms."}
	}
	var lines []string
	for _, alarm := range all {
		lines = append(lines, look.Paint(t.Bad, look.Hang("! ", look.Clean(alarm), width, limit))...)
	}
	return lines
}

// Link draws a link under a name, which must be clean.
func Link(t *look.Theme, name string, l assistant.LinkState, withDelay bool) string {
	text := t.Good.Render("●") + " " + name + " up"
	switch {
	case l.Gone:
		return t.Bad.Bold(true).Render("✕ " + name + " GONE")
	case l.Left:
		return t.Good.Render("✓") + " " + name + " done"
	case l.Cut:
		text = t.Bad.Bold(true).Render("✕ " + name + " CUT")
	case !l.Up:
		text = t.Warn.Bold(true).Render("○ " + name + " SILENT")
	case l.Outside:
		text = t.Warn.Bold(true).Render("! " + name + " OFF PLAN " + measured(l))
	case l.Measured > 0:
		text += " " + measured(l)
	}
	if !withDelay {
		return text
	}
	delay := l.Delay.Min.String()
	switch {
	case !l.Delay.Max.Finite():
		delay += "+"
	case l.Delay.Width() > 0:
		delay += "–" + l.Delay.Max.String()
	}
	if l.Injected {
		delay += " sim"
	}
	if l.Measured > 0 && l.Up {
		delay = "(" + delay + ")"
	}
	return text + t.Faint.Render(" "+delay)
}

// measured is a link's delay, to no more digits than hold still.
func measured(l assistant.LinkState) string {
	switch {
	case l.Measured < 100*timelines.Millisecond:
		return "<0.1s"
	case l.Measured >= 10*timelines.Second:
		return l.Measured.Round(timelines.Second).String()
	}
	return l.Measured.Round(100 * timelines.Millisecond).String()
}

func entryTag(t *look.Theme, kind assistant.EntryKind) (string, lipgloss.Style) {
	switch kind {
	case assistant.Confirmed:
		return "✓ confirmed", t.Good
	case assistant.Heard:
		return "« heard", t.Info
	case assistant.Assumed:
		return "? assumed", t.Warn
	case assistant.Alarmed:
		return "! alarm", t.Bad.Bold(true)
	}
	return "· note", t.Faint
}

// Entry draws an entry of the log in at most limit lines.
func Entry(t *look.Theme, e assistant.Entry, width, limit int) []string {
	tag, style := entryTag(t, e.Kind)
	return look.Hang(t.Faint.Render(e.At.Clock())+" "+style.Render(look.Fit(tag, 12)), look.Clean(e.Text), width, limit)
}

// LogTail returns the newest entries that fit, giving each at most wrap lines.
func LogTail(t *look.Theme, log []assistant.Entry, width, height, wrap int) []string {
	var lines []string
	for _, e := range slices.Backward(log) {
		entry := Entry(t, e, width, wrap)
		if len(lines)+len(entry) > height {
			break
		}
		lines = append(entry, lines...)
	}
	return lines
}

// LogPane draws the newest entries a line each, under a title if there is room.
func LogPane(t *look.Theme, log []assistant.Entry, width, height int) []string {
	var lines []string
	if height > 2 {
		lines = append(lines, t.Rule(t.Faint.Render("Log"), "", width))
	}
	for _, line := range LogTail(t, log, width-1, height-len(lines), 1) {
		lines = append(lines, " "+line)
	}
	return lines
}

// Roughly spells a time that may be known only within bounds, as the latest that it can be.
func Roughly(t timelines.Bounds) string {
	switch {
	case t.Min.Clock() == t.Max.Clock():
		return t.Min.Clock()
	case t.Max.Finite():
		return "≤" + t.Max.Clock()
	}
	return "≥" + t.Min.Clock()
}
