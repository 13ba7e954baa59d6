package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// nameForReport prefers, of an event's names, one that ends an activity.
func (c *Core) nameForReport(e timelines.EventID) string {
	names := c.plan.Events[e].Names()
	return names[max(0, slices.IndexFunc(names, func(n string) bool { return strings.HasSuffix(n, ":end") }))]
}

func (c *Core) prompted(e timelines.EventID) bool {
	return slices.ContainsFunc(c.dispatcher.Prompts(), func(p dispatch.Pending) bool { return p.Event == e })
}

func choiceWords(inputs []dispatch.Input) []string {
	words := make([]string, len(inputs))
	for i, in := range inputs {
		words[i] = string(in.Kind)
	}
	return words
}

// Find returns the event of a name, or a Refusal. It reads only the plan, so any
// goroutine may call it, and the search for a near miss costs no decision any time.
func (c *Core) Find(name string) (timelines.EventID, error) {
	e, err := c.names.Find(name)
	if err != nil {
		return e, &status.Refusal{Cause: err.Error()}
	}
	return e, nil
}

// observe takes word that events have happened: all of them, or none.
func (c *Core) observe(names []string, ended timelines.Time) error {
	var inputs []dispatch.Input
	seen := map[timelines.EventID]bool{}
	for _, name := range names {
		e, err := c.Find(name)
		if err != nil {
			return err
		}
		kind, err := c.observation(e, name, c.now)
		if err != nil {
			return err
		}
		if kind != "" && !seen[e] {
			seen[e] = true
			inputs = append(inputs, dated(dispatch.Input{Kind: kind, At: c.now, Event: e}, ended))
		}
	}
	for _, in := range inputs {
		c.step(in)
	}
	return nil
}

// observation returns the input that word of an event amounts to, or "" for a repeat.
func (c *Core) observation(e timelines.EventID, name string, at timelines.Time) (dispatch.InputKind, error) {
	known, contingent := c.dispatcher.Status(e), c.part.Program.Contingent(e)
	manual := !contingent && !c.plan.Events[e].Hidden && (c.config.Options.Manual || c.plan.Agent(c.plan.Events[e].Agent).Kind == timelines.Human)
	switch {
	case !contingent && !manual:
		return "", &status.Refusal{Cause: fmt.Sprintf("%q is not contingent: the agent decides when it happens", name)}
	case known.Reported || manual && known.How != "":
		return "", nil
	case c.dispatcher.Aborted():
		return "", status.Untimely("%q comes too late: the run was aborted", name)
	case at < 0:
		return "", status.Untimely("%q cannot have happened: the run has not started", name)
	case c.prompted(e):
		return dispatch.Confirm, nil
	case manual:
		return "", status.Untimely("%q is not due yet", name)
	case c.plan.Foreign(e) && c.config.Linked && c.whole.IsTeam():
		owner := c.plan.Agent(c.plan.Events[e].Agent).Name
		return "", &status.Refusal{Cause: fmt.Sprintf("%q is for %s to report; to go without its word, use /go-anyway", name, owner)}
	case c.plan.Foreign(e):
		return dispatch.Hear, nil
	case !known.Known.Max.Finite():
		return "", status.Untimely("%q cannot have happened: what leads to it has not begun", name)
	}
	return dispatch.Report, nil
}

// takeFailure takes word that the running activity that should end with an event has failed.
func (c *Core) takeFailure(name, reason string) error {
	e, err := c.Find(name)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(c.plan.Activities, func(x timelines.Activity) bool {
		return x.End == e && (c.plan.Self == timelines.NoAgent || x.Agent == c.plan.Self)
	})
	if i < 0 {
		return &status.Refusal{Cause: fmt.Sprintf("%q is not the end of one of this agent's activities", name)}
	}
	switch end := c.dispatcher.Status(e); {
	case end.Failed:
	case c.dispatcher.Aborted() || end.Reported || end.How == dispatch.Executed:
		return status.Untimely("%q cannot fail: its activity is over", name)
	case c.dispatcher.Status(c.plan.Activities[i].Start).How == "":
		return status.Untimely("%q cannot fail: its activity has not begun", name)
	default:
		c.takeReport(driver.Report{Event: name, Failure: reason})
	}
	return nil
}

// choose answers the open question. With an id, only that question is answered.
// With none, "abort" needs no question.
func (c *Core) choose(id *int, choice string) error {
	q, inputs := c.question()
	switch words := choiceWords(inputs); {
	case id == nil && choice == string(dispatch.Abort) && !c.dispatcher.Done():
		c.tell(dispatch.Abort, timelines.NoEvent)
	case q == nil:
		return status.Untimely("no question is open")
	case id != nil && *id != q.ID:
		return status.Untimely("question %d is no longer open; now it is %d: %s", *id, q.ID, q.Title)
	case !slices.Contains(words, choice):
		return &status.Refusal{Cause: fmt.Sprintf("%q is not a choice; %s, so say %s", choice, q.Title, strings.Join(words, ", "))}
	default:
		c.answer(status.Intent{Kind: status.Answer, Question: q.ID, Choice: slices.Index(words, choice)})
	}
	return nil
}
