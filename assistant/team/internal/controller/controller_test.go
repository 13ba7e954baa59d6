package controller_test

import (
	"math"
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/team/internal/rig"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/comms/election"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

const s = timelines.Second

var driveID = task.ID{Epoch: 1, Leader: rig.Base, Serial: 1}

// lone is a rover whose leader says only what the test has it say.
type lone struct {
	*rig.Team
	*rig.Agent
	reports []*task.Report
}

func alone(n *tasknet.Network) *lone {
	team := rig.New(n)
	l := &lone{Team: team, Agent: team.Agents[1]}
	team.Agents[rig.Base].Dead = true
	team.Radio = func(letter rig.Letter) []timelines.Time {
		l.reports = append(l.reports, letter.Message.Report)
		return nil
	}
	l.Run(0)
	return l
}

func (l *lone) last() *task.Report { return l.reports[len(l.reports)-1] }

// call is from the first leader to the rover's first incarnation.
func (l *lone) call(c task.Call) {
	c.Incarnation = l.reports[0].Incarnation
	l.Controller.Receive(l.Now, rig.Base, task.Message{Term: election.Term{Epoch: 1, Leader: rig.Base}, Call: &c})
}

func (l *lone) commit() {
	l.call(task.Call{Commits: []task.Commit{{ID: driveID, Task: 2, Start: 5 * s, End: 65 * s}}})
}

func (l *lone) sense(at timelines.Time, r task.Readings) {
	l.Run(at)
	l.Machine.Sensed = r
}

func cool() *tasknet.Network {
	n := rig.Survey(1)
	n.Tasks[2].Pre = []tasknet.Constraint{{On: tasknet.Temperature, Min: math.Inf(-1), Max: 50}}
	n.Tasks[2].Maintain = []tasknet.Constraint{{On: tasknet.Charge, Min: 40, Max: math.Inf(1)}}
	return n
}

func TestOwnJudgement(t *testing.T) {
	for _, c := range []struct {
		name        string
		act         func(*lone)
		story, note string
	}{
		{"runs", (*lone).commit, "drive 5-65", ""},
		{"delays", func(l *lone) { l.commit(); l.sense(4*s, task.Readings{Charge: 90, Temperature: 50.22}) }, "drive 8.5-65", "delays drive"},
		{"refuses", func(l *lone) { l.commit(); l.sense(4*s, task.Readings{Charge: 90, Temperature: 55}) }, "", "refuses drive: its temperature"},
		{"fails", func(l *lone) { l.commit(); l.sense(9*s, task.Readings{Charge: 39}) }, "drive 5-9.5 halted, cleanup 9.5-10.5", "below 40"},
		{"guards its limit", func(l *lone) { l.commit(); l.sense(9*s, task.Readings{Charge: 90, Temperature: 64}) },
			"drive 5-9.5 halted, cleanup 9.5-10.5", "temperature is up to"},
		{"a deposed leader's late commit", func(l *lone) { l.Elect(2, 1); l.Run(s); l.commit() },
			"", "not its leader"},
		{"a commit from before its restart", func(l *lone) { l.Restart(1); l.Elect(1, rig.Base); l.commit() }, "", "before its restart"},
		{"a commit that is purged before its start", func(l *lone) { l.commit(); l.Elect(2, rig.Base) }, "", "the leader has changed"},
		{"an abort ahead of its commit", func(l *lone) { l.call(task.Call{Aborts: []task.ID{driveID}}); l.Run(s); l.commit() }, "", ""},
		{"a commit of no task", func(l *lone) { l.call(task.Call{Commits: []task.Commit{{ID: driveID, Task: 99}}}) }, "", ""},
		{"a commit that is repeated for ever", func(l *lone) {
			l.Script = func(r *rig.Run) { r.End = r.Began + s }
			for ; l.Now < 200*s; l.Run(l.Now + s) {
				l.commit()
				l.call(task.Call{Seen: l.last().Number})
			}
		}, "drive 5-6", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			l := alone(cool())
			c.act(l)
			l.Run(200 * s)
			var drives []*rig.Run
			for _, r := range l.Runs {
				if r.ID == driveID {
					drives = append(drives, r)
				}
			}
			l.Runs = drives
			if got := l.Story(1, 0, 200*s); got != c.story {
				t.Errorf("got %q, want %q", got, c.story)
			}
			var notes strings.Builder
			for _, n := range l.Controller.Notes() {
				notes.WriteString(n.Text + "\n")
			}
			if !strings.Contains(notes.String(), c.note) {
				t.Errorf("the notes lack %q:\n%s", c.note, &notes)
			}
		})
	}
}

func TestReportsUntilAcknowledged(t *testing.T) {
	l := alone(cool())
	l.commit()
	l.Run(30 * s)
	l.call(task.Call{Seen: l.last().Number})
	if l.Run(300 * s); len(l.last().Tasks) != 1 || l.last().Tasks[0].State != task.Completed || !l.last().News {
		t.Fatalf("the end is not repeated: %+v", l.last())
	}
	l.call(task.Call{Seen: l.last().Number})
	if l.Run(302 * s); len(l.last().Tasks) != 0 || l.last().News || l.last().Readings != l.Machine.Sensed {
		t.Errorf("want only the readings: %+v", l.last())
	}
}

func TestClosesCycleWithNoLeader(t *testing.T) {
	l := alone(cool())
	l.Controller.SetOffice(0, election.Office{})
	l.Script = func(r *rig.Run) { r.End = timelines.Inf } // not even a machine that never answers keeps it up
	if l.Run(1499 * s); !l.Controller.Asleep() {
		t.Error("it is not asleep")
	}
	if got, want := l.Story(1, 0, l.Now), "stop 1470-1477 halted, sleep 1485-inf"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if l.Run(1800 * s); l.Controller.Asleep() {
		t.Error("it has not woken")
	}
}

func TestSleepsEarlyWhenIdlingDrains(t *testing.T) {
	n := cool()
	n.Background.Charge = tasknet.Curve{{Rate: -0.125}}
	l := alone(n)
	l.Run(560 * s) // from 90 % to 21 % takes 552 s
	if got, want := l.Story(1, 0, l.Now), "stop 552-554, sleep 554-556"; got != want || !l.Controller.Asleep() || !l.last().Resting {
		t.Errorf("got %q, want %q and rest", got, want)
	}
}
