package repair_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/repair"
)

// late has one event for each length, which comes that long after the start and is due at once.
func late(lengths ...timelines.Time) *timelines.Plan {
	p := timelines.New("late")
	for _, length := range lengths {
		e := p.AddEvent(timelines.Event{Name: length.String()})
		p.AddConstraint(timelines.Constraint{To: e})
		p.AddConstraint(timelines.Constraint{To: e, Bounds: timelines.Bounds{Max: length}, Contingent: true})
	}
	return p
}

func loosen(c *check.Conflict) (options []check.Change) {
	for _, b := range c.Requirements {
		options = append(options, check.Change{Bound: b, Value: timelines.Inf})
	}
	return options
}

func TestFindMendsEachConflictExactlyAndLeavesTheChecker(t *testing.T) {
	lengths := []timelines.Time{1, 2500 * timelines.Millisecond, timelines.Hour + 7}
	c := check.New(late(lengths...))
	changes, ok := repair.Find(c, 0, loosen)
	var values []timelines.Time
	for _, change := range changes {
		if values = append(values, change.Value); c.Value(change.Bound) != 0 {
			t.Errorf("%v was left changed", change.Bound)
		}
	}
	if slices.Sort(values); !ok || !slices.Equal(values, lengths) {
		t.Errorf("got %v, want %v", values, lengths)
	}
}

func TestFindFailsWhenTheOptionsDoNotReach(t *testing.T) {
	c, deadline := check.New(late(timelines.Minute)), check.Bound{Field: check.Max}
	_, ok := repair.Find(c, 0, func(*check.Conflict) []check.Change {
		return []check.Change{{Bound: deadline, Value: timelines.Second}}
	})
	if ok || c.Value(deadline) != 0 {
		t.Errorf("found: %v; the deadline was left at %s", ok, c.Value(deadline))
	}
}

func TestSearchesAreExactToTheMicrosecond(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		want := 1 + timelines.Time(rng.Int64N(1<<rng.IntN(40)))
		if got := repair.Most(timelines.MaxTime, func(x timelines.Time) bool { return x <= want }); got != want {
			t.Fatalf("Most gives %s, want %s", got, want)
		}
		if got := repair.Nearest(check.New(late(want)), 0, check.Bound{Field: check.Max}, 0, timelines.Inf); got != want {
			t.Fatalf("Nearest gives %s, want %s", got, want)
		}
	}
}
