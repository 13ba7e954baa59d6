package moon

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
	"github.com/cuff/cuff/timelines/tasknet"
)

type entry struct {
	origin timelines.AgentID
	key    string
}

// board is one agent's view of values that all hold at once.
type board struct {
	id     timelines.AgentID
	values map[entry]json.RawMessage
	behind bool
}

func (b *board) Put(key string, value json.RawMessage) { b.values[entry{b.id, key}] = value }
func (b *board) Synced() bool                          { return !b.behind }
func (b *board) Get(origin timelines.AgentID, key string) json.RawMessage {
	return b.values[entry{origin, key}]
}

// team stands in for the planner and the controllers. The base leads.
type team struct {
	testing.TB
	ground   *Ground
	machines []*Machine
	crew     []timelines.AgentID
	now      timelines.Time
	// rests and failures count waits for heat, and drives that failed.
	rests, failures int
	// watch, if set, is called after each second of a drive.
	watch func()
}

func newTeam(tb testing.TB, example string, rovers int, seed uint64) *team {
	e, err := examples.Find(example)
	if err != nil {
		tb.Fatal(err)
	}
	net, err := tasknet.Parse(e.File, e.Text)
	if err != nil {
		tb.Fatal(err)
	}
	for len(net.Agents) <= rovers {
		net.Agents = append(net.Agents, tasknet.Agent{Name: fmt.Sprint("rover", len(net.Agents)), Kind: tasknet.Rover})
	}
	if rovers > usualTeam {
		net.World.Deviation = 6
	}
	t, values := &team{TB: tb, ground: NewGround(net, seed)}, map[entry]json.RawMessage{}
	for id := range timelines.AgentID(len(net.Agents)) {
		t.machines = append(t.machines, NewMachine(t.ground, id, &board{id: id, values: values}, 0))
		if id > 0 {
			t.crew = append(t.crew, id)
		}
	}
	return t
}

func (t *team) wait(d timelines.Time) {
	t.now += d
	for _, id := range t.crew {
		t.machines[id].advance(t.now)
	}
}

func start(m *Machine, now timelines.Time, task driver.Task) {
	m.Do(now, driver.Command{Action: driver.Begin, Task: &task})
}

func (t *team) name(id timelines.AgentID) string { return t.ground.net.Agents[id].Name }

func (t *team) plan(command string) driver.Feedback {
	t.wait(15 * timelines.Second)
	if w := t.ground.net.Cycle.Window(t.now); t.now > w.Max-timelines.Minute {
		t.wait(w.Min + t.ground.net.Cycle.Period - t.now)
	}
	for slices.ContainsFunc(t.crew, func(id timelines.AgentID) bool { return t.machines[id].Readings().Temperature > 58 }) {
		t.rests++
		t.wait(30 * timelines.Second)
	}
	var crew []string
	for _, id := range t.crew {
		crew = append(crew, t.name(id))
	}
	start(t.machines[0], t.now, driver.Task{Command: command, Crew: crew})
	t.wait(5 * timelines.Second)
	return *cmp.Or(t.machines[0].advance(t.now)[0].Feedback, &driver.Feedback{})
}

func (t *team) drive(command string, shares map[string]json.RawMessage) {
	for _, id := range t.crew {
		start(t.machines[id], t.now, driver.Task{Command: command, Scheduled: t.now, Until: t.now + 3*timelines.Minute, Share: shares[t.name(id)]})
	}
	for left, stop := len(t.crew), false; left > 0 && !stop; {
		t.now += timelines.Second
		for _, id := range t.crew {
			m := t.machines[id]
			for _, o := range m.advance(t.now) {
				if left--; o.Failure != "" {
					t.failures, stop = t.failures+1, true
				}
			}
			if stop = stop || m.Readings().Temperature > 63; t.ground.rocks.has(t.ground.cell(m.at)) {
				t.Fatalf("rover %d is inside a rock at %v", id, m.at)
			}
		}
		if t.watch != nil {
			t.watch()
		}
	}
	for _, id := range t.crew {
		t.machines[id].halt("")
	}
}

// fly goes round until the goal is met, which it reports, or the time is up.
func (t *team) fly(plan, drive string, limit timelines.Time) bool {
	for t.now < limit {
		o := t.plan(plan)
		if o.GoalMet {
			return true
		}
		t.drive(drive, o.Shares)
	}
	return false
}

