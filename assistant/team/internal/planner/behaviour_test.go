package planner_test

import (
	"testing"

	"github.com/cuff/cuff/assistant/team/internal/rig"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

const s = timelines.Second

// stories are what the base station and the first two rovers should begin.
type stories [3]string

func expect(t *testing.T, team *rig.Team, from, until timelines.Time, want stories) {
	t.Helper()
	team.Run(until + 2*timelines.Minute)
	for a, story := range want {
		if got := team.Story(timelines.AgentID(a), from, until); got != story {
			t.Errorf("%s:\n got %s\nwant %s", team.Net.Agents[a].Name, got, story)
		}
	}
}

// once changes the first run of a task on the base station or the first rover.
func once(name string, change func(*rig.Run)) func(*rig.Team) {
	return func(team *rig.Team) {
		done := false
		team.Script = func(r *rig.Run) {
			if !done && r.Name == name && r.Agent <= 1 {
				done = true
				change(r)
			}
		}
	}
}

func takes(name string, length timelines.Time) func(*rig.Team) {
	return once(name, func(r *rig.Run) { r.End = r.Began + length })
}

func fails(name string, after timelines.Time) func(*rig.Team) {
	return once(name, func(r *rig.Run) { r.End, r.Outcome.Failure = r.Began+after, "scripted" })
}

// deaf loses all that is sent to the first rover for a while.
func deaf(from, until timelines.Time) func(*rig.Team) {
	return func(team *rig.Team) {
		team.Radio = func(l rig.Letter) []timelines.Time {
			if l.To == 1 && from <= team.Now && team.Now < until {
				return nil
			}
			return []timelines.Time{0}
		}
	}
}

// frozen keeps the first rover's controller from running for a while.
func frozen(from, until timelines.Time) func(*rig.Team) {
	return func(team *rig.Team) {
		team.Run(from)
		team.Agents[1].Dead = true
		team.Run(until)
		team.Agents[1].Dead = false
	}
}

func nominal(*rig.Team) {}

// TestExecutionBehaviours crosses each task with each way in which it may turn
// out, as does Table 2 of Rabideau et al., "Planning, scheduling, and execution on the Moon".
func TestExecutionBehaviours(t *testing.T) {
	both := func(base, rovers string) stories { return stories{base, rovers, rovers} }
	for _, c := range []struct {
		name        string
		network     func(int) *tasknet.Network
		arrange     func(*rig.Team)
		from, until timelines.Time
		want        stories
	}{
		{"Sync/nominal", rig.Survey, nominal, 0, 21, both("plan 20-30", "sync 5-15")},
		{"Sync/runs late", rig.Survey, takes("sync", 17*s), 0, 43,
			stories{"plan 27-37", "sync 5-22, drive 42-102", "sync 5-15, drive 42-102"}},
		{"Sync/ends early", rig.Survey, func(team *rig.Team) {
			team.Script = func(r *rig.Run) {
				if r.Name == "sync" {
					r.End = r.Began + timelines.Time(r.Agent)*s
				}
			}
		}, 0, 29, stories{"plan 13-23", "sync 5-6, drive 28-88", "sync 5-7, drive 28-88"}},
		{"Sync/fails", rig.Survey, fails("sync", 2*s), 0, 43,
			stories{"plan 27-37", "sync 5-7, sync 12-22, drive 42-102", "sync 5-15, drive 42-102"}},

		{"Team Planning/nominal", rig.Survey, nominal, 20, 36, both("plan 20-30", "drive 35-95")},
		{"Team Planning/runs late", rig.Survey, takes("plan", 18*s), 20, 60, both("plan 20-38", "drive 43-103")},
		{"Team Planning/ends early", rig.Survey, takes("plan", s), 20, 60, both("plan 20-21", "drive 26-86")},
		{"Team Planning/fails", rig.Survey, fails("plan", 3*s), 20, 60, both("plan 20-23, plan 28-38", "drive 43-103")},

		{"Formation/nominal", rig.Formation, nominal, 35, 131, both("plan 115-125", "drive 35-95, sync 100-110, drive 130-190")},
		{"Formation/starts late", rig.Formation, deaf(30*s, 37*s), 35, 101,
			stories{"", "drive 37-95, sync 100-110", "drive 35-95, sync 100-110"}},
		{"Formation/starts too late", rig.Formation, deaf(30*s, 45*s), 35, 50,
			stories{"", "sync 46-56", "drive 35-41 halted, cleanup 41-42, sync 46-56"}},
		{"Formation/runs late", rig.Formation, takes("drive", 63*s), 35, 104,
			stories{"", "drive 35-98, sync 103-113", "drive 35-95, sync 103-113"}},
		{"Formation/ends early", rig.Formation, takes("drive", 40*s), 35, 101,
			stories{"", "drive 35-75, sync 100-110", "drive 35-95, sync 100-110"}},
		{"Formation/fails", rig.Formation, fails("drive", 10*s), 35, 81, stories{
			"plan 65-75", "drive 35-45, cleanup 45-46, sync 50-60, drive 80-140", "drive 35-45 halted, cleanup 45-46, sync 50-60, drive 80-140",
		}},

		{"Exploration/nominal", rig.Survey, nominal, 35, 131, both("plan 115-125", "drive 35-95, sync 100-110, drive 130-190")},
		{"Exploration/starts late", rig.Survey, deaf(30*s, 45*s), 35, 101,
			stories{"", "drive 45-95, sync 100-110", "drive 35-95, sync 100-110"}},
		{"Exploration/runs late", rig.Survey, takes("drive", 90*s), 35, 106,
			stories{"", "drive 35-100 halted, cleanup 100-101, sync 105-115", "drive 35-95, sync 105-115"}},
		{"Exploration/ends early", rig.Survey, func(team *rig.Team) {
			team.Script = func(r *rig.Run) {
				if r.Drives() {
					r.End = r.Began + timelines.Time(r.Agent)*10*s
				}
			}
		}, 35, 71, stories{"", "drive 35-45, sync 70-80", "drive 35-55, sync 70-80"}},
		{"Exploration/fails", rig.Survey, fails("drive", 10*s), 35, 101,
			stories{"", "drive 35-45, cleanup 45-46, sync 100-110", "drive 35-95, sync 100-110"}},

		{"Stop/nominal", rig.Survey, nominal, 1470, 1485, both("", "stop 1470-1472")},
		{"Stop/starts late", rig.Survey, frozen(1469*s, 1478*s), 1470, 1800,
			stories{"sleep 1485-1487", "stop 1478-1480, sleep 1485-1487", "stop 1470-1472, sleep 1485-1487"}},
		{"Sleep/nominal", rig.Survey, nominal, 1485, 1806, stories{"sleep 1485-1487", "sleep 1485-1487, sync 1805-1815", "sleep 1485-1487, sync 1805-1815"}},
		{"Sleep/starts late", rig.Survey, frozen(1469*s, 1488*s), 1470, 1800,
			stories{"sleep 1485-1487", "stop 1488-1490, sleep 1490-1492", "stop 1470-1472, sleep 1485-1487"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			team := rig.New(c.network(3))
			c.arrange(team)
			expect(t, team, c.from*s, c.until*s, c.want)
			for _, r := range team.Runs {
				if r.Drives() && (string(r.Argument) != string(rune('0'+r.Agent)) || r.Until%(1800*s) > 1470*s) {
					t.Errorf("rover %d drives until %s with the argument %q", r.Agent, r.Until, r.Argument)
				}
				if r.Command == task.DriveFormation && r.Began < 45*s && r.Start != 35*s {
					t.Errorf("rover %d does not share the formation's start: %s", r.Agent, r.Start)
				}
			}
		})
	}
}
