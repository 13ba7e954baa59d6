package moon

import (
	"encoding/json"
	"math"
	"reflect"
	"testing"

	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/timelines"
)

// exploring returns a lone rover that has just set out, with no end to its drive.
func exploring(t *testing.T) (*Machine, timelines.Time) {
	team := newTeam(t, "survey", 3, 1)
	team.crew = team.crew[:1]
	share, m := team.plan(task.Divide).Products[1], team.machines[1]
	m.Begin(team.now, task.Order{ID: task.ID{Serial: 1}, Command: task.Explore, Argument: share})
	return m, team.now
}

func TestARoverLeftToDrivePassesItsLimitsUntilThePowerGoesOff(t *testing.T) {
	m, now := exploring(t)
	before := m.Readings()
	m.Advance(now + 10*timelines.Minute)
	if r := m.Readings(); r.Temperature < 65 || r.Charge > before.Charge-10 {
		t.Errorf("%+v, from %+v", r, before)
	}
	m.Advance(25 * timelines.Minute)
	at, hot := m.at, m.Readings()
	m.Advance(30 * timelines.Minute)
	if r := m.Readings(); m.at != at || m.Next() != timelines.Inf || r.Temperature >= hot.Temperature || r.Charge <= hot.Charge {
		t.Errorf("while off it went from %v to %v, and from %+v to %+v", at, m.at, hot, r)
	}
}

func TestARestartTakesUpFromTheBoard(t *testing.T) {
	m, now := exploring(t)
	landed := m.at
	for end := now + 2*timelines.Minute; now < end; m.Advance(now) {
		if next := m.Next(); next < now+timelines.Second {
			t.Fatal("it asks for", next, "at", now)
		}
		now = m.Next()
	}
	again := NewMachine(m.ground, m.id, m.board, now)
	if again.at == landed || again.at.to(m.at) > 3 || math.Abs(again.Readings().Temperature-m.Readings().Temperature) > 4 {
		t.Errorf("after a crash: %+v, not near %+v", again.body, m.body)
	}
	m.Begin(now, task.Order{Command: task.Sleep})
	m.Advance(30 * timelines.Minute)
	again = NewMachine(m.ground, m.id, m.board, 30*timelines.Minute)
	if !reflect.DeepEqual(again.Picture(), m.Picture()) || math.Abs(again.Readings().Charge-m.Readings().Charge) > 0.1 {
		t.Errorf("after sleep: %+v, not %+v", again.body, m.body)
	}
}

func TestStopEndsADriveWellAndHaltInSilence(t *testing.T) {
	m, now := exploring(t)
	m.Begin(now+timelines.Second, task.Order{ID: task.ID{Serial: 2}, Command: task.Stop})
	want := []task.Outcome{{ID: task.ID{Serial: 1}}, {ID: task.ID{Serial: 2}}}
	if got := m.Advance(now + timelines.Minute); !reflect.DeepEqual(got, want) {
		t.Error(got)
	}
	m, now = exploring(t)
	m.Halt(now+timelines.Second, task.ID{Serial: 1})
	at := m.at
	if got := m.Advance(now + timelines.Minute); len(got) > 0 || m.at != at {
		t.Error(got, m.at)
	}
}

func TestSyncWaitsForTheLeader(t *testing.T) {
	m := newTeam(t, "survey", 3, 1).machines[1]
	b := m.board.(*board)
	b.behind = true
	m.Begin(0, task.Order{Command: task.Sync})
	if got := m.Advance(timelines.Minute); len(got) > 0 {
		t.Error(got)
	}
	b.behind = false
	if got := m.Advance(m.Next()); len(got) != 1 || got[0].Failure != "" {
		t.Error(got)
	}
}

func TestADriveThatCannotBeDoneFails(t *testing.T) {
	for agent, argument := range []string{`{}`, `[1]`, `{}`, `{"radius":1,"waypoints":[{"at":{"X":-9,"Y":0}}]}`} {
		m := newTeam(t, "formation", 3, 1).machines[agent]
		m.Begin(0, task.Order{Command: task.DriveFormation, Argument: json.RawMessage(argument)})
		if got := m.Advance(0); len(got) != 1 || got[0].Failure == "" {
			t.Error(agent, got)
		}
	}
}

func TestAPictureSurvivesJSON(t *testing.T) {
	m, now := exploring(t)
	m.Advance(now + 3*timelines.Minute)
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
