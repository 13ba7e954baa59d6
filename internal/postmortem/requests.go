package postmortem

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/sol"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/explain"
	"github.com/cuff/cuff/timelines/resource"
)

// Rescheduling is one run of the scheduler in flight, and why it left a request out.
type Rescheduling struct {
	// Number is 0 for the schedule that the flight began with.
	Number  int             `json:"number"`
	At      timelines.Time  `json:"at"`
	Failure explain.Failure `json:"failure"`
	lines   []explain.Line
}

func (r *Rescheduling) account(lead, text string) []explain.Line {
	if r == nil {
		return nil
	}
	when := "in the first schedule"
	if r.Number > 0 {
		when = fmt.Sprintf("at rescheduling %d, at %s", r.Number, clock(r.At))
	}
	return append([]explain.Line{{Lead: lead, Text: when + text}}, r.lines...)
}

func clock(t timelines.Time) string { return explain.Clock(t.Round(timelines.Second)) }

// flight is a flown request file.
type flight struct {
	*sol.History
	journal *journal.Reader
	reports map[int]*explain.Report // by run
	// advice is for how many more requests suggestions are to be sought.
	advice int
}

func ofRequests(j *journal.Reader, names []string) (*Run, error) {
	history, err := sol.Recall(j)
	if err != nil {
		return nil, err
	}
	p := history.Problem
	f := flight{history, j, map[int]*explain.Report{}, max(explain.Affordable(p), len(names))}
	run := &Run{Name: cmp.Or(p.Name, p.File), Activities: []Activity{}, Warnings: append([]string{}, history.Faults...)}
	for id, r := range p.Requests {
		run.Activities = append(run.Activities, f.account(resource.RequestID(id), len(names) == 0 || slices.Contains(names, r.Name)))
	}
	for _, n := range slices.Sorted(maps.Keys(f.reports)) {
		if !slices.Equal(f.reports[n].Schedule.Placed, f.Runs[n].Solve().Placed) {
			run.Warnings = append(run.Warnings, fmt.Sprintf("Scheduling %d also kept changes of state clear of the requests that they affect. Its explanation leaves that rule out.", n))
		}
	}
	if f.advice < 0 {
		run.Warnings = append(run.Warnings, "Suggestions were not sought for every request. Name one to get its own.")
	}
	return run, nil
}

func (f *flight) account(id resource.RequestID, inFull bool) Activity {
	r, status := &f.Problem.Requests[id], f.Requests[id]
	a := Activity{Name: r.Name, Agent: f.Problem.Agents[r.Agent].Name, State: NeverBegan, Causes: []Cause{}, spell: clock}
	switch status.State {
	case flex.Done:
		a.State, a.Start, a.End = Ended, &status.Start, &status.End
	case flex.Failed:
		a.State, a.Start, a.Causes = NeverEnded, &status.Start, f.failures(id, map[resource.RequestID]bool{})
	case flex.Cancelled:
		a.Causes = f.failures(id, map[resource.RequestID]bool{})
	case flex.Running:
		a.State, a.Start = NeverEnded, &status.Start
		if due := status.Start + r.Duration; f.Until > due {
			a.Causes = []Cause{{Overran, r.Name, fmt.Sprintf("%s overran: it was to end by %s", r.Name, clock(due))}}
		}
		a.Causes = append(a.Causes, halt(f.journal, clock(f.Until))...)
	case flex.Scheduled:
		a.Causes = append([]Cause{{NotDue, r.Name, "it was to start at " + clock(status.Start)}}, halt(f.journal, clock(f.Until))...)
	case flex.Dropped:
		if inFull {
			f.dropped(id, &a)
		}
	}
	return a
}

// failures returns the failure of a request, or of those that it depends on.
func (f *flight) failures(id resource.RequestID, seen map[resource.RequestID]bool) []Cause {
	r, status, causes := &f.Problem.Requests[id], f.Requests[id], []Cause{}
	switch {
	case seen[id]:
	case status.State == flex.Failed:
		causes = append(causes, Cause{Failed, r.Name, strings.TrimSuffix(fmt.Sprintf("%s failed at %s: %s", r.Name, clock(status.End), f.Failures[id]), ": ")})
	case status.State == flex.Cancelled:
		seen[id] = true
		for _, other := range slices.Concat(r.After, r.During) {
			causes = append(causes, f.failures(other, seen)...)
		}
	}
	seen[id] = true
	return causes
}

// dropped finds the rescheduling since which a request has been out, and the last at which its window was open.
func (f *flight) dropped(id resource.RequestID, a *Activity) {
	r := &f.Problem.Requests[id]
	closes := f.Problem.Horizon - r.Duration
	if len(r.Windows) > 0 {
		closes = min(closes, slices.MaxFunc(r.Windows, func(x, y resource.Window) int { return cmp.Compare(x.Max, y.Max) }).Max)
	}
	first, last := 0, 0
	for n, run := range f.Runs {
		placed := run.Solve().Placed
		if i := slices.IndexFunc(placed, func(o resource.Placement) bool { return o.Request == id }); i >= 0 {
			first = n + 1
			a.Causes = []Cause{{NoRoom, r.Name, fmt.Sprintf("it lost its place: at %s it was still to start at %s", clock(run.At), clock(placed[i].Start))}}
		} else if run.Situation.NotBefore <= closes && considers(run, id) {
			last = n
		}
	}
	if first == 0 {
		a.Causes = []Cause{{NoRoom, r.Name, "no schedule had room for it"}}
	} else {
		a.Causes = append(a.Causes, f.overruns(f.Runs[first-1].At, first)...)
	}
	for first < len(f.Runs) && !considers(f.Runs[first], id) {
		first++
	}
	if f.advice--; first < len(f.Runs) {
		a.Dropped = f.rescheduling(first, id, f.advice >= 0)
	}
	if last > first {
		a.LastTried = f.rescheduling(last, id, false)
	}
	if f.Until < closes {
		a.Causes = append(a.Causes, halt(f.journal, clock(f.Until))...)
	}
}

// considers reports whether a request was within a run's lookahead.
func considers(run *flex.Run, id resource.RequestID) bool {
	return run.Situation.Only == nil || slices.Contains(run.Situation.Only, id)
}

// overruns returns the requests that were past their time between a moment and a later run of the scheduler.
func (f *flight) overruns(from timelines.Time, run int) (causes []Cause) {
	until := f.Until
	if run < len(f.Runs) {
		until = f.Runs[run].At
	}
	for id, status := range f.Requests {
		r := &f.Problem.Requests[id]
		if due := status.Start + r.Duration; status.Overran && due <= until && (status.End >= from || status.State == flex.Running) {
			causes = append(causes, Cause{Overran, r.Name, fmt.Sprintf("%s overran: it was to end by %s", r.Name, clock(due))})
		}
	}
	return causes
}

func (f *flight) rescheduling(number int, id resource.RequestID, advise bool) *Rescheduling {
	run := f.Runs[number]
	if f.reports[number] == nil {
		f.reports[number] = explain.New(f.Problem, run.Basis())
	}
	report := f.reports[number]
	failure := report.Failure(id)
	if failure == nil {
		return nil
	}
	if advise {
		report.Advise(id)
	}
	return &Rescheduling{number, run.At, *failure, report.Account(id).Lines}
}
