// Package agree checks the plans of several agents against each other. Each
// must be controllable, and what one assumes of a peer's event must be what that
// peer guarantees. The check is sound: what it cannot show is a finding too.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package agree

import (
	"fmt"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// Result is how well some plans fit together. Its texts hold the user's names
// as written: pass them through timelines.Printable.
type Result struct {
	// Verdict is Controllable if there are no findings, Uncontrollable if one
	// plan is so by itself, and otherwise Unproven.
	Verdict  check.Verdict `json:"verdict"`
	Findings []Finding     `json:"findings"`
	// Matches are the assumptions whose bounds a peer guarantees.
	Matches []Match `json:"matches"`
	// Radios are conditions on the verdict: the delays needed where no link gives any.
	Radios []Radio `json:"radios"`
}

// Place is a line of a plan's file.
type Place struct {
	File string `json:"file"`
	Line int32  `json:"line"`
}

func (p Place) String() string { return fmt.Sprintf("%s:%d", p.File, p.Line) }

// Kind says what a finding is about.
type Kind string

// The kinds of finding.
const (
	// Alone is a plan that is not controllable by itself.
	Alone Kind = "plan"
	// Names is one event of a plan that is two in another.
	Names Kind = "names"
	// Owner is an event with two owners, or none.
	Owner Kind = "owner"
	// Bounds is an event that is not shown to come when a peer expects it.
	Bounds Kind = "bounds"
	// Delay is a report that may come sooner or later than a peer expects it.
	Delay Kind = "delay"
	// Order is an implied order that no plan enforces, or a circle of waiting.
	Order Kind = "order"
)

// Finding is one reason why the plans are not shown to fit.
type Finding struct {
	Kind  Kind   `json:"kind"`
	Event string `json:"event,omitempty"`
	// Places has first the line that Text speaks of, and then those that it cites.
	Places []Place `json:"places"`
	Text   string  `json:"text"`
}

// Basis says what a guarantee rests on.
type Basis string

// The bases of a guarantee.
const (
	// Constraints means that every way of flying the owner's plan keeps it.
	Constraints Basis = "constraints"
	// Dispatch means that a robot keeps it by doing everything as early as is safe.
	Dispatch Basis = "dispatch"
)

// Match is an assumption about a peer's event, and the guarantee that covers it.
type Match struct {
	Event      string           `json:"event"`
	Anchor     string           `json:"anchor"`
	Assumed    timelines.Bounds `json:"assumed"`
	Guaranteed timelines.Bounds `json:"guaranteed"`
	Basis      Basis            `json:"basis"`
	// Places are the assumption and the guarantee.
	Places []Place `json:"places"`
	Text   string  `json:"text"`
}

// Radio is the range that the delay from one file's agent to another's must stay within.
type Radio struct {
	From  string           `json:"from"`
	To    string           `json:"to"`
	Delay timelines.Bounds `json:"delay"`
}

// Check compares valid plans, each of one agent. A team's plan is an error.
func Check(plans []*timelines.Plan) (Result, error) {
	t := team{Result: Result{check.Controllable, []Finding{}, []Match{}, []Radio{}}}
	for _, p := range plans {
		if p.IsTeam() {
			return Result{}, timelines.Problems{{File: p.File, Pos: p.Agents[1].Pos,
				Cause: "this plan is a whole team's; check it alone, or say with `self` whose share it is"}}
		}
		t.members = append(t.members, t.admit(p))
	}
	t.match()
	for _, same := range t.events {
		if owner, ok := t.owner(same); ok {
			t.compare(owner, same)
		}
	}
	t.settleRadios()
	if len(t.Findings) == 0 { // these lean on every constraint being kept
		t.circles()
		t.impliedOrders()
	}
	if len(t.Findings) > 0 && t.Verdict == check.Controllable {
		t.Verdict = check.Unproven
	}
	return t.Result, nil
}

// team is the plans under comparison, and what has been found so far.
type team struct {
	Result
	members []*member
	// events lists each event as the plans have it. The first is the start.
	events [][]event
	needs  []*need
	// instant pairs each uncertain event that a plan hears of at once with its owner's.
	instant [][2]event
}

// member is one plan, with what has been worked out about it.
type member struct {
	*timelines.Plan
	causes []timelines.ConstraintID
	holds  bool
	// shared gives each event's index in team.events.
	shared []timelines.EventID
	// into lists the constraints that end at each event.
	into    [][]timelines.ConstraintID
	graph   *graph
	radio   [][]timelines.Bounds
	spans   []timelines.Bounds
	network *check.Network
}

func (t *team) admit(p *timelines.Plan) *member {
	verdict := check.Decide(p)
	m := &member{Plan: p, causes: p.Causes(), holds: verdict == check.Controllable, graph: newGraph(len(p.Events))}
	m.into = make([][]timelines.ConstraintID, len(p.Events))
	for i, c := range p.Constraints {
		m.into[c.To] = append(m.into[c.To], timelines.ConstraintID(i))
		m.graph.add(c)
	}
	if !m.holds {
		t.Findings = append(t.Findings, Finding{Kind: Alone, Places: []Place{m.at(timelines.Pos{})},
			Text: fmt.Sprintf("this plan is %s by itself; check it alone to see why", verdict)})
	}
	if verdict == check.Uncontrollable {
		t.Verdict = verdict
	}
	return m
}

func (m *member) at(pos timelines.Pos) Place { return Place{m.File, max(pos.Line, 1)} }

// agent is whose plan this is.
func (m *member) agent() timelines.Agent { return m.Agent(max(m.Self, 0)) }

func (t *team) find(kind Kind, e event, text string, places ...Place) {
	t.Findings = append(t.Findings, Finding{kind, e.name(), places, text})
}

// compare checks what the other plans assume of an owner's event.
func (t *team) compare(owner event, same []event) {
	for _, e := range same {
		if e != owner {
			t.compareBounds(e, owner)
			t.compareDelay(e, owner)
			if c := e.cause(); c.Delay.Max == 0 && c.Width() > 0 {
				t.instant = append(t.instant, [2]event{e, owner})
			}
		}
	}
}
