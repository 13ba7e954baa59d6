package crew

import (
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/keys"
)

const (
	// reactTime is how long a press may still be meant for what was on the screen before.
	reactTime = 400 * time.Millisecond
	// readTime is the same for a question. It outlasts the usual waits before
	// auto-repeat, since a key let go after one repeat looks like a second press.
	readTime = 750 * time.Millisecond
	// resendAfter is how long an intent is not sent again while its effect has yet to show.
	resendAfter = 2 * time.Second
)

// guard sees to it that a press acts once, and only on what the user was looking at.
type guard struct {
	filter keys.Filter
	// doubt is a key that counts only if it does not turn out to be held.
	doubt press
	// armed is when the thing on the screen starts to take presses.
	armed  time.Time
	sent   assistant.Intent
	sentAt time.Time
}

type press struct {
	key keys.Key
	at  time.Time
	on  target
}

type targetKind uint8

const (
	nothing targetKind = iota
	onPage
	onDialog
	onSummary
	onQuestion
	onStep
	onPrompt
	onActivity
	onNextStep
	onReported
	onHold
	onOrder
)

// target is what Enter would act on.
type target struct {
	kind     targetKind
	event    timelines.EventID
	question int
}

func (m *model) target() target {
	t, ok := m.dominant()
	switch {
	case m.page != mainPage:
		return target{kind: onPage}
	case m.inDialog():
		return target{kind: onDialog, question: m.dialog.serial}
	case m.snap.Summary != nil:
		return target{kind: onSummary}
	case m.snap.Question != nil:
		return target{kind: onQuestion, question: m.snap.Question.ID}
	case !ok || !m.started():
		return target{}
	case m.step != onButton:
		return target{kind: onStep, event: t.event}
	case m.nextStep(t) != onButton:
		return target{kind: onNextStep, event: t.event}
	case t.running && m.sending(t.event):
		return target{kind: onReported, event: t.event}
	case t.running:
		return target{kind: onActivity, event: t.event}
	case due(m.snap) && m.snap.Prompt.Event == t.event:
		return target{kind: onPrompt, event: t.event}
	case m.snap.OnHold != nil:
		return target{kind: onOrder}
	case len(m.holdsOf(t.event)) > 0:
		return target{kind: onHold, event: t.event}
	}
	return target{}
}

// started reports whether the countdown is over. A due prompt proves that it
// is, whatever the screen's own clock says.
func (m *model) started() bool {
	return m.joined && len(m.snap.Missing) == 0 && (m.now() >= 0 || due(m.snap))
}

// changed notes that the target moved by itself, so that a press already on its way misses it.
func (m *model) changed(from, to target) {
	switch {
	case to.kind == onQuestion || to.kind == onSummary:
		m.arm(readTime)
	case from.kind != nothing: // whoever watched a countdown may press on the bell
		m.arm(reactTime)
	}
}

// arm holds off presses for at least d from now.
func (m *model) arm(d time.Duration) {
	if at := m.wall.Add(d); at.After(m.armed) {
		m.armed = at
	}
}

func (m *model) key(k keys.Key) {
	verdict := m.filter.Judge(k, m.wall)
	if verdict == keys.Held {
		m.doubt = press{}
		return
	}
	m.believe() // another key has come, so the one in doubt was not held
	p := press{k, m.wall, m.target()}
	if verdict == keys.Doubtful {
		m.doubt = p
		return
	}
	m.act(p)
}

// settle acts on the key in doubt once no repeat has followed it.
func (m *model) settle() {
	if m.wall.Sub(m.doubt.at) >= keys.Settle {
		m.believe()
	}
}

func (m *model) believe() {
	p := m.doubt
	if m.doubt = (press{}); p.key != keys.None && p.on == m.target() {
		m.act(p)
	}
}

// ready reports whether p came late enough to be meant for what is shown, and says so if not.
func (m *model) ready(p press, from time.Time) bool {
	if p.at.Before(from) {
		m.say("The screen just changed. Read it, then press again.")
		return false
	}
	return true
}

// send passes on an intent that cannot be called back.
func (m *model) send(intent assistant.Intent) {
	if intent == m.sent && m.wall.Sub(m.sentAt) < resendAfter {
		return
	}
	m.sent, m.sentAt, m.notice = intent, m.wall, notice{}
	m.arm(readTime) // a double tap must not confirm whatever comes next
	m.session.Do(intent)
}
