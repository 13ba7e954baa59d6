package sol_test

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/journal/asrun"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/sol"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
	"github.com/cuff/cuff/timelines/requestfile"
)

// chain has room for extra only if image ends early.
const chain = `horizon: 1000
requests:
  - {name: image, priority: 1, duration: 600, windows: [[0, 0]], claims: [mast]}
  - {name: extra, priority: 3, duration: 100, windows: [[0, 300]], claims: [mast]}
  - {name: drill, priority: 2, duration: 200, claims: [arm], after: [image]}
`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func requests(text string) *journal.Requests {
	p, _, err := requestfile.Parse("day.yaml", []byte(text))
	options := flex.Options{Cadence: 15 * timelines.Minute, Events: true, Runtime: 5 * timelines.Second, Flexible: flex.All, Tolerance: timelines.Second}
	return &journal.Requests{File: "day.yaml", Text: []byte(text), Options: options, Problem: must(p, err)}
}

// open readies a run that starts now, or the one that dir holds.
func open(dir, text string) sol.Config {
	c := sol.Config{Requests: requests(text)}
	c.Journal = must(journal.Open(dir, journal.Identity{Requests: c.Requests, Agent: "rover", Speed: 1}))
	start, ok := c.Journal.Start()
	if !ok {
		start = time.Now()
		must(0, c.Journal.SetStart(start))
	}
	c.Clock = clock.New(start, 1)
	return c
}

func flyFor(c sol.Config, a *sol.Agent, d time.Duration) sol.Outcome {
	defer c.Journal.Close()
	ctx, stop := context.WithTimeout(context.Background(), d)
	defer stop()
	return must(a.Fly(ctx))
}

func TestASolSurvivesRestartsAndIsReadBack(t *testing.T) {
	text, dir := string(must(examples.Find("sol")).Text), t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		var rows []string
		o, lives := sol.Outcome{Stopped: true}, 0
		for ; o.Stopped && lives < 20; lives++ {
			c := open(dir, text)
			c.Simulate(1)
			c.OnRow = func(r mission.Row) { rows = append(rows, r.Event) }
			o = flyFor(c, sol.New(c), 5*time.Hour+7*time.Second)
		}
		if !o.OK() || lives < 3 || len(o.LetIn) == 0 || len(rows) != len(slices.Compact(slices.Sorted(slices.Values(rows)))) {
			t.Fatalf("after %d lives: %+v\n%v", lives, o, rows)
		}
		r := must(journal.Read(must(journal.Find(dir))[0]))
		defer r.Close()
		if h := must(sol.Recall(r)); !reflect.DeepEqual(h.Requests, o.Requests) || len(h.Runs) != o.SchedulerRuns+1 {
			t.Errorf("recalled %+v", h)
		}
		replay, _ := sol.NewReplay(r, 0, false)
		if got := must(replay.Run(t.Context(), func(journal.Entry) {})); got.Difference != nil || got.Decisions < len(rows) {
			t.Errorf("replayed %+v", got)
		}
		if report := must(asrun.Join([]*journal.Reader{r})); report.Broken > 0 || len(report.Schedule) != len(rows) || len(report.Constraints) == 0 {
			t.Errorf("reported %+v", report)
		}
	})
}

// deaf takes commands, and never says that one has left.
type deaf struct{ took func(driver.Command) }

func (d deaf) Run(_ context.Context, commands <-chan driver.Command, _ chan<- driver.Report) error {
	for c := range commands {
		d.took(c)
	}
	return nil
}

func TestACommandIsOnDiskFirstAndNeverSentAgain(t *testing.T) {
	dir := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		var sent, alarms []string
		for range 2 {
			c := open(dir, chain)
			c.OnNote = func(n mission.Note) { alarms = append(alarms, n.Text) }
			c.Driver = deaf{func(command driver.Command) {
				r := must(journal.Read(c.Journal.Path))
				defer r.Close()
				sent = append(sent, command.Event)
				recorded := false
				for e, err := range r.Entries() {
					recorded = recorded || must(e, err).Text == command.Event
				}
				if !recorded {
					t.Errorf("%s came before its entry", command.Event)
				}
			}}
			flyFor(c, sol.New(c), time.Minute)
		}
		// Each interruption calls off what is running, and the image that was called off leaves room for extra.
		if !slices.Equal(sent, []string{"image:start", "image:end", "extra:start", "extra:end"}) || !strings.Contains(strings.Join(alarms, "\n"), "in doubt: the command for the start of image") {
			t.Errorf("sent %q, and said %q", sent, alarms)
		}
		changed := requests(strings.Replace(chain, "600", "601", 1))
		if _, err := journal.Open(dir, journal.Identity{Requests: changed, Agent: "rover", Speed: 1}); !errors.Is(err, journal.ErrChanged) {
			t.Errorf("another file: %v", err)
		}
		must(0, open(dir, "# a comment is no change\n"+chain).Journal.Close())
	})
}

func TestReportsLetARequestInAndFailuresAreKept(t *testing.T) {
	dir := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		c := open(dir, chain)
		c.Screen = true
		a := sol.New(c)
		go func() {
			time.Sleep(100 * time.Second)
			for event, untimely := range map[string]bool{"drill:end": true, "drill:start": false, "dril:end": false} {
				if r, ok := errors.AsType[*assistant.Refusal](a.Observe(t.Context(), []string{"image:end", event})); !ok || r.Untimely != untimely {
					t.Errorf("%s: %v", event, r)
				}
			}
			s := <-a.Snapshots()
			if s.Prompt.Action != "Start: drill" || len(s.Running) != 1 {
				t.Errorf("the screen has %+v", s)
			}
			a.Do(assistant.Intent{Kind: assistant.Report, Event: s.Running[0].Event})
			time.Sleep(50 * time.Second)
			if got := must(a.State(t.Context())).Awaiting; !slices.Equal(got, []string{"drill:end", "extra:end"}) {
				t.Errorf("awaiting %q", got)
			}
			must(0, errors.Join(a.Fail(t.Context(), "drill:end", "stuck"), a.Observe(t.Context(), []string{"+EXTRA::END+"})))
		}()
		if o := flyFor(c, a, time.Hour); o.OK() || o.Stopped || !slices.Equal(o.LetIn, []string{"extra"}) || o.Requests[2].Start != 100*timelines.Second {
			t.Errorf("outcome %+v", o)
		}
		r := must(journal.Read(c.Journal.Path))
		defer r.Close()
		if h := must(sol.Recall(r)); h.Failures[2] != "stuck" {
			t.Errorf("failures %v", h.Failures)
		}
	})
}
