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
	"github.com/cuff/cuff/assistant/journal/asrun"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines"
)

// machine is a real driver's stand-in, which keeps a log of its own.
type machine struct {
	clock *clock.Clock
	// away is when it cannot be reached, and refuses names the events that it takes and fails.
	away    timelines.Bounds
	refuses []string
	// deaf says that no cancel reaches it.
	deaf bool
	got  []string
}

func (*machine) CallsLeft() {}

func (m *machine) Run(ctx context.Context, commands <-chan driver.Command, reports chan<- driver.Report) error {
	for c := range commands {
		if now := m.clock.Now(); now >= m.away.Min && now < m.away.Max {
			select {
			case <-time.After(m.clock.Until(m.away.Max)):
			case <-c.Withdrawn:
			case <-ctx.Done():
				return nil
			}
		}
		select {
		case <-c.Withdrawn:
			c.Drop()
			continue
		default:
		}
		if c.Cancel && m.deaf {
			reports <- driver.Report{Event: c.Event, Failure: "out of reach"}
			continue
		}
		line := fmt.Sprint(c.Event, "@", m.clock.Now().Round(second))
		if c.Cancel {
			line += " cancel"
		}
		m.got = append(m.got, line)
		c.Left()
		if slices.Contains(m.refuses, c.Event) {
			reports <- driver.Report{Event: c.Activity.EndName(), Failure: "refused"}
		}
	}
	return nil
}

func (m *machine) log() string { return strings.Join(m.got, ", ") }

// driven is a life whose machine outlives it.
func driven(t *testing.T, dir string, id journal.Identity, now timelines.Time, m *machine) *life {
	l := live(t, dir, id, now)
	m.clock, l.Driver, l.OnFailure = l.Clock, m, assistant.AbortOnFailure
	return l
}

func reported(path string) *asrun.Report {
	r := must(journal.Read(path))
	defer r.Close()
	return must(asrun.Join([]*journal.Reader{r}))
}

const (
	heater = "activities: [{name: heat, duration: 3s}]"
	motors = `
activities:
  - {name: motor, duration: 6}
  - {name: dig, duration: [1, 9], contingent: true}
  - {name: bad, duration: 1}
constraints:
  - {from: start, to: "dig:start", min: 1}
  - {from: start, to: "bad:start", min: 2}`
	begun = "motor:start@0s, dig:start@1s"
)

func TestAnAbortOrASignalStopsAllThatWasBegun(t *testing.T) {
	for name, c := range map[string]struct {
		machine    machine
		limit      time.Duration
		got, fault string
	}{
		"abort":  {machine{refuses: []string{"bad:start"}}, time.Hour, begun + ", bad:start@2s, bad:end@2s cancel, dig:end@2s cancel, motor:end@2s cancel", ""},
		"signal": {machine{}, 1200 * time.Millisecond, begun + ", dig:end@1s cancel, motor:end@1s cancel", ""},
		"a stop is refused": {
			machine{refuses: []string{"motor:end"}}, 1200 * time.Millisecond, begun + ", dig:end@1s cancel, motor:end@1s cancel",
			"motor could not be stopped: refused",
		},
		"the machine is gone, with a start held up": {
			machine{away: timelines.Bounds{Min: second, Max: timelines.Hour}}, 1900 * time.Millisecond, "motor:start@0s",
			"the command for the start of dig was never sent; motor could not be stopped: the machine was not reached",
		},
		"a start that was held up is not sent after all": {
			machine{away: timelines.Bounds{Min: second, Max: 3 * second}}, 1900 * time.Millisecond, "motor:start@0s, motor:end@3s cancel",
			"the command for the start of dig was never sent",
		},
	} {
		t.Run(name, func(t *testing.T) {
			inVirtualTime(t, func(t *testing.T) {
				l := driven(t, t.TempDir(), identity(prepare([]byte(motors)), 0), 0, &c.machine)
				record := must(l.fly(t.Context(), c.limit))
				if faults := strings.Join(record.Faults, "; "); c.machine.log() != c.got || faults != c.fault || record.OK() {
					t.Errorf("the machine got %s, and the faults are %q", c.machine.log(), faults)
				}
				if again := replayed(t, l.Journal.Path); again.Difference != nil || !slices.Equal(again.Record.Faults, record.Faults) {
					t.Errorf("replayed as %+v", again)
				}
			})
		})
	}
}

func TestWorkThatASignalStoppedHasFailed(t *testing.T) {
	for policy, want := range map[assistant.FailurePolicy]string{
		assistant.AbortOnFailure: "heat:start@0s, heat:end@1s cancel",
		assistant.RetryOnFailure: "heat:start@0s, heat:end@1s cancel, heat:start@20s, heat:end@23s",
	} {
		inVirtualTime(t, func(t *testing.T) {
			id, dir, m := identity(prepare([]byte(heater)), 0), t.TempDir(), &machine{}
			must(driven(t, dir, id, 0, m).fly(t.Context(), time.Second))
			l := driven(t, dir, id, 20*second, m)
			l.OnFailure = policy
			if record := must(l.fly(t.Context(), time.Hour)); m.log() != want || record.OK() || replayed(t, l.Journal.Path).Difference != nil {
				t.Errorf("%s: the machine got %s, and the record is %+v", policy, m.log(), record)
			}
		})
	}
}

