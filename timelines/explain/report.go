package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// Report is a schedule with its failures explained.
type Report struct {
	Problem   *resource.Problem
	Situation resource.Situation
	Schedule  resource.Schedule
	Failed    []Failure

	solved *resource.Scheduler
	order  []resource.RequestID
	starts []resource.Time // by request
	depth  int             // of a search through failed dependencies
}

const unplaced = -timelines.Inf

// New schedules a problem and explains its failures, with no suggestions as yet.
func New(p *resource.Problem, situation resource.Situation) *Report {
	s := resource.NewScheduler(p, situation)
	for s.Step() {
	}
	r := &Report{Problem: p, Situation: situation, Schedule: s.Schedule(), solved: s, order: s.Order()}
	r.starts, r.Failed = starts(p, r.Schedule), explainFailures(r)
	return r
}

func starts(p *resource.Problem, schedule resource.Schedule) []resource.Time {
	list := slices.Repeat([]resource.Time{unplaced}, len(p.Requests))
	for _, o := range schedule.Placed {
		list[o.Request] = o.Start
	}
	return list
}

// Order returns the requests in the order in which they are tried.
func (r *Report) Order() []resource.RequestID { return r.order }

// Course returns a level's values under the schedule, to be joined by straight lines.
func (r *Report) Course(id resource.LevelID) []resource.Sample { return r.solved.Course(id) }

// Improvable reports whether resource.Improve would place more requests, and whether that answer is sure.
func (r *Report) Improvable() (more, sure bool) { return r.solved.Improvable() }

// Start returns when a request starts, if it is placed.
func (r *Report) Start(id resource.RequestID) (resource.Time, bool) {
	return r.starts[id], r.starts[id] != unplaced
}

// Failure returns why a request is not placed, or nil.
func (r *Report) Failure(id resource.RequestID) *Failure {
	for i := range r.Failed {
		if r.Failed[i].Request == id {
			return &r.Failed[i]
		}
	}
	return nil
}

// Affordable returns for how many failures of a problem suggestions are worth
// seeking unasked. Each costs some ten or twenty schedules.
func Affordable(p *resource.Problem) int { return max(1, 5000/max(len(p.Requests), 1)) }

// Advise fills in the suggestions of the chosen requests, or if none is chosen of the first Affordable failures.
func (r *Report) Advise(chosen ...resource.RequestID) {
	for i := range r.Failed {
		if f := &r.Failed[i]; slices.Contains(chosen, f.Request) || len(chosen) == 0 && i < Affordable(r.Problem) {
			f.Suggestions = r.Suggest(*f)
		}
	}
}

// Title names the problem, and says how much of it is placed.
func (r *Report) Title() string {
	return fmt.Sprintf("%s: %d of %d requests placed", cmp.Or(r.Problem.Name, r.Problem.File), len(r.Schedule.Placed), len(r.Problem.Requests))
}

// Account is what became of one request or activity, in words. It holds users' text as it came.
type Account struct {
	Name, Verdict string
	Good          bool
	Lines         []Line
}

// Line is a sentence of an account. One with no Lead goes on from the line before.
type Line struct{ Lead, Text string }

// Account tells what became of a request.
func (r *Report) Account(id resource.RequestID) Account {
	request := &r.Problem.Requests[id]
	if f := r.Failure(id); f != nil {
		return Account{Name: f.Name, Verdict: fmt.Sprintf("not placed (priority %d, tried at step %d)", request.Priority, f.Turn), Lines: f.lines(r.Situation.NotBefore)}
	}
	start, placed := r.Start(id)
	if !placed {
		return Account{Name: request.Name, Verdict: "given up before this scheduling"}
	}
	a := Account{Name: request.Name, Good: true, Verdict: "placed " + Ranges(resource.Intervals{{Min: start, Max: start + request.Duration}})}
	turn := slices.Index(r.order, id) + 1
	if turn == 0 {
		a.Lines = []Line{{"Step", "fixed before this scheduling"}}
		return a
	}
	a.Lines = []Line{{"Step", fmt.Sprintf("%d, at priority %d", turn, request.Priority)}}
	for _, w := range request.Windows {
		if w.Clamp(start) != start {
			continue
		}
		text := "as preferred"
		if start < w.Preferred {
			text = fmt.Sprintf("%v before the preferred %s", w.Preferred-start, Clock(w.Preferred))
		} else if start > w.Preferred {
			text = fmt.Sprintf("%v after the preferred %s", start-w.Preferred, Clock(w.Preferred))
		}
		a.Lines = append(a.Lines, Line{"Start", text + ", in the window " + Ranges(resource.Intervals{w.Bounds})})
		break
	}
	return a
}

