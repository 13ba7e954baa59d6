package dispatch

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/repair"
)

// job is one check of what is left. While it runs, the dispatcher touches none of it.
type job struct {
	prog    *Program
	now     timelines.Time
	facts   []check.Fact
	changes []check.Change
	mend    bool // on a refusal, find a repair
	fresh   bool // the checker holds an earlier run's facts

	checker        *check.Checker
	network, spare *check.Network // the spare may be in use
	layout         layout
	ran, passed    bool
	repair         []Mend // that the network needs
	// givenUp are the promises to peers that it could not keep, and has dropped for good.
	givenUp []timelines.ConstraintID
}

// Mend is one bound that must give for the rest of the plan to be safe.
type Mend struct {
	check.Change
	// Order says that it lets one event come sooner after another than the
	// plan allows, or before it. That takes a person's consent.
	Order bool
}

func (j *job) run() {
	if j.ran {
		return
	}
	if j.checker == nil {
		j.checker, j.network, j.spare = check.New(j.prog.plan), new(check.Network), new(check.Network)
	} else if j.fresh {
		j.checker.Reset()
	}
	j.checker.Apply(j.changes...)
	for _, f := range j.facts {
		j.checker.Learn(f)
	}
	j.ran, j.fresh, j.repair, j.givenUp = true, false, nil, j.givenUp[:0]
	if j.passed = j.checker.CompileInto(j.network, j.now); !j.passed && j.mend {
		j.findRepair()
	}
	if j.passed {
		j.layout.lay(j.network, len(j.prog.plan.Events))
	}
}

// mostGivenUp is how many promises a check gives up one by one, before it gives up all.
const mostGivenUp = 64

// givesWay reports whether a bound is one that may be dropped on word to the
// peers. A promise's min is not: it may be all that keeps an event after a peer's.
func (j *job) givesWay(b check.Bound) bool {
	return b.Field == check.Max && j.prog.plan.Constraints[b.Constraint].Terms.Promise
}

func (j *job) giveUp(id timelines.ConstraintID) {
	j.checker.Apply(unbind(id))
	j.givenUp = append(j.givenUp, id)
}

// unbind returns the change that takes a promise's max out of the check.
func unbind(id timelines.ConstraintID) check.Change {
	return check.Change{Bound: check.Bound{Constraint: id, Field: check.Max}, Value: timelines.Inf}
}

// giveUpPromises drops those that stand in the way. They are no part of the plan as written.
func (j *job) giveUpPromises() {
	for range mostGivenUp {
		conflict := j.checker.Conflict(j.now)
		if conflict == nil {
			return
		}
		i := slices.IndexFunc(conflict.Requirements, j.givesWay)
		if i < 0 {
			return
		}
		j.giveUp(conflict.Requirements[i].Constraint)
	}
	for i := range j.prog.plan.Constraints {
		if b := (check.Bound{Constraint: timelines.ConstraintID(i), Field: check.Max}); j.givesWay(b) && j.checker.Value(b).Finite() {
			j.giveUp(b.Constraint)
		}
	}
}

func (j *job) findRepair() {
	if j.prog.team != nil && j.prog.team.promises {
		j.giveUpPromises()
	}
	changes, _ := repair.Find(j.checker, j.now, j.options) // every requirement may give, so it succeeds
	changes = slices.DeleteFunc(changes, func(change check.Change) bool {
		if j.givesWay(change.Bound) {
			j.giveUp(change.Constraint)
		}
		return j.givesWay(change.Bound)
	})
	undo := make([]check.Change, len(changes))
	for i, change := range changes {
		undo[i] = check.Change{Bound: change.Bound, Value: j.checker.Value(change.Bound)}
		j.repair = append(j.repair, Mend{change, j.cost(change.Bound) >= order})
	}
	j.checker.Apply(changes...)
	j.passed = j.checker.CompileInto(j.network, j.now)
	j.checker.Apply(undo...)
}

// cost ranks what it means to relax a bound in flight.
type cost uint8

const (
	promise       cost = iota
	alreadyBroken      // the later event has happened, and the earlier is not for the agent to do
	deadline
	limit
	order
	handover // a wait for a peer's word, or for the time promised to it
)

func (j *job) cost(b check.Bound) cost {
	c := &j.prog.plan.Constraints[b.Constraint]
	orders, earlier, later := c.Min >= 0, c.From, c.To
	if b.Field == check.Max {
		orders, earlier, later = c.Max < 0 || c.Max == 0 && c.Min < 0, c.To, c.From
	}
	switch {
	case j.givesWay(b):
		return promise
	case c.Role == timelines.Gate || c.Terms.Promise:
		return handover
	case orders && j.checker.Past(later) && (j.checker.Past(earlier) || j.prog.Contingent(earlier)):
		return alreadyBroken
	case orders && (c.Role != timelines.Contract || c.From != timelines.Start):
		return order
	case c.From == timelines.Start:
		return deadline
	}
	return limit
}

func (j *job) options(conflict *check.Conflict) []check.Change {
	options := make([]check.Change, len(conflict.Requirements))
	for i, b := range conflict.Requirements {
		if options[i] = (check.Change{Bound: b, Value: timelines.Inf}); b.Field == check.Min {
			options[i].Value = -timelines.Inf
		}
	}
	slices.SortStableFunc(options, func(a, b check.Change) int { return cmp.Compare(j.cost(a.Bound), j.cost(b.Bound)) })
	return options
}
