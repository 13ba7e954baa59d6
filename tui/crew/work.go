package crew

import (
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

// undoSeconds is how long, in real time, a report waits where the plan allows.
const undoSeconds = 4

// work returns the first activity in hand that passes a test, or nil.
func (m *model) work(passes func(assistant.Work) bool) *assistant.Work {
	if i := slices.IndexFunc(m.snap.InHand, passes); i >= 0 {
		return &m.snap.InHand[i]
	}
	return nil
}

func (m *model) workEnding(event timelines.EventID) *assistant.Work {
	return m.work(func(w assistant.Work) bool { return w.End == event })
}

// workShown returns the activity in the box, or else any that is in hand, or nil.
func (m *model) workShown() *assistant.Work {
	if !m.acts() {
		return nil
	}
	if w := m.workEnding(m.shown.event); w != nil {
		return w
	}
	return m.work(func(assistant.Work) bool { return true })
}

// undoable returns the activity last reported, if that report has yet to count.
func (m *model) undoable() (last *assistant.Work) {
	for i, w := range m.snap.InHand {
		if w.Sending > 0 && !m.replay && (last == nil || w.Sending > last.Sending) {
			last = &m.snap.InHand[i]
		}
	}
	return last
}

func (m *model) sendReport(event timelines.EventID) {
	m.send(assistant.Intent{Kind: assistant.Report, Event: event, Time: timelines.Seconds(undoSeconds * m.snap.Speed)})
}

// warnAt returns when work that has so long starts to be near its end.
func warnAt(since, by timelines.Time) timelines.Time {
	if !by.Finite() {
		return timelines.Inf
	}
	return by - min((by-since)/5, 5*timelines.Minute)
}

// endBy returns when an activity should end, with any more time that was asked for.
func (m *model) endBy(r *assistant.Running) timelines.Time {
	if w := m.workEnding(r.Event); w != nil && w.Extended {
		return w.By
	}
	return r.End.Max
}

// askOfWork opens a dialog that lasts while an activity is in hand.
func (m *model) askOfWork(end timelines.EventID, ask func(w *assistant.Work) question) {
	m.open(func() (question, bool) {
		if w := m.workEnding(end); w != nil {
			return ask(w), true
		}
		return question{}, false
	})
}

// askTrouble offers what a person can say of the activity in hand.
func (m *model) askTrouble() {
	shown := m.workShown()
	if shown == nil {
		m.say("You have no activity in hand.")
		return
	}
	m.askOfWork(shown.End, func(w *assistant.Work) question {
		q := question{state: "PROBLEM", title: "What about " + quoted(w.Label) + "?", choices: []choice{
			{label: "Nothing"}, {label: "I need more time…", do: func() { m.askMoreTime(w.End) }},
		}}
		if !due(m.snap) || m.snap.Prompt.Event != w.End {
			q.choices = append(q.choices,
				choice{label: "It has failed…", do: func() { m.askOfWork(w.End, m.failedQuestion) }},
				choice{label: "Skip it…", do: func() { m.askOfWork(w.End, m.skipQuestion) }})
		}
		return q
	})
}

func waiters(w *assistant.Work) string { return look.Clean(strings.Join(w.Waiting, ", ")) }

func (m *model) failedQuestion(w *assistant.Work) question {
	send := func() { m.send(assistant.Intent{Kind: assistant.Failed, Event: w.End}) }
	return confirmation("? FAILED", "Has "+quoted(w.Label)+" failed?", "No, keep working", "Yes, it has failed", send,
		"All that waits for it holds. You can then retry or skip it.")
}

func (m *model) skipQuestion(w *assistant.Work) question {
	send := func() { m.send(assistant.Intent{Kind: assistant.Skip, Event: w.End}) }
	detail := "What waits for it GOES AHEAD, though it is not done."
	if len(w.Waiting) > 0 {
		detail += " That includes work of " + waiters(w) + "."
	}
	return confirmation("? SKIP", "Skip "+quoted(w.Label)+"?", "No, keep working", "Yes, skip it", send, detail)
}

// askMoreTime offers amounts of time, each with what it would cost.
func (m *model) askMoreTime(end timelines.EventID) {
	const second, minute = timelines.Second, timelines.Minute
	amounts := []timelines.Time{15 * second, 30 * second, minute, 2 * minute, 5 * minute, 10 * minute, 15 * minute, 30 * minute, timelines.Hour}
	if w := m.workEnding(end); w.By.Finite() && w.By-m.now() > 5*minute { // seconds are no use to long work
		amounts = amounts[2:]
	}
	m.askOfWork(end, func(w *assistant.Work) question {
		q := question{state: "MORE TIME", title: "How much more for " + quoted(w.Label) + "?", choices: []choice{{label: "None"}}}
		if len(w.Waiting) > 0 {
			q.detail = []string{"Waiting on it: " + waiters(w) + "."}
		}
		for _, more := range amounts {
			send := func() { m.send(assistant.Intent{Kind: assistant.MoreTime, Event: end, Time: more}) }
			q.choices = append(q.choices, choice{label: "+" + more.Clock() + "  " + m.effect(w, more), do: send, final: true})
		}
		return q
	})
}

// effect says what more time for an activity would do to the plan.
func (m *model) effect(w *assistant.Work, more timelines.Time) string {
	until := m.now() + more
	if w.By.Finite() {
		until = max(until, w.By+more)
	}
	text := "until " + until.Clock()
	switch margin := min(m.snap.Margin, w.Latest.Add(-until)); {
	case !m.snap.Deadline.Finite() || !margin.Finite():
		return text + "; the plan ends by " + max(m.snap.Finish, until.Add(w.Tail)).Clock()
	case margin < 0:
		return text + "; PAST THE DEADLINE by " + (timelines.Second - 1 - margin).Clock()
	default:
		return text + "; margin +" + margin.Clock()
	}
}

// sending reports whether an activity has been reported, and the report has yet to count.
func (m *model) sending(end timelines.EventID) bool {
	w := m.workEnding(end)
	return w != nil && w.Sending > 0
}

func (m *model) undo() {
	m.sent = assistant.Intent{} // so that it can be reported again at once
	m.session.Do(assistant.Intent{Kind: assistant.Undo, Event: m.undoable().End})
}

// skippedOwn reports whether any of the agent's own work was given up.
func (m *model) skippedOwn() bool {
	return slices.ContainsFunc(m.snap.Lanes, func(l timelines.Lane) bool {
		return l.Own && slices.ContainsFunc(l.Bars, func(b timelines.Bar) bool { return b.Skipped })
	})
}
