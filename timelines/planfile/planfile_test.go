package planfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
)

func mustParse(t testing.TB, text string, opts ...Option) *timelines.Plan {
	t.Helper()
	p, _, err := Parse("f", []byte(text), opts...)
	if err != nil {
		t.Fatalf("%v\nin:\n%.3000s", err, text)
	}
	return p
}

func contents(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// shared returns the files of outside data that match a pattern.
func shared(t *testing.T, pattern string) []string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join("../../../shared", pattern))
	if len(paths) == 0 {
		t.Skipf("../shared/%s is absent", pattern)
	}
	return paths
}

// facts spells every field of a plan but its places and its numbering.
func facts(p *timelines.Plan) []string {
	constraint := func(c timelines.Constraint) string {
		return fmt.Sprintf("%s -> %s %v contingent=%t delay=%v role=%d", p.Events[c.From].Name, p.Events[c.To].Name, c.Bounds, c.Contingent, c.Delay, c.Role)
	}
	lines := []string{fmt.Sprintf("plan %q self=%d", p.Name, p.Self)}
	for i, a := range p.Agents {
		lines = append(lines, fmt.Sprintf("agent %d %s %s %v", i, a.Name, a.Kind, a.Reaction))
	}
	for i, l := range p.Links {
		lines = append(lines, fmt.Sprintf("link %d %d>%d %v", i, l.From, l.To, l.Delay))
	}
	for _, e := range p.Events {
		lines = append(lines, fmt.Sprintf("event %v agent=%d hidden=%t", e.Names(), e.Agent, e.Hidden))
	}
	for i, a := range p.Activities {
		lines = append(lines, fmt.Sprintf("activity %d %s %q agent=%d %v %v", i, a.Name, a.Title, a.Agent, a.Steps, a.Motion),
			fmt.Sprintf("span %d %s %s %s", i, p.Events[a.Start].Name, p.Events[a.End].Name, constraint(p.Constraints[a.Duration])))
	}
	for _, c := range p.Constraints {
		lines = append(lines, constraint(c))
	}
	slices.Sort(lines)
	return lines
}

func wantFacts(t *testing.T, p *timelines.Plan, want ...string) {
	t.Helper()
	got := strings.Join(facts(p), "\n")
	for _, fact := range want {
		if !strings.Contains(got, fact) {
			t.Errorf("no %q in:\n%s", fact, got)
		}
	}
}

