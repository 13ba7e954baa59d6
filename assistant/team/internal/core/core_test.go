package core

import (
	"iter"
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/comms/state"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

const cart = `agents: {cart: rover}
readings: [tank]
tasks:
  fill: {who: cart, command: fill-tank, duration: 1m}
  water: {who: cart, command: water-row, cleanup: close-valve, duration: 1m, after: fill, maintain: {tank: {min: 1}}}
`

// rig is a team of one on the runner, in virtual time, whose machine the test plays.
type rig struct {
	*testing.T
	now      timelines.Time
	network  *tasknet.Network
	store    state.Memory
	log      []journal.Entry
	core     *Core
	runner   *runner.Runner[Message]
	commands []driver.Command
	posted   []func()
}

func (r *rig) Now() timelines.Time                { return r.now }
func (r *rig) Commit(list ...journal.Entry) error { return r.Jot(list...) }
func (r *rig) Describe(e journal.Entry) string    { return e.Text }

func (r *rig) Jot(list ...journal.Entry) error {
	r.log = append(r.log, list...)
	return nil
}

func (r *rig) Entries() iter.Seq2[journal.Entry, error] {
	return func(yield func(journal.Entry, error) bool) {
		for _, e := range r.log {
			if !yield(e, nil) {
				return
			}
		}
	}
}

func (r *rig) check(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func start(t *testing.T, log ...journal.Entry) *rig {
	r := &rig{T: t, log: log}
	var err error
	r.network, err = tasknet.Parse("cart.yaml", []byte(cart))
	r.check(err)
	r.restart()
	return r
}

func (r *rig) restart() {
	var err error
	r.core, err = New(Config{Network: r.network, Store: &r.store, Machine: journal.DrivenMachine, Record: true})
	r.check(err)
	r.runner = runner.New(runner.Config[Message]{
		Core: r.core, Clock: r, Log: r, Enqueue: func(do func()) { r.posted = append(r.posted, do) },
		Machine: func(c driver.Command) {
			r.commands = append(r.commands, c)
			c.Left()
		},
	})
	r.check(r.runner.Resume(r, "log"))
	r.run(0)
}

func (r *rig) run(d timelines.Time) {
	for until := r.now + d; ; r.now = min(until, r.runner.Wake()) {
		r.runner.CatchUp()
		r.check(r.runner.Flush())
		for _, do := range r.posted {
			do()
		}
		r.posted = nil
		if r.now == until {
			return
		}
	}
}

// say gives a report, and lets time pass for the next task to start.
func (r *rig) say(report driver.Report) {
	r.check(r.runner.Step(r.now, runner.Report(report)))
	r.run(6 * timelines.Second)
}

// expect checks the commands since it was last called.
func (r *rig) expect(want string) {
	r.Helper()
	var got []string
	for _, c := range r.commands {
		got = append(got, string(c.Action)+" "+c.Task.Command)
	}
	r.commands = nil
	if strings.Join(got, ", ") != want {
		r.Fatalf("at %s the machine was told %q, and not %q", r.now, got, want)
	}
}

// replay decides the whole log again.
func (r *rig) replay() *live.Difference {
	c, err := New(Config{Network: r.network, Machine: journal.DrivenMachine})
	r.check(err)
	difference, err := runner.New(runner.Config[Message]{Core: c, Clock: r}).Past().Replay(r, func(journal.Entry) bool { return true })
	r.check(err)
	return difference
}

func watering(t *testing.T) *rig {
	r := start(t)
	r.run(30 * timelines.Second)
	r.expect("start fill-tank")
	r.say(driver.Report{Event: "fill:end"})
	r.expect("start water-row")
	return r
}

func TestAReadingStopsATaskAndHoldsItsNextTry(t *testing.T) {
	r := watering(t)
	r.say(driver.Report{Feedback: &driver.Feedback{Readings: map[string]float64{"tank": 0.5}}})
	r.expect("stop water-row, start close-valve")
	r.say(driver.Report{Event: "water-cleanup:end"})
	r.run(timelines.Minute)
	r.expect("")
	r.say(driver.Report{Feedback: &driver.Feedback{Readings: map[string]float64{"tank": 3}}})
	r.expect("start water-row")
}

func TestALateWordOfAnEarlierTryEndsNothing(t *testing.T) {
	r := start(t)
	r.run(30 * timelines.Second)
	first := r.commands[0].Task.ID
	r.say(driver.Report{Event: "fill:end", Task: first, Failure: "no water"})
	r.say(driver.Report{Event: "fill:end", Task: first})
	r.expect("start fill-tank, start fill-tank")
}

func TestAFailureThatMayBeOnlyTheDeliverysIsStopped(t *testing.T) {
	r := watering(t)
	r.say(driver.Report{Event: "water:end", Failure: "the command may or may not have arrived"})
	r.expect("stop water-row, start close-valve")
}

func TestATaskThatNeverEndsIsNeverTakenForDone(t *testing.T) {
	r := start(t)
	r.run(10 * timelines.Minute)
	r.expect(strings.TrimSuffix(strings.Repeat("start fill-tank, stop fill-tank, ", 3), ", "))
	if m := r.core.Member(); m.Done() || !strings.Contains(m.GaveUp(), "run too long") || r.core.Ending() != "" {
		t.Errorf("%+v", m.Status())
	}
}

func TestACleanupThatACrashCutShortIsRunAgain(t *testing.T) {
	r := watering(t)
	r.restart()
	r.expect("stop water-row, start close-valve")
	r.restart()
	r.expect("stop close-valve, start close-valve")
	r.run(9 * timelines.Second)
	r.expect("")
	r.run(timelines.Second)
	r.expect("stop close-valve")
	if faults := r.runner.Faults(); len(faults) != 1 || !strings.Contains(faults[0], "water could not be cleaned up") {
		t.Error(faults)
	}
}

func TestWorkOfTheFirstFormatIsCleanedUpToo(t *testing.T) {
	command := func(number int, word, event string) []journal.Entry {
		return []journal.Entry{{Kind: journal.Command, Word: word, Text: event, Number: number}, {Kind: journal.Left, Number: number}}
	}
	log := append(append(command(0, "start", "fill:start"), command(1, "stop", "fill:end")...), command(2, "start", "water:start")...)
	start(t, log...).expect("stop water-row, start close-valve")
}

func TestAReplayDecidesAgainAcrossARestart(t *testing.T) {
	r := watering(t)
	r.restart()
	r.say(driver.Report{Event: "water-cleanup:end"})
	r.say(driver.Report{Event: "water:end"})
	if d := r.replay(); d != nil || r.core.Ending() != journal.Completed {
		t.Fatalf("%v, ending %q", d, r.core.Ending())
	}
	r.network.Tasks[1].Command = "flood"
	if r.replay() == nil {
		t.Error("another network came to the same decisions")
	}
}
