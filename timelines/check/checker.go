package check

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check/internal/stnu"
)

// Checker checks what is left of one plan, again and again, as facts come in
// and bounds change. Each check costs in proportion to what is left. A Checker
// is for one goroutine at a time.
type Checker struct {
	plan        *timelines.Plan
	constraints []timelines.Constraint // the plan's own until a Change is applied
	changed     bool
	causes      []timelines.ConstraintID
	facts       []Fact // by event; nil until one is learnt

	// live and open are the events and requirements that may still matter.
	live []timelines.EventID
	open []timelines.ConstraintID

	reduction
	verifier stnu.Verifier
	compiler stnu.Compiler
	builder  builder
}

// FactKind says what is known of an event.
type FactKind uint8

// The kinds of fact.
const (
	// Pending is what holds of an event until a fact says otherwise.
	Pending FactKind = iota
	// Happened puts the event within When.
	Happened
	// Unheard is Happened for an event that was never reported.
	Unheard
	// Prompted says that a person was told at When.Min to carry the event out.
	Prompted
	// Overdue says that the event is late and must be waited for. The check
	// takes it to be reported at once.
	Overdue
	// Lapsed says that a peer's event is still to come, and may not keep to its
	// contract. The check takes it to come when that suits best, and gives it an
	// executable node, which the dispatcher must leave alone.
	Lapsed
)

// Fact is the latest knowledge of an event.
type Fact struct {
	Event timelines.EventID
	Kind  FactKind
	When  timelines.Bounds
}

// Field names one number of a constraint.
type Field string

// The fields of a constraint.
const (
	Min      Field = "min"
	Max      Field = "max"
	DelayMin Field = "delay_min"
	DelayMax Field = "delay_max"
)

// Bound is one number of one constraint.
type Bound struct {
	Constraint timelines.ConstraintID
	Field      Field
}

// In returns the bound's place among a plan's constraints.
func (b Bound) In(constraints []timelines.Constraint) *timelines.Time {
	switch c := &constraints[b.Constraint]; b.Field {
	case Min:
		return &c.Min
	case Max:
		return &c.Max
	case DelayMin:
		return &c.Delay.Min
	default:
		return &c.Delay.Max
	}
}

// Change gives a bound a new value.
type Change struct {
	Bound
	Value timelines.Time
}

// New returns a checker for a valid plan of which nothing has happened yet.
func New(p *timelines.Plan) *Checker {
	c := &Checker{plan: p, causes: p.Causes()}
	c.views = make([]view, len(p.Events))
	c.live = make([]timelines.EventID, 0, len(p.Events))
	c.open = make([]timelines.ConstraintID, 0, len(p.Constraints))
	c.Reset()
	return c
}

// Reset forgets all facts and changes.
func (c *Checker) Reset() {
	c.constraints, c.changed = c.plan.Constraints, false
	clear(c.facts)
	c.reopen()
}

// reopen lists every event and requirement; the next check drops the past ones.
func (c *Checker) reopen() {
	c.live, c.open = c.live[:0], c.open[:0]
	for e := 1; e < len(c.plan.Events); e++ {
		c.live = append(c.live, timelines.EventID(e))
	}
	for i := range c.constraints {
		if !c.constraints[i].Contingent {
			c.open = append(c.open, timelines.ConstraintID(i))
		}
	}
}

// Learn records a fact, in place of any earlier one about the same event.
func (c *Checker) Learn(f Fact) {
	if c.facts == nil {
		c.facts = make([]Fact, len(c.plan.Events))
	}
	if c.facts[f.Event].past() && !f.past() {
		c.reopen()
	}
	c.facts[f.Event] = f
}

func (f Fact) past() bool { return f.Kind == Happened || f.Kind == Unheard }

func (c *Checker) fact(e timelines.EventID) Fact {
	if c.facts == nil {
		return Fact{}
	}
	return c.facts[e]
}

// Apply changes bounds for the checks that follow. The plan stays as it is.
func (c *Checker) Apply(changes ...Change) {
	if !c.changed && len(changes) > 0 {
		c.constraints, c.changed = slices.Clone(c.constraints), true
	}
	for _, change := range changes {
		*change.In(c.constraints) = change.Value
	}
}

// Value returns a bound as the changes have left it.
func (c *Checker) Value(b Bound) timelines.Time { return *b.In(c.constraints) }

// Past reports whether the checker has learnt that an event has happened.
func (c *Checker) Past(e timelines.EventID) bool { return e == timelines.Start || c.fact(e).past() }

// Holds reports whether what is left at time now is shown to be controllable.
// Time must not go back from one check to the next.
func (c *Checker) Holds(now timelines.Time) bool {
	c.reduce(now)
	return c.verifier.Verify(&c.graph)
}

// Conflict returns why what is left at time now fails, or nil if it holds.
func (c *Checker) Conflict(now timelines.Time) *Conflict {
	if c.Holds(now) {
		return nil
	}
	return c.translate(c.verifier.Cycle())
}

// Compile returns the network for flying what is left at time now, or nil if
// that does not hold.
func (c *Checker) Compile(now timelines.Time) *Network {
	n := new(Network)
	if !c.CompileInto(n, now) {
		return nil
	}
	return n
}

// CompileInto is Compile that reuses the memory of a network no longer in use.
func (c *Checker) CompileInto(n *Network, now timelines.Time) bool {
	c.reduce(now)
	if !c.compiler.Compile(&c.graph) {
		return false
	}
	c.builder.build(n, c)
	return true
}
