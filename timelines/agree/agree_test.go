package agree_test

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/agree"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/split"
)

func parse(t *testing.T, texts ...string) (plans []*timelines.Plan) {
	t.Helper()
	for i, text := range texts {
		p, _, err := planfile.Parse(string(rune('a'+i)), []byte(text))
		if err != nil {
			t.Fatalf("%v\n%s", err, text)
		}
		plans = append(plans, p)
	}
	return plans
}

func compare(t *testing.T, plans []*timelines.Plan) agree.Result {
	t.Helper()
	r, err := agree.Check(plans)
	if err != nil || (r.Verdict == check.Controllable) != (len(r.Findings) == 0) {
		t.Fatalf("%v: %+v", err, r)
	}
	return r
}

const (
	asker = `self: ev
agents: {ev: {kind: human}, rover: {kind: rover}}
links: [{between: [ev, rover], delay: [1, 2]}]
events: [{name: ask, agent: ev}, {name: "dig:end", agent: rover}]
constraints:
  - {from: start, to: ask, min: 10, max: 100}
  - {from: ask, to: "dig:end", min: 0, max: 23, contingent: true, delay: [1, 3]}
`
	digger = `self: rover
agents: {rover: {kind: rover, reaction: 1}, ev: {kind: human}}
events: [{name: ask, agent: ev}]
activities: [{name: dig, agent: rover, duration: [10, 20], contingent: true, delay: [0, 1]}]
constraints:
  - {from: start, to: ask, min: 10, max: 100, contingent: true, delay: [1, 2]}
  - {from: ask, to: "dig:start"}
`
)

func TestEachMismatchIsFound(t *testing.T) {
	r := compare(t, parse(t, asker, digger))
	if len(r.Matches) != 2 || len(r.Radios) != 0 || r.Verdict != check.Controllable {
		t.Fatalf("%+v", r)
	}
	// The rover hears within 2 s, reacts within 1 s, and digs for up to 20 s.
	if m := r.Matches[1]; m.Basis != agree.Dispatch || m.Guaranteed.Max != 23*timelines.Second || r.Matches[0].Basis != agree.Constraints {
		t.Errorf("%+v", r.Matches)
	}
	for _, c := range []struct {
		old, new string
		kind     agree.Kind
		places   string
	}{
		{"max: 23", "max: 22.9", agree.Bounds, "[a:7 b:4]"},
		{"{kind: rover, reaction: 1}", "{kind: human, reaction: 1}", agree.Bounds, "[a:7 b:4]"},
		{"min: 10, max: 100}", "min: 9, max: 100}", agree.Bounds, "[b:6 a:6]"},
		{"delay: [1, 3]", "delay: [1, 2]", agree.Delay, "[a:7 b:4 a:3]"},
		{"delay: [1, 3]", "delay: [2, 3]", agree.Delay, "[a:7 b:4 a:3]"},
		{"between: [ev, rover]", "from: ev, to: rover", agree.Delay, "[a:7 b:4 a:3]"},
		{`"dig:end", agent: rover`, `"dig:end", agent: ev`, agree.Owner, "[a:7 b:4]"},
		{"dig:end", "bore:end", agree.Owner, "[a:7]"},
		{`to: "dig:start"}`, `to: "dig:start", max: 0}`, agree.Alone, "[b:1]"},
		{`{from: ask, to: "dig:start"}`, `{from: ask, to: "dig:start"}` + "\n  - {from: \"dig:end\", to: \"dig:start\", role: implied}", agree.Order, "[b:8]"},
	} {
		edit := strings.NewReplacer(c.old, c.new)
		r := compare(t, parse(t, edit.Replace(asker), edit.Replace(digger)))
		if len(r.Findings) != 1 || r.Findings[0].Kind != c.kind || fmt.Sprint(r.Findings[0].Places) != c.places {
			t.Errorf("with %s: %+v", c.new, r.Findings)
		}
	}
}

