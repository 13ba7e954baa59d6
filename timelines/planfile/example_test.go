package planfile_test

import (
	"fmt"
	"log"

	"github.com/cuff/cuff/timelines/planfile"
)

// Load does the same for a file on disk.
func ExampleParse() {
	plan, warnings, err := planfile.Parse("core.yaml", []byte(`
activities:
  - {name: drill, duration: [40s, 70s], contingent: true}
  - {name: stow, duration: 10s, after: drill}
`))
	if err != nil {
		log.Fatal(err)
	}
	for _, warning := range warnings {
		fmt.Println("warning:", warning)
	}
	for _, activity := range plan.Activities {
		duration := plan.Constraints[activity.Duration]
		fmt.Println(activity.Name, duration.Bounds, "contingent:", duration.Contingent)
	}
	// Output:
	// drill [40s, 1m10s] contingent: true
	// stow [10s, 10s] contingent: false
}

// One error lists every mistake, each with its place.
func ExampleParse_mistakes() {
	_, _, err := planfile.Parse("core.yaml", []byte(`
activities:
  - {name: drill, duration: 40s, contingnt: true}
  - {name: stow, duration: 10s, after: dril}
`))
	fmt.Println(err)
	// Output:
	// core.yaml:3:34: unknown key "contingnt" in an activity; did you mean "contingent"?
	// core.yaml:4:40: unknown activity "dril"; did you mean "drill"?
}
