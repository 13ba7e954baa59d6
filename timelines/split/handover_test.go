package split_test

import (
	"bytes"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/internal/randomteam"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/agree"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/split"
)

func parse(t *testing.T, text string) *timelines.Plan {
	t.Helper()
	p, _, err := planfile.Parse("team", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func handovers(t *testing.T, p *timelines.Plan) (shares []split.Share, all []split.Handover) {
	t.Helper()
	shares, err := split.Split(p)
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range shares {
		all = append(all, s.Handovers...)
	}
	slices.SortFunc(all, func(a, b split.Handover) int { return int(a.Constraint - b.Constraint) })
	return shares, all
}

// relay has a robot, a second robot and a person work in turn. It ends by 90 s with an instant radio.
const relay = `
agents: {a: {kind: robot}, b: {kind: robot}, c: {kind: human}}
links: [{between: [a, b], delay: %s}, {between: [b, c], delay: %s}]
activities:
  - {name: drill, agent: a, duration: [20, 60], contingent: true}
  - {name: reach, agent: b, duration: [5, 10], contingent: true, after: drill, interlock: %t}
  - {name: bag, agent: c, duration: [5, 20], contingent: true, after: reach}
deadline: %d`

func TestEachHandoverGetsTheStrongestBasis(t *testing.T) {
	for _, c := range []struct {
		name, first, second string
		interlock           bool
		deadline            int
		want                string
	}{
		{"room for both", "[1, 2]", "[1, 3]", false, 95, "confirmed confirmed"},
		{"the person's comes first", "[1, 2]", "[1, 3]", false, 94, "by-clock confirmed"},
		{"room for the robot's alone", "[1, 2]", "[1, 3]", false, 92, "confirmed by-clock"},
		{"no room", "[1, 2]", "[1, 3]", false, 91, "by-clock by-clock"},
		{"an interlock outranks a person", "[1, 2]", "[1, 3]", true, 94, "confirmed by-clock"},
		{"an instant radio costs nothing", "0", "0", false, 90, "confirmed confirmed"},
		{"a link that may be dead", "[1, inf]", "[1, 3]", false, 99, "on-silence confirmed"},
		{"no room for its timeout", "[1, inf]", "[1, 3]", false, 98, "by-clock confirmed"},
		{"an interlock with no room", "[1, 2]", "[1, 3]", true, 91, "unproven"},
		{"an interlock on a link that may be dead", "[1, inf]", "[1, 3]", true, 1000, "unproven"},
	} {
		p, got := parse(t, fmt.Sprintf(relay, c.first, c.second, c.interlock, c.deadline)), []string{"unproven"}
		if split.Decide(p) == check.Controllable {
			_, all := handovers(t, p)
			got = []string{string(all[0].Basis), string(all[1].Basis)}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: %q, want %q", c.name, got, c.want)
		}
	}
}

func TestLimitsAtTheEdgeOfTheRadioAreConfirmed(t *testing.T) {
	for work, radio := range map[string]string{followOn: "[5, 20]", roundTrip: "[1, 5]"} {
		p := parse(t, fmt.Sprintf("agents: {a: {kind: rover}, b: {kind: rover}}\nlinks: [{between: [a, b], delay: %s}]\nactivities:%s", radio, work))
		if _, all := handovers(t, p); slices.ContainsFunc(all, func(h split.Handover) bool { return h.Basis != timelines.Confirmed }) {
			t.Errorf("%s\ngot %+v", work, all)
		}
	}
}

func TestRemediesAreTheLeastThatConfirm(t *testing.T) {
	p := parse(t, fmt.Sprintf(relay, "[1, 2.5]", "[1, 3]", false, 94))
	shares, all := handovers(t, p)
	want := map[split.Handover]split.Remedy{all[0]: {Later: 1500 * timelines.Millisecond, Faster: true, Delay: timelines.Second}}
	if got := split.Remedies(p, shares); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

// network is work that only orders tie together, so its worst-case finish is a longest path.
type network struct {
	agent, longest []int
	after          [][]int
	delay          [4][4]int
}

func (n network) finish(confirmed func(earlier, later int) bool) (last int) {
	ends := make([]int, len(n.agent))
	for i := range ends {
		for _, j := range n.after[i] {
			start := ends[j]
			if confirmed(j, i) {
				start += n.delay[n.agent[j]][n.agent[i]]
			}
			ends[i] = max(ends[i], start)
		}
		ends[i] += n.longest[i]
		last = max(last, ends[i])
	}
	return last
}

// drawNetwork returns a network, its plan but for the deadline, and its orders across agents.
func drawNetwork(r *rand.Rand) (n network, text string, orders [][2]int) {
	text = "agents: {a0: {kind: human}, a1: {kind: robot}, a2: {kind: robot}, a3: {kind: robot}}\nlinks:\n"
	for a := range 4 {
		for b := range a {
			n.delay[a][b] = 3 + r.IntN(4) // so that no relayed path is quicker
			n.delay[b][a] = n.delay[a][b]
			text += fmt.Sprintf("- {between: [a%d, a%d], delay: [1, %d]}\n", a, b, n.delay[a][b])
		}
	}
	text += "activities:\n"
	for i := range 8 {
		n.agent, n.longest, n.after = append(n.agent, r.IntN(4)), append(n.longest, 5+r.IntN(6)), append(n.after, nil)
		var names []string
		for j := max(0, i-3); j < i; j++ {
			if r.IntN(2) == 0 {
				n.after[i], names = append(n.after[i], j), append(names, fmt.Sprint("w", j))
				if n.agent[i] != n.agent[j] {
					orders = append(orders, [2]int{j, i})
				}
			}
		}
		text += fmt.Sprintf("- {name: w%d, agent: a%d, duration: [2, %d], contingent: true, after: [%s]}\n", i, n.agent[i], n.longest[i], strings.Join(names, ", "))
	}
	return n, text, orders
}

func TestAsFewAsCanBeAreGivenUp(t *testing.T) {
	lost := 0
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 5))
		n, text, orders := drawNetwork(r)
		deadline := n.finish(func(int, int) bool { return false }) + r.IntN(12)
		_, all := handovers(t, parse(t, fmt.Sprint(text, "deadline: ", deadline)))
		// A person's handover counts for more than all the robots' together.
		price := func(later int) int { return map[bool]int{true: 100, false: 1}[n.agent[later] == 0] }
		got, best := 0, 1<<30
		for _, h := range all {
			if h.Basis == timelines.ByClock {
				got += price(int(h.To-1) / 2)
			}
		}
		for given := range uint(1) << len(orders) {
			cost := 0
			for rest := given; rest != 0; rest &= rest - 1 {
				cost += price(orders[bits.TrailingZeros(rest)][1])
			}
			if cost < best && n.finish(func(j, i int) bool { return given&(1<<max(0, slices.Index(orders, [2]int{j, i}))) == 0 }) <= deadline {
				best = cost
			}
		}
		if lost += got; got != best || len(all) != len(orders) {
			t.Errorf("seed %d: gave up %d of %d, and %d would do", seed, got, len(all), best)
		}
	}
	if lost == 0 {
		t.Error("no plan had to give anything up")
	}
}

func TestSharesReadBackAndAgree(t *testing.T) {
	for seed := range uint64(60) {
		shares, _ := handovers(t, randomteam.Plan(seed, randomteam.Options{}))
		var plans []*timelines.Plan
		for _, s := range shares {
			var text, again bytes.Buffer
			if err := planfile.WriteYAML(&text, s.Plan); err != nil {
				t.Fatal(err)
			}
			back := parse(t, text.String())
			if err := planfile.WriteYAML(&again, back); err != nil || len(back.Clusters) != len(s.Plan.Clusters) || terms(back) != terms(s.Plan) {
				t.Fatalf("team %d came back as\n%s\nand not\n%s", seed, &again, &text)
			}
			plans = append(plans, back)
		}
		if r, err := agree.Check(plans); err != nil || len(r.Findings) > 0 {
			t.Errorf("team %d: %v %+v", seed, err, r.Findings)
		}
	}
}

func terms(p *timelines.Plan) string {
	var lines []string
	for _, c := range p.Constraints {
		if c.Terms != (timelines.Terms{}) || c.Role == timelines.Gate {
			lines = append(lines, fmt.Sprint(p.Events[c.From].Name, p.Events[c.To].Name, c.Bounds, c.Role, c.Terms))
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}
