package requestfile

import (
	"fmt"
	"strings"
	"testing"
)

func TestTimesOfDay(t *testing.T) {
	for text, want := range map[string][2]string{
		"horizon: 1d\nclock: 0600":          {"6h", ""},
		"horizon: 86400\nclock: 0630":       {"6h30m", ""},
		"horizon: 1d\nclock: '6:30'":        {"6h30m", ""},
		"horizon: 1d\nclock: 2:15 PM":       {"14h15m", ""},
		"horizon: 1d\nclock: 12am":          {"0s", ""},
		"horizon: 1d\nclock: 21600":         {"6h", ""},
		"horizon: 1d\nclock: 1430":          {"14h30m", "read as the time of day 14:30"},
		"horizon: 86400\nclock: 1800":       {"30m", "read as 1800 seconds after midnight"},
		"horizon: 1d\nclock: 6":             {"6s", "read as 6 seconds"},
		"horizon: 1d\nday: 1h\nclock: 1800": {"30m", ""},
	} {
		p, warnings, err := Parse("f", []byte(text+"\nrequests: []"))
		if err != nil || p.Clock.String() != want[0] || len(warnings) != min(len(want[1]), 1) || !strings.Contains(warnings.Error(), want[1]) {
			t.Errorf("%q: got %+v, %v, %v; want %q", text, p, warnings, err, want)
		}
	}
	for _, hours := range []string{"[[0600, 2200]]", `[["06:00", "22:00"]]`, "06:00-22:00", "[0600..2200]", "6am to 10pm", "[6-22h]"} {
		p, warnings, err := Parse("f", []byte("horizon: 86400\nrequests: []\nheaters:\n  arm:\n    operable: "+hours))
		if err != nil || len(warnings) > 0 || fmt.Sprint(p.Heaters[0].Operable) != "[[6h, 22h]]" {
			t.Errorf("%s: got %+v, %v, %v", hours, p, warnings, err)
		}
	}
}

func TestListsAndRangesAsPeopleWriteThem(t *testing.T) {
	const text = `horizon: 1d
heaters: {x: , y: }
requests:
  - {name: a, duration: 1, claims: [arm]}
  - {name: "b, c", duration: 1, pass: relay}
  - name: d
    duration: 1
    after: ["b, c", "a;"]
    claims: arm, mast, arm
    heaters: x, y
    windows: [1-2h, 5h to 6h]
`
	p, warnings, err := Parse("f", []byte(text))
	if err != nil || len(warnings) > 0 {
		t.Fatal(err, warnings)
	}
	if d := p.Requests[2]; len(d.After) != 2 || len(d.Claims) != 2 || len(d.Heaters) != 2 || d.Windows[0].Bounds.String() != "[1h, 2h]" {
		t.Errorf("got %+v", d)
	}
}

func TestLegacyReadingIsTheReleases(t *testing.T) {
	p, err := ParseLegacy("f", []byte("horizon: 1h\nclock: 0600\nrequests: [{name: a, duration: 1, claims: 'arm, mast'}]"))
	if err != nil || p.Clock.String() != "10m" || p.Capacities[0].Name != "arm, mast" || !p.Legacy {
		t.Errorf("got %+v, %v", p, err)
	}
}

func TestNamesThatNeedNoDeclaringAreWatchedForSlips(t *testing.T) {
	for requests, want := range map[string]string{
		"{name: a, duration: 1, sets: {door: closd}}":                                      `"closd" is nearly "closed", but is a value of its own`,
		"{name: a, duration: 1, pass: relay}, {name: b, duration: 1, pass: rleay}":         `"rleay" is nearly "relay"`,
		"{name: a, duration: 1, sets: {door: open}}, {name: b, duration: 1, claims: door}": "",
	} {
		_, warnings, err := Parse("f", []byte("horizon: 1h\nstates: {door: closed}\nrequests: ["+requests+"]"))
		if err != nil || len(warnings) != min(len(want), 1) || !strings.Contains(warnings.Error(), want) {
			t.Errorf("%s: got %v, %v; want %q", requests, warnings, err, want)
		}
	}
}
