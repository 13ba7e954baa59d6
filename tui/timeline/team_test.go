package timeline

import (
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
)

func TestATeamsBarsWaitForTheRadio(t *testing.T) {
	p, _, err := planfile.Parse("f", []byte(`
agents: {a: , b: }
links: [{between: all, delay: 4m-5m}]
activities:
  - {name: x, agent: a, duration: 10-30, contingent: true}
  - {name: y, agent: b, duration: 20, after: x}
events: [{name: told, agent: a}]
constraints: [{from: "y:end", to: told}]`))
	if err != nil {
		t.Fatal(err)
	}
	lanes := Lanes(p)
	ends := map[string]timelines.Time{}
	for _, lane := range lanes {
		for _, bar := range lane.Bars {
			ends[bar.Label], ends[lane.Agent] = bar.End.Max, bar.End.Max // a bare event has a lane of its own
		}
	}
	for bar, seconds := range map[string]timelines.Time{"x": 30, "y": 30 + 300 + 20, "told": 30 + 300 + 20 + 300} {
		if ends[bar] != seconds*timelines.Second {
			t.Errorf("%s ends by %s, want %d s", bar, ends[bar], seconds)
		}
	}
}
