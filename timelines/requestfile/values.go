package requestfile

import (
	"math"
	"slices"
	"strings"

	"github.com/cuff/cuff/internal/spelling"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/timelines/source"
)

// perHour turns a file's rate into the scheduler's, which is for each second.
const perHour = 1.0 / 3600

// maxHints caps the searches for a near match, each of which scans every name of its kind.
const maxHints = 20

// names numbers the things of one kind, whatever their letter case.
type names struct {
	// kind is what one is called, and key where they are declared.
	kind, key string
	list      []string
	ids       map[string]int
	// lost says that a declaration was unreadable, so an unknown name is no news.
	lost   bool
	misses int
	slips  spelling.Names
}

func (s *names) lookup(name string) (int, bool) {
	id, ok := s.ids[strings.ToLower(name)]
	return id, ok
}

func (s *names) has(name string) bool {
	_, ok := s.lookup(name)
	return ok
}

// add returns a name's number, which is new if the name is.
func (s *names) add(name string) int {
	if id, ok := s.lookup(name); ok {
		return id
	}
	if s.ids == nil {
		s.ids = map[string]int{}
	}
	s.ids[strings.ToLower(name)], s.list = len(s.list), append(s.list, name)
	return len(s.list) - 1
}

// firstSpelling returns a name that needs no declaring as it was first written.
// It warns at a value if the name is new, and nearly another.
func (s *names) firstSpelling(name string, at source.Node) string {
	if !s.has(name) {
		if twin := s.slips.Add(name); twin != "" {
			at.Warnf("%s is nearly %s, but is a %s of its own", source.Quote(name), source.Quote(twin), s.kind)
		}
	}
	id := s.add(name)
	return s.list[id]
}

// find is lookup that reports a miss at a value.
func (s *names) find(name string, at source.Node) (int, bool) {
	id, ok := s.lookup(name)
	switch {
	case ok || s.lost:
	case len(s.list) == 0:
		at.Errorf("unknown %s %s: the file declares none under %q", s.kind, source.Quote(name), s.key)
	case s.misses < maxHints:
		s.misses++
		at.Errorf("unknown %s %s%s", s.kind, source.Quote(name), timelines.Suggest(name, s.list))
	default:
		at.Errorf("unknown %s %s", s.kind, source.Quote(name))
	}
	return id, ok
}

// read finds the thing that a value names.
func (s *names) read(n source.Node) (int, bool) {
	name, ok := n.Name()
	if !ok {
		return 0, false
	}
	return s.find(name, n)
}

// declared returns the entries that declare things of this kind.
func (s *names) declared(top source.Fields) []source.Entry {
	n := top.Get(s.key)
	list, ok := n.Entries()
	s.lost = top.Excused(s.key) || n.Present() && !ok
	if len(list) > maxResources {
		n.Errorf("the file is past the limit of %d %s", maxResources, s.key)
		s.lost = true
		return nil
	}
	return list
}

// short refuses a list past the limit.
func short[T any](n source.Node, list []T) []T {
	if len(list) > maxItems {
		n.Errorf("the list is past the limit of %d items", maxItems)
		return nil
	}
	return list
}

func items(n source.Node) []source.Node { return short(n, n.OneOrMore()) }

// nameList is items for names, which may also have commas between them.
func nameList(n source.Node, whole func(string) bool) []source.Node { return short(n, n.Names(whole)) }

func entries(n source.Node) []source.Entry {
	list, _ := n.Entries()
	return short(n, list)
}

// number reads a number, or gives a fallback if it is absent or wrong.
func number(n source.Node, fallback float64) float64 {
	f, ok := n.Float()
	if math.Abs(f) > maxNumber {
		n.Errorf("the number is past the limit of %g", maxNumber)
		return fallback
	}
	if !ok {
		return fallback
	}
	return f
}

// amount is number for what cannot be negative.
func amount(n source.Node, fallback float64) float64 {
	f := number(n, fallback)
	if f < 0 {
		n.Errorf("this amount cannot be negative")
		return fallback
	}
	return f
}

// length reads a finite time that is not negative.
func length(n source.Node) (timelines.Time, bool) {
	t, ok := n.Time()
	if t < 0 || !t.Finite() {
		n.Errorf("this time must be finite and not negative")
		return 0, false
	}
	return t, ok
}

// positive is length for a time that cannot be zero. It gives a fallback if that is absent or wrong.
func positive(n source.Node, what string, fallback timelines.Time) timelines.Time {
	t, ok := length(n)
	if ok && t == 0 {
		n.Errorf("%s must be longer than 0", what)
	}
	if t == 0 {
		return fallback
	}
	return t
}

// ranges returns the items of a list of ranges, and refuses a bare pair in its place.
func ranges(n source.Node) []source.Node {
	list := items(n)
	if slices.ContainsFunc(list, func(item source.Node) bool { return !item.IsList() && !item.IsMapping() && !item.IsRange() }) {
		n.Errorf("expected a list of ranges, such as [[1h, 2h]] or [1h-2h]; one range needs both pairs of brackets too")
		return nil
	}
	return list
}

// lengths reads times that belong together. One that is wrong is -1.
func lengths(nodes ...source.Node) []timelines.Time {
	times := make([]timelines.Time, len(nodes))
	for i, n := range nodes {
		var ok bool
		if times[i], ok = length(n); !ok {
			times[i] = -1
		}
		source.WarnOfUnits(nodes[max(i-1, 0) : i+1]...)
	}
	return times
}

// table reads one value, or a list of [from, value] in order of time, and calls add for each.
func table(n source.Node, want string, times func(...source.Node) []timelines.Time, add func(from timelines.Time, at, value source.Node)) {
	if !n.IsList() {
		if n.Present() {
			add(0, n, n)
		}
		return
	}
	var firsts, values []source.Node
	for _, item := range items(n) {
		if first, value := item.Pair(want); first.Present() {
			firsts, values = append(firsts, first), append(values, value)
		}
	}
	last := -timelines.Inf
	for i, from := range times(firsts...) {
		switch {
		case from < 0:
		case from <= last:
			firsts[i].Errorf("the times must be in order, but %s follows %s", from, last)
		default:
			last = from
			add(from, firsts[i], values[i])
		}
	}
}

// drift reads a rate for each hour, which may vary with time.
func drift(n source.Node, want string) (list []resource.Drift) {
	table(n, want, lengths, func(from timelines.Time, _, value source.Node) {
		list = append(list, resource.Drift{From: from, Rate: number(value, 0) * perHour})
	})
	return list
}
