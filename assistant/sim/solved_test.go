package sim_test

import (
	"bytes"
	"encoding/json"
	"os"
	"testing"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/sim"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/planfile"
)

// solvedCase is a small plan solved by exhaustive search.
type solvedCase struct {
	Plan         json.RawMessage
	Chained      bool
	Controllable bool
	Runs         []struct{ Observe, Earliest map[string]timelines.Time }
}

func eachSolved(t *testing.T, file string, do func(line int, c solvedCase, p *timelines.Plan)) {
	t.Helper()
	data, err := os.ReadFile("../../../shared/cases/solved/" + file)
	if err != nil {
		t.Skipf("../shared/cases/solved is absent: %v", err)
	}
	for i, line := range bytes.Split(bytes.TrimSpace(data), []byte("\n")) {
		var c solvedCase
		if err := json.Unmarshal(line, &c); err != nil {
			t.Fatal(err)
		}
		p, _, err := planfile.Parse(file, c.Plan)
		if err != nil {
			t.Fatal(err)
		}
		do(i+1, c, p)
	}
}

func TestSolvedVerdicts(t *testing.T) {
	for _, file := range []string{"plain.jsonl", "chained.jsonl"} {
		counts := map[check.Verdict]int{}
		eachSolved(t, file, func(line int, c solvedCase, p *timelines.Plan) {
			got := check.Decide(p)
			counts[got]++
			if got == check.Unproven && !c.Chained || got != check.Unproven && c.Controllable != (got == check.Controllable) {
				t.Errorf("%s:%d: %s, but controllable is %v", file, line, got, c.Controllable)
			}
		})
		t.Log(file, counts)
	}
}

func TestSolvedRunsAreEarliest(t *testing.T) {
	runs := 0
	eachSolved(t, "plain.jsonl", func(line int, c solvedCase, p *timelines.Plan) {
		for _, run := range c.Runs {
			m, err := mission.New(p)
			if err != nil {
				t.Fatalf("line %d: %v", line, err)
			}
			observe := map[timelines.EventID]timelines.Time{}
			for e, cause := range p.Causes() {
				if at, ok := run.Observe[p.Events[e].Name]; ok {
					observe[timelines.EventID(e)] = at
				} else if cause != timelines.NoConstraint {
					observe[timelines.EventID(e)] = timelines.Inf
				}
			}
			world := sim.New(m, sim.Config{Observe: observe})
			world.Play(uint64(line))
			record := world.Record()
			if runs++; !record.OK() || len(record.Notes) > 0 {
				t.Errorf("line %d, reports %v: %+v", line, run.Observe, record)
			}
			for _, row := range record.Schedule {
				if want, ok := run.Earliest[row.Event]; ok && row.Time != want {
					t.Errorf("line %d, reports %v: %s at %s, want %s", line, run.Observe, row.Event, row.Time, want)
				}
			}
		}
	})
	t.Log(runs, "runs")
}
