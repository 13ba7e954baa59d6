package tasknet

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

const (
	// maxReading bounds a temperature, and a rate as a file gives it.
	maxReading = 1000
	// maxOther is the same for a reading that the file names.
	maxOther = 1e12
	// perMinute turns a file's rate into the model's, which is for each second.
	perMinute = 1.0 / 60
)

// capped refuses a list past a limit.
func capped[T any](n source.Node, list []T, limit int) []T {
	if len(list) > limit {
		n.Errorf("this is past the limit of %d items", limit)
		return nil
	}
	return list
}

// find returns the index of the name that a value gives, whatever its letter case.
// With no names at all it is silent, since that has been reported.
func find(n source.Node, kind string, names []string) (int, bool) {
	name, ok := n.Name()
	i := slices.IndexFunc(names, func(known string) bool { return strings.EqualFold(known, name) })
	if ok && i < 0 && len(names) > 0 {
		n.Errorf("unknown %s %s%s", kind, source.Quote(name), timelines.Suggest(name, names))
	}
	return i, ok && i >= 0
}

// number reads a number in a range, or gives a fallback if it is absent or wrong.
func number(n source.Node, low, high, fallback float64) float64 {
	f, ok := n.Float()
	if ok && f >= low && f <= high {
		return f
	}
	if ok {
		n.Errorf("this number must be from %g to %g", low, high)
	}
	return fallback
}

// length reads a time of a second or more, or gives a fallback if it is absent or wrong.
func length(n source.Node, fallback timelines.Time) timelines.Time {
	t, ok := n.Time()
	if ok && t >= timelines.Second && t.Finite() {
		return t
	}
	if ok {
		n.Errorf("this time must be finite, and at least 1s")
	}
	return fallback
}

// word reads a command or a state's value, in which letter case does not count.
func word(n source.Node) string {
	text, _ := n.Name()
	return strings.ToLower(text)
}

var commandName = regexp.MustCompile(`^[a-z0-9]+([-_.][a-z0-9]+)*$`)

// command is strict, since a machine would take a stray mark for another command.
func command(n source.Node) string {
	text := word(n)
	if text != "" && (!commandName.MatchString(text) || len(text) > maxName) {
		n.Errorf("%s is not a command: expected up to %d ASCII letters and digits, with - _ or . between them", source.Quote(text), maxName)
	}
	return text
}

func (r *reader) rates(f source.Fields) Rates {
	rates := Rates{Charge: curve(f.Get("charge"), maxReading), Temperature: curve(f.Get("temperature"), maxReading)}
	for _, reading := range r.net.Readings {
		if c := curve(f.Get(reading.Name), maxOther); c != nil {
			if rates.Others == nil {
				rates.Others = map[string]Curve{}
			}
			rates.Others[reading.Name] = c
		}
	}
	return rates
}

// subjects are the keys of a task's impacts and constraints.
func (r *reader) subjects() []string { return append(slices.Clip(r.readings), string(Team)) }

// curve reads one rate, or a list of [sun, rate].
func curve(n source.Node, limit float64) (c Curve) {
	rate := func(n source.Node) float64 { return number(n, -limit, limit, 0) * perMinute }
	if !n.Present() {
		return nil
	}
	if !n.IsList() {
		return Curve{{Rate: rate(n)}}
	}
	for _, item := range capped(n, n.OneOrMore(), maxItems) {
		first, second := item.Pair("the sun's height and a rate, such as [90, 1.5]")
		switch p := (Point{number(first, 0, 90, -1), rate(second)}); {
		case p.Sun < 0:
		case len(c) > 0 && p.Sun <= c[len(c)-1].Sun:
			first.Errorf("the sun's heights must rise, but %g follows %g", p.Sun, c[len(c)-1].Sun)
		default:
			c = append(c, p)
		}
	}
	return c
}

func states(n source.Node) (list []State) {
	entries, _ := n.Entries()
	for _, e := range capped(n, entries, maxItems) {
		list = append(list, State{strings.ToLower(e.Key), word(e.Value)})
	}
	return list
}

func (r *reader) constraints(n source.Node) (list []Constraint) {
	f := n.Fields("a set of constraints", r.subjects()...)
	for _, name := range r.readings {
		if !f.Get(name).Present() {
			continue
		}
		on := Subject(name)
		low, high := -maxOther, maxOther
		switch on {
		case Charge:
			low, high = 0, 100
		case Temperature:
			low, high = -maxReading, maxReading
		}
		ends := f.Get(string(on)).Fields("a range", "min", "max")
		c := Constraint{On: on, Min: number(ends.Get("min"), low, high, math.Inf(-1)), Max: number(ends.Get("max"), low, high, math.Inf(1))}
		if c.Min > c.Max {
			ends.Get("min").Errorf("min is above max, which is %g", c.Max)
		}
		list = append(list, c)
	}
	for _, s := range states(f.Get(string(Team))) {
		list = append(list, Constraint{On: Team, Min: math.Inf(-1), Max: math.Inf(1), State: s})
	}
	return list
}
