package assistant_test

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
	"github.com/cuff/cuff/timelines/planfile"
)

const second = timelines.Second

var never = timelines.Exactly(timelines.Inf)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func prepare(text []byte) *mission.Mission {
	plan, _, err := planfile.Parse("plan", text)
	return must(mission.New(must(plan, err)))
}

func handoff() *mission.Mission { return prepare(must(examples.Find("handoff")).Text) }

// inVirtualTime runs a test on a fake clock. nats.go pools its timers, and one
// must not pass from one fake clock to another; two collections empty the pool.
func inVirtualTime(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	flush := func() {
		runtime.GC()
		runtime.GC()
	}
	flush()
	defer flush()
	synctest.Test(t, func(t *testing.T) {
		test(t)
		time.Sleep(time.Minute) // for the server's goroutines to end
	})
}

func TestTheDemoIsSafeWithAndWithoutTheRadio(t *testing.T) {
	m, seeds := handoff(), uint64(20)
	if testing.Short() {
		seeds = 4
	}
	for seed := range seeds {
		var finish [2]timelines.Time
		cut := timelines.Time(rand.New(rand.NewPCG(seed, 3)).Int64N(int64(60 * second)))
		for i, blackout := range []timelines.Bounds{never, {Min: cut, Max: timelines.Inf}} {
			inVirtualTime(t, func(t *testing.T) {
				r := must(assistant.NewRehearsal(assistant.RehearsalConfig{Mission: m, Speed: 10, Seed: seed, Seat: timelines.NoAgent, Blackout: blackout}))
				record := must(r.Run(t.Context()))
				unknown := slices.ContainsFunc(record.Schedule, func(r mission.Row) bool { return r.Actual == nil })
				if !record.OK() || unknown || len(record.OffModel)+len(record.Notes) > 0 {
					t.Errorf("seed %d, blackout %v: %+v", seed, blackout, record)
				}
				finish[i] = record.Finish()
			})
		}
		if finish[0] >= finish[1] {
			t.Errorf("seed %d: a working radio ends at %s, and one cut at %s ends at %s", seed, finish[0], cut, finish[1])
		}
	}
}

func TestEveryoneWaitsForWorkThatRunsLong(t *testing.T) {
	m := handoff()
	for _, at := range []timelines.Time{0, 20 * second, 45 * second, 60 * second} {
		inVirtualTime(t, func(t *testing.T) {
			r := must(assistant.NewRehearsal(assistant.RehearsalConfig{Mission: m, Speed: 10, Seed: 1, Seat: timelines.NoAgent, Blackout: never, OverrunAt: &at}))
			if record := must(r.Run(t.Context())); len(record.OffModel) != 1 || len(record.Violations)+len(record.Unfinished) > 0 {
				t.Errorf("an overrun at %s: %+v", at, record)
			}
		})
	}
}

func TestARehearsalEndsWhenNobodyCanReleaseAHold(t *testing.T) {
	m := prepare([]byte(`
agents: {a: {kind: rover}, b: {kind: arm}}
links: [{between: [a, b], delay: [1s, 2s]}]
activities:
  - {name: drill, agent: a, duration: [5s, 9s], contingent: true}
  - {name: reach, agent: b, duration: 5s, after: drill}`))
	inVirtualTime(t, func(t *testing.T) {
		r := must(assistant.NewRehearsal(assistant.RehearsalConfig{Mission: m, Speed: 10, Seat: timelines.NoAgent, Blackout: timelines.Bounds{Min: second, Max: timelines.Inf}}))
		record := must(r.Run(t.Context()))
		said := slices.ContainsFunc(record.Notes, func(n mission.Note) bool { return strings.Contains(n.Text, "nobody is there") })
		if len(record.Unfinished) == 0 || !said {
			t.Errorf("%+v", record)
		}
	})
}

// user plays the astronaut through the Session alone.
type user struct {
	assistant.Session
	assistant.Snapshot
}

