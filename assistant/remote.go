package assistant

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// Phase is how far a run has got.
type Phase string

// The phases.
const (
	Meeting   Phase = "meeting"
	Countdown Phase = "countdown"
	Flying    Phase = "flying"
	Holding   Phase = "holding"
	Finished  Phase = "finished"
	Aborted   Phase = "aborted"
)

// State is what an agent tells a program that asks. docs/drivers.md describes it.
type State struct {
	Phase   Phase          `json:"state"`
	Agent   string         `json:"agent,omitempty"`
	Missing []string       `json:"missing,omitempty"`
	Now     timelines.Time `json:"now"`
	Alarms  []string       `json:"alarms"`
	// Awaiting lists the events that may be reported or confirmed now.
	Awaiting []string      `json:"awaiting"`
	Question *OpenQuestion `json:"question"`
	Next     *NextDecision `json:"next"`
	Schedule []mission.Row `json:"schedule"`
}

// OpenQuestion is a Question whose choices are words that Choose takes.
type OpenQuestion struct {
	ID      int      `json:"id"`
	Title   string   `json:"title"`
	Detail  []string `json:"detail"`
	Choices []string `json:"choices"`
}

// NextDecision is what falls due next, unless a report comes first.
type NextDecision struct {
	Time timelines.Time `json:"time"`
	// Events leaves out bookkeeping, so it may be empty.
	Events []string `json:"events"`
}

// Refusal is the error for a request that the agent read and did nothing about.
type Refusal struct {
	Cause string
	// Untimely says that the request makes sense, but not now.
	Untimely bool
}

func (r *Refusal) Error() string { return r.Cause }

func untimely(format string, args ...any) error {
	return &Refusal{Cause: fmt.Sprintf(format, args...), Untimely: true}
}

// Remark adds a line to the agent's log. It waits for that, briefly, so that a
// talkative caller cannot pile up work for the deciding goroutine.
func (a *Agent) Remark(text string) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = a.Log(ctx, text) // after the run there is no log to add to
}

// Log adds a line to the agent's log, and says if it could not.
func (a *Agent) Log(ctx context.Context, text string) error {
	return a.desk.Call(ctx, func() error {
		a.note(false, text)
		return nil
	})
}

// State returns how the run stands.
func (a *Agent) State(ctx context.Context) (State, error) {
	state := make(chan State, 1)
	if err := a.desk.Call(ctx, func() error {
		state <- a.state()
		return nil
	}); err != nil {
		return State{}, err
	}
	s := <-state
	slices.SortStableFunc(s.Schedule, func(a, b mission.Row) int { return cmp.Compare(a.Time, b.Time) })
	return s, nil
}

func (a *Agent) state() State {
	s := State{
		Phase: a.phase(), Agent: a.plan.Agent(a.part.Agent).Name, Now: a.config.Clock.Now(),
		Alarms: append([]string{}, a.alarms()...), Awaiting: []string{}, Schedule: []mission.Row{},
	}
	for i, event := range a.plan.Events {
		e := timelines.EventID(i)
		status := a.dispatcher.Status(e)
		if status.How != "" {
			s.Schedule = append(s.Schedule, mission.Rows(a.plan, e, status.At, status.How, timelines.Inf)...)
		}
		if a.prompted(e) || a.part.Program.Contingent(e) && !event.Hidden && !status.Reported && status.Known.Max.Finite() {
			s.Awaiting = append(s.Awaiting, a.nameForReport(e))
		}
	}
	if q, inputs := a.question(); q != nil {
		s.Question = &OpenQuestion{ID: q.ID, Title: q.Title, Detail: q.Detail, Choices: choiceWords(inputs)}
	}
	if next := a.dispatcher.Next(); next.At.Finite() && !a.dispatcher.Done() {
		s.Next = &NextDecision{Time: next.At, Events: []string{}}
		for _, pick := range next.Events {
			if !pick.NoOp {
				s.Next.Events = append(s.Next.Events, a.plan.Events[pick.Event].Names()...)
			}
		}
	}
	return s
}

// nameForReport prefers, of an event's names, one that ends an activity.
func (a *Agent) nameForReport(e timelines.EventID) string {
	names := a.plan.Events[e].Names()
	return names[max(0, slices.IndexFunc(names, func(n string) bool { return strings.HasSuffix(n, ":end") }))]
}

func (a *Agent) phase() Phase {
	switch {
	case a.dispatcher.Aborted():
		return Aborted
	case a.dispatcher.Done():
		return Finished
	case a.config.Clock.Now() < 0:
		return Countdown
	case a.dispatcher.Trouble() != nil || len(a.dispatcher.Blockers()) > 0:
		return Holding
	}
	return Flying
}

