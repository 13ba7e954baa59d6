package planner_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cuff/cuff/assistant/team/internal/rig"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

func TestNewLeaderWaitsForEveryCleanup(t *testing.T) {
	team := rig.New(rig.Survey(3))
	team.Script = func(r *rig.Run) {
		if r.Cleanup && r.Agent == 1 {
			r.End = r.Began + 9*s
		}
	}
	team.Run(50 * s)
	team.Elect(2, 2)
	if team.Run(58 * s); team.Agents[0].Planner.Active() || team.Agents[2].Planner.Active() {
		t.Error("a planner is active while a controller cleans up")
	}
	if team.Run(59 * s); !team.Agents[2].Planner.Active() {
		t.Error("the new leader does not plan once all have acknowledged")
	}
	expect(t, team, 35*s, 80*s, stories{
		"", "drive 35-50 halted, cleanup 50-59, sync 64-74", "drive 35-50 halted, cleanup 50-51, sync 64-74, plan 79-89",
	})
}

func TestAbsentMemberHoldsNobodyUpForLong(t *testing.T) {
	t.Run("silent from the start", func(t *testing.T) {
		team := rig.New(rig.Formation(3))
		team.Agents[1].Dead = true
		expect(t, team, 0, 50*s, stories{"plan 28-38", "", "sync 13-23, drive 43-103"})
	})
	t.Run("silent in formation", func(t *testing.T) {
		team := rig.New(rig.Formation(3))
		team.Run(41 * s)
		team.Agents[1].Dead = true
		expect(t, team, 42*s, 90*s, stories{"plan 70-80", "", "cleanup 50-51, sync 55-65, drive 85-145"})
	})
	t.Run("out of the office", func(t *testing.T) {
		team := rig.New(rig.Formation(3))
		team.Run(41 * s)
		team.Agents[1].Dead = true
		team.Elect(1, rig.Base)
		expect(t, team, 41*s, 80*s, stories{"plan 61-71", "", "cleanup 41-42, sync 46-56, drive 76-136"})
	})
	t.Run("taken out and put back", func(t *testing.T) {
		team := rig.New(rig.Survey(3))
		team.Run(40 * s)
		team.Agents[1].Controller.SetOut(true)
		team.Run(150 * s)
		team.Agents[1].Controller.SetOut(false)
		expect(t, team, 35*s, 200*s, stories{
			"plan 115-125", "drive 35-40 halted, cleanup 40-41, sync 195-205", "drive 35-95, sync 100-110, drive 130-190, sync 195-205",
		})
	})
}

func TestUnfitRover(t *testing.T) {
	for name, readings := range map[string]task.Readings{"hot": {Charge: 90, Temperature: 75}, "low": {Charge: 15, Temperature: 30}} {
		t.Run(name+" leaves the others to explore", func(t *testing.T) {
			team := rig.New(rig.Survey(3))
			team.Agents[1].Machine.Sensed = readings
			expect(t, team, 0, 101*s, stories{"plan 20-30", "", "sync 5-15, drive 35-95, sync 100-110"})
			team.Run(900 * s)
			if !slices.ContainsFunc(team.Runs, func(r *rig.Run) bool { return r.Agent == 1 && r.Drives() }) {
				t.Error("it does not drive once it has recovered")
			}
		})
		t.Run(name+" is waited for by the formation", func(t *testing.T) {
			team := rig.New(rig.Formation(3))
			team.Agents[1].Machine.Sensed = readings
			team.Run(900 * s)
			drives := slices.DeleteFunc(team.Runs, func(r *rig.Run) bool { return !r.Drives() })
			if len(drives) < 3 || drives[0].Began < 200*s || drives[0].Began != drives[2].Began || drives[0].Until != drives[2].Until {
				t.Errorf("the rovers do not set off together: %s", team.Story(2, 0, 900*s))
			}
		})
	}
}

func TestDriveIsCutToWhatHeatAllows(t *testing.T) {
	team := rig.New(rig.Survey(3))
	team.Agents[1].Machine.Sensed.Temperature = 59.8 // 58.05 at the start, and 0.1 more each second up to 62
	expect(t, team, 35*s, 36*s, stories{"", "drive 35-74", "drive 35-95"})
}

func TestEarlyEndOfNoMilestoneMovesNothing(t *testing.T) {
	n := rig.Survey(3)
	n.Tasks[1].Milestone = false
	team := rig.New(n)
	takes("plan", s)(team)
	expect(t, team, 20*s, 36*s, stories{"plan 20-21", "drive 35-95", "drive 35-95"})
}

