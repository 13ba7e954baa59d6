package teamsim_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/team/teamsim"
	"github.com/cuff/cuff/timelines/tasknet"
)

func parse(text string) *tasknet.Network { return must(tasknet.Parse("net.yaml", []byte(text))) }

func greenhouse() *tasknet.Network {
	return parse(string(must(os.ReadFile("testdata/greenhouse.yaml"))))
}

// begun lists the runs that began, in order of name.
func begun(r teamsim.Result) string {
	var names []string
	for _, row := range r.Schedule {
		if name, ok := strings.CutSuffix(row.Event, ":start"); ok {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

func TestTheFileSaysWhenTheGoalIsMet(t *testing.T) {
	const pair = "agents: {a: rover, b: rover}\n"
	for name, c := range map[string]struct {
		network *tasknet.Network
		want    string
	}{
		"one round, with no goal marked": {greenhouse(), "cart1/fill#1 cart1/water#1 cart2/fill#1 cart2/water#1 dock/log#1"},
		"a goal before the last task": {parse(pair + `tasks:
  dig: {who: each-rover, command: dig, duration: 5, goal: true}
  more: {who: a, command: more, duration: 5, after: dig}`), "a/dig#1 b/dig#1"},
		"work that outlasts a wake cycle": {parse(pair + `cycle: {period: 3m, awake: 2m}
tasks:
  one: {who: a, command: x, duration: 80}
  two: {who: b, command: x, duration: 80, after: one}
  three: {who: each-rover, command: x, duration: 80, after: two}`), "a/one#1 a/three#1 b/three#1 b/two#1"},
		"rounds that repeat until a reading allows the goal": {parse(`agents: {a: rover}
rounds: repeat
readings: {tank: 0}
tasks:
  pour: {who: a, command: pour, duration: 1m, impacts: {tank: 10}}
  seal: {who: a, command: seal, duration: 5, after: pour, pre: {tank: {min: 25}}, goal: true}`), "a/pour#1 a/pour#2 a/pour#3 a/seal#1"},
		"a parent": {parse(pair + `tasks:
  carry: {duration: 9, goal: true, subtasks: {lift: {who: each-rover, command: lift}}}`), "a/lift#1 b/lift#1"},
	} {
		if r := play(c.network, 1); !r.OK() || begun(r) != c.want {
			t.Errorf("%s: began %s; %s", name, begun(r), summary(r))
		}
	}
}

func TestATeamGivesUpOnATaskThatKeepsFailing(t *testing.T) {
	r := play(parse(`agents: {a: base, b: rover}
tasks:
  pour: {who: a, command: explore, duration: 1m}
  sweep: {who: b, command: sweep, duration: 3m}
  log: {who: leader, command: log, duration: 5, after: pour, goal: true}`), 1)
	if r.GoalMet || !strings.Contains(r.GaveUp, "a has failed pour 3 times: a base station cannot drive") || begun(r) != "a/pour#1 a/pour#2 a/pour#3 b/sweep#1" {
		t.Errorf("began %s, gave up %q; %s", begun(r), r.GaveUp, summary(r))
	}
}

func TestAGoalIsNotMetForWantOfAnyoneToDoIt(t *testing.T) {
	net := greenhouse()
	w := teamsim.New(teamsim.Config{Network: net, Seed: 1, Faults: []teamsim.Fault{must(teamsim.ParseFault("lose-cart1,cart2@8", net))}})
	if w.RunUntil(5 * minute); w.Result().GoalMet || strings.Contains(begun(w.Result()), "log") {
		t.Error(summary(w.Result()))
	}
}

func TestARestartCleansUpBeforeAnyNewWork(t *testing.T) {
	r := play(greenhouse(), 1, "lose-cart2@25", "restore-cart2@27")
	var story []string
	for _, run := range r.Tasks {
		if run.Agent == "cart2" {
			story = append(story, strings.TrimSpace(run.Command+" "+run.Failure))
		}
	}
	if want := []string{"fill-tank", "water-row the agent has restarted", "close-valve", "water-row"}; !r.OK() || !slices.Equal(story, want) {
		t.Errorf("%q; %s", story, summary(r))
	}
}

// Whatever befalls the team, each cart that lives to the end has filled and then watered, and has done neither twice.
func TestNoFaultRepeatsOrSkipsWorkThatIsDoneOnce(t *testing.T) {
	net := greenhouse()
	for seed := range 5 * *missions {
		random := rand.New(rand.NewPCG(seed, 3))
		faults := []string{fmt.Sprintf("loss-%d%%@0", random.IntN(11))}
		for range 1 + random.IntN(3) {
			who, at := net.Agents[random.IntN(3)].Name, random.IntN(45)
			harm, cure := "lose-"+who, "restore-"+who
			if random.IntN(2) == 0 {
				harm, cure = "isolate-"+who, "heal"
			}
			faults = append(faults, fmt.Sprintf("%s@%d", harm, at), fmt.Sprintf("%s@%d", cure, min(at+1+random.IntN(40), 46)))
		}
		r := play(net, seed, faults...)
		for _, cart := range []string{"cart1", "cart2"} {
			done := slices.DeleteFunc(slices.Clone(r.Tasks), func(run mission.TaskRun) bool {
				return run.Agent != cart || run.End == nil || run.Failure != "" || run.Name != "fill" && run.Name != "water"
			})
			if !r.OK() || len(done) != 2 || done[0].Name != "fill" || done[1].Name != "water" || done[1].Start < *done[0].End {
				t.Fatalf("seed %d, %v: %s completed %+v; %s", seed, faults, cart, done, summary(r))
			}
		}
	}
}
