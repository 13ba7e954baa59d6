package flex_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/timelines/resource"
)

const (
	s     = timelines.Second
	chain = `
  - {name: a, priority: 1, duration: 100, claims: [arm]}
  - {name: b, priority: 2, duration: 100, claims: [arm], after: [a]}
  - {name: c, priority: 3, duration: 100, claims: [arm]}`
	squeezed = `
  - {name: a, priority: 1, duration: 100, claims: [arm], windows: [[0, 0]]}
  - {name: b, priority: 2, duration: 100, claims: [arm], windows: [[0, 80]]}`
	pair = `
  - {name: a, priority: 1, duration: 100}
  - {name: b, priority: 2, duration: 100}`
)

func report(id resource.RequestID, at timelines.Time) flex.Input {
	return flex.Input{Kind: flex.Report, Request: id, At: at * s}
}

func takeUp(at timelines.Time) flex.Input {
	return flex.Input{Kind: flex.TakeUp, Run: 1, At: at * s}
}

// tell gives the facts, with ticks as asked for until a time, and returns a transcript.
func tell(p *resource.Problem, x *flex.Executive, until timelines.Time, facts []flex.Input) string {
	var lines []string
	for {
		in := flex.Input{Kind: flex.Tick, At: x.Wake()}
		if len(facts) > 0 && facts[0].At <= in.At {
			in, facts = facts[0], facts[1:]
		} else if in.At > until {
			return strings.Join(lines, ", ")
		}
		for _, e := range x.Step(in) {
			what := "run"
			if e.Request != resource.None {
				what = strings.TrimSpace(p.Requests[e.Request].Name + " " + string(e.Notice))
			} else if e.Kind == flex.Notify {
				what = string(e.Notice)
			}
			lines = append(lines, fmt.Sprint(e.At.Number(), " ", what))
		}
	}
}

func TestStories(t *testing.T) {
	events := func(busy flex.Busy) flex.Options { return flex.Options{Events: true, Runtime: 10 * s, Busy: busy} }
	twoEnds, watched := []flex.Input{report(0, 20), report(1, 25), takeUp(30)}, pair+"\n  - {name: c, priority: 3, duration: 900}"
	for name, story := range map[string]struct {
		requests string
		opts     flex.Options
		facts    []flex.Input
		until    timelines.Time
		want     string
	}{
		"rigid":             {chain, flex.Options{}, []flex.Input{report(0, 40)}, 150, "0 a, 100 b"},
		"flexible":          {chain, flex.Options{Flexible: flex.All}, []flex.Input{report(0, 40), report(0, 50), report(1, 140)}, 150, "0 a, 40 b, 140 c"},
		"only committed":    {chain, flex.Options{Flexible: flex.Committed, Commit: 30 * s}, []flex.Input{report(0, 80), report(1, 110)}, 250, "0 a, 80 b, 200 c"},
		"overrun":           {chain, flex.Options{Flexible: flex.All}, []flex.Input{report(0, 130), report(1, 230)}, 250, "0 a, 100 a overrun, 130 b, 230 c"},
		"jitter":            {chain, flex.Options{Tolerance: 2 * s}, []flex.Input{report(0, 101)}, 150, "0 a, 100 b"},
		"failure":           {chain, flex.Options{Flexible: flex.All}, []flex.Input{{Kind: flex.Fail, At: 40 * s}}, 100, "0 a, 40 a failed, 40 b cancelled, 40 c"},
		"abort":             {chain, flex.Options{}, []flex.Input{{Kind: flex.Abort, At: 40 * s}, report(0, 50)}, 500, "0 a, 40 aborted"},
		"cadence":           {chain, flex.Options{Cadence: 60 * s, Runtime: 10 * s}, []flex.Input{report(0, 40), takeUp(70)}, 125, "0 a, 60 run, 70 b, 120 run"},
		"commit window":     {chain, flex.Options{Events: true, Commit: 70 * s}, []flex.Input{report(0, 40), takeUp(41)}, 150, "0 a, 40 run, 100 b"},
		"under a threshold": {chain, flex.Options{Events: true, Threshold: 61 * s}, []flex.Input{report(0, 40)}, 150, "0 a, 100 b"},
		"let in":            {squeezed, events(flex.Queue), []flex.Input{report(0, 40), takeUp(50)}, 100, "0 a, 40 run, 50 b let_in, 50 b"},
		"ignore":            {watched, events(flex.Ignore), twoEnds, 90, "0 a, 0 b, 0 c, 20 run"},
		"queue":             {watched, events(flex.Queue), twoEnds, 90, "0 a, 0 b, 0 c, 20 run, 30 run"},
		"restart":           {watched, events(flex.Restart), twoEnds, 90, "0 a, 0 b, 0 c, 20 run, 25 run"},
		"least gap":         {watched, flex.Options{Events: true, MinGap: 50 * s}, twoEnds, 90, "0 a, 0 b, 0 c, 20 run, 70 run"},
	} {
		p, _, err := requestfile.Parse(name, []byte("horizon: 1000\nrequests:"+story.requests))
		if err != nil {
			t.Fatal(err)
		}
		if got := tell(p, flex.New(p, story.opts), story.until*s, story.facts); got != story.want {
			t.Errorf("%s: got %s, want %s", name, got, story.want)
		}
	}
}

