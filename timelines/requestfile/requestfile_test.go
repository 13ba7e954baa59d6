package requestfile_test

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/examples"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/timelines/resource"
)

const (
	minute = timelines.Minute
	hour   = timelines.Hour
)

func parse(t testing.TB, text string) *resource.Problem {
	t.Helper()
	p, warnings, err := requestfile.Parse("f", []byte(text))
	if err != nil || len(warnings) > 0 {
		t.Fatal(err, warnings)
	}
	return p
}

const team = `horizon: 10h
clock: 6h
agents:
  a: {}
  b:
    kind: rover
    battery: {capacity: 100, minimum: 10, source: [[0, 3600], [1h, 0]]}
    data: {capacity: 50}
    peak_power: 40
    sleep: {wakeup: 1m, shutdown: 2m, min_awake: 3m, min_sleep: 4m, awake_watts: 5, rested: 6m, forced: [[9h, inf], [1h, 2h]]}
capacities: {bus: 3}
levels: {heat: {unit: C, initial: 1, max: 9, floor: 0, drift: -7200}}
states: {lid: Shut}
heaters: {cam: {agent: b, preheat: 5m, preheat_watts: 7, maintenance_watts: 2, operable: [[22h, 2h]]}}
requests:
  - {name: Pass, agent: a, priority: 4, duration: 1h, pass: Relay}
  - name: all
    title: Everything
    agent: B
    duration: 10
    windows: [{from: 5h}, [1h, 90m, 2h]]
    after: pass
    during: [PASS]
    claims: [arm, {BUS: 2}]
    watts: 1
    peak_watts: 2
    data: 20
    rates: {heat: 3600}
    limits: {battery: {min: 50}}
    needs_at_start: {lid: shut}
    sets: {LID: open}
    uhf: {within: relay}
    asleep: yes
    heaters: cam
    steps: [Go, warning: Hot]
`

