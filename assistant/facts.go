package assistant

import (
	"fmt"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// maxTries is how often RetryOnFailure tries one activity.
const maxTries = 3

// failures is what the agent knows of failed activities, by their ends.
type failures map[timelines.EventID]failure

type failure struct {
	count  int
	reason string // of the last
}

func (a *Agent) takeReport(r driver.Report) {
	e, ok := a.names.Lookup(r.Event)
	switch {
	case !ok:
		a.note(false, fmt.Sprintf("ignored a report of %q, which is not in the plan", r.Event))
	case r.Failure == "":
		at := a.config.Clock.Now()
		if r.At > 0 {
			at = timelines.Bounds{Min: at - a.config.Options.Tolerance, Max: at}.Clamp(r.At)
		}
		a.step(dispatch.Input{Kind: dispatch.Report, At: at, Event: e})
	default:
		a.fail(e, r.Failure)
	}
}

func (a *Agent) fail(e timelines.EventID, reason string) {
	reason = shorten(reason)
	a.note(true, subject(a.plan, e)+": "+reason)
	a.stepFor(dispatch.Input{Kind: dispatch.Fail, At: a.config.Clock.Now(), Event: e}, reason)
	if !a.dispatcher.Status(e).Failed {
		return
	}
	switch policy := a.config.OnFailure; {
	case policy == RetryOnFailure && a.failures[e].count < maxTries:
		a.tell(dispatch.Retry, e)
	case policy == SkipOnFailure:
		a.tell(dispatch.Skip, e)
	case policy == RetryOnFailure || policy == AbortOnFailure:
		a.tell(dispatch.Abort, e)
	}
}

// hear takes a peer's fact. It counts as the report of a contingent event of
// the same name; all others are only news for the screen.
func (a *Agent) hear(h comms.Heard) {
	a.takeNews(h)
	e, ok := a.names.Lookup(h.Event)
	if !ok || !a.part.Program.Contingent(e) || a.dispatcher.Status(e).Reported {
		return
	}
	if a.plan.Self != timelines.NoAgent && !a.plan.Foreign(e) {
		return
	}
	// A plan with no links states the radio's delay on the event itself.
	if least := a.part.Program.Delay(e).Min; a.config.Injected && len(a.plan.Links) == 0 && !a.config.Mission.Plan.IsTeam() && least > 0 {
		at := h.At.Add(least)
		a.later.Push(at, int64(e), dispatch.Input{Kind: dispatch.Hear, At: at, Event: e})
		return
	}
	a.step(dispatch.Input{Kind: dispatch.Hear, At: h.At, Event: e})
}

// takeNews logs a peer's fact, once however often the agent restarts.
func (a *Agent) takeNews(h comms.Heard) {
	e, ok := a.wholeNames.Lookup(h.Event)
	if !ok || a.heard[e] {
		return
	}
	a.heard[e], a.peersNews = true, append(a.peersNews, Timed{h.Event, h.At})
	a.revision.Add(1)
	a.write(journal.Entry{Kind: journal.Heard, At: h.At, Text: h.Event})
	if a.view != nil {
		a.view.hear(e, h.At)
	}
}

// Do implements Session.
func (a *Agent) Do(intent Intent) {
	at := a.config.Clock.Now() // a person's action counts from the key, not from when it is read
	a.desk.Post(func() {
		switch intent.Kind {
		case Confirm:
			a.step(dispatch.Input{Kind: dispatch.Confirm, At: at, Event: intent.Event})
		case Report:
			a.step(dispatch.Input{Kind: dispatch.Report, At: at, Event: intent.Event})
		case Answer:
			a.answer(intent)
		case Abort:
			a.tell(dispatch.Abort, timelines.NoEvent)
		case ToggleRadio:
			if a.config.ToggleRadio != nil {
				a.config.ToggleRadio()
			}
		}
	})
}
