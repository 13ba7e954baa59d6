// Package postmortem says from a run's journals why an activity never began or never ended.
package postmortem

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/journal/asrun"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/explain"
)

// Run is what became of each activity of a run.
type Run struct {
	Name       string     `json:"name"`
	Activities []Activity `json:"activities"`
	// Warnings say what limits the answer.
	Warnings []string `json:"warnings"`
	// GoalMet is set for a robot team.
	GoalMet *bool `json:"goal_met,omitempty"`
}

// State is how far an activity got.
type State string

// The states.
const (
	Ended      State = "ended"
	NeverBegan State = "never_began"
	NeverEnded State = "never_ended"
	// Skipped failed, and was taken as ended.
	Skipped State = "skipped"
)

// Activity is what became of one activity.
type Activity struct {
	Name  string          `json:"name"`
	Agent string          `json:"agent"`
	State State           `json:"state"`
	Start *timelines.Time `json:"start,omitempty"`
	End   *timelines.Time `json:"end,omitempty"`
	// Causes has the first causes, and last how the run stopped.
	Causes []Cause `json:"causes"`
	// Dropped is the rescheduling since which a flown request has had no place.
	// LastTried is the last at which its window was open, if that is a later one.
	Dropped   *Rescheduling `json:"dropped,omitempty"`
	LastTried *Rescheduling `json:"last_tried,omitempty"`
	spell     func(timelines.Time) string
	// perAgent marks a team's task, whose name other agents have too.
	perAgent bool
}

// Kind is a kind of cause.
type Kind string

// The kinds of cause.
const (
	Failed  Kind = "failed"
	Overran Kind = "overran"
	// Underway was still within its bounds when the journal ends.
	Underway Kind = "under_way"
	// Unheard is another agent's event of which no word came.
	Unheard Kind = "unheard"
	// Unconfirmed was asked of a person, who did not confirm it.
	Unconfirmed Kind = "unconfirmed"
	Repair      Kind = "awaiting_repair"
	Aborted     Kind = "aborted"
	// NoRoom is a request that the scheduler left out, and NotDue one whose start had not come.
	NoRoom Kind = "no_room"
	NotDue Kind = "not_due"
	// Unfinished is a team's task that had to come first, and Moot a goal that was met without the task.
	Unfinished Kind = "unfinished"
	Moot       Kind = "moot"
	// Open is a run that is still going, or was interrupted.
	Open Kind = "open"
)

// Cause is one thing that kept an activity from running.
type Cause struct {
	Kind Kind `json:"kind"`
	// Subject names the activity, event or agent at fault.
	Subject string `json:"subject"`
	Text    string `json:"text"`
}

// Explain accounts for every activity of the agents whose journals are given. If there
// are names, it schedules a flown request file again only for those requests.
func Explain(journals []*journal.Reader, names ...string) (*Run, error) {
	joined, err := asrun.Join(journals) // which refuses journals of different runs
	if err != nil {
		return nil, err
	}
	if journals[0].Requests != nil {
		return ofRequests(journals[0], names)
	}
	if joined.Team != nil {
		return ofTeam(journals, joined), nil
	}
	var team team
	for _, j := range journals {
		r, err := read(j)
		if err != nil {
			return nil, err
		}
		team = append(team, r)
	}
	run := &Run{Name: joined.Name, Activities: []Activity{}, Warnings: joined.Warnings}
	for _, r := range team {
		for _, a := range r.Share.Activities {
			if !r.Share.Foreign(a.End) {
				run.Activities = append(run.Activities, team.account(r, a))
			}
		}
	}
	return run, nil
}

// team is what each journal of a run says.
type team []*record

func (t team) account(r *record, a timelines.Activity) Activity {
	start, end := r.events[a.Start], r.events[a.End]
	out := Activity{Name: a.Name, Agent: cmp.Or(r.Share.Agent(a.Agent).Name, r.Agent), State: Ended, Start: start.at, End: end.at, Causes: []Cause{}, spell: spell}
	missing := a.End
	switch {
	case start.at == nil:
		out.State, missing = NeverBegan, a.Start
	case end.at == nil:
		out.State = NeverEnded
	case end.skipped:
		out.State, out.Causes = Skipped, []Cause{r.failure(a.End)}
		return out
	default:
		return out
	}
	for _, c := range slices.Concat(t.holds(r, missing, map[place]bool{}), r.stop()) {
		if !slices.Contains(out.Causes, c) {
			out.Causes = append(out.Causes, c)
		}
	}
	return out
}

// place is an event in one agent's share.
type place struct {
	*record
	event timelines.EventID
}

// holds follows an event that never came back through all that had to come
// first, and across to other agents' journals, and returns what it finds stuck.
func (t team) holds(r *record, e timelines.EventID, seen map[place]bool) (causes []Cause) {
	if seen[place{r, e}] || r.events[e].at != nil {
		return nil
	}
	seen[place{r, e}] = true
	if r.Share.Foreign(e) {
		return t.abroad(r, e, seen)
	}
	if c, ok := r.stuck(e); ok {
		return []Cause{c}
	}
	for _, lead := range r.leads[e] {
		causes = append(causes, t.holds(r, lead.Event, seen)...)
	}
	return causes
}

// abroad asks the owner's journal about an event that an agent never heard of.
func (t team) abroad(r *record, e timelines.EventID, seen map[place]bool) []Cause {
	event := r.Share.Events[e]
	unheard := Cause{Unheard, event.Name, r.Agent + " had no word of " + r.Share.Phrase(e) + " from " + r.Share.Agent(event.Agent).Name}
	for _, owner := range t {
		own, ok := owner.names.Lookup(event.Name)
		switch {
		case !ok || owner == r || owner.Share.Foreign(own):
		case owner.events[own].at != nil:
			unheard.Text += ", though it came at " + spell(*owner.events[own].at)
		default:
			return slices.Concat([]Cause{unheard}, t.holds(owner, own, seen), owner.stop())
		}
	}
	return []Cause{unheard}
}

// Account puts what became of an activity in words.
func (a Activity) Account() explain.Account {
	account := explain.Account{Name: a.Name, Good: a.State == Ended}
	if a.perAgent {
		account.Name += " on " + a.Agent
	}
	switch a.State {
	case NeverBegan:
		account.Verdict = "never began"
	case NeverEnded:
		account.Verdict = "began at " + a.spell(*a.Start) + ", and never ended"
		if a.perAgent {
			account.Verdict += " well"
		}
	case Skipped:
		account.Verdict = "began at " + a.spell(*a.Start) + ", and was skipped at " + a.spell(*a.End)
	default:
		account.Verdict = "ran from " + a.spell(*a.Start) + " to " + a.spell(*a.End)
	}
	for _, c := range a.Causes {
		lead := "Held by"
		if c.Kind == Aborted || c.Kind == Open || c.Kind == Moot {
			lead = "Stopped"
		} else if c.Subject == a.Name || c.Kind == Repair {
			lead = "Reason"
		}
		account.Lines = append(account.Lines, explain.Line{Lead: lead, Text: c.Text})
	}
	account.Lines = slices.Concat(account.Lines, a.Dropped.account("Left out", ":"), a.LastTried.account("Last try", ", while its window was open:"))
	return account
}
