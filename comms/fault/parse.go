package fault

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cuff/cuff/timelines"
)

// Parse reads a link and its faults, such as
//
//	ev1-rover:delay=1..3,loss=10%,repeat=5%,blackout=30..60
//
// The link is A-B for both ways, A>B for one, or * for all; either end may be
// *. Names are matched against agents, so they may hold any character. With no
// agents any name is taken, and one that holds a - or > must be in double quotes.
func Parse(text string, agents []string) (Rules, error) {
	rules, err := parse(text, agents)
	if err != nil {
		return nil, fmt.Errorf("the fault %.80q: %w", text, err)
	}
	return rules, nil
}

func parse(text string, agents []string) (Rules, error) {
	// A name and a time may both hold colons, but only a fault holds "=" after one.
	colon := -1
	for _, key := range kinds {
		if i := strings.Index(text, ":"+key+"="); i >= 0 && (colon < 0 || i < colon) {
			colon = i
		}
	}
	if colon < 0 {
		colon = strings.LastIndex(text, ":")
	}
	if colon < 0 {
		return nil, errors.New("give a link and its faults, such as ev1-rover:delay=1..3,loss=10%")
	}
	rules, err := parseLink(text[:colon], agents)
	if err != nil {
		return nil, err
	}
	var spec Spec
	for field := range strings.SplitSeq(text[colon+1:], ",") {
		if err := spec.set(field); err != nil {
			return nil, err
		}
	}
	for i := range rules {
		rules[i].Spec = spec
	}
	return rules, nil
}

func parseLink(text string, agents []string) (Rules, error) {
	if text == "*" {
		return Rules{{}}, nil
	}
	var rules Rules
	for i, sign := range text {
		if sign != '-' && sign != '>' {
			continue
		}
		from, fromOK := parseEnd(text[:i], agents)
		to, toOK := parseEnd(text[i+1:], agents)
		switch {
		case !fromOK || !toOK:
			continue
		case rules != nil:
			return nil, errors.New("the link can be read in two ways: put each name in double quotes")
		case from == to && from != "":
			return nil, errors.New("a link joins two different agents")
		}
		if rules = (Rules{{From: from, To: to}}); sign == '-' {
			rules = append(rules, Rule{From: to, To: from})
		}
	}
	switch {
	case rules != nil:
		return rules, nil
	case len(agents) == 0:
		return nil, errors.New("the link must be A-B, A>B or *")
	}
	return nil, fmt.Errorf("the link must be A-B, A>B or *, with agents among %.200s", strings.Join(agents, ", "))
}

func parseEnd(text string, agents []string) (string, bool) {
	if text == "*" {
		return "", true
	}
	if slices.Contains(agents, text) {
		return text, true
	}
	name, err := strconv.Unquote(text)
	if err != nil {
		if name = strings.TrimSpace(text); strings.Contains(name, `"`) {
			return "", false
		}
	}
	return name, name != "" && (len(agents) == 0 || slices.Contains(agents, name))
}

var kinds = []string{"delay", "loss", "repeat", "blackout"}

func (s *Spec) set(field string) (err error) {
	key, value, _ := strings.Cut(field, "=")
	key, value = strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value)
	var b timelines.Bounds
	switch key {
	case "delay":
		b, err = parseRange(value)
		s.Delay = &b
	case "blackout":
		if b, err = parseRange(value); err == nil && b.Min == b.Max {
			err = errors.New("give its start and end, such as 30..60")
		}
		s.Blackouts = append(s.Blackouts, b)
	case "loss":
		s.Loss, err = parseChance(value)
	case "repeat":
		s.Repeat, err = parseChance(value)
	default:
		return fmt.Errorf("%.40q is not one of %s", key, strings.Join(kinds, ", "))
	}
	if err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	return nil
}

func parseRange(text string) (timelines.Bounds, error) {
	b, _, err := timelines.ParseBounds(text)
	if err == nil && b.Min < 0 {
		err = errors.New("a range runs upward from 0 or more, such as 1..3")
	}
	return b, err
}

func parseChance(text string) (float64, error) {
	digits, percent := strings.CutSuffix(text, "%")
	p, err := strconv.ParseFloat(digits, 64)
	if percent {
		p /= 100
	}
	if err == nil && p >= 0 && p <= 1 {
		return p, nil
	}
	return 0, errors.New("give a chance from 0% to 100%, or from 0 to 1")
}
