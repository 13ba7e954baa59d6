package audit_test

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/audit"
)

const (
	s   = timelines.Second
	inf = timelines.Inf
)

// plan has a by 10 s, b a contingent 2 to 4 s after a, and c from 3 s before b onward.
func plan() *timelines.Plan {
	p := timelines.New("plan.yaml")
	a := p.AddEvent(timelines.Event{Name: "a", Pos: timelines.Pos{Line: 1}})
	b := p.AddEvent(timelines.Event{Name: "b", Pos: timelines.Pos{Line: 2}})
	c := p.AddEvent(timelines.Event{Name: "c", Pos: timelines.Pos{Line: 3}})
	p.Constraints = []timelines.Constraint{
		{From: timelines.Start, To: a, Bounds: timelines.Bounds{Min: -inf, Max: 10 * s}, Pos: timelines.Pos{Line: 4}},
		{From: a, To: b, Bounds: timelines.Bounds{Min: 2 * s, Max: 4 * s}, Contingent: true, Pos: timelines.Pos{Line: 5}},
		{From: b, To: c, Bounds: timelines.Bounds{Min: -3 * s, Max: inf}, Pos: timelines.Pos{Line: 6}},
	}
	return p
}

func TestCheck(t *testing.T) {
	const late = "a came 0.000001s too late: 10.000001s after start, where the plan requires no later than 10s after (line 4)"
	for _, tc := range []struct {
		name   string
		actual []timelines.Time
		want   []string
	}{
		{"on the upper bounds", []timelines.Time{0, 10 * s, 14 * s, timelines.MaxTime}, nil},
		{"on the lower bounds", []timelines.Time{0, s, 3 * s, 0}, nil},
		{"never happened", []timelines.Time{0, 0, inf, 0}, nil},
		{"a microsecond late", []timelines.Time{0, 10*s + 1, 13 * s, inf}, []string{late}},
		{"start left unset", []timelines.Time{inf, 10*s + 1, inf, inf}, []string{late}},
		{"before the start", []timelines.Time{0, -s, s, 0}, []string{"a came 1s before the plan started (line 1)"}},
		{"Nature early", []timelines.Time{0, 0, s, s}, []string{
			"b came 1s early: 1s after a, where the plan expects no sooner than 2s after (line 5)",
		}},
		{"two at once", []timelines.Time{0, 0, 6 * s, s}, []string{
			"b came 2s late: 6s after a, where the plan expects no later than 4s after (line 5)",
			"c came 2s too early: 5s before b, where the plan requires no sooner than 3s before (line 6)",
		}},
	} {
		t.Run(tc.name, func(t *testing.T) {
			var got []string
			for _, v := range audit.Check(plan(), tc.actual) {
				got = append(got, v.String())
			}
			if !slices.Equal(got, tc.want) {
				t.Errorf("got  %q\nwant %q", got, tc.want)
			}
		})
	}
}

func TestJSON(t *testing.T) {
	got, err := json.Marshal(audit.Check(plan(), []timelines.Time{0, 0, 5 * s, -s / 2}))
	const want = `[{"kind":"before_start","from":"start","to":"c","line":3,"min":0,"max":"inf","actual":-0.5,"by":0.5},` +
		`{"kind":"contingent","from":"a","to":"b","line":5,"min":2,"max":4,"actual":5,"by":1},` +
		`{"kind":"requirement","from":"b","to":"c","line":6,"min":-3,"max":"inf","actual":-5.5,"by":2.5}]`
	if err != nil || string(got) != want {
		t.Errorf("got  %s (%v)\nwant %s", got, err, want)
	}
}

func TestNamesCannotSteerATerminal(t *testing.T) {
	v := audit.Violation{Kind: audit.BeforeStart, To: "\x1b[2J", By: s}
	if got, want := v.String(), `\x1b[2J came 1s before the plan started`; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMargins(t *testing.T) {
	got := audit.Margins(plan(), []timelines.Time{0, 7 * s, 10 * s, 6 * s})
	want := []audit.Margin{
		{Constraint: 0, Actual: 7 * s, AboveMin: inf, BelowMax: 3 * s},
		{Constraint: 2, Actual: -4 * s, AboveMin: -s, BelowMax: inf},
	}
	if !slices.Equal(got, want) {
		t.Fatalf("got %v, want %v", got, want)
	}
	if got[0].Slack() != 3*s || got[1].Slack() != -s {
		t.Errorf("slacks are %s and %s, want 3s and -1s", got[0].Slack(), got[1].Slack())
	}
	if got := audit.Margins(plan(), []timelines.Time{0, 7 * s, 10 * s, inf}); !slices.Equal(got, want[:1]) {
		t.Errorf("without c: got %v, want %v", got, want[:1])
	}
}

func TestACleanRunAllocatesNothing(t *testing.T) {
	p, actual := plan(), []timelines.Time{0, s, 4 * s, 5 * s}
	if n := testing.AllocsPerRun(10, func() { audit.Check(p, actual) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
