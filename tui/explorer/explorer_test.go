package explorer

import (
	"math/rand/v2"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/cuff/cuff/timelines/explain"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/screentest"
)

const day = `
name: Test day
horizon: 8h
battery: {capacity: 600, initial: 600, minimum: 200, source: 80}
peak_power: 400
sleep: {wakeup: 5m, shutdown: 5m, min_awake: 20m, min_sleep: 20m, awake_watts: 100}
heaters: {joints: {preheat: 30m, preheat_watts: 90, maintenance_watts: 20}}
requests:
  - {name: image, priority: 1, duration: 40m, windows: [[1h, 2h]], claims: [mast], watts: 60}
  - {name: drill, priority: 2, duration: 1h, windows: [[2h, 3h]], claims: [arm], after: [image], heaters: [joints], watts: 220}
  - {name: sky-survey, title: Look for clouds, priority: 3, duration: 20m, windows: [[1h, 1h15m]], claims: [mast]}
  - {name: drive, priority: 4, duration: 1h, windows: [[3h, 3h30m]], watts: 240}
  - {name: weather, priority: 5, duration: 30m, windows: [[6h, 7h]], watts: 10}
`

func open(t *testing.T, text string) *model {
	t.Helper()
	p, _, err := requestfile.Parse("day.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	m := newModel(look.Plain(), explain.New(p, resource.Situation{}), nil)
	finish(m, m.Init())
	return m
}

func finish(m *model, cmd tea.Cmd) {
	for cmd != nil {
		_, cmd = m.Update(cmd())
	}
}

func press(m *model, names ...string) {
	for _, name := range names {
		_, cmd := m.Update(screentest.Key(name))
		finish(m, cmd)
	}
}

func TestScreens(t *testing.T) {
	for name, presses := range map[string]string{
		"conflict": "", "energy": "n", "pending": "enter left", "schedule": "2 n right", "intervals": "3",
		"intervals-before": "3 [[[[[", "resources": "n 4", "power": "up 4 down + right", "help": "?",
	} {
		m := open(t, day)
		press(m, strings.Fields(presses)...)
		screentest.Golden(t, name, screentest.Trim(m.View()))
	}
}

func TestAnyKeysFillTheScreenExactly(t *testing.T) {
	rng, names := rand.New(rand.NewPCG(1, 2)), strings.Fields("up down left right pgup pgdown tab enter esc [ ] + - 0 n ? 1 2 3 4")
	for _, text := range []string{day, "horizon: 1\nrequests: [{name: 火星, title: \"\\e[2J\", duration: 2}]"} {
		m := open(t, text)
		for range 400 {
			if rng.IntN(10) == 0 {
				m.Update(tea.WindowSizeMsg{Width: 1 + rng.IntN(160), Height: 1 + rng.IntN(50)})
			}
			press(m, names[rng.IntN(len(names))])
			lines := strings.Split(m.View(), "\n")
			for _, line := range lines {
				if len(lines) != m.height || look.Width(line) != m.width || strings.Contains(line, "\x1b") {
					t.Fatalf("%d lines at %dx%d, with %q", len(lines), m.width, m.height, line)
				}
			}
		}
	}
}
