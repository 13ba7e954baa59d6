package crew

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/lipgloss"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
)

// card is the content of the dominant box. Its strings are clean and unstyled.
type card struct {
	tone lipgloss.Style
	// urgent says that the user must act now.
	urgent                  bool
	state, headline, detail string
	// remark is a further line, below the detail.
	remark string
	// clock is shown large, over its caption.
	clock, caption string
	// gauge is the share of the present stretch that has passed, if that is known.
	gauge *float64
	// button says what Enter does.
	button string
}

func (m *model) share(of timelines.Bounds) *float64 {
	if !of.Width().Finite() || of.Width() <= 0 {
		return nil
	}
	return new(float64(m.now()-of.Min) / float64(of.Width()))
}

// past reports whether t lies far enough back to show as a second or more.
func (m *model) past(t timelines.Time) bool { return m.now() >= t.Add(timelines.Second) }

const waitState = "WAIT"

// operatorsGo is what a snapshot lists as missing once the whole team has joined.
const operatorsGo = "the operator's go"

func (m *model) standbyCard() card {
	c := card{tone: m.theme.Info, state: "STAND BY"}
	switch {
	case !m.joined:
		c.headline = "Starting up"
	case slices.Equal(m.snap.Missing, []string{operatorsGo}):
		c.headline, c.detail = "Waiting for "+operatorsGo, "Everyone has joined. The go is given at a console."
	case slices.Equal(m.snap.Missing, []string{assistant.AgreedStart}):
		c.headline, c.detail = "Waiting for "+assistant.AgreedStart, "Everyone has joined."
	case len(m.snap.Missing) > 0:
		c.headline = "Waiting for " + look.Clean(strings.Join(m.snap.Missing, ", ")) + " to join"
		c.detail = "The run starts when everyone has joined."
		if len(m.snap.Why) > 0 {
			c.detail = look.Clean("Why: " + strings.Join(m.snap.Why, "; "))
		}
	case !m.started():
		c.state, c.headline = "GET READY", "The run starts in "+m.until(0).Clock()
		c.clock, c.caption = m.until(0).Clock(), "to the start"
		if m.acts() {
			c.detail = "At the bell, do what this box says and press Enter."
		} else if !m.replay {
			c.detail = "Each activity starts by itself; no key is needed."
		}
	default:
		c.tone, c.state, c.headline = m.theme.Good, "✓ ALL DONE", "Your part is done"
		if !m.acts() {
			c.headline = "Nothing is left for " + look.Clean(m.snap.Agent) + " to do"
		}
		if m.skippedOwn() {
			c.tone, c.state, c.headline = m.theme.Warn, "? NOTHING LEFT", "Your part is over, but not all was done"
		}
		c.detail = "The summary comes when nothing is left to hear or send."
	}
	return c
}

func (m *model) promptCard(p *assistant.Prompt) card {
	c := card{tone: m.theme.Info, state: "NEXT", headline: look.Clean(p.Action), detail: m.promptTiming(p)}
	switch {
	case p.Due && m.past(p.Window.Max):
		c.tone, c.state = m.theme.Bad, "! LATE: DO NOW"
		c.clock, c.caption = (m.now() - p.Window.Max).Clock(), "late"
	case p.Due:
		c.tone, c.state, c.gauge = m.theme.Good, "▶ DO NOW", m.share(p.Window)
		if p.Window.Max.Finite() {
			c.clock, c.caption = m.until(p.Window.Max).Clock(), "left to confirm"
		}
	case p.Waiting != nil:
		c.tone, c.state = m.theme.Warn, waitState
		if p.Window.Min.Finite() {
			c.clock, c.caption = m.until(p.Window.Min).Clock(), "until expected"
			if p.Waiting.GoesAnyway {
				c.caption = "until then"
			}
		}
	case p.Window.Min.Finite():
		c.clock, c.caption = m.until(p.Window.Min).Clock(), "to go"
	}
	if c.urgent = p.Due; p.Due {
		c.button = "Confirm"
	}
	if w := p.Unconfirmed; p.Due && w != nil {
		c.tone, c.state, c.button = m.theme.Warn, "? UNCONFIRMED: LOOK FIRST", "I have looked: confirm"
		c.remark, c.detail = c.detail, unheard(w)+" Look, and go only if it is."
	} else if p.Due && p.AfterSkipped != "" {
		c.tone, c.state, c.button = m.theme.Warn, "? AFTER A SKIP: LOOK FIRST", "I have looked: confirm"
		c.remark, c.detail = c.detail, "NOT DONE: “"+look.Clean(p.AfterSkipped)+"” was skipped. Go only if that is safe."
	}
	return c
}

