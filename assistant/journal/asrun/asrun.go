// Package asrun joins the journals of one run into a single timeline, and
// holds that against the plan. It reads only what the agents recorded, and
// replays nothing.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package asrun

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/internal/wording"
	"github.com/cuff/cuff/timelines"
)

// Report is a run as it went.
type Report struct {
	Name        string       `json:"name"`
	Agents      []Agent      `json:"agents"`
	Schedule    []Row        `json:"schedule"`
	Constraints []Constraint `json:"constraints"`
	// Broken counts the requirements whose Status is Broken.
	Broken int `json:"broken"`
	// Unconfirmed are the requirements that were acted on, but of whose events one was only assumed, or is in no journal.
	Unconfirmed []mission.Doubt `json:"unconfirmed,omitempty"`
	Holds       []Hold          `json:"holds,omitempty"`
	Orders      []Order         `json:"orders,omitempty"`
	// Faults words each command that was late or never sent, and all work that could not be stopped.
	Faults []string `json:"faults,omitempty"`
	// Skipped names the end of each activity that was given up, and counted as ended.
	Skipped []string `json:"skipped,omitempty"`
	// Missing names the agents with no journal, and Unfinished the others' events that never came.
	Missing    []string `json:"missing"`
	Unfinished []string `json:"unfinished"`
	// Warnings says what limits the report, commands in doubt included.
	Warnings []string       `json:"warnings"`
	Notes    []mission.Note `json:"notes"`
	// Team is set for a robot team, whose Broken is 1 if it gave up.
	Team  *Team            `json:"team,omitempty"`
	Lanes []timelines.Lane `json:"-"`
	// Deadline is the plans' last, or Inf.
	Deadline timelines.Time `json:"-"`

	run *joined // nil unless it is of plans
}

// Agent is one journal.
type Agent struct {
	Name    string `json:"name"`
	Journal string `json:"journal"`
	Plan    string `json:"plan"`
	// State is "completed", "aborted", "open" or "not started".
	State string    `json:"state"`
	Start time.Time `json:"start,omitzero"`
	Speed float64   `json:"speed"`
	// InDoubt names the event of each command that is not known to have left.
	InDoubt []string `json:"in_doubt"`
}

// Row is a row of the schedule.
type Row struct {
	mission.Row
	// Earliest and Latest hold the true time. They are nil if the event was never reported.
	Earliest *timelines.Time `json:"earliest,omitempty"`
	Latest   *timelines.Time `json:"latest,omitempty"`
}

// witness is what one journal says.
type witness struct {
	*journal.Reader
	events []sighting // by event of the whole plan
	doubts []journal.Entry
	notes  []mission.Note
	faults []string
	// skipped names the ends of the work that this agent or a peer gave up.
	skipped []string
	// strays are the commands that were late or never sent.
	strays []stray
	holds  []Hold
	// obeyed has who acknowledged each order, and heldBy is who gave the last hold that was for this agent.
	obeyed map[news.Order][]string
	heldBy string
}

// stray is a command's entry, and when it truly left, or Inf.
type stray struct {
	journal.Entry
	sent timelines.Time
}

// correct gives an event of the agent's own doing the time of its command.
func (s *sighting) correct(c stray) {
	switch {
	case s.how != dispatch.Executed || s.at != c.At:
	case c.sent.Finite():
		s.at, s.known = c.sent, timelines.Exactly(c.sent)
	default:
		*s = sighting{}
	}
}

// sighting is what one agent knows of one event.
type sighting struct {
	how dispatch.How // empty if it was never settled
	at  timelines.Time
	// known holds the true time, if dated.
	known            timelines.Bounds
	dated, firstHand bool
	// unconfirmed says that it went without a peer's word that it waits for.
	unconfirmed bool
}

func hear(r *journal.Reader) (*witness, error) {
	w := &witness{Reader: r, events: make([]sighting, len(r.Plan.Events))}
	reported := make([]bool, len(r.Whole))
	for e, err := range r.Entries() {
		if err != nil {
			return nil, err
		}
		w.takeTeamwork(e)
		switch e.Kind {
		case journal.Input:
			if e.Word == string(dispatch.Report) && e.Event >= 0 && int(e.Event) < len(reported) {
				reported[e.Event] = true
			}
		case journal.Row:
			s := &w.events[r.Whole[e.Event]]
			s.how, s.at, s.known = dispatch.How(e.Word), e.At, e.Known
			s.dated, s.unconfirmed = s.how != dispatch.Imagined && s.how != dispatch.Assumed, e.Text == journal.Unconfirmed
		case journal.Learnt:
			s := &w.events[r.Whole[e.Event]]
			s.known, s.dated = e.Known, true
		default:
			w.take(e)
		}
	}
	for _, c := range w.strays {
		w.events[r.Whole[c.Event]].correct(c)
	}
	for e, whole := range r.Whole {
		s := &w.events[whole]
		own := !r.Share.Foreign(timelines.EventID(e))
		s.firstHand = own && (r.Share.Self != timelines.NoAgent || reported[e] || s.how == dispatch.Executed)
	}
	return w, nil
}

