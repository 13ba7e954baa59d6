package console

import (
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/internal/wording"
	"github.com/cuff/cuff/timelines"
)

// grade is how the console knows of an event, from worst to best.
type grade uint8

const (
	unknown grade = iota
	assumed
	secondHand
	firstHand
)

// planStatus is one plan and what has happened of it. A team's agents share one,
// and an agent with a plan of its own has its own.
type planStatus struct {
	plan   *timelines.Plan
	names  *timelines.Index
	board  *mission.Board
	radio  [][]timelines.Bounds
	order  []timelines.EventID
	leads  [][]timelines.Lead
	causes []timelines.ConstraintID
	grades []grade
	words  []string // by event, for the log
	// known holds each true time, or is Inf. verdict is nil if that has changed since it was judged.
	known   []timelines.Bounds
	verdict *verdict
	titles  *wording.Titles
}

func newPlanStatus(p *timelines.Plan) *planStatus {
	s := &planStatus{
		plan: p, names: p.Index(), board: mission.NewBoard(p, timelines.NoAgent), radio: p.Radio(),
		order: p.Order(), leads: p.Leads(), causes: p.Causes(), titles: wording.TitlesOf(p),
		grades: make([]grade, len(p.Events)), words: make([]string, len(p.Events)),
	}
	s.known = slices.Repeat([]timelines.Bounds{timelines.Exactly(timelines.Inf)}, len(p.Events))
	s.grades[timelines.Start], s.known[timelines.Start] = firstHand, timelines.Bounds{}
	for _, a := range p.Activities {
		s.words[a.End] = strings.TrimSuffix("finished: "+a.Label()+", "+s.words[a.End], ", ")
		s.words[a.Start] = strings.TrimPrefix(s.words[a.Start]+", started: "+a.Label(), ", ")
	}
	for e, event := range p.Events {
		if s.words[e] == "" && !event.Hidden {
			s.words[e] = event.Name
		}
	}
	return s
}

// same reports whether two names are of one event. s may be nil.
func (s *planStatus) same(a, b string) bool {
	if a == b || s == nil {
		return a == b
	}
	x, known := s.names.Lookup(a)
	y, too := s.names.Lookup(b)
	return known && too && x == y
}

// lane returns which of the plan's agents a process is, or NoAgent.
func (s *planStatus) lane(agent string) timelines.AgentID {
	if !s.plan.IsTeam() {
		return max(s.plan.Self, 0)
	}
	return timelines.AgentID(slices.IndexFunc(s.plan.Agents, func(a timelines.Agent) bool { return a.Name == agent }))
}

// happen takes an agent's word of its own event, and returns a line for the log if it is news.
func (s *planStatus) happen(agent string, h assistant.Happening) (Entry, bool) {
	g, kind := firstHand, assistant.Confirmed
	if h.Assumed {
		g, kind = assumed, assistant.Assumed
	}
	e, ok := s.names.Lookup(h.Event)
	if !ok || s.grades[e] >= g || h.Min > h.Max || !h.Min.Finite() || !h.Max.Finite() {
		return Entry{}, false
	}
	news := s.grades[e] != secondHand && s.words[e] != ""
	s.grades[e], s.verdict = g, nil
	if g == firstHand {
		s.known[e] = h.Bounds
	}
	s.board.Happened(e, h.Bounds)
	return Entry{assistant.Entry{At: h.Max, Kind: kind, Text: s.words[e]}, agent}, news
}

// hearsay takes what one agent heard of another that the console cannot hear.
func (s *planStatus) hearsay(hearer timelines.AgentID, h assistant.Timed, unheard func(agent string) bool) (Entry, bool) {
	e, ok := s.names.Lookup(h.Event)
	if !ok || s.grades[e] >= secondHand || !h.At.Finite() {
		return Entry{}, false
	}
	owner := s.plan.Events[e].Agent
	name := s.plan.Agent(owner).Name
	if !unheard(name) {
		return Entry{}, false
	}
	at := max(0, h.At.Add(-s.radio[owner][hearer].Min))
	s.grades[e], s.verdict = secondHand, nil
	s.known[e] = timelines.Bounds{Max: at} // a cut may have kept the fact back for any time
	s.board.Happened(e, timelines.Exactly(at))
	return Entry{assistant.Entry{At: at, Kind: assistant.Heard, Text: s.words[e]}, name}, s.words[e] != ""
}

