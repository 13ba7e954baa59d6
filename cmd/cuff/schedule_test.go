package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/sim"
	"github.com/cuff/cuff/timelines/examples"
)

// randomRequestFile has two agents that share a mast, a state and a heater.
func randomRequestFile(seed uint64) []byte {
	random := rand.New(rand.NewPCG(seed, 3))
	text := []byte(`horizon: 8h
agents:
  a: {kind: rover, peak_power: 300, sleep: {wakeup: 2m, shutdown: 3m, min_sleep: 15m, awake_watts: 50}}
  b: {kind: human, sleep: {starts: awake, min_awake: 20m}}
capacities: {engines: 2}
states: {lid: shut}
heaters: {cam: {agent: a, preheat: [[0, 5m], [3h, 12m]], preheat_watts: 80, maintenance_watts: 10}}
requests:
`)
	options := []string{
		"claims: [mast, engines]", "needs: {lid: open}", "sets: {lid: open}", "pass: relay", "uhf: {avoid: any}", "heaters: cam", "watts: 130", "after: r0",
	}
	for i := range 20 {
		from := random.IntN(400)
		text = fmt.Appendf(text, "- {name: r%d, agent: %c, duration: %dm, windows: [[%dm, %dm]]", i, 'a'+random.IntN(2), 1+random.IntN(40), from, from+random.IntN(90))
		for _, option := range options[:len(options)-1+min(i, 1)] {
			if random.IntN(4) == 0 {
				text = append(text, ", "+option...)
			}
		}
		text = append(text, "}\n"...)
	}
	return text
}

func TestTheWrittenPlanSimulatesToTheScheduledTimes(t *testing.T) {
	var files [][]byte
	for _, e := range examples.All() {
		if e.Kind == examples.Requests {
			files = append(files, e.Text)
		}
	}
	for seed := range uint64(25) {
		files = append(files, randomRequestFile(seed))
	}
	requests, plan := filepath.Join(t.TempDir(), "requests.yaml"), filepath.Join(t.TempDir(), "plan.yaml")
	for _, text := range files {
		if err := os.WriteFile(requests, text, 0o600); err != nil {
			t.Fatal(err)
		}
		var out bytes.Buffer
		var errs strings.Builder
		execute([]string{"schedule", requests, "--json", "-o", plan}, &out, &errs)
		var result struct{ Scheduled, Generated []scheduledActivity }
		if err := json.Unmarshal(out.Bytes(), &result); err != nil || len(result.Scheduled) == 0 {
			t.Fatalf("%v %s\n%s", err, &errs, text)
		}
		_, m := parsedMission(t, plan, must(os.ReadFile(plan)))
		times := playedTimes(t, m, sim.Config{}, 1)
		for _, a := range append(result.Scheduled, result.Generated...) {
			if start, end := times[a.Name+":start"], times[a.Name+":end"]; start != a.Start || end != a.End {
				t.Fatalf("%+v ran from %s to %s\n%s", a, start, end, text)
			}
		}
	}
}
