package dispatch_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/split"
)

// keeper is one agent's dispatcher, with a transcript of what it does.
type keeper struct {
	*dispatch.Dispatcher
	t       *testing.T
	program *dispatch.Program
	lines   []string
	serial  int
}

// newKeeper flies the last agent's share of a plan, or a plan of one agent.
func newKeeper(t *testing.T, text string, opts dispatch.Options) *keeper {
	t.Helper()
	p, _, err := planfile.Parse("plan", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	if p.IsTeam() {
		shares, err := split.Split(p)
		if err != nil {
			t.Fatal(err)
		}
		p = shares[len(shares)-1].Plan
	}
	program, err := dispatch.Compile(p)
	if err != nil {
		t.Fatal(err)
	}
	return &keeper{Dispatcher: dispatch.New(program, opts), t: t, program: program}
}

func (k *keeper) step(in dispatch.Input) {
	for again := true; again; in = (dispatch.Input{Kind: dispatch.Switch, At: in.At}) {
		again = false
		for _, e := range k.Step(in) {
			plan := k.program.Plan()
			switch e.Kind {
			case dispatch.Begin:
				k.lines = append(k.lines, fmt.Sprint(e.At, " begin ", plan.Activities[e.Activity].Name))
			case dispatch.Stop:
				k.lines = append(k.lines, fmt.Sprint(e.At, " stop ", plan.Activities[e.Activity].Name))
			case dispatch.Prompt:
				k.lines = append(k.lines, fmt.Sprint(e.At, " prompt ", plan.Events[e.Event].Name))
			case dispatch.Notify:
				k.lines = append(k.lines, k.program.Describe(e))
			}
			again = again || e.Kind == dispatch.Recheck
		}
	}
}

// until lets time pass up to, and not including, a second.
func (k *keeper) until(second float64) timelines.Time {
	at := timelines.Seconds(second)
	for k.Wake() < at {
		k.step(dispatch.Input{Kind: dispatch.Tick, At: k.Wake()})
	}
	return at
}

func (k *keeper) event(name string) timelines.EventID {
	e, _ := k.program.Plan().Index().Lookup(name)
	return e
}

func (k *keeper) give(second float64, kind dispatch.InputKind, event string) {
	k.step(dispatch.Input{Kind: kind, At: k.until(second), Event: k.event(event)})
}

// drilled gives word that the drilling ended at a time.
func (k *keeper) drilled(second, happened float64) {
	k.step(dispatch.Input{Kind: dispatch.Hear, At: k.until(second), Event: k.event("drill:end"), When: timelines.Exactly(timelines.Seconds(happened)), Dated: true})
}

// news gives the first agent's word, a second after it was said.
func (k *keeper) news(second float64, event string, s dispatch.Standing) {
	k.serial++
	at := k.until(second)
	k.step(dispatch.Input{Kind: dispatch.Heed, At: at, Event: k.event(event), News: dispatch.News{Standing: s, Serial: k.serial, Said: at - timelines.Second}})
}

// away has the agent decide nothing from one second to another.
func (k *keeper) away(from, to float64) {
	k.until(from)
	k.step(dispatch.Input{Kind: dispatch.Away, At: timelines.Seconds(to)})
}

func (k *keeper) did(want string) bool {
	return slices.ContainsFunc(k.lines, func(line string) bool { return strings.Contains(line, want) })
}

const reachIn = `
agents: {rover: {kind: robot}, arm: {kind: %s}}
links: [{between: [arm, rover], delay: %s}]
activities:
  - {name: drill, agent: rover, duration: [20, 60], contingent: true}
  - {name: reach, agent: arm, duration: [5, 10], contingent: true, after: drill}
  - {name: idle, agent: arm, duration: 5}
constraints: [{from: start, to: "idle:start", min: 80}, {from: start, to: "reach:end", max: %s}]`

func TestAKeeperGoesOrHolds(t *testing.T) {
	confirmed := fmt.Sprintf(reachIn, "robot", "[1, 2]", "10m")
	onSilence := fmt.Sprintf(reachIn, "robot", "[1, inf]", "10m")
	byClock := fmt.Sprintf(reachIn, "robot", "[1, 2]", "70")
	for _, c := range []struct {
		name, plan string
		story      func(*keeper)
		// want is in the transcript. If it is empty, the arm is still holding.
		want        string
		unconfirmed bool
	}{
		{"confirmed, in silence", confirmed, func(*keeper) {}, "", false},
		{"confirmed, on late word", confirmed, func(k *keeper) { k.drilled(121, 120) }, "2m1s begin reach", false},
		{"confirmed, on a person's word", confirmed, func(k *keeper) { k.give(90, dispatch.Override, "reach:start") }, "1m30s begin reach", true},
		{"no override before a hold", confirmed, func(k *keeper) { k.give(30, dispatch.Override, "reach:start") }, "", false},
		{"silence", onSilence, func(*keeper) {}, "1m6s begin reach", true},
		{"the timeout is waived", onSilence, func(k *keeper) { k.drilled(61, 60) }, "1m1s begin reach", false},
		{"a heartbeat with no word", onSilence, func(k *keeper) { k.news(62, "", dispatch.NewsAlive) }, "", false},
		{"a heartbeat that outran its fact", onSilence, func(k *keeper) { k.news(63, "", dispatch.NewsAhead) }, "1m8s begin reach", true},
		{"a fact that is long on its way", onSilence, func(k *keeper) {
			for second := 62.0; second < 100; second++ {
				k.news(second, "", dispatch.NewsAhead)
			}
		}, "1m44s begin reach", true},
		{"overdue", onSilence, func(k *keeper) { k.news(61, "drill:end", dispatch.NewsOverdue) }, "", false},
		{"the clock", byClock, func(*keeper) {}, "1m begin reach", true},
		{"failed", byClock, func(k *keeper) { k.news(30, "drill:end", dispatch.NewsFailed) }, "", false},
		{"gone", byClock, func(k *keeper) { k.news(30, "", dispatch.NewsGone) }, "", false},
		{"held, and then on time", byClock, func(k *keeper) {
			k.news(10, "drill:end", dispatch.NewsHeld)
			k.news(15, "drill:end", dispatch.NewsOnTime)
		}, "1m begin reach", true},
		{"news out of order", byClock, func(k *keeper) {
			k.serial = 5
			k.news(10, "drill:end", dispatch.NewsFailed)
			k.serial = 0
			k.news(15, "drill:end", dispatch.NewsOnTime)
		}, "", false},
		{"late word of a broken order", byClock, func(k *keeper) { k.drilled(150, 120) }, "an order was broken: the start of reach came before the end of drill", true},
	} {
		k := newKeeper(t, c.plan, dispatch.Options{})
		c.story(k)
		k.until(200)
		held := len(k.Holds()) > 0 && !k.did("begin reach")
		if held != (c.want == "") || !k.did(c.want) || !k.did("1m20s begin idle") || k.Status(k.event("reach:start")).Unconfirmed != c.unconfirmed {
			t.Errorf("%s:\n%s", c.name, strings.Join(k.lines, "\n"))
		}
	}
}

func TestLateWordOfWorkThatWasOnTimeBreaksNothing(t *testing.T) {
	k := newKeeper(t, fmt.Sprintf(reachIn, "robot", "[1, 2]", "70"), dispatch.Options{})
	k.until(100)
	drill := k.event("drill:end")
	assumed := k.Status(drill).Assumed
	k.drilled(150, 55)
	if s := k.Status(drill); !assumed || s.Assumed || s.Known != timelines.Exactly(55*timelines.Second) || k.did("broken") {
		t.Errorf("%+v\n%s", s, strings.Join(k.lines, "\n"))
	}
}

func TestBadNewsTakesAPromptBack(t *testing.T) {
	k := newKeeper(t, fmt.Sprintf(reachIn, "human", "[1, inf]", "10m"), dispatch.Options{})
	k.news(70, "drill:end", dispatch.NewsOverdue)
	k.give(71, dispatch.Confirm, "reach:start")
	if !k.did("1m6s prompt reach:start") || !k.did("stand by") || k.did("begin reach") {
		t.Error(strings.Join(k.lines, "\n"))
	}
}

func TestAnInterlockOutranksAssuming(t *testing.T) {
	plain := fmt.Sprintf(reachIn, "robot", "[1, 2]", "10m")
	for plan, goes := range map[string]bool{plain: true, strings.Replace(plain, "after: drill", "after: drill, interlock: true", 1): false} {
		k := newKeeper(t, plan, dispatch.Options{Assume: true})
		k.news(30, "drill:end", dispatch.NewsFailed)
		if k.until(200); k.did("1m begin reach") != goes {
			t.Errorf("%s\n%s", plan, strings.Join(k.lines, "\n"))
		}
	}
}

func TestAPauseStopsStartsAndNotStops(t *testing.T) {
	for name, plan := range map[string]string{
		"in order":       "activities: [{name: heat, duration: 10}, {name: cool, duration: 5, after: heat}]",
		"at one instant": `activities: [{name: heat, duration: 10}, {name: cool, duration: 5, start: "heat:end"}]`,
	} {
		k := newKeeper(t, plan, dispatch.Options{})
		k.give(4, dispatch.Pause, "")
		k.give(30, dispatch.Resume, "")
		k.until(100)
		commands := slices.DeleteFunc(k.lines, func(line string) bool { return line[0] > '9' })
		if got := strings.Join(commands, ", "); got != "0s begin heat, 10s stop heat, 30s begin cool, 35s stop cool" || !k.Done() {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestAnAgentThatWasAwayTakesItsOrdersBeforeItStartsAnything(t *testing.T) {
	k := newKeeper(t, fmt.Sprintf(reachIn, "robot", "[1, 2]", "10m"), dispatch.Options{})
	k.away(30, 90)
	k.give(91, dispatch.Pause, "")
	k.news(92, "", dispatch.NewsAlive)
	if k.until(200); k.did("begin idle") {
		t.Errorf("%q", k.lines)
	}
}

func TestLateWordShowsABrokenOrderEvenToAnAgentThatAssumes(t *testing.T) {
	k := newKeeper(t, fmt.Sprintf(reachIn, "robot", "[1, 2]", "10m"), dispatch.Options{Assume: true})
	if k.drilled(150, 120); !k.did("an order was broken") || k.Status(k.event("drill:end")).Known != timelines.Exactly(timelines.Seconds(120)) {
		t.Errorf("%q", k.lines)
	}
}

func TestAKeeperThatWasAwayListensBeforeItGoes(t *testing.T) {
	onSilence, byClock := fmt.Sprintf(reachIn, "robot", "[1, inf]", "10m"), fmt.Sprintf(reachIn, "robot", "[1, 2]", "70")
	for _, c := range []struct {
		name, plan string
		story      func(*keeper)
		goes       string
	}{
		{"silence", onSilence, func(*keeper) {}, "1m51s"},
		{"a heartbeat with no word", onSilence, func(k *keeper) { k.news(102, "", dispatch.NewsAlive) }, ""},
		{"news", byClock, func(k *keeper) { k.news(102, "drill:end", dispatch.NewsOverdue) }, ""},
		{"word", byClock, func(k *keeper) { k.drilled(101, 50); k.news(102, "", dispatch.NewsAlive) }, "1m42s"},
	} {
		k := newKeeper(t, c.plan, dispatch.Options{})
		k.away(30, 100)
		c.story(k)
		if k.until(200); k.did(c.goes+" begin reach") != (c.goes != "") {
			t.Errorf("%s: %q", c.name, k.lines)
		}
	}
}