// until waits for a snapshot that satisfies want.
func (u *user) until(want func() bool) {
	for !want() {
		s, open := <-u.Snapshots()
		if !open {
			panic(fmt.Sprintf("the run ended: %+v", u.Snapshot))
		}
		u.Snapshot = s
	}
}

func (u *user) logged(kind assistant.EntryKind, text string) bool {
	return slices.ContainsFunc(u.Log, func(e assistant.Entry) bool { return e.Kind == kind && strings.Contains(e.Text, text) })
}

// work confirms the next prompt after a second, and reports its end five seconds on.
func (u *user) work() {
	u.until(func() bool { return u.Prompt != nil && u.Prompt.Due })
	time.Sleep(time.Second)
	u.Do(assistant.Intent{Kind: assistant.Confirm, Event: u.Prompt.Event})
	u.until(func() bool { return len(u.Running) == 1 })
	time.Sleep(5 * time.Second)
	u.Do(assistant.Intent{Kind: assistant.Report, Event: u.Running[0].Event})
	u.until(func() bool { return len(u.Running) == 0 })
}

func seated(t *testing.T, play func(u *user)) (record mission.Record) {
	t.Helper()
	inVirtualTime(t, func(t *testing.T) {
		r := must(assistant.NewRehearsal(assistant.RehearsalConfig{
			Mission: handoff(), Speed: 1, Seed: 1, Blackout: never, Options: dispatch.Options{Tolerance: second / 10},
		}))
		done := make(chan mission.Record)
		go func() { done <- must(r.Run(t.Context())) }()
		u := &user{Session: r.Session()}
		play(u)
		u.until(func() bool { return u.Summary != nil })
		if record = <-done; len(u.Summary.Broken) != len(record.Violations) {
			t.Errorf("the summary lists %q, and the record %v", u.Summary.Broken, record.Violations)
		}
	})
	return record
}

func TestAPersonFliesTheDemoAndCutsTheRadio(t *testing.T) {
	record := seated(t, func(u *user) {
		u.work()
		if w := u.Prompt.Waiting; w == nil || *w != (assistant.Wait{Agent: "rover", What: "drill", GoesAnyway: true}) || u.Prompt.Window.Min != 39*second {
			t.Errorf("after the first activity the prompt is %+v, waiting for %+v", u.Prompt, w)
		}
		u.Do(assistant.Intent{Kind: assistant.ToggleRadio})
		for range 4 {
			u.work()
		}
		for kind, text := range map[assistant.EntryKind]string{
			assistant.Confirmed: "started: Prepare a bag", assistant.Heard: "arm started: unstow",
			assistant.Assumed: "rover finished: drill", assistant.Noted: "simulator: arm finished: pick",
		} {
			if !u.logged(kind, text) {
				t.Errorf("the log lacks %q: %v", text, u.Log)
			}
		}
	})
	if !record.OK() {
		t.Errorf("%+v", record)
	}
}

func TestALatePersonAcceptsARepair(t *testing.T) {
	record := seated(t, func(u *user) {
		for range 3 {
			u.work()
		}
		u.until(func() bool { return len(u.Alarms) > 0 })
		time.Sleep(time.Minute)
		u.Do(assistant.Intent{Kind: assistant.Confirm, Event: u.Prompt.Event})
		u.until(func() bool { return u.Question != nil })
		time.Sleep(5 * time.Second)
		u.Do(assistant.Intent{Kind: assistant.Answer, Question: u.Question.ID})
		u.until(func() bool { return u.Question == nil && u.logged(assistant.Alarmed, "relaxed the plan") })
		u.Do(assistant.Intent{Kind: assistant.Report, Event: u.Running[0].Event})
		u.work()
	})
	// The arm waited with its stowing until the astronaut had the core, so only the deadlines broke.
	if len(record.Unfinished) > 0 || len(record.Violations) != 2 || record.Violations[0].From != "start" || record.Violations[1].From != "start" {
		t.Errorf("%+v", record)
	}
}