// take keeps the notes and the faults, and what became of the commands.
func (w *witness) take(e journal.Entry) {
	switch e.Kind {
	case journal.Command:
		w.doubts = append(w.doubts, e)
	case journal.Left:
		w.resolve(e.Number, e.At, e.Word == journal.Late)
	case journal.Fault:
		if !slices.Contains(w.faults, e.Text) {
			w.faults = append(w.faults, e.Text)
		}
		if e.Word == journal.Withdrawn {
			w.withdrawStop(e.Number)
		}
		if e.Word == journal.Unsent || e.Word == journal.Withdrawn {
			w.resolve(e.Number, timelines.Inf, true)
		}
	case journal.Memo:
		if e.Word == journal.Skipped {
			w.skipped = append(w.skipped, e.Text)
		}
	case journal.Note, journal.Alarm:
		w.notes = append(w.notes, mission.Note{Time: e.At, Agent: w.Agent, Alarm: e.Kind == journal.Alarm, Text: e.Text})
	}
}

// withdrawStop ends the doubt about a team's call to stop a task whose start, the command of a number, was withdrawn.
func (w *witness) withdrawStop(number int) {
	i := slices.IndexFunc(w.doubts, func(c journal.Entry) bool { return c.Number == number })
	if i < 0 || !w.Team {
		return
	}
	end := strings.TrimSuffix(w.doubts[i].Text, ":start") + ":end"
	w.doubts = slices.DeleteFunc(w.doubts, func(c journal.Entry) bool { return c.Number > number && c.Text == end })
}

// resolve ends the doubt about a command.
func (w *witness) resolve(number int, sent timelines.Time, late bool) {
	i := slices.IndexFunc(w.doubts, func(c journal.Entry) bool { return c.Number == number })
	if i < 0 {
		return
	}
	if late {
		w.strays = append(w.strays, stray{w.doubts[i], sent})
	}
	w.doubts = slices.Delete(w.doubts, i, i+1)
}

// Join makes the report of one or more journals. It refuses journals of different runs.
func Join(journals []*journal.Reader) (*Report, error) {
	r := &Report{Schedule: []Row{}, Constraints: []Constraint{}, Missing: []string{}, Unfinished: []string{}, Warnings: []string{}, Notes: []mission.Note{}}
	if i := slices.IndexFunc(journals, func(j *journal.Reader) bool { return j.Team != journals[0].Team }); i >= 0 {
		return nil, fmt.Errorf("%s and %s are journals of different runs: only one is of a robot team", journals[0].Path, journals[i].Path)
	}
	if len(journals) > 0 && journals[0].Team {
		return r, r.ofTeam(journals)
	}
	var all []*witness
	for _, j := range journals {
		if j.Requests != nil && len(journals) > 1 {
			return nil, fmt.Errorf("%s is of a request file, and so of a whole run; report on it alone", j.Path)
		} else if j.Requests != nil {
			return r, r.ofRequests(j)
		}
		w, err := hear(j)
		if err != nil {
			return nil, err
		}
		for _, other := range all {
			if why := apart(other.Reader, j); why != "" {
				return nil, fmt.Errorf("%s and %s are journals of different runs: %s", other.Path, j.Path, why)
			}
		}
		all = append(all, w)
	}
	slices.SortStableFunc(all, func(a, b *witness) int { return cmp.Compare(a.Part, b.Part) })
	var run *joined
	if all[0].Parts > 1 {
		run = joinTeam(all)
	} else {
		run = joinByName(all)
	}
	r.Name = cmp.Or(all[0].Plan.Name, all[0].Plan.File)
	r.addAgents(all)
	r.addSchedule(run)
	r.addConstraints(run)
	r.addTeamwork(all)
	r.addSkipped(all, run.plan)
	run.until = map[string]timelines.Time{}
	for _, w := range all {
		run.until[w.Agent] = w.Last
	}
	r.Lanes, r.run = run.lanes(), run
	return r, nil
}

