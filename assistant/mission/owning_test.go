package mission_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/internal/agenttest"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

const shared = `
activities:
  - {name: rover/drive, duration: [4, 9]}
  - {name: rover/drill, duration: [2, 6], contingent: true, after: [rover/drive]}
  - {name: ev/bag, duration: [1, 3], after: [rover/drill]}`

func TestOthersWorkIsScheduledButNotCommandedAndTheirSilenceHoldsNothing(t *testing.T) {
	for kind, want := range map[timelines.AgentKind][]string{
		timelines.Robot: {"ev/bag:start 10s", "ev/bag:end 11s"},
		timelines.Human: {"ev/bag:start 10s", "ev/bag:start 10s", "ev/bag:end 11s", "ev/bag:end 11s"}, // prompt, then command
	} {
		whole := agenttest.Mission(shared).Plan
		whole.Agents = []timelines.Agent{{Kind: kind}}
		plan := agenttest.Must(whole.Owning([]string{"EV*"}))
		if err := plan.Validate(); err != nil || whole.Activities[0].Agent != 0 {
			t.Fatalf("the share is invalid (%v), or the plan was changed", err)
		}
		d := dispatch.New(agenttest.Must(mission.New(plan)).Parts[0].Program, dispatch.Options{})
		var got []string
		for !d.Done() && d.Wake().Finite() {
			in := dispatch.Input{Kind: dispatch.Tick, At: d.Wake()}
			for inputs := []dispatch.Input{in}; len(inputs) > 0; inputs = inputs[1:] {
				for _, e := range d.Step(inputs[0]) {
					if slices.Contains([]dispatch.EffectKind{dispatch.Begin, dispatch.Stop, dispatch.Mark, dispatch.Prompt}, e.Kind) {
						got = append(got, plan.Events[e.Event].Name+" "+e.At.String())
					}
					if e.Kind == dispatch.Prompt {
						inputs = append(inputs, dispatch.Input{Kind: dispatch.Confirm, At: e.At, Event: e.Event})
					}
				}
			}
		}
		if !d.Done() || !slices.Equal(got, want) {
			t.Errorf("%s: done %v, with %q", kind, d.Done(), got)
		}
	}
}

func TestAGlobMustMatch(t *testing.T) {
	for glob, want := range map[string]string{"ev/bog": `did you mean "ev/bag"`, "[": "not a glob"} {
		if _, err := agenttest.Mission(shared).Plan.Owning([]string{"*", glob}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", glob, err)
		}
	}
}