func (m *model) promptTiming(p *assistant.Prompt) string {
	w := p.Window
	switch {
	case p.Due && !w.Max.Finite() && m.snap.Deadline.Finite():
		return "No limit of its own; watch the margin"
	case p.Due && !w.Max.Finite():
		return "No time limit"
	case p.Due && m.past(w.Max):
		return "The window closed at " + w.Max.Clock()
	case p.Due:
		return fmt.Sprintf("Window open for %s, until %s", m.until(w.Max).Clock(), w.Max.Clock())
	case p.Waiting != nil:
		return m.waitingFor(p)
	case !w.Min.Finite():
		return "It has no time yet"
	}
	opens := "Go in " + m.until(w.Min).Clock()
	switch {
	case !w.Max.Finite():
		return opens + ", at " + w.Min.Clock() + " or later"
	case w.Width() < timelines.Second:
		return opens + ", at " + w.Min.Clock() + " sharp"
	}
	return opens + "; the window stays open for " + w.Width().Clock()
}

func (m *model) waitingFor(p *assistant.Prompt) string {
	self := m.snap.Agent
	if m.acts() {
		self = "you"
	}
	text := "Waiting for " + look.Clean(cmp.Or(p.Waiting.Agent, self)) + ": " + look.Clean(p.Waiting.What)
	switch opens := p.Window.Min; {
	case !opens.Finite():
		return text
	case !p.Waiting.GoesAnyway:
		return text + ", expected by " + opens.Clock()
	case p.Waiting.Agent == "":
		return text + ", or go at " + opens.Clock()
	default:
		return text + ", or go at " + opens.Clock() + " if unheard"
	}
}

func unheard(w *assistant.Wait) string {
	if w.Agent == "" {
		return "No word that " + quoted(w.What) + " is over."
	}
	return "No word from " + look.Clean(w.Agent) + " that " + quoted(w.What) + " is over."
}

func (m *model) activityCard(r *assistant.Running) card {
	by := m.endBy(r)
	c := card{
		tone: m.theme.Info, state: "IN PROGRESS", headline: look.Clean(r.Label), button: "Report done",
		clock: max(m.now()-r.Since, 0).Clock(), caption: "so far",
		gauge: m.share(timelines.Bounds{Min: r.Since, Max: by}),
	}
	if m.machine {
		c.button = "Report done by hand"
	}
	switch {
	case m.sending(r.Event):
		return card{
			tone: m.theme.Good, state: "✓ REPORTED DONE", headline: c.headline, detail: "Pressed by mistake? Esc takes it back.",
			clock: m.until(m.workEnding(r.Event).Sending).Clock(), caption: "to undo",
		}
	case m.past(by):
		c.tone, c.urgent, c.state = m.theme.Bad, true, "! OVERDUE"
		c.clock, c.caption = (m.now() - by).Clock(), "overdue"
		c.detail = "Was to end by " + by.Clock()
	case m.now() < r.End.Min:
		c.detail = "May end in " + m.until(r.End.Min).Clock()
	case m.now() >= warnAt(r.Since, by):
		c.tone, c.state, c.detail = m.theme.Warn, "! TIME IS NEARLY UP", "May end now"
	default:
		c.tone, c.detail = m.theme.Good, "May end now"
	}
	if !c.urgent && by.Finite() {
		c.clock, c.caption = m.until(by).Clock(), "left at most"
		c.detail += "; finish by " + by.Clock()
	}
	if by > r.End.Max {
		c.detail += ", as you asked"
	}
	return c
}

func (m *model) cardOf(t task) card {
	p, holds := m.snap.Prompt, m.holdsOf(t.event)
	prompted := p != nil && p.Event == t.event
	switch {
	case t.running:
		return m.activityCard(t.activity)
	case prompted && p.Due:
		return m.promptCard(p)
	case m.snap.OnHold != nil && prompted:
		return m.orderCard(m.snap.OnHold, p.Action)
	case m.snap.OnHold != nil:
		return m.orderCard(m.snap.OnHold, holds[0].Action)
	case len(holds) > 0:
		return m.holdCard(holds)
	}
	c := m.promptCard(p)
	if m.snap.Question != nil && p.Waiting == nil && m.now() >= p.Window.Min {
		c.detail = "Not before you have answered"
	}
	return c
}