func (a *Agent) prompted(e timelines.EventID) bool {
	return slices.ContainsFunc(a.dispatcher.Prompts(), func(p dispatch.Pending) bool { return p.Event == e })
}

func choiceWords(inputs []dispatch.Input) []string {
	words := make([]string, len(inputs))
	for i, in := range inputs {
		words[i] = string(in.Kind)
	}
	return words
}

// find needs only the plan, so the search for a near miss costs no decision any time.
func (a *Agent) find(name string) (timelines.EventID, error) {
	e, err := a.names.Find(name)
	if err != nil {
		return e, &Refusal{Cause: err.Error()}
	}
	return e, nil
}

// Observe takes word that events have happened: all of them, or none and a
// Refusal. One that a person is being prompted for is thereby confirmed.
func (a *Agent) Observe(ctx context.Context, names []string) error {
	events := make([]timelines.EventID, len(names))
	for i, name := range names {
		var err error
		if events[i], err = a.find(name); err != nil {
			return err
		}
	}
	at := a.config.Clock.Now()
	return a.desk.Call(ctx, func() error {
		var inputs []dispatch.Input
		seen := map[timelines.EventID]bool{}
		for i, e := range events {
			kind, err := a.observation(e, names[i], at)
			if err != nil {
				return err
			}
			if kind != "" && !seen[e] {
				inputs, seen[e] = append(inputs, dispatch.Input{Kind: kind, At: at, Event: e}), true
			}
		}
		for _, in := range inputs {
			a.step(in)
		}
		return nil
	})
}

// observation returns the input that word of an event amounts to, or "" for a repeat.
func (a *Agent) observation(e timelines.EventID, name string, at timelines.Time) (dispatch.InputKind, error) {
	status, contingent := a.dispatcher.Status(e), a.part.Program.Contingent(e)
	manual := !contingent && !a.plan.Events[e].Hidden && (a.config.Options.Manual || a.plan.Agent(a.plan.Events[e].Agent).Kind == timelines.Human)
	switch {
	case !contingent && !manual:
		return "", &Refusal{Cause: fmt.Sprintf("%q is not contingent: the agent decides when it happens", name)}
	case status.Reported || manual && status.How != "":
		return "", nil
	case a.dispatcher.Aborted():
		return "", untimely("%q comes too late: the run was aborted", name)
	case at < 0:
		return "", untimely("%q cannot have happened: the run has not started", name)
	case a.prompted(e):
		return dispatch.Confirm, nil
	case manual:
		return "", untimely("%q is not due yet", name)
	case a.plan.Foreign(e):
		return dispatch.Hear, nil
	case !status.Known.Max.Finite():
		return "", untimely("%q cannot have happened: what leads to it has not begun", name)
	}
	return dispatch.Report, nil
}

// Fail takes word that the running activity that should end with an event has failed.
func (a *Agent) Fail(ctx context.Context, name, reason string) error {
	e, err := a.find(name)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(a.plan.Activities, func(x timelines.Activity) bool {
		return x.End == e && (a.plan.Self == timelines.NoAgent || x.Agent == a.plan.Self)
	})
	if i < 0 {
		return &Refusal{Cause: fmt.Sprintf("%q is not the end of one of this agent's activities", name)}
	}
	return a.desk.Call(ctx, func() error {
		switch end := a.dispatcher.Status(e); {
		case end.Failed:
		case a.dispatcher.Done() || end.Reported || end.How == dispatch.Executed:
			return untimely("%q cannot fail: its activity is over", name)
		case a.dispatcher.Status(a.plan.Activities[i].Start).How == "":
			return untimely("%q cannot fail: its activity has not begun", name)
		default:
			a.takeReport(driver.Report{Event: name, Failure: cmp.Or(reason, "no reason was given")})
		}
		return nil
	})
}

// Choose answers the open question with one of its choices. With an id, only
// that question is answered. With none, "abort" needs no question.
func (a *Agent) Choose(ctx context.Context, id *int, choice string) error {
	choice = strings.ToLower(choice)
	return a.desk.Call(ctx, func() error {
		q, inputs := a.question()
		switch words := choiceWords(inputs); {
		case id == nil && choice == string(dispatch.Abort) && !a.dispatcher.Done():
			a.tell(dispatch.Abort, timelines.NoEvent)
		case q == nil:
			return untimely("no question is open")
		case id != nil && *id != q.ID:
			return untimely("question %d is no longer open; now it is %d: %s", *id, q.ID, q.Title)
		case !slices.Contains(words, choice):
			return &Refusal{Cause: fmt.Sprintf("%q is not a choice; %s, so say %s", choice, q.Title, strings.Join(words, ", "))}
		default:
			a.answer(Intent{Kind: Answer, Question: q.ID, Choice: slices.Index(words, choice)})
		}
		return nil
	})
}
