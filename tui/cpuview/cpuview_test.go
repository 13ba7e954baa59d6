package cpuview

import (
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/cuff/cuff/assistant/pipeline"
	"github.com/cuff/cuff/dispatch/cpu"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/screentest"
)

const ms = time.Millisecond

func open() *model {
	app := &cpu.App{Name: "Rover", Subchains: []cpu.Subchain{{Name: "local"}, {Name: "map"}, {Name: "plan"}}}
	recent := func(p50, p95 time.Duration) pipeline.Summary { return pipeline.Summary{Count: 9, P50: p50, P95: p95} }
	return newModel(look.Plain(), app, func() Snapshot {
		return Snapshot{Note: "Driven 12.0 m", Stats: pipeline.Stats{
			Elapsed: 75 * time.Second, Enforcement: pipeline.RealTime, Cores: []int{2, 3}, Solves: 75, Steals: 4, Overhead: 600 * ms,
			Schedule: &cpu.Schedule{
				Subchains: []cpu.Placement{{Cores: []int{0}, Period: 4000}, {Shared: true}, {Shared: true}},
				Shared:    []cpu.SharedCore{{Core: 1, Period: 20000, Slices: []cpu.Slice{{Subchain: 2, Every: 1}, {Subchain: 1, Every: 8}}}},
			},
			Chains: []pipeline.ChainStats{
				{Name: "avoid", Predicted: 8 * ms, Recent: recent(6*ms, 7*ms)},
				{Name: "explore", Predicted: 400 * ms, Recent: recent(390*ms, 540*ms)},
				{Name: "look\x1b[2J", Predicted: 900 * ms, Silent: 5 * time.Second},
			},
			Nodes: []pipeline.NodeStats{
				{Name: "steer", Runs: 18000, Rate: 250, Compute: 3 * ms, CPU: 54 * time.Second},
				{Name: "mapper", Runs: 400, Rate: 6.2, Compute: 80 * ms, CPU: 30 * time.Second, Restarts: 1},
				{Name: "detector", Down: true, Restarts: 2},
			},
			Events: []pipeline.Event{{At: 70 * time.Second, Node: "detector", Text: "crashed; restarting"}},
		}}
	})
}

func TestPages(t *testing.T) {
	for name, key := range map[string]string{"overview": "esc", "log": "l", "help": "?"} {
		m := open()
		later := m.poll()
		later.Elapsed += time.Second
		later.Chains[0].Predicted = 10 * ms
		later.Chains[1].Predicted += ms // too little to log
		m.Update(later)
		m.Update(screentest.Key(key))
		screentest.Golden(t, name, screentest.Trim(m.View()))
	}
}

func TestFitsEverySize(t *testing.T) {
	m := open()
	for width := 1; width < 140; width += 59 {
		for height := 1; height < 50; height += 5 {
			m.Update(tea.WindowSizeMsg{Width: width, Height: height})
			m.Update(screentest.Key("pgdown"))
			lines := strings.Split(m.View(), "\n")
			if len(lines) != height || look.Width(lines[0]) != width {
				t.Errorf("%dx%d: drew %dx%d", width, height, look.Width(lines[0]), len(lines))
			}
		}
	}
}