func TestRoverWithNoProductStays(t *testing.T) {
	team := rig.New(rig.Survey(3))
	once("plan", func(r *rig.Run) { delete(r.Outcome.Products, 1) })(team)
	expect(t, team, 20*s, 36*s, stories{"plan 20-30", "", "drive 35-95"})
}

func TestPriorityAndTeamState(t *testing.T) {
	n, lit := rig.Survey(2), tasknet.State{Name: "lamp", Value: "lit"}
	n.Tasks = []tasknet.Task{
		{Name: "photo", Who: tasknet.Named, Agent: 2, Priority: 3, Duration: 20 * s, Maintain: []tasknet.Constraint{{On: tasknet.Team, State: lit}}},
		{Name: "light", Who: tasknet.Named, Agent: 1, Priority: 2, Duration: 30 * s, Sets: []tasknet.State{lit}},
		{Name: "aim", Who: tasknet.Named, Agent: 1, Priority: 1, Duration: 10 * s},
	}
	team := rig.New(n)
	fails("light", 7*s)(team)
	expect(t, team, 0, 25*s, stories{"", "aim 5-15, light 15-22", "photo 15-22 halted"})
}

func TestGoalOutlivesItsLeader(t *testing.T) {
	team := rig.New(rig.Survey(3))
	once("plan", func(r *rig.Run) { r.Outcome.GoalMet = true })(team)
	team.Run(31 * s)
	team.Agents[rig.Base].Dead = true
	team.Restart(1)
	team.Elect(2, 1)
	expect(t, team, 21*s, 300*s, stories{})
	for a := 1; a <= 3; a++ {
		if !team.Agents[a].Controller.Done() {
			t.Errorf("rover %d does not know that the goal is met", a)
		}
	}
}

// badRadio loses, doubles and reorders messages, and sends each through JSON.
func badRadio(t *testing.T, random *rand.Rand) func(rig.Letter) []timelines.Time {
	return func(l rig.Letter) (delays []timelines.Time) {
		if random.IntN(20) == 0 {
			var back task.Message
			data, err := json.Marshal(l.Message)
			if err != nil || json.Unmarshal(data, &back) != nil || back.Term != l.Message.Term {
				t.Fatalf("%s does not survive JSON: %v", data, err)
			}
		}
		for range []int{0, 1, 1, 2}[random.IntN(4)] {
			delays = append(delays, timelines.Time(random.Int64N(int64(3*s))))
		}
		return delays
	}
}

func TestSeededFaults(t *testing.T) {
	for seed := range uint64(30) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { flyWithFaults(t, seed) })
	}
}

// flyWithFaults has tasks fail, agents restart and leaders change for 15 minutes, and then demands progress.
func flyWithFaults(t *testing.T, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 0))
	team, epoch, leader := rig.New([]func(int) *tasknet.Network{rig.Survey, rig.Formation}[seed%2](3)), uint64(1), rig.Base
	team.Radio = badRadio(t, random)
	begun := map[task.ID]bool{}
	team.Script = func(r *rig.Run) {
		if r.Cleanup {
			return
		}
		if begun[r.ID] || r.ID.Epoch != 0 && r.ID.Epoch != epoch {
			t.Fatalf("%s %v begins twice, or outside its term", r.Name, r.ID)
		}
		if begun[r.ID] = true; team.Now < 900*s && random.IntN(8) == 0 {
			r.End, r.Outcome.Failure = r.Began+timelines.Time(random.IntN(90))*s, "scripted"
		}
	}
	for team.Now < 1400*s {
		team.Run(team.Now + s)
		if a := timelines.AgentID(random.IntN(4)); team.Now < 900*s && random.IntN(60) == 0 {
			if random.IntN(2) == 0 {
				team.Restart(a)
			} else {
				epoch, leader = epoch+1, a
			}
			team.Elect(epoch, leader)
		}
		for _, a := range team.Agents {
			if r := a.Machine.Sensed; r.Charge < 20 || r.Temperature > 65 {
				t.Fatalf("a limit is passed: %v", r)
			}
		}
	}
	for a := range timelines.AgentID(3) {
		if !slices.ContainsFunc(team.Runs, func(r *rig.Run) bool { return r.Agent == a+1 && r.Drives() && r.Began > 1000*s }) {
			t.Errorf("rover %d drives no more: %s", a+1, team.Story(a+1, 900*s, team.Now))
		}
	}
}

func BenchmarkFortyMinutes(b *testing.B) {
	for _, rovers := range []int{3, 20} {
		b.Run(fmt.Sprint(rovers, " rovers"), func(b *testing.B) {
			for b.Loop() {
				rig.New(rig.Survey(rovers)).Run(40 * timelines.Minute)
			}
		})
	}
}