func roundTrip(t *testing.T, p *timelines.Plan) string {
	t.Helper()
	var out strings.Builder
	if err := WriteYAML(&out, p); err != nil {
		t.Fatal(err)
	}
	if want, got := facts(p), facts(mustParse(t, out.String())); !slices.Equal(want, got) {
		t.Fatalf("wrote:\n%s\nread:\n%s\nwant:\n%s", &out, strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
	sheetRoundTrip(t, p)
	return out.String()
}

// wantProblems checks that the text fails with exactly the given messages.
func wantProblems(t *testing.T, text string, want ...string) {
	t.Helper()
	p, _, err := Parse("f", []byte(text))
	got, _ := errors.AsType[timelines.Problems](err)
	if p != nil || !slices.EqualFunc(got, want, func(p timelines.Problem, s string) bool { return strings.Contains(p.Error(), s) }) {
		t.Errorf("got:\n%v\nwant %q in:\n%.500s", err, want, text)
	}
}

func TestYAML(t *testing.T) {
	p, warnings, err := Load("testdata/survey.yaml")
	if err != nil || len(warnings) > 0 {
		t.Fatal(err, warnings)
	}
	wantFacts(t, p, `plan "Ridge survey" self=-1`, "agent 0 scout rover 0s", "agent 1 ev1 human 2s",
		"link 0 1>0 [5s, 15s]", "link 1 0>1 [5s, 15s]", "link 2 2>1 [0s, inf]",
		`inspect "Inspect the café hatch" agent=1 [{0 Open the cover} {1 Sharp edge} {2 Live wire: keep clear}] <nil>`,
		"&{[{1 2} {-3.5 4}] 0.2 []}", "&{[] 0 [[0 45 90]]}",
		"event [core:end park:start] agent=0", "event [flag] agent=1", "event [loose] agent=0", "event [gate door] agent=2 hidden=true",
		"core:start -> core:end [22s, 26.5s] contingent=true delay=[1s, 1s] role=1",
		"core:end -> park:end [10s, 10s] contingent=false",
		"lift:start -> lift:end [5s, 9s] contingent=true delay=[inf, inf]",
		"inspect:end -> core:start [0s, inf] contingent=false delay=[0s, 0s] role=2",
		"flag -> inspect:start [-inf, 2m]", "start -> flag [1s, inf]",
		"start -> lift:end [0s, 8m] contingent=false delay=[0s, 0s] role=3")
	var lines []int32
	for _, c := range p.Constraints {
		lines = append(lines, c.Pos.Line)
	}
	if want := []int32{14, 20, 20, 21, 22, 22, 22, 28, 29, 30, 31}; !slices.Equal(lines, want) {
		t.Errorf("constraints stand on lines %v, want %v", lines, want)
	}
	if text := roundTrip(t, p); !strings.Contains(text, `# Contract: crane must keep "lift:end"`) {
		t.Errorf("the contract is not explained:\n%s", text)
	}
}

var oddPlans = []string{
	"format: 1",
	`{"events": ["null", "a: b", "1", "~", "x\ny\u001b", "<<", "é #"], "name": " padded "}`,
	"events: [{name: start, aliases: Z}]\nactivities: [{name: a, duration: 1, start: z, drill: 0}]",
	"activities: [{name: a, duration: 1, end: 'b:start'}, {name: b, duration: 1, start: 'c:end'}, {name: c, duration: 0}]",
	"activities: [{name: a, duration: 0, start: 'a:end', end: 'a:start', contract: true}]",
	"events: [m, {name: 'a:end', hidden: true}]\nactivities: [{name: a, duration: 1, after: m, start: m, end: 'a:end'}]",
	"self: b\nagents: {a: , b: }\nevents: [{name: x, agent: a}, {name: start, agent: b}]\n" +
		"constraints: [{from: start, to: x, max: 5, contingent: yes, delay: [1, inf], contract: true}, {from: x, to: x, role: duration}]",
	"name:\nevents: [caf\u00e9]\nconstraints: [{from: start, to: cafe\u0301}]",
}

func TestOddPlansRoundTrip(t *testing.T) {
	for _, text := range oddPlans {
		roundTrip(t, mustParse(t, text))
	}
	wantFacts(t, mustParse(t, oddPlans[3]), "event [c:end a:end b:start]")
	wantFacts(t, mustParse(t, oddPlans[6]), "self=1")
}

func TestYAMLProblems(t *testing.T) {
	const drill = "activities:\n- {name: drill, duration: 5}\n"
	for text, want := range map[string][]string{
		"just words":                                                              {"f:1:1: this is not a plan"},
		"format: 2\nnovelty: 1":                                                   {"f:1:9: the plan is in format 2"},
		"events: [start]":                                                         {"is time zero"},
		"activities: [{name: a}]":                                                 {`needs the key "duration"`},
		drill + "- {name: drill}\n":                                               {`f:3:10: activity "drill" is already declared on line 2`},
		drill + "- {name: b, duration: 1, after: dril}":                           {`f:3:33: unknown activity "dril"; did you mean "drill"?`},
		drill + "constraints: [{from: start, to: drill}]":                         {`"drill" is an activity`},
		drill + "- {name: b, duration: 1, agent: ev1}":                            {`unknown agent "ev1": the plan declares none`},
		drill + "- {name: b, duration: 1, delay: 2}":                              {"f:3:33: only a contingent duration"},
		drill + "- {name: b, duration: 1, delay: 2, contingnt: true}":             {`did you mean "contingent"?`},
		drill + "- {name: b, duration: 1, steps: [{note: x}], move: [1, 2]}":      {`unknown key "note"`, "expected a list in move"},
		drill + "agents: {a: , b: {kind: rovr}}":                                  {`f:2:3: an activity needs the key "agent"`, `did you mean "rover"?`},
		"activitys: [{name: a}]\nconstraints: [{from: start, to: 'a:end'}]":       {`did you mean "activities"?`},
		"agents: {ev1: , b: }\nlinks: [{between: [ev2, b]}, {from: b}]":           {`did you mean "ev1"?`, "a link needs either"},
		"events: [a]\nconstraints: [{from: start, to: a, mx: 1, contingent: on}]": {`did you mean "max"?`},
		"events: [a]\nconstraints:\n- {from: start, to: a, min: 3, max: 2}\n- {from: b, to: a}\n- {from: start, to: a, contingent: true}": {
			"f:3:3: min 3s is above max 2s", `f:4:10: unknown event "b"`, "f:5:3: a contingent duration needs a finite max",
		},
	} {
		wantProblems(t, text, want...)
	}
}

func TestOnlyTheFirstMissesGetHints(t *testing.T) {
	_, _, err := Parse("f", []byte(strings.ReplaceAll(longYAML(200), "after: step", "after: stop")))
	problems, _ := errors.AsType[timelines.Problems](err)
	if len(problems) != 199 || !strings.Contains(problems[0].Cause, "did you mean") || strings.Contains(problems[20].Cause, "did you mean") {
		t.Errorf("got %d problems:\n%v", len(problems), err)
	}
}

func TestSolvedCasesRoundTrip(t *testing.T) {
	for _, path := range shared(t, "cases/solved/*.jsonl") {
		for line := range strings.Lines(contents(t, path)) {
			var c struct{ Plan json.RawMessage }
			var tabbed bytes.Buffer
			if err := errors.Join(json.Unmarshal([]byte(line), &c), json.Indent(&tabbed, c.Plan, "\t", "\t")); err != nil {
				t.Fatal(err)
			}
			p := mustParse(t, tabbed.String())
			if len(p.Agents) > 0 || len(p.Constraints) != bytes.Count(c.Plan, []byte(`"from"`)) {
				t.Fatalf("misread %s", c.Plan)
			}
			roundTrip(t, p)
		}
	}
}

// fuzz checks that text is either refused with its place or survives being written.
func fuzz(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, _, err := Parse("f", []byte(text))
		if err == nil {
			roundTrip(t, p)
		} else if problems, _ := errors.AsType[timelines.Problems](err); len(problems) == 0 {
			t.Errorf("an error with no place: %v", err)
		}
	})
}

