package assistant_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
)

// printer is a driver whose machine prints each command, and is done at once.
type printer struct{}

func (printer) Run(ctx context.Context, commands <-chan driver.Command, reports chan<- driver.Report) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case c, open := <-commands:
			if !open {
				return nil
			}
			fmt.Println(c.Action, c.Activity.Name)
			c.Left()
			if c.Action == driver.Begin && c.Contingent {
				select {
				case reports <- driver.Report{Event: c.Activity.EndName()}:
				case <-ctx.Done():
					return nil
				}
			}
		}
	}
}

// An agent flies a plan on the real clock, with a driver of one's own.
func Example() {
	plan, _, err := planfile.Parse("core.yaml", []byte(`
activities:
  - {name: drill, duration: [0, 70s], contingent: true}
  - {name: stow, duration: [0, 30s], contingent: true, after: drill}
`))
	if err != nil {
		log.Fatal(err)
	}
	m, err := mission.New(plan) // refuses a plan that is not proven safe
	if err != nil {
		log.Fatal(err)
	}
	agent := assistant.New(assistant.Config{
		Mission:   m,
		Clock:     clock.New(time.Now(), 1),
		Driver:    printer{},
		Options:   dispatch.Options{Tolerance: 10 * timelines.Second},
		OnFailure: assistant.AbortOnFailure,
	})
	record, err := agent.Fly(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("every constraint kept:", record.OK())
	// Output:
	// start drill
	// start stow
	// every constraint kept: true
}