func TestEveryKeyReachesTheProblem(t *testing.T) {
	inf := math.Inf(1)
	want := &resource.Problem{
		File: "f", Horizon: 10 * hour, Day: 24 * hour, Clock: 6 * hour,
		Agents: []resource.Agent{
			{Name: "a", Kind: timelines.Robot, Battery: resource.None, Power: resource.None},
			{Name: "b", Kind: timelines.Rover, Sleep: &resource.Sleep{
				Wakeup: minute, Shutdown: 2 * minute, MinAwake: 3 * minute, MinSleep: 4 * minute, Watts: 5, Rested: 6 * minute,
				Forced: []resource.Bounds{{Min: hour, Max: 2 * hour}, {Min: 9 * hour, Max: 10 * hour}},
			}},
		},
		Capacities: []resource.Capacity{{Name: "b peak power", Kind: resource.PeakPower, Limit: 40}, {Name: "bus", Kind: resource.Shared, Limit: 3}, {Name: "arm", Limit: 1}},
		Levels: []resource.Level{
			{Name: "b battery", Unit: "Wh", Kind: resource.Energy, Initial: 100, Min: 10, Max: inf, Floor: -inf, Ceiling: 100, Drift: []resource.Drift{{Rate: 1}, {From: hour}}},
			{Name: "b data", Unit: "Mbit", Kind: resource.Data, Min: -inf, Max: 50, Ceiling: inf},
			{Name: "heat", Unit: "C", Initial: 1, Min: -inf, Max: 9, Ceiling: inf, Drift: []resource.Drift{{Rate: -2}}},
		},
		States: []resource.State{{Name: "lid", Initial: "Shut"}},
		Heaters: []resource.Heater{{
			Name: "cam", Agent: 1, PreheatWatts: 7, SteadyWatts: 2, Preheats: []resource.Preheat{{Length: 5 * minute}},
			Operable: []resource.Bounds{{Max: 2 * hour}, {Min: 22 * hour, Max: 24 * hour}},
		}},
		Requests: []resource.Request{
			{Name: "Pass", Priority: 4, Duration: hour, Pass: "Relay", Pos: timelines.Pos{Line: 16, Column: 5}},
			{
				Name: "all", Title: "Everything", Agent: 1, Priority: 5, Duration: 10 * timelines.Second,
				Windows: []resource.Window{
					{Bounds: resource.Bounds{Min: hour, Max: 2 * hour}, Preferred: 90 * minute},
					{Bounds: resource.Bounds{Min: 5 * hour, Max: 10 * hour}, Preferred: 5 * hour},
				},
				After: []resource.RequestID{0}, During: []resource.RequestID{0},
				Claims: []resource.Claim{{Capacity: 2, Amount: 1}, {Capacity: 1, Amount: 2}}, Watts: 1, PeakWatts: 2,
				Rates: []resource.Rate{{Level: 1, Rate: 2, Total: 20}, {Level: 2, Rate: 1}}, Limits: []resource.Limit{{Min: 50, Max: inf}},
				Needs: []resource.Need{{Value: "Shut", AtStart: true}}, Sets: []resource.Effect{{Value: "open"}},
				UHF: resource.UHF{Within: "Relay"}, Asleep: true, Heaters: []resource.HeaterID{0},
				Steps: []timelines.Step{{Text: "Go"}, {Kind: timelines.Warning, Text: "Hot"}}, Pos: timelines.Pos{Line: 17, Column: 5},
			},
		},
	}
	if got := parse(t, team); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

// file has one request with further keys, on line 2, and further lines after it.
func file(keys, rest string) string {
	return "horizon: 1h\nrequests: [{name: a, duration: 1, " + keys + "}]\n" + rest
}

var mistakes = map[string]string{
	"requests: []":                    `1:1: a request file needs the key "horizon"`,
	"horizon: 1h":                     `needs the key "requests"`,
	"horizon: inf\nrequests: []":      "1:10: this time must be finite",
	"format: 2\nrequests: []\nnew: 1": "in format 2",
	"[1]":                             "not a request file",
	"activities: [{nam: a}]":          "this is a plan",
	"horizon: 1\nrequests: [{name: a, duration: 0}]":                     "2:32: a duration must be longer than 0",
	file("}, {name: A, duration: 1", ""):                                 "already declared on line 2",
	file("after: a", ""):                                                 `depends on itself: "a" -> "a"`,
	file("after: b}, {name: b, duration: 1, during: a", ""):              `"a" -> "b" -> "a"`,
	file("window: [[0, 1]]", ""):                                         `did you mean "windows"`,
	file("windows: [0, 5]", ""):                                          "both pairs of brackets",
	file("windows: [[5, 1]]", ""):                                        "ends at 1s, before it starts at 5s",
	file("windows: [[inf, inf]]", ""):                                    "must be finite",
	file("windows: [[0, 9, 5]]", ""):                                     "preferred start 9s is outside",
	file("claims: [arm, ARM]", ""):                                       "claimed twice",
	file("claims: {buss: 2}", "capacities: {bus: 3}"):                    `did you mean "bus"`,
	file("watts: -1", ""):                                                "cannot be negative",
	file("watts: 1e300", ""):                                             "past the limit",
	file("watts: 5, peak_watts: 1", ""):                                  "below the mean",
	file("data: 5", ""):                                                  "nowhere to store data",
	file("heaters: x", ""):                                               `declares none under "heaters"`,
	file("sets: {s: c}", "states: {s: {initial: a, values: [a, b]}}"):    `unknown value "c"`,
	file("uhf: {avoid: any, within: x}", ""):                             "both avoid",
	file("", "agents: {x: , y: }"):                                       `needs the key "agent"`,
	file("", "agents: {x: }\npeak_power: 5"):                             "belongs under each agent",
	file("", "battery: {capacity: 5, initial: 6}"):                       "cannot start at 6",
	file("", "battery: {capacity: 5, minimum: 6}"):                       "has no room",
	file("", "battery: {capacity: 5, source: [[2, 1], [1, 1]]}"):         "must be in order",
	file("", "battery: {capacity: 5}\nlevels: {battery: {initial: 0}}"):  "is taken",
	file("", "heaters: {h: {preheat: [[25h, 1]]}}"):                      "not a time of day",
	file("", "sleep: {starts: awake, shutdown: 5m, forced: [[1m, 9m]]}"): "cannot be asleep by 1m",
}

func TestOneMistakeGivesOneMessage(t *testing.T) {
	for text, want := range mistakes {
		_, _, err := requestfile.Parse("f", []byte(text))
		if problems, _ := errors.AsType[timelines.Problems](err); len(problems) != 1 || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	for text, want := range map[string]string{
		file("priority: 1, after: b}, {name: b, duration: 1, priority: 2", ""): `"a" (priority 1) is tried before "b" (priority 2)`,
		file("needs: {lid: opne}", "states: {lid: shut}"):                      `nothing sets "lid" to "opne"`,
		file("uhf: {avoid: relay}", ""):                                        "no request is a pass",
		file("", "battery: {capacity: 9, initial: 1, minimum: 2}"):             "past its limit already",
	} {
		if _, warnings, err := requestfile.Parse("f", []byte(text)); err != nil || len(warnings) != 1 || !strings.Contains(warnings.Error(), want) {
			t.Errorf("%s\n got %v %v\nwant %s", text, warnings, err, want)
		}
	}
}

func TestTooManyRequestsAreRefused(t *testing.T) {
	text := []byte("horizon: 1h\nrequests:\n")
	for i := range 10_001 {
		text = fmt.Appendf(text, "- {name: r%d, duration: 1}\n", i)
	}
	if _, _, err := requestfile.Parse("f", text); err == nil || !strings.HasPrefix(err.Error(), "f:10003:3: the file is past the limit") {
		t.Error(err)
	}
}

func TestRequestFilesAreToldFromPlans(t *testing.T) {
	for _, e := range examples.All() {
		_, _, err := requestfile.Parse(e.File, e.Text)
		if want := e.Kind == examples.Requests; requestfile.Is(e.Text) != want || e.Kind == examples.Plan && !strings.Contains(fmt.Sprint(err), "this is a plan") {
			t.Error(e.Name, err)
		}
	}
	for text, want := range map[string]bool{
		"\ufeffRequests: []\r\n":  true,
		`{"requests": []}`:        true,
		"horizon: 1\nrequests: [": true,
		"name: requests":          false,
	} {
		if requestfile.Is([]byte(text)) != want {
			t.Errorf("%q should give %t", text, want)
		}
	}
}

// FuzzParse holds the reader to its promise: what it accepts can be scheduled, and flown.
func FuzzParse(f *testing.F) {
	f.Add([]byte(team))
	for text := range mistakes {
		f.Add([]byte(text))
	}
	for _, e := range examples.All() {
		if e.Kind == examples.Requests {
			f.Add(e.Text)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, _, err := requestfile.Parse("f", data)
		if err != nil {
			if _, ok := errors.AsType[timelines.Problems](err); !ok {
				t.Fatalf("%v has no place in the file", err)
			}
			return
		}
		plan := p.Plan(resource.Solve(p, resource.Situation{}))
		if err := plan.Validate(); err != nil || check.Decide(plan) != check.Controllable {
			t.Fatal("the plan does not pass:", err)
		}
	})
}
