package rmpl

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cuff/cuff/timelines"
)

// timing is a constraint as written. Its values may be parameters, so it
// becomes a constraint only within a call.
type timing struct {
	values     map[string]form // by keyword
	contingent bool
}

const (
	lowerBound = ":lower-bound"
	upperBound = ":upper-bound"
	minDelay   = ":min-observation-delay"
	maxDelay   = ":max-observation-delay"
)

var (
	boundKeys    = []string{lowerBound, upperBound}
	durationKeys = []string{lowerBound, upperBound, minDelay, maxDelay}
)

func (lib *library) readDuration(p *program, f form) timing {
	if len(f.items) < 2 {
		lib.errorf(f.pos, "duration needs (simple :lower-bound ... :upper-bound ...)")
		return timing{}
	}
	t := lib.readBounds(p, f.items[1], durationKeys)
	if value, ok := lib.keywords(f.items[2:], ":contingent")[":contingent"]; ok {
		t.contingent = lib.truth(value)
	}
	least, hasMin := t.values[minDelay]
	if _, hasMax := t.values[maxDelay]; hasMin && !hasMax {
		lib.warnf(least.pos, "there is no %s, so the report may never come", maxDelay)
	}
	return t
}

// readBounds returns no values if any is wrong, lest the rest mislead.
func (lib *library) readBounds(p *program, f form, keys []string) timing {
	if known := []string{"simple", "simple-temporal"}; !slices.Contains(known, f.head()) {
		lib.unknownForm(f, "for the bounds", known)
		return timing{}
	}
	before := len(lib.problems)
	values := lib.keywords(f.items[1:], keys...)
	for key, value := range values {
		if _, isParam := p.params[value.text]; !isParam || value.kind != atomForm {
			if _, err := parseBound(key, value); err != nil {
				lib.errorf(value.pos, "%v", err)
			}
		}
	}
	if len(lib.problems) > before {
		return timing{}
	}
	for pair := range slices.Chunk(keys, 2) {
		for i, key := range pair {
			if doubt := timelines.MixedUnits(values[key].text, values[pair[1-i]].text); doubt != "" {
				lib.warnf(values[key].pos, "%s", doubt)
			}
		}
	}
	return timing{values: values}
}

// keywords reads ":key value" pairs.
func (lib *library) keywords(forms []form, keys ...string) map[string]form {
	values := map[string]form{}
	for pair := range slices.Chunk(forms, 2) {
		key := pair[0]
		_, repeated := values[key.text]
		switch {
		case !key.isKeyword():
			lib.errorf(key.pos, "expected a keyword such as %s, but found %s", keys[0], key)
			return values
		case key.text == ":contingent" && keys[0] == lowerBound:
			lib.errorf(key.pos, ":contingent belongs in a duration, after the (simple ...) form")
		case !slices.Contains(keys, key.text):
			lib.errorf(key.pos, "unknown keyword %s%s", key, timelines.Suggest(key.text, keys))
		case len(pair) < 2 || pair[1].isKeyword() && slices.Contains(keys, pair[1].text):
			lib.errorf(key.pos, "%s needs a value", key.text)
			return values
		case repeated:
			lib.errorf(key.pos, "%s is repeated", key.text)
		default:
			values[key.text] = pair[1]
		}
	}
	return values
}

func (lib *library) truth(f form) bool {
	if !f.isNil() && (f.kind != atomForm || f.text != "t") {
		lib.errorf(f.pos, "expected t or nil, but found %s", f)
	}
	return !f.isNil()
}

// Lisp writes 3/2 and 1.5d0.
var (
	ratio    = regexp.MustCompile(`^([+-]?\d+)/(0*[1-9]\d*)$`)
	exponent = regexp.MustCompile(`^([+-]?[\d.]+)[dfsl]([+-]?\d+)$`)
)

func parseBound(key string, f form) (timelines.Time, error) {
	text := f.text
	switch {
	case f.isNil() && (key == upperBound || key == maxDelay):
		return timelines.Inf, nil
	case f.isNil():
		return 0, nil
	case f.kind == listForm:
		return 0, fmt.Errorf("expected a number of seconds, but found %s", f)
	case strings.ContainsAny(text, "/dfsl"):
		text = exponent.ReplaceAllString(text, "${1}e$2")
		if m := ratio.FindStringSubmatch(text); m != nil {
			above, _ := strconv.ParseFloat(m[1], 64)
			below, _ := strconv.ParseFloat(m[2], 64)
			text = strconv.FormatFloat(above/below, 'g', -1, 64)
		}
	}
	t, err := timelines.ParseTime(text)
	if err == nil && t < 0 {
		return 0, fmt.Errorf("%s cannot be negative", key)
	}
	return t, err
}

// constraint works out the timing of a part within a call.
func (x *expander) constraint(n *part, in frame) timelines.Constraint {
	c := timelines.Constraint{Bounds: unbounded, Pos: n.pos}
	if n.timing.values == nil {
		return c
	}
	c.Contingent = n.timing.contingent
	if _, ok := n.timing.values[minDelay]; ok {
		c.Delay.Max = timelines.Inf
	}
	for i, field := range []*timelines.Time{&c.Min, &c.Max, &c.Delay.Min, &c.Delay.Max} {
		written, ok := n.timing.values[durationKeys[i]]
		if !ok {
			continue
		}
		value := in.substitute(written)
		var err error
		if *field, err = parseBound(durationKeys[i], value); err != nil {
			x.errorOnce(value.pos, err.Error())
			return timelines.Constraint{Pos: n.pos}
		}
	}
	return c
}
