package explain

import (
	"slices"

	"github.com/cuff/cuff/timelines/resource"
)

// Change is a kind of suggestion.
type Change string

// The kinds of change. Those up to Drop are to requests, and the rest to what they share.
const (
	Widen      Change = "widen_window"
	Promote    Change = "raise_priority"
	Shorten    Change = "shorten"
	Dim        Change = "cut_power"
	Release    Change = "drop_constraint"
	Drop       Change = "drop_request"
	RaiseLimit Change = "raise_limit"
	LowerLimit Change = "lower_limit"
)

// Suggestion is a change that placed a request when all was scheduled again.
type Suggestion struct {
	Change Change `json:"change"`
	// Subject names the request, resource or agent to change.
	Subject string `json:"subject"`
	// Value is the new window end, priority, duration, power or limit. Times are in seconds.
	Value *float64 `json:"value,omitempty"`
	// Keys are the keys of the file that take Value, and With the other requests that take it too.
	Keys []string `json:"keys,omitempty"`
	With []string `json:"with,omitempty"`
	Text string   `json:"text"`
	// Start is when the request then starts.
	Start resource.Time `json:"start"`
	// Displaces names the requests that then lose their places, Admits the others
	// that gain one, and Moves those that start at another time.
	Displaces []string `json:"displaces"`
	Admits    []string `json:"admits"`
	Moves     []string `json:"moves"`
	apply     func(*resource.Problem)
}

// Apply returns a copy of the problem with the change made. A dropped request keeps its ID, and has no start.
func (s Suggestion) Apply(p *resource.Problem) *resource.Problem {
	q := clone(p)
	s.apply(q)
	return q
}

// clone copies a problem far enough that any field of a request or resource may be replaced.
func clone(p *resource.Problem) *resource.Problem {
	q := *p
	q.Requests, q.Agents, q.Capacities, q.Levels = slices.Clone(p.Requests), slices.Clone(p.Agents), slices.Clone(p.Capacities), slices.Clone(p.Levels)
	return &q
}

// Suggest returns changes that each let a failed request in, those that displace
// fewest first. Each is the least of its kind that a search by halving finds.
// It changes nothing, so it may run beside a reader of the report.
func (r *Report) Suggest(f Failure) []Suggestion {
	a := adviser{Report: r, Failure: f, request: r.Problem.Requests[f.Request], draft: clone(r.Problem), found: []Suggestion{}}
	for _, w := range f.Windows {
		a.Clashes, a.Reasons = slices.Concat(a.Clashes, w.Clashes), slices.Concat(a.Reasons, w.Reasons)
	}
	a.atTurn = resource.NewScheduler(a.draft, r.Situation)
	for range f.Turn - 1 {
		a.atTurn.Step()
	}
	a.widen()
	a.promote()
	a.shorten()
	a.dim()
	a.relax()
	a.drop()
	if len(a.found) == 0 {
		a.inherit()
		a.release()
	}
	slices.SortStableFunc(a.found, func(x, y Suggestion) int { return len(x.Displaces) - len(y.Displaces) })
	return a.found
}

// adviser searches for the changes that let one request in.
type adviser struct {
	*Report
	Failure
	request resource.Request
	// atTurn has scheduled the draft up to the request's turn. What comes before
	// does not hang on the request, so an edit of it can be tried there at once.
	draft  *resource.Problem
	atTurn *resource.Scheduler
	found  []Suggestion
}

// probe tries the request at its turn with an edit.
func (a *adviser) probe(edit func(*resource.Request)) resource.Attempt {
	r := &a.draft.Requests[a.Request]
	defer func() { *r = a.request }()
	edit(r)
	return a.atTurn.Probe(a.Request)
}

// own makes a suggestion of an edit to the request.
func (a *adviser) own(change Change, value *float64, text string, edit func(*resource.Request), keys ...string) Suggestion {
	id := a.Request
	return Suggestion{Change: change, Subject: a.request.Name, Value: value, Keys: keys, Text: text, apply: func(p *resource.Problem) { edit(&p.Requests[id]) }}
}

// upToTurn schedules a changed problem until the request has been tried, and reports whether it is placed.
func (a *adviser) upToTurn(s Suggestion) (*resource.Scheduler, bool) {
	scheduler := resource.NewScheduler(s.Apply(a.Problem), a.Situation)
	for range slices.Index(scheduler.Order(), a.Request) + 1 {
		scheduler.Step()
	}
	return scheduler, !slices.Contains(scheduler.Requests().Failed, a.Request)
}

// confirm schedules all again with a change, and keeps it if the request is placed.
func (a *adviser) confirm(s Suggestion) bool {
	scheduler, ok := a.upToTurn(s)
	if !ok {
		return false
	}
	for scheduler.Step() {
	}
	after := starts(a.Problem, scheduler.Requests())
	s.Start, s.Displaces, s.Admits, s.Moves = after[a.Request], []string{}, []string{}, []string{}
	for id, was := range a.starts {
		switch name, is := a.Problem.Requests[id].Name, after[id]; {
		case is == was || resource.RequestID(id) == a.Request:
		case is == unplaced:
			s.Displaces = append(s.Displaces, name)
		case was == unplaced:
			s.Admits = append(s.Admits, name)
		default:
			s.Moves = append(s.Moves, name)
		}
	}
	a.found = append(a.found, s)
	return true
}

// least returns the smallest amount from 1 to most that works, if most does.
func least(most int64, works func(amount int64) bool) (int64, bool) {
	if most < 1 || !works(most) {
		return 0, false
	}
	for fails := int64(0); most-fails > 1; {
		if middle := fails + (most-fails)/2; works(middle) {
			most = middle
		} else {
			fails = middle
		}
	}
	return most, true
}

// inherit tries the changes that let in the first failed request that is in the way.
func (a *adviser) inherit() {
	for _, other := range a.Failed {
		if other.Turn >= a.Turn || !slices.Contains(a.BlockedBy, other.Name) {
			continue
		}
		if a.depth == longestChain {
			return
		}
		deeper := *a.Report
		deeper.depth++
		if other.Suggestions == nil {
			other.Suggestions = deeper.Suggest(other)
		}
		for _, s := range other.Suggestions {
			a.confirm(s)
		}
		return
	}
}

// longestChain is through how many failed dependencies a suggestion is sought.
const longestChain = 4
