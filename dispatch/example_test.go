package dispatch_test

import (
	"fmt"
	"log"

	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
)

// The caller owns the clock. Here it is virtual: it jumps to the next report or
// the dispatcher's next wake, whichever is first.
func ExampleDispatcher() {
	plan, _, err := planfile.Parse("core.yaml", []byte(`
activities:
  - {name: drill, duration: [40s, 70s], contingent: true}
  - {name: stow, duration: 10s}
constraints:
  - {from: "drill:end", to: "stow:start", min: 5s, max: 20s}
`))
	if err != nil {
		log.Fatal(err)
	}
	program, err := dispatch.Compile(plan)
	if err != nil {
		log.Fatal(err)
	}

	d := dispatch.New(program, dispatch.Options{})
	inputs := []dispatch.Input{{Kind: dispatch.Tick}} // in order of time
	for !d.Done() {
		in := dispatch.Input{Kind: dispatch.Tick, At: d.Wake()}
		if len(inputs) > 0 && inputs[0].At <= in.At {
			in, inputs = inputs[0], inputs[1:]
		}
		for _, effect := range d.Step(in) {
			switch effect.Kind {
			case dispatch.Begin:
				activity := plan.Activities[effect.Activity]
				fmt.Println(effect.At.Clock(), "start", activity.Name)
				if program.Contingent(activity.End) { // the world takes 55 s over it
					inputs = append(inputs, dispatch.Input{Kind: dispatch.Report, At: effect.At + 55*timelines.Second, Event: activity.End})
				}
			case dispatch.Stop:
				fmt.Println(effect.At.Clock(), "stop", plan.Activities[effect.Activity].Name)
			case dispatch.Recheck:
				d.RunCheck()
				inputs = append([]dispatch.Input{{Kind: dispatch.Switch, At: in.At}}, inputs...)
			case dispatch.Notify:
				fmt.Println(program.Describe(effect))
			}
		}
	}
	// Output:
	// 00:00 start drill
	// 01:00 start stow
	// 01:10 stop stow
}
