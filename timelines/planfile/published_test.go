package planfile

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

func TestPublishedVerdicts(t *testing.T) {
	t.Parallel()
	for _, pattern := range []string{"heatlab/*/*.json", "cstnu-tool/*/*.stnu", "lanes/*"} {
		for _, path := range shared(t, "cases/"+pattern) {
			want := check.Controllable
			if strings.Contains(path, "uncontrollable") || strings.Contains(path, "notDC_") {
				want = check.Uncontrollable
			}
			p, _, err := Load(path)
			if err != nil {
				t.Error(err)
				continue
			}
			if got := check.Decide(p); got != want {
				t.Errorf("%s is %s, want %s", path, got, want)
			}
			for _, c := range p.Constraints {
				if c.Pos.Line == 0 {
					t.Fatalf("%s: a constraint has no line: %+v", path, c)
				}
			}
		}
	}
}

// graph wraps nodes, and edges spelt "FROM TO TYPE VALUE", as GraphML with the edges from line 3 on.
func graph(nodes string, edges ...string) string {
	var b strings.Builder
	b.WriteString(`<graphml><key id="d0" attr.name="Value" for="edge"><default>7</default></key><graph>` + "\n")
	for name := range strings.FieldsSeq(nodes) {
		fmt.Fprintf(&b, "<node id=%q/>", name)
	}
	for _, e := range edges {
		f, key := append(strings.Fields(e), ""), "d0"
		if strings.Contains(f[3], "(") {
			key = "LabeledValue"
		}
		fmt.Fprintf(&b, "\n<edge source=%q target=%q><data key='Type'>%s</data><data key=%q>%s</data></edge>", f[0], f[1], f[2], key, f[3])
	}
	return b.String() + "\n</graph></graphml>"
}

const (
	plainHead   = "# KIND OF NETWORK\nSTNU\n# Time-Point Names\n'A' \"the end\" X\n"
	plainSample = plainHead + "# Ordinary Edges\nX -1.5 Z # note\n# Contingent Links\n'A' 2 2 'the end'\n"
	heatSample  = `{"nodes": [{"node_id": 1, "max_domain": 9}], "constraints": [
{"first_node": 0, "second_node": 1, "type": "stcu", "min_duration": -1, "max_duration": 2.8999999999999},
{"first_node":1.0,"second_node":0.0,"type": "stc", "min_duration": "-inf", "max_duration": Infinity}]}`
)

var graphSample = graph("start A C", "C A contingent -3", "A C contingent 3", "start Z normal -0.25", "A start derived", "C Z internal ∞")

func TestPublishedForms(t *testing.T) {
	for text, want := range map[string][]string{
		graphSample:                       {"event [start Z]", "A -> C [3s, 3s] contingent=true", "start_ -> start [-inf, -0.25s]", "A -> start_ [-inf, 7s]"},
		plainSample:                       {"X -> start [-inf, -1.5s]", "A -> the end [2s, 2s] contingent=true"},
		heatSample:                        {"event [start 0]", "start -> 1 [0s, 2.9s] contingent=true", "start -> 1 [0s, 9s]", "1 -> start [-inf, inf]"},
		"# Contingent links\nevents: [a]": {"event [a]"},
	} {
		p := mustParse(t, text)
		wantFacts(t, p, want...)
		roundTrip(t, p)
	}
	for text, want := range map[string]string{
		graphSample: `renamed "start_"`, heatSample: "f:2:69: a contingent duration cannot be negative",
		plainSample + "# Num Ordinary Edges\n2": "f:10:1: the count is 2, but the file lists 1",
	} {
		if _, warnings, _ := Parse("f", []byte(text)); !strings.Contains(warnings.Error(), want) {
			t.Errorf("warnings %v, want %q", warnings, want)
		}
	}
}

func TestAWaitBindsOnlyUntilItsEvent(t *testing.T) {
	// C comes 2 to 6 after A, and X waits for it until 4.
	for limit, want := range map[string]check.Verdict{
		"A X normal 4": check.Controllable, "A X normal 3": check.Uncontrollable,
		"C X normal 0": check.Controllable, "C X normal -1": check.Uncontrollable,
	} {
		text := graph("A C X", "A C contingent LC(C):2", "C A contingent UC(C):-6", "X A derived UC(C):-4", limit)
		if got := check.Decide(mustParse(t, text)); got != want {
			t.Errorf("with %q: %s, want %s", limit, got, want)
		}
	}
}

