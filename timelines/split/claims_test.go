package split_test

import (
	"bytes"
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/diagnose"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/split"
)

func parseClaims(t *testing.T, text string) *timelines.Plan {
	t.Helper()
	p, _, err := planfile.Parse("plan.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// sharingUplink returns a plan in which four activities claim one resource.
func sharingUplink(t *testing.T, rng *rand.Rand, agents int) *timelines.Plan {
	text := "agents:\n"
	for i := range agents {
		text += fmt.Sprintf("  r%d: {reaction: %d}\n", i, rng.IntN(2))
	}
	text += "links:\n"
	for i := 1; i < agents; i++ {
		text += fmt.Sprintf("  - {between: [r0, r%d], delay: [1, %d]}\n", i, 1+rng.IntN(6))
	}
	text += "activities:\n"
	for i := range 4 {
		least := 1 + rng.IntN(8)
		text += fmt.Sprintf("  - {name: a%d, agent: r%d, duration: [%d, %d], contingent: true, delay: %d, claims: [uplink]}\n",
			i, rng.IntN(agents), least, least+rng.IntN(8), rng.IntN(2))
	}
	text += "constraints:\n"
	for i := range 4 {
		text += fmt.Sprintf("  - {from: start, to: 'a%d:start', min: %d, max: %d}\n", i, rng.IntN(15), 15+rng.IntN(35))
	}
	if rng.IntN(2) == 0 {
		text += fmt.Sprintf("  - {from: 'a0:end', to: 'a1:start', min: -inf, max: %d}\n", rng.IntN(20))
	}
	return parseClaims(t, text)
}

// everyOrder yields the plan with its activities in each possible order, and no claims.
func everyOrder(p *timelines.Plan, taken []int, yield func(*timelines.Plan)) {
	for i := range p.Activities {
		if !slices.Contains(taken, i) {
			everyOrder(p, append(taken, i), yield)
		}
	}
	if len(taken) < len(p.Activities) {
		return
	}
	v := p.Variant()
	v.Capacities, v.Activities = nil, slices.Clone(p.Activities)
	for k, i := range taken {
		if v.Activities[i].Claims = nil; k > 0 {
			v.AddConstraint(timelines.Constraint{From: p.Activities[taken[k-1]].End, To: p.Activities[i].Start, Bounds: timelines.Bounds{Max: timelines.Inf}, Role: timelines.Order})
		}
	}
	yield(v)
}

type score struct {
	byClock int
	finish  timelines.Time
}

func scoreOf(t *testing.T, p *timelines.Plan) (result score) {
	shares := []split.Share{{Plan: p}}
	if p.IsTeam() {
		var err error
		if shares, err = split.Split(p); err != nil {
			t.Fatal(err)
		}
	}
	for _, s := range shares {
		spans, err := check.Spans(s.Plan)
		if err != nil {
			t.Fatal(err)
		}
		for e, span := range spans {
			if !s.Plan.Foreign(timelines.EventID(e)) {
				result.finish = max(result.finish, span.Max)
			}
		}
		for _, h := range s.Handovers {
			if h.Basis == timelines.ByClock {
				result.byClock++
			}
		}
	}
	return result
}

func TestOrderIsAsGoodAsTryingEveryOrder(t *testing.T) {
	verdicts := map[check.Verdict]int{}
	for seed := range uint64(150) {
		p := sharingUplink(t, rand.New(rand.NewPCG(seed, 3)), 1+int(seed%3))
		var best *score
		everyOrder(p, nil, func(v *timelines.Plan) {
			if split.Decide(v) != check.Controllable {
				return
			}
			if s := scoreOf(t, v); best == nil || cmp.Or(cmp.Compare(s.byClock, best.byClock), cmp.Compare(s.finish, best.finish)) < 0 {
				best = &s
			}
		})
		ordered, verdict := split.Order(p)
		if verdicts[verdict]++; (verdict == check.Controllable) != (best != nil) {
			t.Fatalf("seed %d: %s, but the best order has %+v", seed, verdict, best)
		}
		if verdict != check.Controllable {
			continue
		}
		if got := scoreOf(t, ordered); got != *best {
			t.Errorf("seed %d: %+v, and the best order has %+v", seed, got, *best)
		}
		if again, _ := split.Order(p); !slices.Equal(again.Constraints, ordered.Constraints) {
			t.Errorf("seed %d: a second search found other orders", seed)
		}
		if same, _ := split.Order(ordered); same != ordered {
			t.Errorf("seed %d: a plan that was in order got more orders", seed)
		}
	}
	if verdicts[check.Controllable] < 30 || verdicts[check.Uncontrollable] < 10 {
		t.Errorf("the plans are one-sided: %v", verdicts)
	}
}

// Whichever of x and y ends first should get the uplink first, and no order fixed beforehand will do.
const onlyInFlight = `
activities:
  - {name: x, duration: [1, 20], contingent: true}
  - {name: y, duration: [1, 20], contingent: true}
  - {name: send-x, duration: 5, after: x, claims: [uplink]}
  - {name: send-y, duration: 5, after: y, claims: [uplink]}
constraints:
  - {from: start, to: "x:start", max: 0}
  - {from: start, to: "y:start", max: 0}
  - {from: "x:end", to: "send-x:start", max: 5}
  - {from: "y:end", to: "send-y:start", max: 5}
`

func TestRefusalsNameTheResourceAndItsUsers(t *testing.T) {
	for name, c := range map[string]struct {
		text    string
		verdict check.Verdict
		users   []string
		repairs bool
	}{
		"an order chosen in flight would work": {onlyInFlight, check.Unproven, []string{"send-x", "send-y"}, true},
		"too little time": {`
activities:
  - {name: a, duration: [1, 10], contingent: true, claims: [uplink]}
  - {name: b, duration: 10, claims: [uplink, arm]}
  - {name: c, duration: 10, claims: [uplink, arm]}
constraints: [{from: start, to: "a:end", max: 19}, {from: start, to: "b:end", max: 19}]
`, check.Uncontrollable, []string{"a", "b"}, true},
		"more than there is": {`
capacities: {uplink: 2}
activities: [{name: a, duration: 1, claims: {uplink: 3}}, {name: b, duration: 1, claims: uplink}]
`, check.Uncontrollable, []string{"a"}, false},
	} {
		p := parseClaims(t, c.text)
		r := diagnose.Explain(p)
		if got := split.Decide(p); got != c.verdict || len(r.Shortages) != 1 || r.Shortages[0].Resource != "uplink" || !slices.Equal(r.Shortages[0].Activities, c.users) {
			t.Errorf("%s: %s, %+v", name, got, r.Shortages)
		}
		if len(r.Repairs) > 0 != c.repairs {
			t.Errorf("%s: repairs %+v", name, r.Repairs)
		}
		for _, repair := range r.Repairs {
			mended := p.Variant()
			for _, change := range repair.Changes {
				*check.Bound{Constraint: change.ID, Field: change.Field}.In(mended.Constraints) = change.Value
			}
			if got := split.Decide(mended); got != check.Controllable {
				t.Errorf("%s: %s after %+v", name, got, repair)
			}
		}
	}
}

func TestClaimsAreNeverFlownOutOfOrder(t *testing.T) {
	p := parseClaims(t, "activities: [{name: a, duration: 1, claims: arm}, {name: b, duration: 1, claims: arm}]")
	if _, err := check.Compile(p); err == nil || check.Decide(p) != check.Unproven {
		t.Error("the claims were ignored")
	}
	ordered, _ := split.Order(p)
	if _, err := check.Compile(ordered); err != nil {
		t.Error(err)
	}
}

func TestSharedResourceGetsOnlyTheOrdersThatItNeeds(t *testing.T) {
	p, _ := split.Order(parseClaims(t, `
capacities: {power: 10}
activities:
  - {name: a, duration: 30, claims: {power: 6}}
  - {name: b, duration: 10, claims: {power: 4}}
  - {name: c, duration: 15, claims: {power: 4}}
`))
	if turns := diagnose.ListTurns(p); len(p.Constraints) != 4 || scoreOf(t, p).finish != 30*timelines.Second || turns[0].Text != "power (10 at once): b after c" {
		t.Errorf("%+v", turns)
	}
}

func TestManyUsersAreOrdered(t *testing.T) {
	p := timelines.New("")
	p.Capacities = []timelines.Capacity{{Name: "uplink", Limit: 2}}
	const n = 600
	for i := range n {
		p.AddActivity(timelines.Activity{Name: fmt.Sprint("a", i), Claims: []timelines.Claim{{Amount: 1}}},
			timelines.Constraint{Bounds: timelines.Bounds{Min: 1, Max: timelines.Second}, Contingent: true})
	}
	if ordered, verdict := split.Order(p); verdict != check.Controllable || scoreOf(t, ordered).finish != n/2*timelines.Second {
		t.Errorf("%s, by %s", verdict, scoreOf(t, ordered).finish)
	}
}

func TestALateReportIsAwaitedIfThePlanCanBearIt(t *testing.T) {
	const plan = `
activities:
  - {name: a, duration: [5, 9], contingent: true, delay: [0, 2], claims: arm}
  - {name: b, duration: 5, after: a, claims: arm}
constraints: [{from: start, to: "b:end", max: %d}]
`
	for deadline, want := range map[int]bool{16: true, 14: false} {
		p, verdict := split.Order(parseClaims(t, fmt.Sprintf(plan, deadline)))
		var text bytes.Buffer
		if err := planfile.WriteYAML(&text, p); err != nil {
			t.Fatal(err)
		}
		if p = parseClaims(t, text.String()); verdict != check.Controllable || p.Constraints[p.Activities[0].Duration].Terms.Awaited != want {
			t.Errorf("with %d s: %s, and awaited should be %t in\n%s", deadline, verdict, want, &text)
		}
	}
}

func TestUsersThatMayTakeNoTimeAreOrdered(t *testing.T) {
	p, verdict := split.Order(parseClaims(t, `
activities:
  - {name: a, duration: 1000, claims: arm}
  - {name: b, duration: [0, 5], claims: arm}
  - {name: c, duration: [0, inf], claims: arm}
  - {name: d, duration: 0, contingent: true, claims: arm}
`))
	if verdict != check.Controllable || len(p.Constraints) != 4+3 {
		t.Errorf("%s, with %d constraints", verdict, len(p.Constraints))
	}
}