func (t *team) explored() float64 { return t.ground.Explored(t.machines[0].Picture().Map) }

func TestSurveySeesAllReachableGround(t *testing.T) {
	for _, c := range []struct {
		rovers, left int
		limit        timelines.Time
		seeds        uint64
	}{{3, 3, 25 * timelines.Minute, 15}, {3, 2, 40 * timelines.Minute, 15}, {3, 1, 2 * timelines.Hour, 15}, {20, 20, timelines.Hour, 2}} {
		var times []timelines.Time
		rests := 0
		for seed := range c.seeds {
			team := newTeam(t, "survey", c.rovers, seed)
			if team.fly(doDivide, doExplore, 2*timelines.Minute) || team.explored() > 0.5 {
				t.Fatal("the ground is known too soon")
			}
			team.crew = team.crew[:c.left]
			if !team.fly(doDivide, doExplore, c.limit) || team.explored() != 1 || team.failures > 0 {
				t.Errorf("%+v, seed %d: %g explored at %s", c, seed, team.explored(), team.now)
			}
			times, rests = append(times, team.now), rests+team.rests
		}
		if t.Log(c.left, "rovers:", slices.Min(times), "to", slices.Max(times)); rests == 0 {
			t.Error("heat never mattered")
		}
	}
}

func TestSurveyEndsAmongManyRocks(t *testing.T) {
	for seed := range uint64(10) {
		team := newTeam(t, "survey", 3, seed)
		team.ground.net.World.Obstacles = 0.4
		*team.ground = *NewGround(team.ground.net, seed)
		for id, m := range team.machines {
			clear(m.board.(*board).values)
			team.machines[id] = NewMachine(team.ground, m.id, m.board, 0)
		}
		if !team.fly(doDivide, doExplore, 3*timelines.Hour) || team.explored() != 1 {
			t.Errorf("seed %d: %g explored", seed, team.explored())
		}
	}
}

func TestFormationReachesItsGoalAndKeepsItsShape(t *testing.T) {
	for _, crew := range [][]timelines.AgentID{{1, 2, 3}, {2, 3}, {1}} {
		var times []timelines.Time
		failures := 0
		for seed := range uint64(15) {
			team := newTeam(t, "formation", 3, seed)
			g := team.ground
			team.crew, team.watch = crew, func() {
				for _, a := range crew {
					for _, b := range crew {
						if d := team.machines[a].at.to(team.machines[b].at) - g.slots[a].to(g.slots[b]); math.Abs(d) > g.net.World.Deviation {
							t.Fatalf("seed %d: rovers %d and %d are %g m out", seed, a, b, d)
						}
					}
				}
			}
			if !team.fly(doPlanFormation, doDriveFormation, timelines.Hour) || team.machines[crew[0]].at.to(g.goal) > 2.1 {
				t.Errorf("crew %v, seed %d: not at the goal", crew, seed)
			}
			times, failures = append(times, team.now), failures+team.failures
		}
		if t.Log(crew, slices.Min(times), "to", slices.Max(times), failures, "failures"); failures == 0 {
			t.Error("no rock ever forced a new plan")
		}
	}
}

func TestARoverThatWasLeftBehindCatchesUp(t *testing.T) {
	for seed := range uint64(10) {
		team := newTeam(t, "formation", 3, seed)
		all := team.crew
		team.crew = all[:2]
		team.fly(doPlanFormation, doDriveFormation, 3*timelines.Minute)
		if team.crew = all; !team.fly(doPlanFormation, doDriveFormation, timelines.Hour) {
			t.Error("seed", seed)
		}
	}
}

func BenchmarkMission(b *testing.B) {
	commands := map[string][2]string{"survey": {doDivide, doExplore}, "formation": {doPlanFormation, doDriveFormation}}
	for _, name := range []string{"survey", "formation"} {
		for _, rovers := range []int{3, 20} {
			b.Run(fmt.Sprint(name, "/", rovers), func(b *testing.B) {
				var met, minutes float64
				for seed := uint64(0); b.Loop(); seed++ {
					team := newTeam(b, name, rovers, seed)
					if team.fly(commands[name][0], commands[name][1], 9*timelines.Hour) {
						met++
					}
					minutes += team.now.Seconds() / 60
				}
				b.ReportMetric(met/float64(b.N), "met/op")
				b.ReportMetric(minutes/float64(b.N), "plan-min/op")
			})
		}
	}
}
