package check_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/planfile"
)

var games = flag.Int("games", 1000, "how many random plans of each kind to hold to the game solver")

func TestTheGameSolverAgreesWithSolvedCases(t *testing.T) {
	for _, file := range []string{"plain.jsonl", "chained.jsonl"} {
		data, err := os.ReadFile("../../../shared/cases/solved/" + file)
		if err != nil {
			t.Skipf("../shared/cases/solved is absent: %v", err)
		}
		lines := bytes.Split(bytes.TrimSpace(data), []byte("\n"))
		lines = lines[:min(len(lines), *games/10)]
		for i, line := range lines {
			var solved struct {
				Plan         json.RawMessage
				Controllable bool
			}
			if err := json.Unmarshal(line, &solved); err != nil {
				t.Fatal(err)
			}
			p, _, err := planfile.Parse(file, solved.Plan)
			if err != nil {
				t.Fatal(err)
			}
			if got := winnable(p); got != solved.Controllable {
				t.Errorf("%s:%d: the game solver says %v", file, i+1, got)
			}
		}
		t.Log(file, len(lines), "cases")
	}
}

// tinyPlan draws up to three executable and three contingent events. With
// chained, the second contingent event follows a first that has a delay.
func tinyPlan(rng *rand.Rand, chained bool) *timelines.Plan {
	draw := func(lo, hi int) timelines.Time { return timelines.Time(lo+rng.IntN(hi-lo+1)) * timelines.Second }
	p := timelines.New("tiny")
	event := func() timelines.EventID { return p.AddEvent(timelines.Event{Name: fmt.Sprint("e", len(p.Events))}) }
	sources := []timelines.EventID{timelines.Start}
	for range 1 + rng.IntN(3) {
		sources = append(sources, event())
	}
	links := []int{1, 2, 2, 2, 2, 3}[rng.IntN(6)]
	if chained {
		links = max(links, 2)
	}
	for i := range links {
		c := timelines.Constraint{From: sources[rng.IntN(len(sources))], To: event(), Contingent: true}
		c.Bounds = timelines.Exactly(draw(0, 2)).Add(timelines.Bounds{Max: draw(0, 5-links)})
		a := draw(0, 2)
		c.Delay = []timelines.Bounds{
			{Min: a, Max: a + draw(1, 2)}, {Max: timelines.Second}, timelines.Exactly(a + timelines.Second),
			{Min: a, Max: timelines.Inf}, timelines.Exactly(timelines.Inf), {}, {},
		}[rng.IntN(7)]
		if chained && i == 0 {
			c.Delay.Max = max(c.Delay.Max, timelines.Second)
		} else if chained && i == 1 {
			c.From = c.To - 1
		}
		if p.AddConstraint(c); c.Delay.Max == 0 {
			sources = append(sources, c.To)
		}
	}
	for range 1 + rng.IntN(4) {
		c := timelines.Constraint{From: timelines.EventID(rng.IntN(len(p.Events))), To: sources[1+rng.IntN(len(sources)-1)]}
		if rng.IntN(4) == 0 {
			c.To = timelines.EventID(rng.IntN(len(p.Events)))
		}
		c.Bounds = timelines.Exactly(draw(-3, 3)).Add(timelines.Bounds{Max: draw(0, 5)})
		switch rng.IntN(6) {
		case 0:
			c.Min = -timelines.Inf
		case 1:
			c.Max = timelines.Inf
		}
		p.AddConstraint(c)
	}
	return p
}

// subtlePlan draws tiny plans, and drops most of those that are plainly lost or
// won without listening, so that reports decide many of the rest.
func subtlePlan(rng *rand.Rand, chained bool) *timelines.Plan {
	for {
		p := tinyPlan(rng, chained)
		if rng.IntN(30) == 0 || check.New(check.AssumeInstant.Apply(p)).Holds(0) && !check.New(check.AssumeBlind.Apply(p)).Holds(0) {
			return p
		}
	}
}

func TestVerdictsMatchTheGameSolver(t *testing.T) {
	for stream, chained := range []bool{false, true} {
		t.Run(fmt.Sprint("chained=", chained), func(t *testing.T) {
			t.Parallel()
			counts := map[check.Verdict]int{}
			wins := 0
			for seed := range *games {
				p := subtlePlan(rand.New(rand.NewPCG(uint64(seed), uint64(stream))), chained)
				var text strings.Builder
				if err := planfile.WriteYAML(&text, p); err != nil {
					t.Fatal(err)
				}
				got, won := check.Decide(p), winnable(p)
				if counts[got]++; won {
					wins++
				}
				if excused := chained && got == check.Unproven; !excused && (got == check.Unproven || won != (got == check.Controllable)) {
					t.Fatalf("seed %d: %s, but winnable is %v:\n%s", seed, got, won, &text)
				}
				if _, err := check.Compile(p); (err == nil) != (got == check.Controllable) {
					t.Fatalf("seed %d: %s, but compiling gives %v:\n%s", seed, got, err, &text)
				}
			}
			if t.Log(counts, wins, "winnable"); min(wins, *games-wins) < *games/10 {
				t.Errorf("%d of %d plans are winnable, which tests one side too little", wins, *games)
			}
		})
	}
}
