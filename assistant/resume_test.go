package assistant_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/robot"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// tapped is a simulated robot that notes the commands that reach it.
type tapped struct {
	*robot.Driver
	got []string
	// see, if set, is called before each command is passed on.
	see func(driver.Command)
}

func (d *tapped) Run(ctx context.Context, commands <-chan driver.Command, reports chan<- driver.Report) error {
	passed, done := make(chan driver.Command), make(chan error)
	go func() { done <- d.Driver.Run(ctx, passed, reports) }()
	for c := range commands {
		if d.got = append(d.got, c.Event); d.see != nil {
			d.see(c)
		}
		select {
		case passed <- c:
		case <-ctx.Done():
		}
	}
	close(passed)
	return <-done
}

// life is one process's share of a journalled run.
type life struct {
	assistant.Config
	robot *tapped
	rows  []string
	notes []string
}

func identity(m *mission.Mission, part int) journal.Identity {
	return journal.Identity{Mission: m, Part: part, Speed: 1, Seed: 3, Options: dispatch.Options{Tolerance: second / 10}}
}

// live opens the journal in dir for an agent whose clock reads now.
func live(t *testing.T, dir string, id journal.Identity, now timelines.Time) *life {
	t.Helper()
	j := must(journal.Open(dir, id))
	t.Cleanup(func() { _ = j.Close() })
	c := clock.New(time.Now().Add(-time.Duration(now)*time.Microsecond), 1)
	plan := id.Mission.Parts[id.Part].Program.Plan()
	l := &life{robot: &tapped{Driver: robot.NewDriver(robot.New(plan.Agent(max(plan.Self, 0)).Kind, id.Seed), c, nil)}}
	l.Config = assistant.Config{
		Mission: id.Mission, Part: id.Part, Options: id.Options, Clock: c, Journal: j, Driver: l.robot,
		StandIn: assistant.StandIn(plan, id.Seed), OnFailure: assistant.RetryOnFailure,
		OnRow:  func(r mission.Row) { l.rows = append(l.rows, r.Event) },
		OnNote: func(n mission.Note) { l.notes = append(l.notes, n.Text) },
	}
	return l
}

func (l *life) fly(ctx context.Context, limit time.Duration) (mission.Record, error) {
	ctx, stop := context.WithTimeout(ctx, limit)
	defer stop()
	defer l.Journal.Close()
	return assistant.New(l.Config).Fly(ctx)
}

func entriesOf(path string) (all []journal.Entry) {
	r := must(journal.Read(path))
	defer r.Close()
	for e, err := range r.Entries() {
		all = append(all, must(e, err))
	}
	return all
}

// forge writes a journal of the given entries in a new directory.
func forge(t *testing.T, id journal.Identity, entries []journal.Entry) (dir, path string) {
	dir = t.TempDir()
	j := must(journal.Open(dir, id))
	defer j.Close()
	must(0, j.Jot(entries...))
	return dir, j.Path
}

func replayed(t *testing.T, path string) assistant.Replayed {
	r := must(journal.Read(path))
	defer r.Close()
	return must(must(assistant.NewReplay(r, 0, false)).Run(t.Context(), func(journal.Entry) {}))
}

func mentions(notes []string, text string) int {
	return len(slices.DeleteFunc(slices.Clone(notes), func(n string) bool { return !strings.Contains(n, text) }))
}

const chores = `
activities:
  - {name: warm, duration: [5, 9]}
  - {name: dig, duration: [4, 10], contingent: true, delay: [0, 3]}
  - {name: sift, duration: [2, 6], contingent: true, after: [dig, warm]}
events: [photo]
constraints:
  - {from: "sift:end", to: photo, min: 1}
`

const errand = `
agents: {ev1: {kind: human, reaction: 4s}, rover: {kind: rover}}
links: [{between: [ev1, rover], delay: [1, inf]}]
activities:
  - {name: drive, agent: rover, duration: [5, 9], contingent: true}
  - {name: walk, agent: ev1, duration: [3, 20]}
  - {name: flag, agent: ev1, duration: [4, 10], contingent: true, after: [drive, walk]}
`

// stuck has a hole too deep for the drill, so it fails at each try.
const stuck = `
agents: {rover: {kind: rover}}
activities: [{name: drill, agent: rover, duration: [1, 2], contingent: true, drill: 90}]
`

