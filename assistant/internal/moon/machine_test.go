package moon

import (
	"encoding/json"
	"math"
	"reflect"
	"testing"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/timelines"
)

// exploring returns a lone rover that has just set out, with no end to its drive.
func exploring(t *testing.T) (*Machine, timelines.Time) {
	team := newTeam(t, "survey", 3, 1)
	team.crew = team.crew[:1]
	share, m := team.plan(doDivide).Shares["rover1"], team.machines[1]
	start(m, team.now, driver.Task{ID: "1", Command: doExplore, Share: share})
	return m, team.now
}

func TestARoverLeftToDrivePassesItsLimitsUntilThePowerGoesOff(t *testing.T) {
	m, now := exploring(t)
	before := m.Readings()
	m.advance(now + 10*timelines.Minute)
	if r := m.Readings(); r.Temperature < 65 || r.Charge > before.Charge-10 {
		t.Errorf("%+v, from %+v", r, before)
	}
	m.advance(25 * timelines.Minute)
	at, hot := m.at, m.Readings()
	m.advance(30 * timelines.Minute)
	if r := m.Readings(); m.at != at || m.nextWork() != timelines.Inf || r.Temperature >= hot.Temperature || r.Charge <= hot.Charge {
		t.Errorf("while off it went from %v to %v, and from %+v to %+v", at, m.at, hot, r)
	}
}

func TestARestartTakesUpFromTheBoard(t *testing.T) {
	m, now := exploring(t)
	landed := m.at
	for end := now + 2*timelines.Minute; now < end; m.advance(now) {
		if next := m.nextWork(); next < now+timelines.Second {
			t.Fatal("it asks for", next, "at", now)
		}
		now = m.nextWork()
	}
	again := NewMachine(m.ground, m.id, m.board, now)
	if again.at == landed || again.at.to(m.at) > 3 || math.Abs(again.Readings().Temperature-m.Readings().Temperature) > 4 {
		t.Errorf("after a crash: %+v, not near %+v", again.body, m.body)
	}
	start(m, now, driver.Task{Command: doSleep})
	m.advance(30 * timelines.Minute)
	again = NewMachine(m.ground, m.id, m.board, 30*timelines.Minute)
	if !reflect.DeepEqual(again.Picture(), m.Picture()) || math.Abs(again.Readings().Charge-m.Readings().Charge) > 0.1 {
		t.Errorf("after sleep: %+v, not %+v", again.body, m.body)
	}
}

func TestStopEndsADriveWellAndHaltInSilence(t *testing.T) {
	m, now := exploring(t)
	start(m, now+timelines.Second, driver.Task{ID: "2", Command: doStop})
	want := []driver.Report{{Event: ":end", Task: "1"}, {Event: ":end", Task: "2"}}
	if got := m.advance(now + timelines.Minute); !reflect.DeepEqual(got, want) {
		t.Error(got)
	}
	m, now = exploring(t)
	m.Do(now+timelines.Second, driver.Command{Action: driver.Stop, Task: &driver.Task{ID: "1"}})
	at := m.at
	if got := m.advance(now + timelines.Minute); len(got) > 0 || m.at != at {
		t.Error(got, m.at)
	}
}

func TestSyncWaitsForTheLeader(t *testing.T) {
	m := newTeam(t, "survey", 3, 1).machines[1]
	b := m.board.(*board)
	b.behind = true
	start(m, 0, driver.Task{Command: doSync})
	if got := m.advance(timelines.Minute); len(got) > 0 {
		t.Error(got)
	}
	b.behind = false
	if got := m.advance(m.nextWork()); len(got) != 1 || got[0].Failure != "" {
		t.Error(got)
	}
}

func TestADriveThatCannotBeDoneFails(t *testing.T) {
	for agent, argument := range []string{`{}`, `[1]`, `{}`, `{"radius":1,"waypoints":[{"at":{"X":-9,"Y":0}}]}`} {
		m := newTeam(t, "formation", 3, 1).machines[agent]
		start(m, 0, driver.Task{Command: doDriveFormation, Share: json.RawMessage(argument)})
		if got := m.advance(0); len(got) != 1 || got[0].Failure == "" {
			t.Error(agent, got)
		}
	}
}

func TestAPictureSurvivesJSON(t *testing.T) {
	m, now := exploring(t)
	m.advance(now + 3*timelines.Minute)
	var p Picture
	if err := json.Unmarshal(encode(m.Picture()), &p); err != nil {
		t.Fatal(err)
	}
	all, counts := merged(Map{}, p.Map), map[Terrain]int{}
	for c := range m.ground.size() {
		terrain := all.At(c%all.Columns, c/all.Columns)
		if counts[terrain]++; terrain != Unknown && (terrain == Obstacle) != m.ground.rocks.has(c) {
			t.Fatal("the map is wrong at", c)
		}
	}
	if x, y := int(p.Goal.X/CellSize), int(p.Goal.Y/CellSize); counts[Free] < 100 || counts[Unknown] < 100 || !p.InRegion(x, y) {
		t.Error(counts, p.Goal)
	}
}
