// Package check decides whether a plan is controllable: whether its agent can
// meet every requirement however long each contingent duration takes and however
// late each report comes. It also compiles a plan, or what is left of one in
// flight, into the network that a dispatcher follows.
//
// The package sees a plan as one agent would who hears every report. For a team
// whose members hear each other by radio, see package split.
package check

import (
	"errors"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/contention"
)

// Verdict is the answer to whether a plan is controllable.
type Verdict string

// The verdicts.
const (
	Controllable   Verdict = "controllable"
	Uncontrollable Verdict = "uncontrollable"
	// Unproven means that no safe way to fly the plan was found, though one may exist.
	Unproven Verdict = "unproven"
)

// ErrNotControllable is the error for a plan that cannot be compiled.
var ErrNotControllable = errors.New("the plan is not controllable")

// Decide gives the verdict on a valid plan. It is exact unless the plan has
// Chains; then it may be Unproven, but is never wrong. So is a plan whose claims
// are not yet in order: split.Order sees to that.
func Decide(p *timelines.Plan) Verdict {
	c := New(p)
	if c.Holds(0) {
		if !contention.Settled(p) {
			return Unproven
		}
		return Controllable
	}
	chains := Chains(p)
	if len(chains) == 0 {
		return Uncontrollable
	}
	// With those reports instant the plan is easier, and the check exact.
	for _, id := range chains {
		c.Apply(Change{Bound{id, DelayMin}, 0}, Change{Bound{id, DelayMax}, 0})
	}
	if c.Holds(0) {
		return Unproven
	}
	return Uncontrollable
}

// Chains lists the contingent constraints that have a delay and end where
// another begins. The later report can tell of the earlier event, which the
// check does not use.
func Chains(p *timelines.Plan) []timelines.ConstraintID {
	begins := make([]bool, len(p.Events))
	for _, c := range p.Constraints {
		begins[c.From] = begins[c.From] || c.Contingent
	}
	var chains []timelines.ConstraintID
	for i, c := range p.Constraints {
		if c.Contingent && c.Delay.Max > 0 && begins[c.To] {
			chains = append(chains, timelines.ConstraintID(i))
		}
	}
	return chains
}

// Compile returns the network for flying a valid plan from its start, or
// ErrNotControllable. Its claims must be in order.
func Compile(p *timelines.Plan) (*Network, error) {
	if n := New(p).Compile(0); n != nil && contention.Settled(p) {
		return n, nil
	}
	return nil, ErrNotControllable
}
