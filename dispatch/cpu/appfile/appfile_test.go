package appfile_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/cuff/cuff/dispatch/cpu"
	"github.com/cuff/cuff/dispatch/cpu/appfile"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
)

const sound = `nodes:
  - {name: a, compute: [8ms, 5ms], max_rate: 50 Hz, command: [python3, a.py]}
  - {name: b, compute: 2ms, parallel: 2, batch: yes, min_rate: 3}
  - {name: c, compute: 1ms}
  - {name: d, compute: 1ms, inputs: []}
subchains: [{name: s, nodes: [a, B], priority: 1}, {name: t, nodes: [c, d], priority: 2}]
chains: [{name: x, subchains: [s, t], max_response: 1s}]
`

func TestAFileIsReadWithItsDefaults(t *testing.T) {
	app, err := appfile.Parse("f", []byte("\ufeff"+strings.ReplaceAll(sound, "\n", "\r\n")))
	if err != nil {
		t.Fatal(err)
	}
	want := "[{a 0.008s [0.005s] 0 false [] 0 0 50 [python3 a.py]} {b 0.002s [] 2 true [0] 0 3 0 []} " +
		"{c 0.001s [] 0 false [1] 0 0 0 []} {d 0.001s [] 0 false [] 0 0 0 []}] [{x [0 1] 1 1s}]"
	if got := fmt.Sprint(app.Nodes, app.Chains); got != want || app.Subchains[0].Priority <= app.Subchains[1].Priority {
		t.Error(got, app.Subchains)
	}
}

// mistakes maps a change to the sound file to the one message that it earns.
var mistakes = map[[2]string]string{
	{"2ms", "0"}:                        "f:3:24: the time must be above 0",
	{"[a, B]", "[a, bb]"}:               `f:6:34: unknown node "bb"; did you mean "b"?`,
	{"[c, d]", "[c]"}:                   `f:5:5: node "d" is in no subchain`,
	{"[c, d]", "[c, d, a]"}:             `node "a" is already in subchain "s"`,
	{"[c, d]", "[]"}:                    "there must be 1 to 256 nodes",
	{"[s, t]", "[s, t, s]"}:             `already passes through "s"`,
	{"50 Hz", "fast"}:                   `"fast" is not a rate`,
	{"50 Hz", "5, min_rate: 6"}:         "min_rate is above max_rate",
	{"50 Hz", "5, parallel: 2"}:         "not both",
	{"[python3, a.py]", "python3 a.py"}: "write the command as a list",
	{"max_response: 1s", "weight: -1"}:  "a weight must be from 0",
	{"nodes:\n", "format: 2\nknots:\n"}: "reads only format 1",
	{"{name: c, ", "{"}:                 "name",
	{"nodes:\n", "activities:\n"}:       "this is not a pipeline",
	{"1s", strings.Repeat(" ", 1<<20)}:  "at most 1 MiB",
}

func TestEachMistakeEarnsOneMessage(t *testing.T) {
	for change, want := range mistakes {
		_, err := appfile.Parse("f", []byte(strings.Replace(sound, change[0], change[1], 1)))
		if got := fmt.Sprint(err); !strings.Contains(got, want) || strings.Contains(got, "\n") {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	_, err := appfile.Parse("f", []byte(strings.NewReplacer("2ms", "0", "50 Hz", "x", "[s, t]", "[u]").Replace(sound)))
	if problems, _ := errors.AsType[timelines.Problems](err); len(problems) != 3 {
		t.Error("three mistakes gave", err)
	}
}

// FuzzParse holds the reader to its promise: what it accepts can be solved.
func FuzzParse(f *testing.F) {
	f.Add([]byte(sound), uint8(0))
	for _, e := range examples.All() {
		if e.Kind == examples.Pipeline {
			f.Add(e.Text, uint8(1))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte, cores uint8) {
		app, err := appfile.Parse("f", data)
		if _, placed := errors.AsType[timelines.Problems](err); placed {
			return
		}
		if err == nil {
			_, err = cpu.Solve(app, 1+int(cores))
		}
		if err != nil {
			t.Fatal(err)
		}
	})
}
