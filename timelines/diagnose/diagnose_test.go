package diagnose_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/diagnose"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/split"
)

// draw makes a small plan with delays, chains and sometimes reaction times or a second agent.
func draw(seed uint64) *timelines.Plan {
	rng := rand.New(rand.NewPCG(seed, 1))
	upTo := func(n int) timelines.Time { return timelines.Time(rng.IntN(n+1)) * 250 * timelines.Millisecond }
	bounds := func(least, width int) timelines.Bounds {
		lo := upTo(least)
		return timelines.Bounds{Min: lo, Max: lo + upTo(width)}
	}
	p := timelines.New(fmt.Sprint("seed ", seed))
	p.Agents = []timelines.Agent{{Name: "a", Kind: []timelines.AgentKind{timelines.Human, timelines.Robot}[rng.IntN(2)], Reaction: upTo(1)}}
	if seed%4 == 0 {
		p.Agents = append(p.Agents, timelines.Agent{Name: "b", Kind: timelines.Rover})
		delay := bounds(4, 8)
		p.Links = []timelines.Link{{From: 0, To: 1, Delay: delay}, {From: 1, To: 0, Delay: delay}}
	}
	for i := range 3 + rng.IntN(6) {
		e := p.AddEvent(timelines.Event{Name: fmt.Sprint("e", i), Agent: timelines.AgentID(rng.IntN(len(p.Agents)))})
		c := timelines.Constraint{From: timelines.EventID(rng.IntN(int(e))), To: e, Bounds: bounds(20, 30), Contingent: rng.IntN(5) < 2}
		if c.Contingent {
			p.Events[e].Agent = p.Events[c.From].Agent
			c.Delay = []timelines.Bounds{{}, bounds(8, 8), bounds(8, 8), {Max: timelines.Inf}, timelines.Exactly(timelines.Inf)}[rng.IntN(5)]
		}
		p.AddConstraint(c)
	}
	for range rng.IntN(4) {
		to := 1 + rng.IntN(len(p.Events)-1)
		p.AddConstraint(timelines.Constraint{From: timelines.EventID(rng.IntN(to)), To: timelines.EventID(to), Bounds: bounds(8, 60)})
	}
	return p
}

// only keeps some constraints of a plan.
func only(p *timelines.Plan, keep func(timelines.ConstraintID) bool) *timelines.Plan {
	v := *p
	v.Constraints = nil
	for i, c := range p.Constraints {
		if keep(timelines.ConstraintID(i)) {
			v.AddConstraint(c)
		}
	}
	return &v
}

func at(p *timelines.Plan, id timelines.ConstraintID, f check.Field) *timelines.Time {
	return check.Bound{Constraint: id, Field: f}.In(p.Constraints)
}

func verifyConflict(t *testing.T, p *timelines.Plan, conflict []diagnose.Item) {
	t.Helper()
	verdict := check.Decide(p)
	named := func(id timelines.ConstraintID) bool {
		return slices.ContainsFunc(conflict, func(i diagnose.Item) bool { return i.ID == id })
	}
	if got := check.Decide(only(p, named)); got != verdict {
		t.Errorf("%s is %s, but its conflict alone is %s", p.File, verdict, got)
	}
	for _, item := range conflict {
		rest := only(p, func(id timelines.ConstraintID) bool { return id != item.ID && named(id) })
		if got := check.Decide(rest); !item.Contingent && (got == verdict || got == check.Uncontrollable) {
			t.Errorf("%s: the conflict is %s without %q", p.File, got, item.Text)
		}
	}
}

func verifyRepair(t *testing.T, p *timelines.Plan, r diagnose.Repair) {
	t.Helper()
	v := repaired(p, r.Changes...)
	if err := v.Validate(); err != nil || split.Decide(v) != check.Controllable {
		t.Errorf("%s: %+v gives %s, %v", p.File, r, split.Decide(v), err)
	}
	for _, c := range r.Changes {
		if !c.Value.Finite() {
			t.Errorf("%s: %s", p.File, c.Text)
		}
		// A delay's min only follows its max, and a split need not get easier with each change.
		if c.Field == check.DelayMin || p.IsTeam() && len(r.Changes) > 1 {
			continue
		}
		less := c
		less.Value += max(-1, min(1, c.Was.Add(-c.Value)))
		if split.Decide(repaired(v, less)) == check.Controllable {
			t.Errorf("%s: a microsecond less would do than to %s", p.File, c.Text)
		}
	}
}

func verifyRefusal(t *testing.T, p *timelines.Plan) {
	t.Helper()
	r := diagnose.Explain(p)
	if len(r.Story) == 0 || !p.IsTeam() && (len(r.Repairs) == 0 || len(r.CutShort) > 0 || r.Shortfall <= 0) {
		t.Errorf("%s: incomplete: %+v", p.File, r)
	}
	if check.Decide(p) != check.Controllable {
		verifyConflict(t, p, r.Conflict)
	}
	for _, repair := range r.Repairs {
		verifyRepair(t, p, repair)
	}
	firm := p.Variant()
	for _, chain := range r.Chains {
		firm.Constraints[chain.ID].Delay = timelines.Bounds{}
	}
	if check.Decide(firm) == check.Unproven {
		t.Errorf("%s: the advice gives no firm answer: %q", p.File, r.Advice)
	}
}

