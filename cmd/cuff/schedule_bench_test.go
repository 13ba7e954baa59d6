package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// energyFile has a request for each 25 minutes, and a battery that can serve some three in five.
func energyFile(requests int) []byte {
	random, horizon := rand.New(rand.NewPCG(1, 19)), 1500*requests
	items := make([]string, requests)
	for i := range items {
		from := random.IntN(horizon - 18000)
		items[i] = fmt.Sprintf(`{"name": "r%d", "priority": %d, "duration": %d, "windows": [[%d, %d]], "claims": [%q], "watts": %d%s}`,
			i, i, 60*(5+random.IntN(36)), from, from+14400, []string{"arm", "mast"}[random.IntN(2)],
			[]int{20, 60, 150}[random.IntN(3)], []string{"", "", `, "heaters": ["h"]`}[random.IntN(3)])
	}
	return fmt.Appendf(nil, `{"horizon": %d, "battery": {"capacity": 1500, "minimum": 500, "source": 70}, "peak_power": 400,
"sleep": {"wakeup": 300, "shutdown": 300, "min_sleep": 1200, "awake_watts": 40},
"heaters": {"h": {"preheat": 900, "preheat_watts": 60, "maintenance_watts": 15}}, "requests": [%s]}`, horizon, strings.Join(items, ",\n"))
}

// BenchmarkRequests gives the least CPU time of a whole process.
func BenchmarkRequests(b *testing.B) {
	for _, requests := range []int{1000, 10000} {
		path := filepath.Join(b.TempDir(), "energy.json")
		must(0, os.WriteFile(path, energyFile(requests), 0o644))
		for _, line := range []string{"schedule", "schedule --improve", "explain", "simulate"} {
			b.Run(fmt.Sprint(line, "/", requests), func(b *testing.B) {
				least := time.Hour
				for b.Loop() {
					cmd := exec.CommandContext(b.Context(), "cuff", append(strings.Fields(line), path)...)
					if err := cmd.Run(); cmd.ProcessState == nil || cmd.ProcessState.ExitCode() > exitNo {
						b.Fatal(err)
					}
					least = min(least, cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime())
				}
				b.ReportMetric(least.Seconds(), "cpu-s")
			})
		}
	}
}