func TestPlansThatNameNoAgents(t *testing.T) {
	awaits := func(x, y string) string {
		return fmt.Sprintf("events: [x, y]\nconstraints: [{from: start, to: x, max: 9, contingent: true, delay: %s}, {from: start, to: y, max: 9, contingent: true, delay: %s}]", x, y)
	}
	const answers = "events: [x, y]\nconstraints: [{from: start, to: %[1]s, max: 9, contingent: true}, {from: %[1]s, to: %[2]s}, {from: start, to: %[2]s, max: 9}]"
	for name, c := range map[string]struct {
		a, b string
		kind agree.Kind
	}{
		"two executors":      {"events: [x]", "events: [X]", agree.Owner},
		"the same delay":     {awaits("1", "1"), awaits("1", "1"), agree.Owner},
		"no radio serves":    {awaits("0", "0"), awaits("[0, 1]", "[2, 3]"), agree.Delay},
		"sharper than owner": {awaits("[0, 2]", "0"), awaits("3", "1"), agree.Delay},
		"one event or two":   {"events: [x, y]", "events: [{name: x, aliases: [y]}]", agree.Names},
		"each waits":         {fmt.Sprintf(answers, "x", "y"), fmt.Sprintf(answers, "y", "x"), agree.Order},
	} {
		if r := compare(t, parse(t, c.a, c.b)); len(r.Findings) == 0 || r.Findings[0].Kind != c.kind {
			t.Errorf("%s: %+v", name, r)
		}
	}
	r := compare(t, parse(t, awaits("0", "[0, 1]"), awaits("[1, 5]", "[2, 5]")))
	if len(r.Findings) > 0 || fmt.Sprint(r.Radios) != "[{a b [2s, 4s]}]" {
		t.Errorf("%+v", r)
	}
}

// randomTeam has orders, follow-ons, round trips and joint starts between three agents.
func randomTeam(rng *rand.Rand) string {
	var b strings.Builder
	fmt.Fprintf(&b, "agents: {a0: {kind: human, reaction: %d}, a1: {kind: rover, reaction: %d}, a2: {kind: arm}}\nlinks:\n", rng.IntN(2), rng.IntN(2))
	for i := range 2 {
		fmt.Fprintf(&b, "  - {between: [a%d, a%d], delay: %s}\n", i, i+1, []string{"0", "[0, 1]", "[1, 3]", "[0, inf]"}[rng.IntN(4)])
	}
	b.WriteString("activities:\n")
	for i := range 9 {
		after := ""
		if i >= 3 {
			after = fmt.Sprintf(", after: t%d", i-3)
		}
		fmt.Fprintf(&b, "  - {name: t%d, agent: a%d, duration: [%d, %d], contingent: %t%s}\n", i, i%3, 2+rng.IntN(5), 10+rng.IntN(20), rng.IntN(3) > 0, after)
	}
	b.WriteString("constraints:\n")
	for range 1 + rng.IntN(3) {
		i := rng.IntN(6)
		fmt.Fprintf(&b, []string{
			"  - {from: 't%[1]d:end', to: 't%[2]d:start'}\n",
			"  - {from: 't%[1]d:end', to: 't%[2]d:start', min: 5, max: 20}\n",
			"  - {from: 't%[1]d:start', to: 't%[2]d:start', min: -4, max: 4}\n",
			"  - {from: 't%[1]d:end', to: 't%[2]d:start'}\n  - {from: 't%[2]d:end', to: 't%[3]d:start'}\n  - {from: 't%[1]d:end', to: 't%[3]d:start', max: 45}\n",
		}[rng.IntN(4)], i, i+1+rng.IntN(2), i+3)
	}
	return b.String()
}

var drawn = flag.Uint64("teams", 120, "random teams to split, write and edit")

func TestWrittenSharesAgreeUntilAContractIsEdited(t *testing.T) {
	teams, edits, implied := 0, 0, 0
	for seed := range *drawn {
		text := randomTeam(rand.New(rand.NewPCG(seed, 0)))
		shares, err := split.Split(parse(t, text)[0])
		if err != nil {
			continue
		}
		var files []string
		for _, s := range shares {
			var file bytes.Buffer
			if err := planfile.WriteYAML(&file, s.Plan); err != nil {
				t.Fatal(err)
			}
			files = append(files, file.String())
		}
		plans := parse(t, files...)
		if r := compare(t, plans); len(r.Findings) > 0 {
			t.Fatalf("seed %d: %+v\n%s\n%s", seed, r.Findings, text, strings.Join(files, "---\n"))
		}
		teams++
		edits, implied = edits+editEachContract(t, seed, plans), implied+strings.Count(strings.Join(files, ""), "role: implied")
	}
	if t.Logf("%d teams, %d edits, %d implied orders", teams, edits, implied); teams < int(*drawn)/4 || edits < teams || implied == 0 {
		t.Error("too few cases to show anything")
	}
}

func editEachContract(t *testing.T, seed uint64, plans []*timelines.Plan) (edits int) {
	t.Helper()
	for i, p := range plans {
		for id, c := range p.Constraints {
			if c.Role != timelines.Contract || !c.Contingent {
				continue
			}
			edited := slices.Clone(plans)
			edited[i] = p.Variant()
			if k := &edited[i].Constraints[id]; c.Width() > 0 {
				k.Max--
			} else {
				k.Bounds = timelines.Exactly(k.Max + 1)
			}
			if edits++; len(compare(t, edited).Findings) == 0 {
				t.Fatalf("seed %d: the edit of %s:%d went unnoticed", seed, p.File, c.Pos.Line)
			}
		}
	}
	return edits
}
