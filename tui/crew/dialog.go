package crew

import (
	"slices"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
)

// dialog is a question of the screen's own. Its first choice always changes nothing.
type dialog struct {
	// ask words it afresh for each frame, and returns false once it is moot. It is nil if none is open.
	ask func() (question, bool)
	// serial tells one dialog from the next.
	serial int
	// quit marks the one dialog that a terminal of any size takes.
	quit bool
}

// noChoice is where the cursor starts in a question that has no harmless answer.
const noChoice = -1

// choice is one answer to a question.
type choice struct {
	label string
	// do is nil for the answer that changes nothing.
	do func()
	// final marks what cannot be called back, which a hasty Enter must miss.
	final bool
}

func (m *model) open(ask func() (question, bool)) {
	m.pager, m.choice, m.notice = pager{}, 0, notice{}
	m.dialog = dialog{ask: ask, serial: m.dialog.serial + 1}
	m.arm(readTime)
}

func (m *model) closeDialog() {
	m.dialog, m.choice = dialog{serial: m.dialog.serial}, 0
	if m.snap.Question != nil && !m.snap.Harmless {
		m.choice = noChoice
	}
}

func (m *model) inDialog() bool { return m.dialog.ask != nil }

// dropMoot closes a dialog whose subject has gone.
func (m *model) dropMoot() {
	if !m.inDialog() {
		return
	}
	if _, ok := m.dialog.ask(); !ok {
		m.closeDialog()
	}
}

// confirmation returns a question of yes or no that defaults to no.
func confirmation(state, title, no, yes string, do func(), detail ...string) question {
	return question{state: state, title: title, detail: detail, choices: []choice{{label: no}, {label: yes, do: do, final: true}}, yesOrNo: true}
}

func (m *model) dialogKey(p press) {
	q, _ := m.dialog.ask()
	m.choice = keys.Moved(m.choice, p.key, len(q.choices))
	picked := q.choices[m.choice]
	switch {
	case p.key == keys.Back, p.key == keys.No && q.yesOrNo:
		picked = q.choices[0]
	case p.key == keys.Yes && q.yesOrNo:
		picked = q.choices[1]
	case p.key != keys.Enter:
		return
	case picked.final && !m.dialog.quit && !m.ready(p, m.armed):
		return
	}
	m.closeDialog()
	m.notice = notice{}
	m.arm(readTime)
	if picked.do != nil {
		picked.do()
	}
}

func (m *model) askQuit() {
	m.open(func() (question, bool) {
		detail := []string{"The plan is not finished. You will get no more prompts."}
		if len(m.snap.Team) > 1 && !m.snap.Rehearsal {
			detail = append(detail, "Teammates will hold whatever waits for your work.")
		}
		return confirmation("? QUIT", "Stop the run?", "No, keep going", "Yes, stop the run", m.stop, detail...), true
	})
	m.dialog.quit = true
}

// stop ends the run, and leaves the screen.
func (m *model) stop() {
	m.session.Do(assistant.Intent{Kind: assistant.Abort})
	m.leave = true
}

// askAbout opens a dialog that lasts while an activity runs.
func (m *model) askAbout(event timelines.EventID, ask func(r *assistant.Running) question) {
	m.open(func() (question, bool) {
		i := slices.IndexFunc(m.snap.Running, func(r assistant.Running) bool { return r.Event == event })
		if i < 0 {
			return question{}, false
		}
		return ask(&m.snap.Running[i]), true
	})
}

func quoted(label string) string { return "“" + look.Clean(label) + "”" }

func (m *model) earlyQuestion(r *assistant.Running) question {
	timing := "The plan does not expect that for another " + m.until(r.End.Min).Clock() + "."
	if m.now() >= r.End.Min {
		timing = "It is no longer too early."
	}
	report := func() { m.sendReport(r.Event) }
	return confirmation("? TOO EARLY", "Is "+quoted(r.Label)+" done already?", "No, keep working", "Yes, report it done", report,
		timing, "Others may start as soon as you report it.")
}
