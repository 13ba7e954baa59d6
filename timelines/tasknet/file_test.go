package tasknet_test

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/timelines/tasknet"
)

const (
	head = "agents: {base: base, r1: rover}\n"
	work = "who: r1, command: x, duration: 5"
	one  = "tasks: {a: {" + work + "}}\n"
)

func TestAFileIsReadWithItsDefaults(t *testing.T) {
	net, err := tasknet.Parse("f", []byte(head+`links: [[R1, base], [base, r1]]
background: {charge: [[0, 0], [90, 60]]}
tasks:
  Parent:
    duration: 1m
    least: 10s
    after: LOOK
    impacts: {team: {Shape: Kept}}
    subtasks:
      go: {who: Each-Rover, command: Explore, maintain: {charge: {min: 30}, team: {shape: kept}}}
  look: {`+work+`}`))
	if err != nil {
		t.Fatal(err)
	}
	sub, inf := net.Tasks[0].Subtasks[0], math.Inf(1)
	want := tasknet.Task{
		Name: "go", Command: "explore", Who: tasknet.EachRover, Pos: timelines.Pos{Line: 11, Column: 7},
		Duration: timelines.Minute, Least: 10 * timelines.Second, Priority: 1, After: []tasknet.TaskID{1},
		Maintain: []tasknet.Constraint{
			{On: tasknet.Charge, Min: 30, Max: inf},
			{On: tasknet.Team, Min: -inf, Max: inf, State: tasknet.State{Name: "shape", Value: "kept"}},
		},
	}
	if !reflect.DeepEqual(sub, want) {
		t.Errorf("%+v", sub)
	}
	if look := net.Tasks[1]; look.Who != tasknet.Named || look.Agent != 1 || len(net.Links) != 1 ||
		net.Asleep.Charge.At(45) != 0.5 || net.Cycle.Awake != tasknet.DefaultAwake || net.Limits.MinCharge != 20 {
		t.Errorf("%+v", net)
	}
}

var mistakes = map[string]string{
	head + one + "format: 2\nnew: 1":                                                  "f:3:9: the file is in format 2",
	head + one + "links: [[r1, r1]]":                                                  "two different agents",
	head + one + "world: {goal: [99, 1]}":                                             "f:3:16: this number must be from 0 to 24",
	head + one + "cycle: {period: 1m, awake: 2m}":                                     "longer than the period",
	head + one + "cycle: {awake: 2}":                                                  "cannot fit",
	head + one + "asleep: {charge: [[50, 1], [40, 1]]}":                               "must rise",
	head + "tasks: {}":                                                                "at least one task",
	head + "tasks: {a: {who: r2, command: x, duration: 5}}":                           `did you mean "r1"`,
	head + "tasks: {a: {who: r1, command: x, duration: 0}}":                           "at least 1s",
	head + "tasks: {a: {least: 9, " + work + "}}":                                     "least is longer",
	head + "tasks: {a: {before_end: 2, " + work + "}}":                                "power would go off",
	head + "tasks: {a: {pre: {team: {x: y}}, " + work + "}}":                          "no task's impacts",
	head + "tasks: {a: {pre: {charge: {min: 9, max: 1}}, " + work + "}}":              "min is above max",
	head + "tasks: {a: {after: b, " + work + "}, b: {after: a, " + work + "}}":        "follows itself",
	head + "tasks: {a: {duration: 5, subtasks: {b: {" + work + "}}}}":                 `"duration"`,
	"agents: {r1: rover, leader: base}\n" + one:                                       "cannot be called",
	head + "tasks: {a: {who: r1, command: sync., duration: 5}}":                       "not a command",
	head + "tasks: {a: {pre: {tank: {min: 1}}, " + work + "}}":                        `unknown key "tank"`,
	head + one + "readings: [charge]":                                                 "every machine has",
	head + one + "readings: {team: 1}":                                                "cannot name a reading",
	head + one + "rounds: twice":                                                      "repeat",
	head + "tasks: {a: {" + work + "}, b: {goal: true, before_end: 9, " + work + "}}": "cannot be the goal",
	"activities: {}": "not a task network",
	head + one + "#" + strings.Repeat("x", 1<<20): "past the limit",
}

func TestEachMistakeGivesOneMessage(t *testing.T) {
	for text, want := range mistakes {
		_, err := tasknet.Parse("f", []byte(text))
		if problems, _ := errors.AsType[timelines.Problems](err); len(problems) != 1 || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	_, err := tasknet.Parse("f", []byte("agents: {r1: plane}\nworld: {sun: -1}\ntasks: {a: {after: a, "+work+"}}"))
	if problems, _ := errors.AsType[timelines.Problems](err); len(problems) != 3 {
		t.Error(err)
	}
}

func TestTaskNetworksAreToldFromOtherFiles(t *testing.T) {
	for _, e := range examples.All() {
		want := e.Kind == examples.Tasks
		if _, err := tasknet.Parse(e.File, e.Text); tasknet.Is(e.Text) != want || (err == nil) != want {
			t.Error(e.Name, err)
		}
		_, _, asPlan := planfile.Parse(e.File, e.Text)
		_, _, asRequests := requestfile.Parse(e.File, e.Text)
		if named := strings.Count(fmt.Sprint(asPlan, asRequests), "'cuff demo'") == 2; named != want {
			t.Error(e.Name, asPlan, asRequests)
		}
	}
	if !tasknet.Is([]byte(head+"Tasks: [")) || tasknet.Is([]byte("columns: []\ntasks: []")) {
		t.Error("a broken network is one, and a Maestro procedure is not")
	}
}

func FuzzParse(f *testing.F) {
	for text := range mistakes {
		f.Add([]byte(text[:min(len(text), 1000)]))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		net, err := tasknet.Parse("f", data)
		if _, placed := errors.AsType[timelines.Problems](err); !placed && (err != nil || len(net.Agents) == 0 || len(net.Tasks) == 0) {
			t.Fatal(net, err)
		}
	})
}

func TestATaskThatWillNotRunDrawsAWarning(t *testing.T) {
	for text, want := range map[string]string{
		head + "tasks: {a: {goal: true, " + work + "}, b: {after: a, " + work + "}}": `"b" follows "a", which meets the goal`,
		"agents: {b: base}\ntasks: {a: {who: each-rover, command: x, duration: 5}}":  "no agent is one",
	} {
		if _, warnings, err := tasknet.Read("f", []byte(text)); err != nil || len(warnings) != 1 || !strings.Contains(warnings.Error(), want) {
			t.Errorf("want %q, got %v, %v", want, warnings, err)
		}
	}
}