func TestARunCutAtAnyInputResumes(t *testing.T) {
	for name, id := range map[string]journal.Identity{
		"person":   identity(prepare([]byte(errand)), 0),
		"parallel": identity(prepare([]byte(chores)), 0), "failing": identity(prepare([]byte(stuck)), 0),
	} {
		t.Run(name, func(t *testing.T) {
			inVirtualTime(t, func(t *testing.T) {
				whole := live(t, t.TempDir(), id, 0)
				record := must(whole.fly(t.Context(), time.Hour))
				if record.OK() == (name == "failing") || len(whole.robot.got) < 3 {
					t.Fatalf("the uncut run: %+v", record)
				}
				entries, now := entriesOf(whole.Journal.Path), timelines.Time(0)
				for cut, e := range entries {
					// A failure and what the policy makes of it are one transaction.
					canCut := e.Kind == journal.Input && e.Word != "retry" && e.Word != "abort" || e.Kind == journal.Left || e.Kind == journal.End
					if canCut && (cut%5 == 0 || !testing.Short()) {
						resumeAt(t, id, entries[:cut], now+timelines.Time(cut%2)*second, whole, record.OK())
					}
					if e.Kind == journal.Input {
						now = e.At
					}
				}
			})
		})
	}
}

func resumeAt(t *testing.T, id journal.Identity, before []journal.Entry, now timelines.Time, whole *life, finishes bool) {
	var sent []string
	var rows []journal.Entry
	doubts, shown := 0, 0
	for _, e := range before {
		switch e.Kind {
		case journal.Command:
			sent, doubts = append(sent, e.Text), doubts+1
		case journal.Left:
			doubts--
		case journal.Row:
			rows = append(rows, e)
		case journal.Shown:
			shown = e.Number
		}
	}
	dir, path := forge(t, id, before)
	rest := live(t, dir, id, now)
	record := must(rest.fly(t.Context(), time.Hour))
	for _, row := range rows[:shown] {
		rest.rows = append(rest.rows, row.Rows(rest.Journal.Share)[0].Event)
	}
	same := func(what string, got, want []string) {
		if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
			t.Errorf("cut at entry %d: the %s are %v, want %v", len(before), what, got, want)
		}
	}
	same("commands", append(sent, rest.robot.got...), whole.robot.got)
	same("rows", rest.rows, whole.rows)
	again := replayed(t, path)
	if again.Difference != nil || len(again.InDoubt) != doubts || mentions(rest.notes, "it is not sent again") != doubts || finishes != (len(record.Unfinished) == 0) {
		t.Errorf("cut at entry %d with %d in doubt: replay %+v, notes %q", len(before), doubts, again, rest.notes)
	}
}

func TestACommandIsOnDiskBeforeItIsSent(t *testing.T) {
	inVirtualTime(t, func(t *testing.T) {
		l := live(t, t.TempDir(), identity(prepare([]byte(chores)), 0), 0)
		l.robot.see = func(c driver.Command) {
			if !slices.ContainsFunc(entriesOf(l.Journal.Path), func(e journal.Entry) bool { return e.Kind == journal.Command && e.Text == c.Event }) {
				t.Errorf("%s was sent first", c.Event)
			}
		}
		if must(l.fly(t.Context(), time.Hour)); len(l.robot.got) != 5 {
			t.Errorf("commands: %v", l.robot.got)
		}
	})
}

func TestNothingIsSentOnceTheJournalFails(t *testing.T) {
	inVirtualTime(t, func(t *testing.T) {
		l := live(t, t.TempDir(), identity(handoff(), 1), 0)
		time.AfterFunc(time.Second, func() { _ = l.Journal.Close() })
		_, err := l.fly(t.Context(), time.Hour)
		if got := fmt.Sprint(l.robot.got, l.rows); err == nil || !strings.Contains(err.Error(), "rover.journal") || got != "[drive:start] [start drive:start]" {
			t.Errorf("error %v after %s", err, got)
		}
	})
}

