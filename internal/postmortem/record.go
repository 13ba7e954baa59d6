package postmortem

import (
	"fmt"
	"strings"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// record is how one agent's share stood when its journal ends.
type record struct {
	*journal.Reader
	events []standing
	leads  [][]timelines.Lead
	causes []timelines.ConstraintID
	names  *timelines.Index
	// hold is the alarm that the agent awaits a repair, while it does.
	hold *journal.Entry
	last timelines.Time
}

// standing is what a journal says of one event.
type standing struct {
	at, prompted, retried *timelines.Time
	failure               *journal.Entry
	skipped               bool
	// unsent words the fault of its command, if that never left.
	unsent string
}

// holding ends the alarm that an agent awaits a repair. Only notes record that.
const holding = "holding until a repair is accepted"

func read(j *journal.Reader) (*record, error) {
	r := &record{Reader: j, events: make([]standing, len(j.Share.Events)), leads: j.Share.Leads(), causes: j.Share.Causes(), names: j.Share.Index()}
	commanded := map[int]*standing{} // by the command's number
	for e, err := range j.Entries() {
		if err != nil {
			return nil, err
		}
		r.last = max(r.last, e.At)
		switch {
		case e.Kind == journal.Alarm && r.hold == nil && strings.HasSuffix(e.Text, holding):
			r.hold = &e
		case e.Kind == journal.Input && e.Word == string(dispatch.Accept), e.Kind == journal.Command:
			r.hold = nil
		}
		if e.Event >= 0 && int(e.Event) < len(r.events) {
			r.events[e.Event].take(e)
		}
		switch s := commanded[e.Number]; { // an event happens when its command leaves
		case e.Kind == journal.Command:
			commanded[e.Number] = &r.events[e.Event]
		case s == nil || s.at == nil:
		case e.Kind == journal.Left && e.Word == journal.Late:
			s.at = &e.At
		case e.Kind == journal.Fault && (e.Word == journal.Unsent || e.Word == journal.Withdrawn):
			s.at, s.unsent = nil, e.Text
		}
	}
	return r, nil
}

func (s *standing) take(e journal.Entry) {
	switch kind := dispatch.InputKind(e.Word); {
	case e.Kind == journal.Row:
		s.at = &e.At
	case e.Kind == journal.Prompt:
		s.prompted = &e.At
	case e.Kind != journal.Input || s.at != nil:
	case kind == dispatch.Fail:
		s.failure = &e
	case kind == dispatch.Retry && s.failure != nil:
		s.failure, s.retried = nil, &e.At
	case kind == dispatch.Skip:
		s.skipped = s.failure != nil
	}
}

func spell(t timelines.Time) string { return t.Round(timelines.Millisecond).String() }

// subject names the activity that ends with an event, or else the event.
func (r *record) subject(e timelines.EventID) string {
	for _, a := range r.Share.Activities {
		if a.End == e {
			return a.Name
		}
	}
	return r.Share.Events[e].Name
}

func (r *record) failure(e timelines.EventID) Cause {
	name, entry := r.subject(e), r.events[e].failure
	return Cause{Failed, name, strings.TrimSuffix(fmt.Sprintf("%s failed at %s: %s", name, spell(entry.At), entry.Text), ": ")}
}

// stuck says what is wrong with an event itself that never came, if anything is.
func (r *record) stuck(e timelines.EventID) (Cause, bool) {
	s, name := r.events[e], r.subject(e)
	switch {
	case s.unsent != "":
		return Cause{Failed, name, s.unsent}, true
	case s.failure != nil:
		return r.failure(e), true
	case s.prompted != nil:
		return Cause{Unconfirmed, r.Share.Events[e].Name, fmt.Sprintf("%s was asked at %s for %s, and never confirmed it", r.Agent, spell(*s.prompted), r.Share.Phrase(e))}, true
	case r.causes[e] == timelines.NoConstraint:
		return Cause{}, false
	}
	link := r.Share.Constraints[r.causes[e]]
	began := r.events[link.From].at
	if s.retried != nil {
		began = s.retried
	}
	if began == nil {
		return Cause{}, false
	}
	due := began.Add(link.Max).Add(link.Delay.Max)
	if r.last > due {
		return Cause{Overran, name, fmt.Sprintf("%s overran: its report was due by %s, and had not come by %s", name, spell(due), spell(r.last))}, true
	}
	return Cause{Underway, name, fmt.Sprintf("%s was under way from %s, and not yet overdue", name, spell(*began))}, true
}

// stop says what halted the agent as a whole.
func (r *record) stop() (causes []Cause) {
	if r.hold != nil {
		causes = append(causes, Cause{Repair, r.Agent, fmt.Sprintf("the rest of %s's plan was unsafe from %s, and no repair was accepted", r.Agent, spell(r.hold.At))})
	}
	return append(causes, halt(r.Reader, spell(r.Last))...)
}

// halt says how a run stopped at a time, unless it came to its end.
func halt(j *journal.Reader, at string) []Cause {
	switch j.Ending {
	case journal.Aborted:
		return []Cause{{Aborted, j.Agent, fmt.Sprintf("%s's run was aborted at %s", j.Agent, at)}}
	case "":
		return []Cause{{Open, j.Agent, fmt.Sprintf("%s's journal ends at %s: it is still running, or was interrupted", j.Agent, at)}}
	}
	return nil
}
