package teamsim_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/team/teamsim"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
	"github.com/cuff/cuff/timelines/tasknet"
)

var missions = flag.Uint64("missions", 12, "seeded missions with random faults")

const second, minute = timelines.Second, timelines.Minute

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func example(name string) *tasknet.Network {
	e := must(examples.Find(name))
	return must(tasknet.Parse(e.File, e.Text))
}

func play(net *tasknet.Network, seed uint64, faults ...string) teamsim.Result {
	c := teamsim.Config{Network: net, Seed: seed}
	for _, f := range faults {
		c.Faults = append(c.Faults, must(teamsim.ParseFault(f, net)))
	}
	w := teamsim.New(c)
	w.RunUntil(timelines.Inf)
	return w.Result()
}

func summary(r teamsim.Result) string {
	var log strings.Builder
	for _, n := range r.Notes[max(0, len(r.Notes)-25):] {
		fmt.Fprintln(&log, n.Time.Clock(), n.Agent, n.Text)
	}
	return fmt.Sprintf("goal met %v at %s, explored %.3f, gap %s, %v\n%s", r.GoalMet, r.Finish.Clock(), r.Explored, r.LeaderGap, r.Violations, &log)
}

func TestBothMissionsSurviveLosingAnyone(t *testing.T) {
	for _, name := range []string{"survey", "formation"} {
		net := example(name)
		for _, faults := range []string{"", "lose-leader@120", "lose-survivor@60", "lose-rover2@45", "isolate-leader@50 heal@100", "out-rover1@30 in-rover1@200"} {
			for seed := range uint64(3) {
				r := play(net, seed, strings.Fields(faults)...)
				if !r.OK() || r.Finish > 40*minute || r.LeaderGap > 3*second || name == "survey" && r.Explored < 1 {
					t.Errorf("%s, seed %d, %q: %s", name, seed, faults, summary(r))
				}
				if faults == "lose-leader@120" && r.Finish > 125*second && r.LeaderGap == 0 {
					t.Errorf("%s, seed %d: the leader was never missed", name, seed)
				}
			}
		}
	}
}

func TestASeedRepeatsAMission(t *testing.T) {
	net := example("survey")
	if a, b := play(net, 5, "loss-10%@0", "lose-leader@90"), play(net, 5, "loss-10%@0", "lose-leader@90"); !reflect.DeepEqual(a, b) {
		t.Errorf("first %s\nthen %s", summary(a), summary(b))
	}
}

// randomFaults draws delay, loss, partitions, deaths and restarts. One rover is left alive, and the cuts heal.
func randomFaults(net *tasknet.Network, seed uint64) []string {
	r := rand.New(rand.NewPCG(seed, 9))
	faults := []string{fmt.Sprintf("loss-%d%%@0", r.IntN(11)), fmt.Sprintf("delay-%dms@0", 20+r.IntN(300))}
	someone := func() string { return net.Agents[r.IntN(len(net.Agents))].Name }
	last := 0
	for range 1 + r.IntN(6) {
		at, lasts := r.IntN(900), 1+r.IntN(1+r.IntN(240))
		last = max(last, at+lasts)
		switch who := someone(); r.IntN(5) {
		case 0:
			faults = append(faults, fmt.Sprintf("lose-leader@%d", at))
		case 1:
			faults = append(faults, fmt.Sprintf("lose-%s@%d", who, at))
		case 2:
			faults = append(faults, fmt.Sprintf("lose-%s@%d", who, at), fmt.Sprintf("restore-%s@%d", who, at+lasts))
		case 3:
			faults = append(faults, fmt.Sprintf("isolate-leader@%d", at), fmt.Sprintf("heal@%d", at+lasts))
		default:
			faults = append(faults, fmt.Sprintf("isolate-%s,%s@%d", who, someone(), at), fmt.Sprintf("heal@%d", at+lasts))
		}
	}
	rover := 1 + r.IntN(3)
	for i := range 4 { // with all dead, a loss of the leader waits for the next one
		faults = append(faults, fmt.Sprintf("restore-rover%d@%d", rover, last+60+30*i))
	}
	return append(faults, fmt.Sprintf("heal@%d", last+60))
}

// Run with -v -missions 1000 for the figures.
func TestNoFaultBreaksARuleOrStopsTheSurvey(t *testing.T) {
	net := example("survey")
	var gaps, finishes []timelines.Time
	least := 1.0
	for seed := range *missions {
		faults := randomFaults(net, seed)
		r := play(net, seed, faults...)
		if !r.OK() || r.LeaderGap > 10*second {
			t.Errorf("seed %d, %v: %s", seed, faults, summary(r))
		}
		if finishes, least = append(finishes, r.Finish), min(least, r.Explored); r.LeaderGap > 0 {
			gaps = append(gaps, r.LeaderGap)
		}
	}
	slices.Sort(gaps)
	slices.Sort(finishes)
	if len(gaps) < len(finishes)/3 || least < 1 {
		t.Fatalf("%d of %d missions lost a leader, and one explored only %.4f", len(gaps), len(finishes), least)
	}
	t.Logf("%d lost a leader: gap median %s, longest %s. Finish median %s, latest %s",
		len(gaps), gaps[len(gaps)/2], gaps[len(gaps)-1], finishes[len(finishes)/2].Clock(), finishes[len(finishes)-1].Clock())
}

func TestNineHours(t *testing.T) {
	net := example("survey")
	net.World.Width, net.World.Height = 6*net.World.Width, 6*net.World.Height
	w := teamsim.New(teamsim.Config{Network: net, Seed: 1})
	var explored float64
	for hour := range timelines.Time(9) {
		w.RunUntil((hour + 1) * timelines.Hour)
		r := w.Result()
		if len(r.Violations) > 0 || r.Explored <= explored || r.GoalMet {
			t.Fatalf("after %.3f: %s", explored, summary(r))
		}
		explored = r.Explored
	}
}

func TestTwentyRovers(t *testing.T) {
	net := example("survey")
	for i := len(net.Agents); i <= 20; i++ {
		net.Agents = append(net.Agents, tasknet.Agent{Name: fmt.Sprint("rover", i), Kind: tasknet.Rover})
	}
	if r := play(net, 1, "lose-leader@120", "lose-leader@300"); !r.OK() || r.Explored < 1 || r.LeaderGap > 10*second {
		t.Error(summary(r))
	}
}

// The rules are judged apart from the controllers, so limits that no controller can keep must show.
func TestTheJudgeSeesALimitPassed(t *testing.T) {
	net := example("survey")
	net.Limits.MaxTemperature = -40
	w := teamsim.New(teamsim.Config{Network: net, Seed: 1})
	if w.RunUntil(minute); !slices.ContainsFunc(w.Result().Violations, func(v teamsim.Violation) bool { return v.Kind == teamsim.PastLimit }) {
		t.Error(summary(w.Result()))
	}
}
