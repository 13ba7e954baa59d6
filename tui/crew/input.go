package crew

import (
	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/keys"
)

const onlyWatching = "This is a replay. Nothing can be changed."

func (m *model) act(p press) {
	switch {
	case m.leave:
	case p.key == keys.Quit:
		m.quit()
	case m.tooSmall() && !m.dialog.quit:
		// Nothing may be confirmed unseen, but a pad must have a way out.
		if p.key == keys.Back {
			m.quit()
		}
	case m.page == mainPage && m.inDialog():
		m.dialogKey(p)
	case p.key == keys.Message:
		m.markSeen()
	case p.key == keys.Radio:
		m.toggleRadio()
	case p.key == keys.Overrun:
		m.runLong()
	case p.key == keys.Problem:
		m.askTrouble()
	case p.key == keys.Acknowledge:
		m.acknowledge()
	case p.key == keys.Report:
		m.askReply()
	case p.key == keys.Write:
		m.askNote()
	case p.key == keys.Team:
		m.askWhom()
	case shortcuts[p.key] != mainPage:
		m.togglePage(shortcuts[p.key])
	case m.page != mainPage:
		m.pageKey(p.key)
	case p.key == keys.Back && m.undoable() != nil:
		m.undo()
	case p.key == keys.Back && p.on.kind == onStep:
		m.step = onButton
	case p.key == keys.Back:
		m.pager = pager{page: menuPage}
	case p.on.kind == onSummary:
		m.scrollBy(p.key)
		m.leave = p.key == keys.Enter && m.ready(p, m.armed)
	case m.replay:
		m.replayKey(p.key)
	case p.on.kind == onQuestion:
		m.questionKey(p)
	default:
		m.taskKey(p)
	}
}

func (m *model) quit() {
	switch {
	case m.snap.Summary != nil:
		m.leave = true
	case m.replay:
		m.stop()
	case m.dialog.quit:
		m.say("To stop the run, press y, or ↓ and Enter.")
	default:
		m.askQuit()
	}
}

func (m *model) toggleRadio() {
	switch {
	case m.snap.Summary != nil:
	case m.replay:
		m.say(onlyWatching)
	case m.snap.Rehearsal:
		m.session.Do(assistant.Intent{Kind: assistant.ToggleRadio})
	default:
		m.say("The radio can be cut only in a rehearsal.")
	}
}

func (m *model) runLong() {
	switch {
	case m.snap.Summary != nil:
	case m.replay:
		m.say(onlyWatching)
	case m.snap.Rehearsal:
		m.session.Do(assistant.Intent{Kind: assistant.RunLong})
	default:
		m.say("Work can be made to run long only in a rehearsal.")
	}
}

// questionKey lets a number key move the cursor but not answer: it may have been meant as a report.
func (m *model) questionKey(p press) {
	q := m.snap.Question
	if p.key.Moves() {
		m.choice = keys.Moved(m.choice, p.key, len(q.Choices))
	}
	if n := int(p.key) - int(keys.One); n >= 0 && n < len(q.Choices) && m.ready(p, m.armed) {
		m.choice = n
	}
	if p.key == keys.Enter && m.choice == noChoice {
		m.say("Pick an answer with ↑ or ↓ first.")
	} else if p.key == keys.Enter && m.ready(p, m.armed) {
		m.send(assistant.Intent{Kind: assistant.Answer, Question: q.ID, Choice: m.choice})
	}
}

func (m *model) taskKey(p press) {
	switch {
	case !m.started():
		m.say("The run has not started yet.")
	case p.key == keys.Up:
		m.moveStep(-1)
	case p.key == keys.Down:
		m.moveStep(1)
	case p.key == keys.Left:
		m.switchTask(-1)
	case p.key == keys.Right:
		m.switchTask(1)
	case p.key == keys.Enter:
		m.enter(p)
	case p.key >= keys.One:
		if n := m.numbers[p.key-keys.One]; !n.used {
			m.say("No activity in progress has the number " + p.key.String() + ".")
		} else if m.ready(p, n.since.Add(readTime)) {
			m.report(n.event)
		}
	}
}

func (m *model) enter(p press) {
	t, _ := m.dominant()
	switch {
	case p.on.kind == nothing:
		m.say("Nothing to confirm yet. The bell will ring.")
	case p.on.kind == onStep:
		if m.tickStep(t, m.step); m.step == onButton {
			m.armed = p.at.Add(readTime) // one tick too many must not end the activity
		}
	case !m.ready(p, m.armed):
	case p.on.kind == onNextStep:
		if m.tickStep(t, m.nextStep(t)); m.nextStep(t) == onButton {
			m.armed = p.at.Add(readTime)
		}
	case p.on.kind == onOrder:
		m.askResume()
	case p.on.kind == onHold:
		m.send(assistant.Intent{Kind: assistant.GoAnyway, Event: p.on.event})
	case p.on.kind == onPrompt:
		m.send(assistant.Intent{Kind: assistant.Confirm, Event: p.on.event})
	default:
		m.report(p.on.event)
	}
}

func (m *model) report(event timelines.EventID) {
	switch {
	case m.sending(event):
		m.say("It is reported. Esc takes that back.")
	case m.now() < m.running(event).End.Min:
		m.askAbout(event, m.earlyQuestion)
	default:
		m.sendReport(event)
	}
}
