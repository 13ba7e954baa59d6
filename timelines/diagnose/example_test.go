package diagnose_test

import (
	"fmt"
	"log"

	"github.com/cuff/cuff/timelines/diagnose"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/split"
)

// The core must be bagged within 10 s of the drilling's end, but word of that
// end takes from 5 s to 20 s.
func ExampleExplain() {
	plan, _, err := planfile.Parse("core.yaml", []byte(`
activities:
  - {name: drill, duration: [40s, 70s], contingent: true, delay: [5s, 20s]}
  - {name: bag, duration: 10s}
constraints:
  - {from: "drill:end", to: "bag:start", min: 0, max: 10s}
`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(split.Decide(plan))

	refusal := diagnose.Explain(plan)
	for _, item := range refusal.Conflict {
		fmt.Printf("line %d: %s\n", item.Line, item.Text)
	}
	for _, change := range refusal.Repairs[0].Changes {
		fmt.Printf("mend line %d: %s from %v to %v\n", change.Line, change.Field, change.Was, change.Value)
	}
	// Output:
	// uncontrollable
	// line 3: drill takes 40s to 1m10s, and its report comes 5s to 20s late
	// line 6: the start of bag must come within 10s after the end of drill
	// mend line 6: max from 10s to 20s
}

// With 25 s allowed the plan holds. The bagging need not wait for word past
// 70 s, since by then the drilling must be over.
func ExampleAssess() {
	plan, _, err := planfile.Parse("core.yaml", []byte(`
activities:
  - {name: drill, duration: [40s, 70s], contingent: true, delay: [5s, 20s]}
  - {name: bag, duration: 10s}
constraints:
  - {from: "drill:end", to: "bag:start", min: 0, max: 25s}
`))
	if err != nil {
		log.Fatal(err)
	}
	report, err := diagnose.Assess(plan)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("done by", report.Finish.Worst)
	fmt.Println("reports may be later by", *report.ExtraDelay)
	// Output:
	// done by 1m20s
	// reports may be later by 5s
}