// apart says why two journals cannot be of one run, or "".
func apart(a, b *journal.Reader) string {
	startA, startedA := a.Start()
	startB, startedB := b.Start()
	end := func(r *journal.Reader, start time.Time) time.Time {
		return start.Add(time.Duration(float64(r.Last)*float64(time.Microsecond)/r.Speed) + skew)
	}
	switch team := a.Parts > 1 || b.Parts > 1; {
	case a.Team && a.Network.Digest != b.Network.Digest:
		return "their task networks differ"
	case team && !a.SamePlan(b.Header):
		return "their team plans differ"
	case a.Agent == b.Agent && (a.Team || a.Plan.NamesAgents() || a.SamePlan(b.Header)):
		return "both are " + a.Agent + "'s"
	case a.Speed != b.Speed:
		return fmt.Sprintf("their speeds are %v and %v", a.Speed, b.Speed)
	case startedA && startedB && (end(a, startA).Before(startB) || end(b, startB).Before(startA)):
		return fmt.Sprintf("they started %s apart, and do not overlap", startA.Sub(startB).Abs().Round(time.Millisecond))
	}
	return ""
}

// skew is how far two agents' records of one start may differ without remark.
const skew = 250 * time.Millisecond

func (r *Report) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

func (r *Report) addAgents(all []*witness) {
	first, _ := all[0].Start()
	for _, w := range all {
		start, started := w.Start()
		agent := Agent{Name: w.Agent, Journal: w.Path, Plan: w.File(), State: string(w.Ending), Start: start, Speed: w.Speed, InDoubt: []string{}}
		switch {
		case w.Ending == journal.Aborted:
			r.warn("%s aborted its run at %s", w.Agent, w.Last.Clock())
		case w.Ending != "":
		case w.events[timelines.Start].how == "":
			agent.State = "not started"
			r.warn("%s has not started", w.Agent)
		default:
			agent.State = "open"
			r.warn("%s is still running or was interrupted: its journal ends at %s", w.Agent, w.Last.Clock())
		}
		if gap := start.Sub(first).Abs(); started && !first.IsZero() && gap > skew {
			r.warn("%s and %s started %s apart by their clocks: these may be different runs, and margins between them may be off by as much",
				all[0].Agent, w.Agent, gap.Round(time.Millisecond))
		}
		for _, c := range w.doubts {
			agent.InDoubt = append(agent.InDoubt, c.Text)
			c.Text = wording.Crew(w.Plan).Event(c.Text)
			r.warn("%s: %s", w.Agent, c.Doubt())
		}
		for _, text := range w.faults {
			r.Faults = append(r.Faults, text)
			r.warn("%s: %s", w.Agent, text)
		}
		r.Agents, r.Notes = append(r.Agents, agent), append(r.Notes, w.notes...)
		if w.Requests != nil || w.Team {
			continue
		}
		for _, a := range w.Plan.Agents {
			present := slices.ContainsFunc(all, func(o *witness) bool { return o.Agent == a.Name || o.Share.Agent(max(o.Share.Self, 0)).Name == a.Name })
			if !present && a.Name != "" && !slices.Contains(r.Missing, a.Name) {
				r.Missing = append(r.Missing, a.Name)
				r.warn("there is no journal of %s, whose events are known only as others heard them", a.Name)
			}
		}
	}
	slices.SortStableFunc(r.Notes, func(a, b mission.Note) int { return cmp.Compare(a.Time, b.Time) })
}

func (r *Report) addSchedule(run *joined) {
	for i, s := range run.events {
		event := run.plan.Events[i]
		if s.how == "" {
			if !event.Hidden && !slices.Contains(r.Missing, run.plan.Agent(event.Agent).Name) {
				r.Unfinished = append(r.Unfinished, event.Name)
			}
			continue
		}
		row, actual := Row{}, timelines.Inf
		if s.dated {
			row.Earliest, row.Latest = &s.known.Min, &s.known.Max
		}
		if s.dated && s.known.Width() == 0 {
			actual = s.known.Min
		}
		settled := mission.Settlement{Event: timelines.EventID(i), At: s.at, How: s.how, Unconfirmed: s.unconfirmed}
		for _, row.Row = range settled.Rows(run.plan, actual) {
			r.Schedule = append(r.Schedule, row)
		}
	}
	slices.SortStableFunc(r.Schedule, func(a, b Row) int { return cmp.Compare(a.Time, b.Time) })
}