func TestAWithdrawnStartNeverHappened(t *testing.T) {
	inVirtualTime(t, func(t *testing.T) {
		id, dir := identity(prepare([]byte(heater)), 0), t.TempDir()
		m := &machine{away: timelines.Bounds{Max: 5 * second}}
		l := driven(t, dir, id, 0, m)
		must(l.fly(t.Context(), 2*time.Second))
		report := reported(l.Journal.Path)
		if !slices.Equal(l.rows, []string{"start"}) || len(report.Faults) != 1 || mentions(l.notes, "stop") > 0 ||
			!strings.Contains(report.Warnings[0], "ends at 00:02") || len(replayed(t, l.Journal.Path).InDoubt) > 0 {
			t.Errorf("rows %v, and the report %+v", l.rows, report)
		}
		l = driven(t, dir, id, 20*second, m)
		l.OnFailure = assistant.RetryOnFailure
		if record := must(l.fly(t.Context(), time.Hour)); m.log() != "heat:start@20s, heat:end@23s" || mentions(l.notes, "in doubt") > 0 {
			t.Errorf("the machine got %s, and the record is %+v", m.log(), record)
		}
	})
}

func TestAWithdrawnStartHasNoTimeBehindAStopThatLeavesLate(t *testing.T) {
	inVirtualTime(t, func(t *testing.T) {
		plan := prepare([]byte("activities: [{name: a, duration: 1}, {name: b, duration: 5, after: a}]"))
		l := driven(t, t.TempDir(), identity(plan, 0), 0, &machine{away: timelines.Bounds{Min: second, Max: 4 * second}})
		if record := must(l.fly(t.Context(), 2*time.Second)); !slices.Equal(record.Unfinished, []string{"b:start", "b:end"}) || slices.Contains(l.rows, "b:start") {
			t.Errorf("rows %v, and the record %+v", l.rows, record)
		}
	})
}

func TestWorkThatCannotBeStoppedIsNamedOnce(t *testing.T) {
	inVirtualTime(t, func(t *testing.T) {
		id, dir, m := identity(prepare([]byte(heater)), 0), t.TempDir(), &machine{deaf: true}
		must(driven(t, dir, id, 0, m).fly(t.Context(), time.Second))
		l := driven(t, dir, id, 2*second, m)
		record := must(l.fly(t.Context(), time.Hour))
		if len(record.Faults) != 1 || len(reported(l.Journal.Path).Faults) != 1 || mentions(l.notes, "could not be stopped") != 1 {
			t.Errorf("the record is %+v", record)
		}
	})
}

func TestARestartStopsWhatHasLapsed(t *testing.T) {
	for name, c := range map[string]struct {
		plan string
		// The process dies just after the first entry of this kind and text.
		kind      journal.Kind
		text, got string
	}{
		"timed work":      {heater, journal.Left, "", "heat:end@20s"},
		"a stop in doubt": {heater, journal.Row, "heat:end", "heat:end@20s"},
		"contingent work": {"activities: [{name: dig, duration: [1, 9], contingent: true}]", journal.Left, "", "dig:end@20s cancel"},
	} {
		for _, ask := range []bool{false, true} {
			inVirtualTime(t, func(t *testing.T) {
				id := identity(prepare([]byte(c.plan)), 0)
				id.Options.Ask = ask
				whole := driven(t, t.TempDir(), id, 0, &machine{})
				must(whole.fly(t.Context(), 5*time.Second))
				entries := entriesOf(whole.Journal.Path)
				cut := slices.IndexFunc(entries, func(e journal.Entry) bool {
					return e.Kind == c.kind && strings.HasSuffix(e.Describe(whole.Journal.Share), c.text)
				})
				for cut++; entries[cut].Kind == journal.Command; {
					cut++
				}
				dir, path := forge(t, id, entries[:cut])
				m := &machine{}
				l := driven(t, dir, id, 20*second, m)
				record := must(l.fly(t.Context(), 10*time.Second))
				// While a person is asked about the repair, the runner stops timed work itself.
				if got := m.log(); got != c.got && (!ask || got != c.got+" cancel") || record.OK() || replayed(t, path).Difference != nil {
					t.Errorf("%s: the machine got %s, and the record is %+v", name, m.log(), record)
				}
			})
		}
	}
}