func TestAResumedAgentTellsItsFactsAgainAndLingers(t *testing.T) {
	inVirtualTime(t, func(t *testing.T) {
		m, dir := handoff(), t.TempDir()
		first := live(t, dir, identity(m, 1), 0)
		must(first.fly(t.Context(), 35*time.Second))

		l, server := live(t, dir, identity(m, 1), 35*second), must(comms.Serve(comms.ServerConfig{}))
		defer server.Close()
		join := func(self timelines.AgentID) *comms.Radio {
			return must(comms.Join(comms.Config{Server: server, Mission: "m", Self: self, Agents: m.Plan.Agents, Links: m.Plan.Links, Clock: l.Clock}))
		}
		peer := join(0)
		defer peer.Close()
		l.Radio = join(1)
		defer l.Radio.Close()
		var heard []string
		l.Linger = func(ctx context.Context) {
			for len(heard) < 8 && ctx.Err() == nil {
				select {
				case h := <-peer.Heard():
					heard = append(heard, h.Event)
				case <-ctx.Done():
				}
			}
		}
		must(l.fly(t.Context(), 5*time.Minute))
		if want := slices.Concat(first.rows[1:], l.rows); len(first.rows) < 4 || !slices.Equal(heard, want) {
			t.Errorf("the peer heard %v, want %v", heard, want)
		}
	})
}

func TestQuittingEndsTheJournalAndASignalDoesNot(t *testing.T) {
	inVirtualTime(t, func(t *testing.T) {
		id, dir := identity(handoff(), 0), t.TempDir()
		seated := func(now timelines.Time) *life {
			l := live(t, dir, id, now)
			l.Driver, l.StandIn, l.Screen = nil, nil, true
			return l
		}
		must(seated(0).fly(t.Context(), 6*time.Second))

		l := seated(7 * second)
		agent := assistant.New(l.Config)
		ctx, stop := context.WithCancel(t.Context())
		go func() {
			s := <-agent.Snapshots()
			if s.Prompt == nil || !s.Prompt.Due || !strings.Contains(fmt.Sprint(s.Log), "the run has started") {
				t.Errorf("the screen is not restored: %+v", s)
			}
			agent.Do(assistant.Intent{Kind: assistant.Abort})
			stop()
		}()
		must(agent.Fly(ctx))
		if all := entriesOf(l.Journal.Path); all[len(all)-1].Word != string(journal.Aborted) {
			t.Errorf("the journal ends with %+v", all[len(all)-1])
		}
	})
}

// babbler reports what has not begun and what is not in the plan, over and over.
type babbler struct{}

func (babbler) Run(ctx context.Context, _ <-chan driver.Command, reports chan<- driver.Report) error {
	for i := range 6000 {
		reports <- driver.Report{Event: []string{"deliver:end", "drive:start", "nothing"}[i%3]}
	}
	<-ctx.Done()
	return nil
}

func TestStrayReportsDoNotFillTheJournal(t *testing.T) {
	inVirtualTime(t, func(t *testing.T) {
		l := live(t, t.TempDir(), identity(handoff(), 1), 0)
		l.Driver = babbler{}
		must(l.fly(t.Context(), 25*time.Second))
		r := replayed(t, l.Journal.Path)
		if n := len(entriesOf(l.Journal.Path)); n > 2020 || r.Inputs > 5 || r.Difference != nil || !r.Record.Notes[len(r.Record.Notes)-1].Alarm {
			t.Errorf("%d entries, %d inputs, difference %v", n, r.Inputs, r.Difference)
		}
	})
}

func TestAJournalThatDoesNotRepeatIsNotResumed(t *testing.T) {
	inVirtualTime(t, func(t *testing.T) {
		id := identity(handoff(), 1)
		l := live(t, t.TempDir(), id, 0)
		must(l.fly(t.Context(), 35*time.Second))
		entries := entriesOf(l.Journal.Path)
		entries[slices.IndexFunc(entries, func(e journal.Entry) bool { return e.Text == "drill:start" })].At++
		dir, path := forge(t, id, entries)
		if d := replayed(t, path).Difference; d == nil || !strings.Contains(d.Recorded, "drill:start") {
			t.Errorf("difference: %v", d)
		}
		l = live(t, dir, id, 35*second)
		if _, err := l.fly(t.Context(), time.Hour); err == nil || len(l.robot.got) > 0 {
			t.Errorf("error %v, commands %v", err, l.robot.got)
		}
	})
}
