package assistant

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// view turns an agent's state into snapshots.
type view struct {
	*Agent
	whole  *timelines.Plan
	board  *mission.Board
	leads  [][]timelines.Lead // of the part
	actual []timelines.Time
	log    []Entry
}

func newView(a *Agent) *view {
	whole := a.config.Mission.Plan
	return &view{Agent: a, whole: whole, leads: a.plan.Leads(), board: mission.NewBoard(whole, a.part.Agent)}
}

func (v *view) snapshot(summary *Summary) Snapshot {
	s := Snapshot{
		Mission: cmp.Or(v.whole.Name, v.whole.File), Agent: v.plan.Agent(v.part.Agent).Name,
		Taken: time.Now(), Now: v.config.Clock.Now(), Speed: v.config.Clock.Speed(),
		Links: v.links(), Rehearsal: v.config.ToggleRadio != nil,
		Log: slices.Clone(v.log), Summary: summary,
	}
	if v.past != nil {
		s.Mission = "REPLAY: " + s.Mission
	}
	outlooks := v.dispatcher.Forecast(s.Now)
	v.updateBoard(outlooks)
	s.Lanes = v.board.Lanes(s.Now)
	s.Deadline, s.Margin = v.board.Deadline()
	if summary != nil {
		s.Now, s.Speed = summary.Finish, 0
		return s
	}
	s.Alarms, s.Prompt, s.Running = v.alarms(), v.prompt(outlooks, s.Now), v.running()
	s.Question, _ = v.question()
	return s
}

// updateBoard writes down what the dispatcher knows at first hand.
func (v *view) updateBoard(outlooks []dispatch.Outlook) {
	for _, o := range outlooks {
		if !v.part.Program.Contingent(o.Event) {
			v.board.Expect(v.part.Whole[o.Event], o.By)
		}
	}
	for i, e := range v.part.Whole {
		local := timelines.EventID(i)
		switch s := v.dispatcher.Status(local); {
		case v.plan.Foreign(local):
		case s.Overdue || s.Failed:
			v.board.Overrun(e)
		case s.Reported || s.How == dispatch.Executed:
			v.board.Happened(e, s.Known)
		}
	}
	for e, at := range v.actual {
		if at.Finite() {
			v.board.Happened(timelines.EventID(e), timelines.Exactly(at))
		}
	}
}

func (v *view) links() []LinkState {
	if v.config.Radio == nil {
		return nil
	}
	var links []LinkState
	for _, l := range v.config.Radio.Links() {
		links = append(links, LinkState{
			Peer: v.whole.Agent(l.Peer).Name, Up: !l.Lost && !l.Cut, Cut: l.Cut,
			Delay: l.Delay, Injected: l.Injected || v.config.Injected,
		})
	}
	return links
}

func (v *view) hear(e timelines.EventID, at timelines.Time) {
	if !v.whole.Events[e].Hidden && v.board.Heard(e, at) {
		v.append(Entry{at, Heard, v.news(e)})
	}
}

func (v *view) logSettled(effect dispatch.Effect) {
	e := v.part.Whole[effect.Event]
	switch {
	case v.whole.Events[e].Hidden:
	case effect.How == dispatch.Imagined || effect.How == dispatch.Assumed:
		v.append(Entry{effect.At, Assumed, v.news(e)})
	case !v.plan.Foreign(effect.Event):
		v.append(Entry{effect.At, Confirmed, v.news(e)})
	}
}

func (v *view) logNote(n mission.Note) {
	if n.Alarm {
		v.append(Entry{n.Time, Alarmed, n.Text})
	} else {
		v.append(Entry{n.Time, Noted, n.Text})
	}
}

func (v *view) append(e Entry) {
	v.log = append(v.log[max(0, len(v.log)-live.LogLength+1):], e)
}

// news words an event of the whole plan for the log.
func (v *view) news(e timelines.EventID) string {
	var parts []string
	for _, a := range v.whole.Activities {
		if a.End == e {
			parts = slices.Insert(parts, 0, "finished: "+a.Label())
		} else if a.Start == e {
			parts = append(parts, "started: "+a.Label())
		}
	}
	switch owner := v.whole.Events[e].Agent; {
	case len(parts) == 0 && e == timelines.Start:
		return "the run has started"
	case len(parts) == 0:
		return v.whole.Events[e].Name
	case owner != v.part.Agent && e != timelines.Start:
		return v.whole.Agent(owner).Name + " " + strings.Join(parts, ", ")
	}
	return strings.Join(parts, ", ")
}