func (f *Failure) lines(notBefore resource.Time) []Line {
	lines := []Line{{"Fails", "from the outset, before any other request is tried"}}
	if f.Step > 0 {
		lines[0].Text = fmt.Sprintf("for good from step %d, once %s has had its turn", f.Step, f.StepRequest)
	} else if notBefore > 0 {
		lines[0].Text = "from the outset, given what is over or committed before " + Clock(notBefore.Round(timelines.Second))
	}
	if len(f.BlockedBy) > 0 {
		lines = append(lines, Line{"Blocked", "by " + list(f.BlockedBy, 8)})
	}
	if len(f.Windows) == 0 {
		lines = appendCauses(lines, f.Conflicts, f.Clashes, f.Reasons)
	}
	for _, w := range f.Windows {
		text := Ranges(resource.Intervals{{Min: w.From, Max: w.To}})
		if len(w.BlockedBy) > 0 {
			text += ", blocked by " + list(w.BlockedBy, 8)
		}
		lines = appendCauses(append(lines, Line{"Window", text}), w.Conflicts, w.Clashes, w.Reasons)
	}
	if f.Suggestions != nil && len(f.Suggestions) == 0 {
		lines = append(lines, Line{"Try", "no single change that was tried lets it in"})
	}
	for _, s := range f.Suggestions {
		lines = append(lines, Line{"Try", s.Text + ": " + s.outcome(f.Name)})
	}
	return lines
}

func appendCauses(lines []Line, conflicts [][]resource.Constraint, clashes []Clash, reasons []Reason) []Line {
	for i, clash := range clashes {
		var kinds []string
		for _, kind := range conflicts[i] {
			kinds = append(kinds, string(kind))
		}
		lines = append(lines, Line{"Conflict", strings.Join(kinds, " + ")})
		for _, part := range clash.Parts {
			lines = append(lines, Line{"", part.Text})
		}
	}
	for _, r := range reasons {
		lines = append(lines, Line{"Reason", "at " + Clock(r.At) + ", " + r.Text})
		if r.Usage != nil {
			lines = append(lines, Line{"", "largest users " + r.Usage.Period() + ": " + r.Usage.List(mostUsers)})
		}
	}
	return lines
}

func (s Suggestion) outcome(request string) string {
	lost := slices.DeleteFunc(slices.Clone(s.Displaces), func(name string) bool { return s.Change == Drop && name == s.Subject })
	text := "starts " + Clock(s.Start)
	if s.Subject != request {
		text = request + " " + text
	}
	switch {
	case len(lost) > 0:
		text += ", displaces " + list(lost, 5)
	case s.Change != Drop:
		text += ", displaces nothing"
	}
	if len(s.Moves) > 0 {
		text += ", moves " + list(s.Moves, 2)
	}
	if len(s.Admits) > 0 {
		text += ", lets in " + list(s.Admits, 2)
	}
	return text
}

// Period says which time a usage covers.
func (u Usage) Period() string {
	switch {
	case u.From == u.Until:
		return "at " + Clock(u.From)
	case u.SinceFull:
		return "from the last full battery at " + Clock(u.From) + " to " + Clock(u.Until)
	}
	return "from " + Clock(u.From) + " to " + Clock(u.Until)
}

// List names the largest users with their amounts.
func (u Usage) List(most int) string {
	items := make([]string, len(u.Users))
	for i, user := range u.Users {
		items[i] = user.Name + " " + quantity(user.Amount, u.Unit)
	}
	return cmp.Or(list(items, most), "none")
}
