package console

import (
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/console"
	robotteam "github.com/cuff/cuff/assistant/team"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/tui/internal/screentest"
)

func robots(s *console.Snapshot) {
	staff(s, 5, "base", "rover1", "rover2", "rover3")
	s.Mission, s.Links, s.Log = "Survey", nil, s.Log[:1]
	t := &console.Team{Leaders: []string{"rover1"}, Places: []*console.Cell{{}, {X: 3, Y: 2}, {X: 1, Y: 8}, {X: 4, Y: 5}}}
	t.Ground = console.Ground{Width: 12, Terrain: strings.Repeat("......??????"+"..#....?????"+".....???????", 4), Zones: make([]byte, 144)}
	for i := range 96 {
		t.Ground.Zones[i] = byte(1 + i/48)
	}
	for i, a := range s.Agents {
		readings := task.Readings{Charge: float64(120 - 30*i), Temperature: float64(15 + 17*i)}
		t.Members = append(t.Members, console.Member{
			Status: robotteam.Status{Agent: a.Name, Awake: true, Leader: "rover1", Survivor: "base", Epoch: 2, Readings: readings},
			Rover:  i, MinCharge: 20, MaxTemperature: 65, Failed: i == 3,
		})
	}
	s.Team, t.Mapped = t, t.Ground.Mapped()
}

func TestRobotsPage(t *testing.T) {
	screentest.Golden(t, "robots", screentest.Trim(newRig(80, 24, robots).View()))
	screentest.Golden(t, "robots-small", screentest.Trim(newRig(60, 16, robots).press("down down down").View()))
}

func TestRobotsKeys(t *testing.T) {
	live := func(s *console.Snapshot) { s.Rehearsal = false }
	out := func(s *console.Snapshot) { s.Team.Members[0].Out = true }
	for _, c := range []struct {
		change change
		keys   string
		want   []console.Intent
	}{
		{out, "down f y", []console.Intent{{Kind: console.Fail, Agent: "rover1"}}},
		{out, "down down down f y", []console.Intent{{Kind: console.Revive, Agent: "rover3"}}},
		{out, "d y", []console.Intent{{Kind: console.PutBack, Agent: "base"}}},
		{live, "d y", []console.Intent{{Kind: console.TakeOut, Agent: "base"}}},
		{out, "f enter", nil},
		{live, "f y", nil},
		{readOnly, "f y d y", nil},
	} {
		if got := newRig(80, 24, robots, c.change).press(c.keys).intents; !slices.Equal(got, c.want) {
			t.Errorf("%q sent %v, want %v", c.keys, got, c.want)
		}
	}
}

func TestTheSmallestScreenNamesEachZoneAndShowsEachReading(t *testing.T) {
	if view := newRig(60, 16, robots).View(); strings.Count(view, "to map")+strings.Count(view, "for rover") != 2 {
		t.Error(view)
	}
	view := newRig(60, 16, robots, func(s *console.Snapshot) {
		s.Team.Ground, s.Team.Members[0].Sensed = console.Ground{}, map[string]float64{"wheel_temperature": -12.25}
	}).View()
	if !strings.Contains(view, "-12.25") {
		t.Error(view)
	}
}
