package requestfile_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/timelines/split"
)

// scheduled returns a file's problem, and the start of each request that is placed.
func scheduled(t *testing.T, text string) (*resource.Problem, map[string]timelines.Time) {
	t.Helper()
	p, warnings, err := requestfile.Parse("day.yaml", []byte(text))
	if err != nil || len(warnings) > 0 {
		t.Fatal(err, warnings)
	}
	starts := map[string]timelines.Time{}
	for _, placed := range resource.Solve(p, resource.Situation{}).Placed {
		starts[p.Requests[placed.Request].Name] = placed.Start
	}
	return p, starts
}

const crewDay = `
horizon: 8h
agents: {fe1: {kind: human}, fe2: {kind: human}, rover: {}}
links: [{between: all, delay: [1s, 3s]}]
requests:
  - {name: filter, agent: fe1, priority: 1, duration: [30m, 45m]}
  - {name: blood, agent: fe1, priority: 2, duration: 10m-20m}
  - {name: spin, agent: fe1, priority: 3, duration: 2h, alongside: true}
  - {name: narrate, agent: fe1, priority: 4, duration: 5m, during: filter}
  - {name: watch, agent: fe1, priority: 5, duration: 5m, during: spin}
  - {name: lift, agent: fe2, priority: 6, duration: 5m, claims: [fe1]}
  - {name: drive, agent: rover, priority: 7, duration: 1h}
  - {name: image, agent: rover, priority: 7, duration: 1h}
  - {name: too-long, agent: rover, priority: 8, duration: 31m, during: filter}
`

func TestAPersonDoesOneThingAtATime(t *testing.T) {
	p, starts := scheduled(t, crewDay)
	for name, minutes := range map[string]timelines.Time{"filter": 0, "blood": 45, "spin": 0, "narrate": 0, "watch": 65, "lift": 70, "drive": 0, "image": 0} {
		if at, placed := starts[name]; !placed || at != minutes*timelines.Minute {
			t.Errorf("%s is at %s, placed %t", name, at, placed)
		}
	}
	if _, placed := starts["too-long"]; placed {
		t.Error("too-long may outlast filter")
	}
	plan := p.Plan(resource.Solve(p, resource.Situation{}))
	filter := plan.Constraints[plan.Activities[0].Duration]
	if !filter.Contingent || filter.Min != 30*timelines.Minute || filter.Max != 45*timelines.Minute || len(plan.Links) != 6 || !plan.HasClaims() {
		t.Errorf("the plan has %+v and %d links", filter, len(plan.Links))
	}
	if ordered, verdict := split.Order(plan); verdict != check.Controllable || ordered != plan {
		t.Errorf("the plan is %s, or lacks orders", verdict)
	}
}

func TestAPersonsPlanReadsBackWithNoWarning(t *testing.T) {
	for name, text := range map[string]string{
		"alongside": crewDay,
		"two within one": `{horizon: 2h, kind: human, requests: [{name: host, duration: 1h},
  {name: a, duration: 10m, during: host}, {name: b, duration: 10m, during: host}]}`,
		"a preheat": `{horizon: 2h, kind: human, heaters: {oven: {preheat: 20m}}, requests: [{name: mix, duration: 30m},
  {name: bake, duration: 10m, heaters: [oven]}]}`,
	} {
		p, _ := scheduled(t, text)
		var written bytes.Buffer
		if err := planfile.WriteYAML(&written, p.Plan(resource.Solve(p, resource.Situation{}))); err != nil {
			t.Fatal(err)
		}
		if _, warnings, err := planfile.Parse("plan.yaml", written.Bytes()); err != nil || len(warnings) > 0 {
			t.Errorf("%s: %v, with warnings %v", name, err, warnings)
		}
	}
}

func TestARunOfTheFirstReleaseLetsAPersonDoSeveralThings(t *testing.T) {
	p, err := requestfile.ParseLegacy("day.yaml", []byte("{horizon: 1h, kind: human, requests: [{name: a, duration: 1h}, {name: b, duration: 1h}]}"))
	if err != nil || len(resource.Solve(p, resource.Situation{}).Placed) != 2 {
		t.Error(err)
	}
}

func TestADownlinkCountsForItsShortest(t *testing.T) {
	_, starts := scheduled(t, `
horizon: 3h
data: {capacity: 100, initial: 100}
requests:
  - {name: send, priority: 1, duration: [10m, 20m], data: -100, windows: [[0, 0]]}
  - {name: big, priority: 2, duration: 10m, data: 80, after: send}
  - {name: small, priority: 3, duration: 10m, data: 50, after: send}
`)
	if _, big := starts["big"]; big || len(starts) != 2 {
		t.Errorf("placed %v", starts)
	}
}

func TestThePlanAllowsNoStartThatDrainsTheBattery(t *testing.T) {
	p, _ := scheduled(t, `
horizon: 8h
battery: {capacity: 600, initial: 600, minimum: 400, source: [[0, 200], [2h, 0]]}
requests: [{name: drive, duration: 2h, watts: 280}]
`)
	// On time it ends at 440 Wh, and each minute late loses 200/60 Wh of sunlight.
	plan := p.Plan(resource.Solve(p, resource.Situation{}))
	if window := plan.Constraints[len(plan.Constraints)-1]; window.To != plan.Activities[0].Start || window.Max > 12*timelines.Minute || window.Max < 6*timelines.Minute {
		t.Errorf("drive may start within %s", window.Bounds)
	}
}

func TestMistakesInLinksAndRanges(t *testing.T) {
	for text, want := range map[string]string{
		"links: [{between: [fe1, fe3], delay: 1}]":                                 `4:25: unknown agent "fe3"`,
		"links: [{between: [fe1, fe2], delay: -1}]":                                "4:9: a delay cannot be negative",
		"links: [{between: [fe1, fe2], delay: 1}, {from: fe1, to: fe2, delay: 2}]": "already links these agents",
		"requests: [{name: a, agent: fe1, duration: [1m, inf]}]":                   "a duration must be finite",
		"requests: [{name: a, agent: fe1, duration: [2m, 1m]}]":                    "min 2m is above max 1m",
		"requests: [{name: a, agent: fe1, duration: [0, 0]}]":                      "longer than 0",
		"requests: [{name: a, agent: fe1, duration: 1, alongside: maybe}]":         "true or false",
	} {
		if !strings.HasPrefix(text, "requests") {
			text += "\nrequests: []"
		}
		_, _, err := requestfile.Parse("day.yaml", []byte("\nhorizon: 1h\nagents: {fe1: {}, fe2: {}}\n"+text))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}
