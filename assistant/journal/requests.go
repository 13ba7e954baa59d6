package journal

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/timelines/resource"
)

// Requests is what a run of a request file flies, in place of a plan.
//
// In its entries, Event indexes the requests, or is Generated. An Input's Word
// is a flex.InputKind and its Number the scheduler's run. A Row's Text names its event.
type Requests struct {
	File    string       `json:"file"`
	Text    []byte       `json:"text"`
	Options flex.Options `json:"options"`
	// Simulated says that no real machine carries the commands out.
	Simulated bool `json:"simulated"`
	// Rules numbers the rules by which the run is scheduled. Open sets it. It is 0 for those of the first release.
	Rules int `json:"rules,omitempty"`
	// Problem is what Text means.
	Problem *resource.Problem `json:"-"`
}

// Generated returns the Event of an activity that the scheduler made for an agent.
func Generated(agent resource.AgentID) timelines.EventID { return -1 - timelines.EventID(agent) }

// Owner returns the agent of a Command or a Row.
func (q *Requests) Owner(e Entry) resource.AgentID {
	if e.Event < 0 {
		return resource.AgentID(-1 - e.Event)
	}
	return q.Problem.Requests[e.Event].Agent
}

// Row returns a Row entry as a row of a schedule.
func (q *Requests) Row(e Entry) mission.Row {
	return mission.Row{Event: e.Text, Agent: q.Problem.Agents[q.Owner(e)].Name, Time: e.At, How: dispatch.How(e.Word), Actual: &e.At}
}

func (q *Requests) parse() (err error) {
	if q.Rules == 0 {
		q.Problem, err = requestfile.ParseLegacy(q.File, q.Text)
	} else {
		q.Problem, _, err = requestfile.Parse(q.File, q.Text)
	}
	if err != nil {
		return errors.New("its requests cannot be read")
	}
	return nil
}

// latestRules is the Rules of a new run.
const latestRules = 2

// stamped returns a copy that states the rules of its problem.
func (q *Requests) stamped() *Requests {
	stamped := *q
	stamped.Rules = latestRules
	if q.Problem.Legacy {
		stamped.Rules = 0
	}
	return &stamped
}

func (q *Requests) holds(e Entry) bool {
	if e.Kind != Command && e.Kind != Row {
		return true
	}
	return int(e.Event) >= -len(q.Problem.Agents) && int(e.Event) < len(q.Problem.Requests)
}

func (q *Requests) describe(e Entry) string {
	switch kind := flex.InputKind(e.Word); {
	case e.Kind == Input && kind == flex.TakeUp:
		return fmt.Sprintf("%s of the scheduler's run %d", kind, e.Number)
	case e.Kind == Input && (kind == flex.Report || kind == flex.Fail) && e.Event >= 0 && int(e.Event) < len(q.Problem.Requests):
		return strings.TrimSpace(fmt.Sprintf("%s %s:end %s", kind, q.Problem.Requests[e.Event].Name, e.Text))
	}
	return strings.TrimSpace(e.Word + " " + e.Text)
}

// same reports whether two files mean the same, however they were laid out.
func (q *Requests) same(other *Requests) bool {
	meaning := func(p resource.Problem) resource.Problem {
		p.File, p.Name, p.Legacy, p.Requests = "", "", false, slices.Clone(p.Requests)
		for i := range p.Requests {
			p.Requests[i].Pos = timelines.Pos{}
		}
		return p
	}
	return bytes.Equal(q.Text, other.Text) || reflect.DeepEqual(meaning(*q.Problem), meaning(*other.Problem))
}

// compare passes each setting of two runs to differ.
func (q *Requests) compare(now *Requests, differ func(what, was, is string)) {
	settings := func(q *Requests) [][2]string {
		o, machine := q.Options, "real"
		if q.Simulated {
			machine = "simulated"
		}
		return [][2]string{
			{"the machine", machine}, {"--cadence", o.Cadence.String()}, {"--reschedule on events", fmt.Sprint(o.Events)},
			{"--threshold", o.Threshold.String()}, {"--min-gap", o.MinGap.String()}, {"--while-scheduling", string(o.Busy)},
			{"--scheduler-time", o.Runtime.String()}, {"--commit", o.Commit.String()}, {"--flexible", string(o.Flexible)},
			{"--tolerance", o.Tolerance.String()}, {"--improve", fmt.Sprint(o.Improve)}, {"--lookahead", fmt.Sprint(o.Lookahead)},
		}
	}
	is := settings(now)
	for i, was := range settings(q) {
		differ(was[0], was[1], is[i][1])
	}
}