func TestATickThatComesLateStartsNothingOutsideItsWindow(t *testing.T) {
	p, _, err := requestfile.Parse("late", []byte("horizon: 1000\nrequests:"+squeezed))
	if err != nil {
		t.Fatal(err)
	}
	x := flex.New(p, flex.Options{Tolerance: s})
	if effects := x.Step(flex.Input{Kind: flex.Tick, At: 5 * s}); len(effects) != 1 || effects[0].Notice != flex.NoticeDropped {
		t.Errorf("got %+v", effects)
	}
}

func TestNoStateChangesUnderARequestThatNeedsIt(t *testing.T) {
	const (
		survey = "{name: survey, duration: 100, windows: [[50, 50]], needs: {lid: open}}, "
		shut   = "{name: shut, duration: 20, sets: {lid: shut}, windows: "
	)
	for name, story := range map[string]struct {
		requests string
		facts    []flex.Input
		want     string
	}{
		"it waits":              {survey + shut + "[[0, 900]]}", []flex.Input{report(0, 150)}, "50 survey, 150 shut"},
		"for an overrun too":    {survey + shut + "[[0, 900]]}", []flex.Input{report(0, 154)}, "50 survey, 150 survey overrun, 154 shut"},
		"it could end too soon": {survey + shut + "[[140, 140]]}", []flex.Input{report(0, 150)}, "50 survey"},
		"the other is moved":    {shut + "[[140, 140]]}, {name: survey, duration: 100, windows: [[0, 50, 50]], needs: {lid: open}}", []flex.Input{report(1, 140)}, "40 survey, 140 shut"},
		"only at the start":     {strings.Replace(survey, "needs", "needs_at_start", 1) + shut + "[[140, 140]]}", []flex.Input{report(0, 150)}, "50 survey, 140 shut"},
	} {
		p, _, err := requestfile.Parse(name, []byte("horizon: 1000\nstates: {lid: open}\nrequests: ["+story.requests+"]"))
		if err != nil {
			t.Fatal(err)
		}
		if got := tell(p, flex.New(p, flex.Options{Flexible: flex.All}), 155*s, story.facts); got != story.want {
			t.Errorf("%s: got %s, want %s", name, got, story.want)
		}
		if placed := resource.Solve(p, resource.Situation{}).Placed; len(placed) != 1+strings.Count(story.want, "shut") {
			t.Errorf("%s: the ground placed %v", name, placed)
		}
	}
}