// expect takes an agent's own outlook.
func (s *planStatus) expect(st state) {
	for _, t := range st.Ahead {
		if e, ok := s.names.Lookup(t.Event); ok && s.grades[e] == unknown && t.At >= 0 {
			s.board.Expect(e, t.At)
		}
	}
	for _, name := range st.Overrun {
		if e, ok := s.names.Lookup(name); ok {
			s.board.Overrun(e)
		}
	}
}

// allowFor makes the next drawing count the time that people have asked for.
func (s *planStatus) allowFor(asked []assistant.Extension) {
	for _, more := range asked {
		if e, ok := s.names.Lookup(more.Event); ok && s.grades[e] == unknown && more.Until.Finite() {
			s.board.Await(e, more.Until)
		}
	}
}

// skip takes an agent's word of the work that was given up. The log must not call that finished.
func (s *planStatus) skip(ends []string) {
	for _, name := range ends {
		if e, ok := s.names.Lookup(name); ok {
			s.board.Skip(e)
			s.words[e] = ""
		}
	}
}

// drawing is a planStatus as of one moment. Its lists go by AgentID.
type drawing struct {
	lanes []timelines.Lane
	// over says that all an agent's activities have ended, and last is the time of its last known event.
	over             []bool
	last             []timelines.Time
	finish           timelines.Bounds
	deadline, margin timelines.Time
}

// draw is told which agents' news is current: what they have not reported has not happened.
func (s *planStatus) draw(now timelines.Time, current map[timelines.AgentID]bool) drawing {
	agents := max(len(s.plan.Agents), 1)
	d := drawing{lanes: s.board.Lanes(now), over: slices.Repeat([]bool{true}, agents), last: make([]timelines.Time, agents)}
	if self := s.plan.Self; self != timelines.NoAgent {
		d.lanes = slices.Insert(make([]timelines.Lane, agents-1), int(self), d.lanes...)
	}
	spans := s.bringUp(now, current)
	for e, event := range s.plan.Events {
		if s.plan.Foreign(timelines.EventID(e)) || event.Hidden {
			continue
		}
		d.finish = later(d.finish, spans[e])
		if s.grades[e] == unknown {
			d.over[event.Agent] = false
		} else {
			d.last[event.Agent] = max(d.last[event.Agent], spans[e].Max)
		}
	}
	next := make([]int, agents)
	for _, a := range s.plan.Activities {
		if bars := d.lanes[a.Agent].Bars; next[a.Agent] < len(bars) {
			bar := &bars[next[a.Agent]]
			bar.Start, bar.End = spans[a.Start], spans[a.End]
			if bar.Progress == timelines.Presumed && bar.End.Max >= now {
				bar.Progress = timelines.Underway
				if s.grades[a.Start] == unknown {
					bar.Progress = timelines.Planned
				}
			}
		}
		next[a.Agent]++
	}
	d.deadline, d.margin = s.board.Deadline()
	for _, c := range s.plan.Constraints { // an overrun eats the margin as it goes
		if c.From == timelines.Start && !c.Contingent && c.Role == timelines.Stated && c.Max == d.deadline && c.Max.Finite() {
			d.margin = min(d.margin, c.Max.Add(-spans[c.To].Max))
		}
	}
	return d
}

// bringUp returns the board's spans, with what has not happened moved out of
// the past, and all that follows it moved along.
func (s *planStatus) bringUp(now timelines.Time, current map[timelines.AgentID]bool) []timelines.Bounds {
	spans := make([]timelines.Bounds, len(s.plan.Events))
	for _, e := range s.order {
		span, event := s.board.Span(e), &s.plan.Events[e]
		spans[e] = span
		if s.grades[e] != unknown {
			continue
		}
		var unreported timelines.Time // how long ago it may have happened without its agent's knowing
		if cause := s.causes[e]; cause != timelines.NoConstraint {
			c := &s.plan.Constraints[cause]
			span, unreported = later(span, spans[c.From].Add(c.Bounds)), c.Delay.Max
		} else {
			for _, lead := range s.leads[e] {
				span = later(span, spans[lead.Event].Add(timelines.Exactly(lead.Gap)))
			}
		}
		if current[event.Agent] && !event.Hidden {
			span = later(span, timelines.Exactly(now.Add(-unreported)))
		}
		spans[e] = span
	}
	return spans
}

func later(a, b timelines.Bounds) timelines.Bounds {
	return timelines.Bounds{Min: max(a.Min, b.Min), Max: max(a.Max, b.Max)}
}