func TestPublishedProblems(t *testing.T) {
	for text, want := range map[string][]string{
		graph("A A", "A B normal 1", "A Z nromal x", "A Z normal 1e12"): {
			"f:2:15: node \"A\" is already", `f:3:1: unknown node "B"`, `did you mean "normal"?`, "expected a number", "past the limit",
		},
		graph("A C", "A C contingent 3"):                                   {"f:3:1: a link needs two contingent edges"},
		graph("A C", "A C contingent UC(C):-3", "C A contingent UC(C):-3"): {"a link needs LC"},
		graph("A C", "A C derived UC(C):-3"):                               {"no contingent link runs there"},
		"<graphml><graph><node id='P'><data key='Obs'>p</data></node>":     {"f:1:30: this is a conditional network"},
		"<graphml><graph><data key='NetworkType'>PSTN</data></graph>":      {"only STN and STNU"},
		"<graphml>\n<graph>\n<node id='A'/>":                               {"f:2:1: not valid XML: this <graph> is never closed"},
		"# SORT OF NETWORK\n" + plainHead[18:]:                             {"f:2:1: this line stands under no heading"},
		"<html></html>":                                                    {"not GraphML"},
		strings.Repeat("<a>", 200):                                         {"limit of 100 levels"},
		plainHead + "# Ordinary Edges\nA 1\nA 1,5 Y\n'A 1 X":               {"f:6:1: expected the 3", "f:7:3: expected a number", "f:7:7: unknown node", "f:8:1: this quote"},
		strings.Replace(heatSample, `"stc"`, `"pstc"`, 1):                  {"f:3:45: type cannot be"},
	} {
		wantProblems(t, text, want...)
	}
}

func TestOneReadingFindsEveryFlawInTheTiming(t *testing.T) {
	wantProblems(t, `events: [a, b, c, d, e]
constraints:
- {from: start, to: a, min: 3, max: 2}
- {from: start, to: b, max: 1, contingent: true}
- {from: a, to: b, max: 1, contingent: true}
- {from: c, to: d, max: 1, contingent: true}
- {from: d, to: c, max: 1, contingent: true}
- {from: a, to: c, delay: 1}
- {from: a, to: e, contingent: true}
- {from: a, to: f, mx: 1}`, "f:3:3: min 3s is above max 2s", "f:5:3: two contingent durations end", "f:7:3: contingent durations form a cycle",
		"f:8:27: only a contingent duration", "f:9:3: a contingent duration needs a finite max", "f:10:17: unknown event", "f:10:20: unknown key")
}

func wantVerdictKept(t *testing.T, p *timelines.Plan) bool {
	t.Helper()
	var out strings.Builder
	if err := WriteGraphML(&out, check.Reduced(p)); err != nil {
		t.Fatal(err)
	}
	want := check.Decide(p)
	if got := check.Decide(mustParse(t, out.String())); (got == check.Controllable) != (want == check.Controllable) {
		t.Fatalf("%s as GraphML, want %s:\n%s\n%s", got, want, roundTrip(t, p), &out)
	}
	return want == check.Controllable
}

func TestConversionKeepsKnownVerdicts(t *testing.T) {
	t.Parallel()
	for _, path := range shared(t, "cases/solved/*.jsonl") {
		for line := range strings.Lines(contents(t, path)) {
			var c struct{ Plan json.RawMessage }
			if err := json.Unmarshal([]byte(line), &c); err != nil {
				t.Fatal(err)
			}
			wantVerdictKept(t, mustParse(t, string(c.Plan)))
		}
	}
	for _, path := range append(shared(t, "cases/cstnu-tool/*/*.stnu"), shared(t, "cases/rmpl/*.rmpl")...) {
		wantVerdictKept(t, mustParse(t, contents(t, path)))
	}
}

func TestConversionKeepsRandomVerdicts(t *testing.T) {
	t.Parallel()
	const runs = 400
	r, passed := rand.New(rand.NewPCG(3, 4)), 0
	for range runs {
		p, unit := timelines.New("f"), []timelines.Time{1, 250 * timelines.Millisecond, 999_999_937}[r.IntN(3)]
		bounds := func(least int) timelines.Bounds {
			least += r.IntN(4)
			return timelines.Bounds{Min: timelines.Time(least) * unit, Max: timelines.Time(least+r.IntN(6)) * unit}
		}
		for _, name := range []string{"Z", "a:b", "a b", "a_b_2", "<é>"} {
			if e := p.AddEvent(timelines.Event{Name: name}); r.IntN(2) == 0 {
				p.AddConstraint(timelines.Constraint{From: timelines.EventID(r.IntN(int(e))), To: e, Bounds: bounds(0), Delay: bounds(0), Contingent: true})
			}
		}
		for range 1 + r.IntN(3) {
			p.AddConstraint(timelines.Constraint{From: timelines.EventID(r.IntN(6)), To: timelines.EventID(r.IntN(6)), Bounds: bounds(-2)})
		}
		if got, want := check.Decide(mustParse(t, roundTrip(t, p))), check.Decide(p); got != want {
			t.Fatalf("%s as YAML, want %s:\n%s", got, want, roundTrip(t, p))
		}
		if wantVerdictKept(t, p) {
			passed++
		}
	}
	if passed < runs/10 || passed > runs*9/10 {
		t.Errorf("%d of %d plans are controllable, which tests too little", passed, runs)
	}
}

func FuzzGraphML(f *testing.F) {
	fuzz(f, graphSample, graph("A C X", "A C contingent LC(C):2", "C A contingent UC(C):-6", "X A derived UC(C):-4"))
}

func FuzzPlain(f *testing.F) { fuzz(f, plainSample) }

func FuzzHEATlab(f *testing.F) { fuzz(f, heatSample, strings.Replace(heatSample, "Infinity", "1", 1)) }