func TestRefusalsOfSolvedPlans(t *testing.T) {
	for _, file := range []string{"plain.jsonl", "chained.jsonl"} {
		data, err := os.ReadFile("../../../shared/cases/solved/" + file)
		if err != nil {
			t.Skipf("../shared/cases/solved is absent: %v", err)
		}
		for i, line := range bytes.Split(bytes.TrimSpace(data), []byte("\n")) {
			var solved struct{ Plan json.RawMessage }
			if err := json.Unmarshal(line, &solved); err != nil {
				t.Fatal(err)
			}
			p, _, err := planfile.Parse(fmt.Sprint(file, ":", i+1), solved.Plan)
			if err != nil {
				t.Fatal(err)
			}
			if check.Decide(p) != check.Controllable {
				verifyRefusal(t, p)
			}
		}
	}
}

// verifyPass holds the margin and the bearable delay to their definitions.
func verifyPass(t *testing.T, p *timelines.Plan) {
	t.Helper()
	r, err := diagnose.Assess(p)
	if err != nil || r.Finish.Earliest > r.Finish.Worst {
		t.Fatalf("%s: %+v, %v", p.File, r, err)
	}
	if r.ExtraDelay != nil {
		slower := func(extra timelines.Time) check.Verdict {
			v := p.Variant()
			v.Links = slices.Clone(p.Links)
			for i := range v.Links {
				v.Links[i].Delay.Max = v.Links[i].Delay.Max.Add(extra)
			}
			for i, c := range v.Constraints {
				if c.Contingent {
					v.Constraints[i].Delay.Max = c.Delay.Max.Add(extra)
				}
			}
			return split.Decide(v)
		}
		if x := *r.ExtraDelay; slower(x) != check.Controllable || x.Finite() && slower(x+1) == check.Controllable {
			t.Errorf("%s does not bear exactly %s more", p.File, x)
		}
	}
	if r.Tightest != nil && !p.IsTeam() {
		verifyMargin(t, p, r.Tightest.Margin)
	}
}

func verifyMargin(t *testing.T, p *timelines.Plan, m timelines.Time) {
	t.Helper()
	breaks := func(by timelines.Time) bool {
		for i, c := range p.Constraints {
			step := min(by, c.Width())
			for _, b := range []timelines.Bounds{{Min: c.Min, Max: c.Max - step}, {Min: c.Min + step, Max: c.Max}} {
				v := p.Variant()
				v.Constraints[i].Bounds = b
				if !c.Contingent && (c.Min > 0 || b.Min == 0) && check.Decide(v) != check.Controllable {
					return true
				}
			}
		}
		return false
	}
	if breaks(m) || !breaks(m+1) {
		t.Errorf("%s: the tightest margin is not %s", p.File, m)
	}
}

func TestDrawnPlans(t *testing.T) {
	seen := map[check.Verdict]int{}
	for seed := range uint64(1200) {
		p := draw(seed)
		if err := p.Validate(); err != nil {
			t.Fatal(err)
		}
		verdict := split.Decide(p)
		if seen[verdict]++; verdict == check.Controllable {
			verifyPass(t, p)
		} else {
			verifyRefusal(t, p)
		}
	}
	if len(seen) < 3 {
		t.Errorf("the plans lack a verdict: %v", seen)
	}
}

// relay is n contingent activities in a row, with a second too little for them.
func relay(n int) *timelines.Plan {
	p, last := timelines.New("relay"), timelines.Start
	for i := range n {
		id := p.AddActivity(timelines.Activity{Name: fmt.Sprint("leg", i)},
			timelines.Constraint{Bounds: timelines.Bounds{Min: timelines.Second, Max: 2 * timelines.Second}, Contingent: true})
		a := p.Activities[id]
		p.AddConstraint(timelines.Constraint{From: last, To: a.Start, Bounds: timelines.Bounds{Max: timelines.Inf}, Role: timelines.Order})
		last = a.End
	}
	p.AddConstraint(timelines.Constraint{To: last, Bounds: timelines.Bounds{Max: timelines.Time(2*n-1) * timelines.Second}})
	return p
}

func TestAHugeConflictIsCutShortAndStillRepaired(t *testing.T) {
	p := relay(1500)
	r := diagnose.Explain(p)
	if len(r.CutShort) == 0 || len(r.Repairs) == 0 || r.Repairs[0].Changes[0].Value != 3000*timelines.Second {
		t.Errorf("cut short: %q; repairs: %+v", r.CutShort, r.Repairs)
	}
}

func BenchmarkExplain100000Events(b *testing.B) {
	p := relay(50_000)
	for b.Loop() {
		diagnose.Explain(p)
	}
}
