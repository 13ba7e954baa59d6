// Package repair finds the least changes to a plan's bounds that make it
// controllable. Every repair that it returns has been checked.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package repair

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// Checker is what a search needs of a check.Checker. A stand-in may ration the
// work by refusing: the changes found then still hold, but may not be the least.
type Checker interface {
	Holds(now timelines.Time) bool
	Conflict(now timelines.Time) *check.Conflict
	Apply(changes ...check.Change)
	Value(b check.Bound) timelines.Time
}

// Options lists the bounds that may be changed to dissolve a conflict, the
// most welcome first, each with the farthest value that it may take.
type Options func(*check.Conflict) []check.Change

// Find returns changes after which what is left at time now holds, or false if
// the options run out. No change could be smaller while the others stand. The
// checker is left as it was.
func Find(c Checker, now timelines.Time, options Options) ([]check.Change, bool) {
	var undo []check.Change
	var hints []timelines.Time
	defer func() {
		for _, u := range slices.Backward(undo) {
			c.Apply(u)
		}
	}()
	for conflict := c.Conflict(now); conflict != nil; conflict = c.Conflict(now) {
		choices := options(conflict)
		i := slices.IndexFunc(choices, func(ch check.Change) bool { return c.Value(ch.Bound) != ch.Value })
		if i < 0 {
			return nil, false
		}
		undo = append(undo, check.Change{Bound: choices[i].Bound, Value: c.Value(choices[i].Bound)})
		hints = append(hints, conflict.Deficit)
		c.Apply(choices[i])
	}
	var changes []check.Change
	for i, was := range slices.Backward(undo) {
		s := search{c, now, was.Bound}
		least := s.least(was.Value, c.Value(was.Bound), hints[i])
		c.Apply(check.Change{Bound: was.Bound, Value: least})
		if least != was.Value {
			changes = append(changes, check.Change{Bound: was.Bound, Value: least})
		}
	}
	slices.Reverse(changes)
	return changes, true
}

// Nearest returns the value between bad and good, and nearest to bad, at which
// one bound lets the plan hold. The plan must hold at good. Either may be
// infinite. The checker is left as it was.
func Nearest(c Checker, now timelines.Time, b check.Bound, bad, good timelines.Time) timelines.Time {
	defer c.Apply(check.Change{Bound: b, Value: c.Value(b)})
	return search{c, now, b}.least(bad, good, timelines.Second)
}

type search struct {
	Checker
	now   timelines.Time
	bound check.Bound
}

func (s search) holds(value timelines.Time) bool {
	s.Apply(check.Change{Bound: s.bound, Value: value})
	return s.Holds(s.now)
}

// least narrows the gap from bad to good. The step is a guess at the answer's
// distance from the finite end; when it is right, three checks do.
func (s search) least(bad, good, step timelines.Time) timelines.Time {
	if s.holds(bad) {
		return bad
	}
	toward := timelines.Time(1)
	if good < bad {
		toward = -1
	}
	for step = max(step, 1); step <= 2*timelines.MaxTime; step *= 2 {
		probe := bad + toward*step
		if !bad.Finite() {
			probe = good - toward*step
		}
		if toward*probe >= toward*good || max(probe, -probe) > timelines.MaxTime {
			break
		}
		if !s.holds(probe) {
			bad = probe
		} else if good = probe; bad.Finite() {
			break
		}
	}
	if !bad.Finite() || !good.Finite() {
		return good
	}
	return narrow(bad, good, s.holds)
}

// Most returns the greatest amount from 0 to limit that holds, given that 0
// does. The limit must be finite.
func Most(limit timelines.Time, holds func(timelines.Time) bool) timelines.Time {
	if limit == 0 || holds(limit) {
		return limit
	}
	good, bad := timelines.Time(0), timelines.Second
	for ; bad < limit && holds(bad); bad *= 4 {
		good = bad
	}
	return narrow(min(bad, limit), good, holds)
}

// narrow bisects in whole seconds first, since most plans are written in them,
// and goes finer only while a microsecond more still holds.
func narrow(bad, good timelines.Time, holds func(timelines.Time) bool) timelines.Time {
	toward := timelines.Time(cmp.Compare(good, bad))
	for _, grain := range []timelines.Time{timelines.Second, timelines.Millisecond, timelines.Microsecond} {
		if good-toward == bad || !holds(good-toward) {
			break
		}
		for gap := toward * (good - bad); gap > grain; gap = toward * (good - bad) {
			if middle := good - toward*max(gap/grain/2, 1)*grain; holds(middle) {
				good = middle
			} else {
				bad = middle
			}
		}
	}
	return good
}