func FuzzYAML(f *testing.F) {
	fuzz(f, append(oddPlans, contents(f, "testdata/survey.yaml"), "activities: [&a {name: a, duration: 1}, {<<: *a, name: b}]")...)
}

func longYAML(activities int) string {
	var b strings.Builder
	b.WriteString("activities:\n- {name: step0, duration: 1}\n")
	for i := 1; i < activities; i++ {
		fmt.Fprintf(&b, "- {name: step%d, duration: [1, 5], contingent: true, delay: [0, 1], after: step%d}\n", i, i-1)
	}
	return b.String()
}

func BenchmarkPlanFile(b *testing.B) {
	for _, events := range []int{10_000, 100_000} {
		yaml := longYAML(events / 2)
		rmpl := programs + program("main", "(sequence (:slack t)"+strings.Repeat(" (a)", events/2)+")")
		for _, format := range [][2]string{{"yaml", yaml}, {"rmpl", rmpl}} {
			b.Run(fmt.Sprintf("read-%s/%d", format[0], events), func(b *testing.B) {
				for b.Loop() {
					mustParse(b, format[1])
				}
			})
		}
		b.Run(fmt.Sprintf("write/%d", events), func(b *testing.B) {
			p := mustParse(b, yaml)
			for b.Loop() {
				if err := WriteYAML(new(bytes.Buffer), p); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