func TestAnEventHappensWhenItsCommandLeaves(t *testing.T) {
	inVirtualTime(t, func(t *testing.T) {
		l := driven(t, t.TempDir(), identity(prepare([]byte(heater)), 0), 0, &machine{away: timelines.Bounds{Min: second, Max: 9 * second}})
		var printed mission.Row
		l.OnRow = func(r mission.Row) { printed = r }
		record := must(l.fly(t.Context(), time.Hour))
		if alarm := record.Notes[0]; !alarm.Alarm || !strings.Contains(alarm.Text, "held up: the command for the end of heat") || alarm.Time > 3*second+second/3 {
			t.Errorf("the first note is %+v", alarm)
		}
		if len(record.Faults) != 1 || len(record.Violations) != 1 || record.Violations[0].Actual != 9*second || printed.Time != 9*second {
			t.Errorf("the last row is %+v, and the record %+v", printed, record)
		}
		if report := reported(l.Journal.Path); report.Broken != 1 || len(report.Faults) != 1 || report.Schedule[2].Time != 9*second {
			t.Errorf("the report is %+v", report)
		}
	})
}

func TestALateCommandIsJudgedByWhatItBreaksAndHowLateItIs(t *testing.T) {
	for _, c := range []struct {
		plan           string
		late           timelines.Time
		broken, faults int
	}{
		{heater, second / 2, 1, 0},
		{"activities: [{name: heat, duration: [3, 60]}]", second / 2, 0, 0},
		{"activities: [{name: heat, duration: [3, 60]}]", 2 * second, 0, 1},
	} {
		inVirtualTime(t, func(t *testing.T) {
			l := driven(t, t.TempDir(), identity(prepare([]byte(c.plan)), 0), 0, &machine{away: timelines.Bounds{Min: second, Max: 3*second + c.late}})
			record := must(l.fly(t.Context(), time.Hour))
			if len(record.Violations) != c.broken || len(record.Faults) != c.faults || mentions(l.notes, "late, at") != 1 {
				t.Errorf("%s, %s late: %+v", c.plan, c.late, record)
			}
		})
	}
}

func TestAnEventWhoseCommandNeverLeavesDoesNotHappen(t *testing.T) {
	inVirtualTime(t, func(t *testing.T) {
		l := driven(t, t.TempDir(), identity(prepare([]byte(heater)), 0), 0, &machine{away: timelines.Bounds{Max: timelines.Hour}})
		l.Screen = true
		agent := assistant.New(l.Config)
		record, never := must(agent.Fly(t.Context())), []string{"heat:start", "heat:end"}
		if last := <-agent.Snapshots(); strings.Contains(fmt.Sprint(last.Log), "started: heat") || len(last.Summary.Broken) != 2 {
			t.Errorf("the screen has %v, and ends with %+v", last.Log, last.Summary)
		}
		if len(record.Faults) != 2 || !slices.Equal(record.Unfinished, never) || !slices.Equal(l.rows, []string{"start"}) {
			t.Errorf("rows %v, and the record %+v", l.rows, record)
		}
		if report := reported(l.Journal.Path); !slices.Equal(report.Unfinished, never) || len(report.Agents[0].InDoubt) > 0 {
			t.Errorf("the report is %+v", report)
		}
	})
}

func TestPeersHearOfAnEventOnlyOnceItsCommandHasLeft(t *testing.T) {
	inVirtualTime(t, func(t *testing.T) {
		m := prepare([]byte(`
agents: {stove: {kind: robot}, arm: {kind: arm}}
activities: [{name: heat, agent: stove, duration: 3}, {name: reach, agent: arm, duration: 1, after: [heat]}]`))
		l := driven(t, t.TempDir(), identity(m, 0), 0, &machine{away: timelines.Bounds{Min: second, Max: 9 * second}})
		server := must(comms.Serve(comms.ServerConfig{}))
		defer server.Close()
		join := func(self timelines.AgentID) *comms.Radio {
			return must(comms.Join(comms.Config{Server: server, Mission: "m", Self: self, Agents: m.Plan.Agents, Clock: l.Clock}))
		}
		peer := join(1)
		defer peer.Close()
		l.Radio = join(0)
		defer l.Radio.Close()
		l.Linger = func(ctx context.Context) { _ = l.Radio.Flush(ctx) }
		must(l.fly(t.Context(), time.Minute))
		for h := range peer.Heard() {
			if h.Event != "heat:end" {
				continue
			}
			if h.At < 9*second {
				t.Errorf("the arm heard at %s that the heater was off", h.At)
			}
			break
		}
	})
}

// silent takes commands, and never calls Left.
type silent struct{}

func (silent) Run(_ context.Context, commands <-chan driver.Command, _ chan<- driver.Report) error {
	for range commands {
		continue
	}
	return nil
}

func TestADriverThatNeverCallsLeftIsNotHeldToIt(t *testing.T) {
	inVirtualTime(t, func(t *testing.T) {
		l := live(t, t.TempDir(), identity(prepare([]byte(heater)), 0), 0)
		l.Driver = silent{}
		if record := must(l.fly(t.Context(), time.Hour)); !record.OK() || len(record.Notes) > 0 {
			t.Errorf("the record is %+v", record)
		}
	})
}