// drawCard draws whatever is dominant.
func (m *model) drawCard(width, height int) []string {
	if m.draft != nil {
		return m.drawDraft(width, height)
	}
	if q, ok := m.asking(); ok {
		return m.drawQuestion(q, width, height)
	}
	t, ok := m.dominant()
	c := m.standbyCard()
	if ok && m.started() {
		c = m.cardOf(t)
	} else {
		t = task{}
	}
	box := look.Box{Tone: c.tone, Heavy: c.urgent, Title: look.Badge(c.tone, c.state)}
	inner, room := width-look.BoxMargin, height-2
	body, big := m.cardHead(c, inner, room, len(t.steps))
	if !big && c.clock != "" {
		box.Note = c.tone.Bold(true).Render(c.clock + " " + c.caption)
	}
	body = append(body, m.checklist(t, inner, room-len(body))...)

	if len(t.steps) > 0 && !m.replay {
		box.FootNote = m.theme.Faint.Render(fmt.Sprintf("↑↓ checklist %d/%d", len(t.steps)-len(m.openSteps(t)), len(t.steps)))
	}
	switch {
	case len(t.steps) > 0 && m.step != onButton:
		box.Foot = keys.Footer(m.theme, []keys.Hint{keys.Does("tick", keys.Enter), keys.Does("leave list", keys.Back)}, inner)
	case m.nextStep(t) != onButton:
		box.Foot = look.Badge(c.tone, keys.Enter.String()) + " " + m.theme.Strong.Render("Tick the step")
	case t.running && m.sending(t.event) && !m.replay:
		box.Foot = look.Badge(c.tone, keys.Back.String()) + " " + m.theme.Strong.Render("Undo")
	case c.button != "" && !m.replay:
		name := keys.Enter.String()
		if k := m.numberKey(t.event); t.running && k != keys.None {
			name += " or " + k.String()
		}
		box.Foot = look.Badge(c.tone, name) + " " + m.theme.Strong.Render(c.button)
	}
	return box.Draw(body, width, height)
}

// cardHead sets the headline, and beside it the large clock if that leaves room for the steps.
func (m *model) cardHead(c card, width, room, steps int) (lines []string, big bool) {
	const bigRows = 4
	big = c.clock != "" && room >= bigRows+min(steps, 3)
	var clock []string
	if big {
		clock = look.Paint(c.tone, look.Big(c.clock))
		clock = append(clock, m.theme.Faint.Render(look.Spread("", c.caption, look.Width(clock[0]))))
		width -= look.Width(clock[0]) + 3
	}
	spare := room - min(steps, 2)
	if c.remark != "" { // why the user should wait or look matters more than the steps
		spare = room
	}
	detail := look.Wrap(c.detail, width, min(spare-1, 2))
	if c.remark != "" && len(detail)+1 < spare {
		detail = append(detail, look.Cut(c.remark, width))
	}
	lines = look.Paint(m.theme.Strong, look.Wrap(c.headline, width, min(spare-len(detail), 2)))
	lines = append(lines, detail...)
	if c.gauge != nil && (big || len(lines)+steps < room) {
		lines = append(lines, m.theme.Gauge(c.tone, *c.gauge, width))
	}
	lines = look.Beside(lines, width+min(len(clock), 3), clock)
	if !big && len(lines)+steps < room {
		lines = append(lines, "")
	}
	if room >= len(lines)+steps+2 {
		lines = append([]string{""}, lines...)
	}
	return lines, big
}

// otherTasks gives a line to each task that is not dominant, and always one to the prompt.
func (m *model) otherTasks(limit int) []string {
	_, asking := m.asking()
	asking = asking || m.draft != nil
	var lines []string
	for _, t := range m.tasks() {
		if t.taskID == m.shown && m.started() && !asking {
			continue
		}
		if line := m.taskLine(t); t.running || m.snap.Prompt == nil || t.event != m.snap.Prompt.Event {
			lines = append(lines, line)
		} else {
			lines = append([]string{line}, lines...)
		}
	}
	if more := len(lines) - limit; more > 0 {
		lines = lines[:limit]
		lines[limit-1] = look.Spread(lines[limit-1], fmt.Sprintf("+%d ←→", more), m.width)
	}
	return lines
}

func (m *model) taskLine(t task) string {
	c := m.cardOf(t)
	tag := m.theme.Faint.Render(" Next")
	switch k := m.numberKey(t.event); {
	case t.running && k != keys.None:
		tag = " " + look.Badge(c.tone, k.String()) + " "
	case t.running:
		tag = c.tone.Render("  ▶  ")
	case c.urgent:
		tag = look.Badge(c.tone, c.state)
	case c.button != "" && !t.running:
		tag = look.Badge(c.tone, "‖ HOLD")
	case !m.started():
		return m.theme.Faint.Render(" First ") + c.headline
	}
	if p := m.snap.Prompt; !t.running && c.state == waitState && p.Waiting.Agent == "" && !p.Waiting.GoesAnyway {
		c.detail = "after " + quoted(p.Waiting.What)
		if w := m.workShown(); w != nil && w.Label == p.Waiting.What && !m.inDialog() && m.snap.Question == nil { // the box names it, and says until when
			c.detail = "after this"
		}
	}
	room := m.width - look.Width(tag) - 4
	return tag + " " + look.Cut(c.headline, max(room-look.Width(c.detail), room*2/5)) + m.theme.Faint.Render(" · "+c.detail)
}
