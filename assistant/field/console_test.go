package field_test

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/field"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
)

const survey = `
agents: {ground: {kind: human, reaction: 10m}, ev1: {kind: human, reaction: 10m}}
links: [{between: [ground, ev1], delay: [0, 0.01]}]
activities:
  - {name: poll, agent: ground, duration: [0, 10m], contingent: true}
  - {name: mark, agent: ev1, duration: [0, 10m], contingent: true, after: poll}
constraints: [{from: start, to: "mark:end", max: 1h}]
`

// launch flies one agent of a plan with no driver. The channel yields whether it kept to the plan.
func launch(t *testing.T, text string, part int, n field.Network) (*field.Flight, <-chan bool) {
	plan, _, err := planfile.Parse("plan", []byte(text))
	m := must(mission.New(must(plan, err)))
	for _, a := range plan.Agents {
		n.Team = append(n.Team, a.Name)
	}
	n.Name, n.Size, n.Linger = plan.Agent(timelines.AgentID(part)).Name, max(1, len(n.Team)), time.Second
	flight := field.New(field.Config{
		Agent: assistant.Config{Mission: m, Part: part, Screen: true, Options: dispatch.Options{Tolerance: timelines.Minute}}, Speed: 1, Network: &n,
		Driver: func(*clock.Clock) (driver.Driver, error) { return nil, nil }, Reports: func(timelines.EventID) bool { return plan.IsTeam() },
	})
	ok := make(chan bool, 1)
	go func() {
		defer close(ok)
		record, err := flight.Run(t.Context())
		ok <- err == nil && record.OK()
	}()
	t.Cleanup(func() { <-ok })
	return flight, ok
}

type operator struct {
	*testing.T
	*console.Console
	asked int
	leave func()
	// patience is how long it waits to see something.
	patience time.Duration
}

func open(t *testing.T, c console.Config) *operator {
	ctx, leave := context.WithCancel(t.Context())
	o := &operator{T: t, Console: console.New(c), leave: leave, patience: time.Minute}
	go func() {
		if err := o.Console.Run(ctx); err != nil {
			t.Error(err)
		}
	}()
	return o
}

func until[T any](t *testing.T, snapshots <-chan T, what string, holds func(T) bool) T {
	t.Helper()
	return within(t, time.Minute, snapshots, what, holds)
}

func within[T any](t *testing.T, patience time.Duration, snapshots <-chan T, what string, holds func(T) bool) (s T) {
	t.Helper()
	for limit := time.After(patience); ; {
		select {
		case s = <-snapshots:
			if holds(s) {
				return s
			}
		case <-limit:
			t.Fatalf("never saw %s; the last was %+v", what, s)
		}
	}
}

func (o *operator) see(what string, holds func(console.Snapshot) bool) console.Snapshot {
	o.Helper()
	return within(o.T, o.patience, o.Snapshots(), what, holds)
}

// ask makes a request, which must be done, or else refused with the given words.
func (o *operator) ask(intent console.Intent, refusal string) {
	o.Helper()
	o.Do(intent)
	o.asked++
	r := o.see("an outcome", func(s console.Snapshot) bool {
		return len(s.Requests) == o.asked && s.Requests[o.asked-1].Outcome != console.Pending
	}).Requests[o.asked-1]
	if want := map[bool]console.Outcome{true: console.Done, false: console.Refused}[refusal == ""]; r.Outcome != want || !strings.Contains(r.Reason, refusal) {
		o.Fatalf("%s was %s (%s), not %s (%s)", r.What, r.Outcome, r.Reason, want, refusal)
	}
}

func (o *operator) report(event string) {
	o.Helper()
	o.see(event+" open", func(s console.Snapshot) bool { return len(s.Reportable) == 1 && s.Reportable[0].Event == event })
	o.ask(console.Intent{Kind: console.Report, Event: event}, "")
}

func running(s console.Snapshot) bool {
	return s.CaughtUp && !slices.ContainsFunc(s.Agents, func(a console.Agent) bool { return a.Phase != console.Running })
}

func TestConsoleSeesAMissionThrough(t *testing.T) {
	t.Parallel()
	servers := routed(t)
	_, ground := launch(t, survey, 0, field.Network{Server: servers[0], Mission: "m", Remote: true, WaitForGo: true, Inject: true})
	o := open(t, console.Config{Server: servers[1]})
	o.see("ev1 missing", func(s console.Snapshot) bool {
		return slices.Equal(s.Missing, []string{"ev1"}) && len(s.Lanes) == 2 && s.Mission == "m"
	})
	ev1, crew := launch(t, survey, 1, field.Network{Server: servers[1], Mission: "m", Inject: true})
	o.see("a hold", func(s console.Snapshot) bool {
		return s.AwaitsGo && len(s.Missing) == 0 && s.Agents[1].Phase == console.Meeting
	})
	o.ask(console.Intent{Kind: console.Go}, "")
	o.see("the start", running)

	o.ask(console.Intent{Kind: console.Say, Agent: "EV1", Text: "Stay clear"}, "")
	until(t, ev1.Snapshots(), "the text", func(s assistant.Snapshot) bool {
		return slices.ContainsFunc(s.Log, func(e assistant.Entry) bool { return e.Text == assistant.FromOperator+"Stay clear" })
	})
	o.ask(console.Intent{Kind: console.Say, Text: strings.Repeat("é", console.MaxText+1)}, "at most")
	o.ask(console.Intent{Kind: console.Report, Event: "mark:start"}, "--remote")
	o.ask(console.Intent{Kind: console.Report, Agent: "ground", Event: "poll:end"}, "has not begun")

	o.report("poll:start")
	hour := timelines.Exactly(timelines.Hour)
	o.ask(console.Intent{Kind: console.Delay, Agent: "ev1", Peer: "ground", Delay: hour}, "")
	o.ask(console.Intent{Kind: console.Cut, Agent: "ev1", Peer: "ground"}, "")
	o.report("poll:end")
	o.see("the cut", func(s console.Snapshot) bool {
		return s.Links[1].Cut && s.Links[1].Delay == hour && s.Agents[0].Phase == console.Finished && s.Agents[1].Doing == "Next: mark"
	})
	o.ask(console.Intent{Kind: console.Restore, Agent: "ev1", Peer: "ground"}, "")
	prompt := until(t, ev1.Snapshots(), "the prompt", func(s assistant.Snapshot) bool { return s.Prompt != nil && s.Prompt.Due }).Prompt
	o.leave()
	if !<-ground {
		t.Fatal("the ground did not keep to the plan")
	}

	// One that comes after the ground has left learns of it from ev1.
	late := open(t, console.Config{Server: servers[0], ReadOnly: true})
	s := late.see("the history", func(s console.Snapshot) bool { return s.CaughtUp })
	if s.Agents[0].Phase != console.Finished || s.Lanes[0].Bars[0].Progress != timelines.Finished || s.Deadline != timelines.Hour || s.Margin <= 0 ||
		!slices.ContainsFunc(s.Log, func(e console.Entry) bool { return e.Text == "OPERATOR: Stay clear" }) {
		t.Errorf("a late console has %+v", s)
	}
	late.ask(console.Intent{Kind: console.Say, Text: "hello"}, "read-only")
	ev1.Do(assistant.Intent{Kind: assistant.Confirm, Event: prompt.Event})
	task := until(t, ev1.Snapshots(), "the task", func(s assistant.Snapshot) bool { return len(s.Running) > 0 }).Running[0]
	ev1.Do(assistant.Intent{Kind: assistant.Report, Event: task.Event})
	s = late.see("the end", func(s console.Snapshot) bool { return s.Phase == console.Finished })
	if !<-crew || s.Finish != s.Lanes[1].Bars[0].End || s.Finish.Width() != 0 {
		t.Errorf("the mission ended as %+v", s)
	}
}

func TestConsoleReportsWhatNobodyOwns(t *testing.T) {
	t.Parallel()
	server := routed(t)[0]
	_, ok := launch(t, "events: [cleared]\nconstraints: [{from: start, to: cleared, max: 1h, contingent: true}]", 0, field.Network{Server: server, Mission: "m"})
	o := open(t, console.Config{Server: server})
	o.report("cleared")
	if !<-ok {
		t.Error("the agent did not finish")
	}
}

func subject(mission, rest string) string {
	sum := sha256.Sum256([]byte(mission))
	return fmt.Sprintf("cuff.%x.%s", sum[:16], rest)
}

func TestOnlyARehearsalLetsItsLinksBeCut(t *testing.T) {
	t.Parallel()
	server := routed(t)[0]
	for part := range 2 {
		launch(t, survey, part, field.Network{Server: server, Mission: "m", Remote: part == 1})
	}
	o := open(t, console.Config{Server: server})
	o.see("the start", running)
	o.ask(console.Intent{Kind: console.Cut, Agent: "ev1", Peer: "ground"}, "no rehearsal")

	// The agents refuse for themselves, whatever a console would send.
	w := must(comms.Watch(server, "m"))
	defer w.Close()
	until(t, w.Changed(), "both", func(struct{}) bool { return len(w.Sightings()) == 2 })
	for order, refusal := range map[string]string{
		`{"do":"cut","peer":"ground"}`: "no rehearsal", `{"do":"report","event":"poll:end"}`: "a peer's event", `[1]`: "no order",
	} {
		if err := w.Order(t.Context(), w.Sightings()[0].Process, []byte(order)); err == nil || !strings.Contains(err.Error(), refusal) {
			t.Errorf("%s got %v", order, err)
		}
	}
}

func TestReadOnlySendsOnlyItsRequestToWatch(t *testing.T) {
	t.Parallel()
	server := routed(t)[0]
	conn := must(nats.Connect(server.URL()))
	defer conn.Close()
	var statuses, orders atomic.Int32
	must(conn.Subscribe("cuff.*.status", func(*nats.Msg) { statuses.Add(1) }))
	must(conn.Subscribe("cuff.*.order.*", func(*nats.Msg) { orders.Add(1) }))
	must(0, conn.Flush())
	flight, _ := launch(t, survey, 0, field.Network{Server: server, Mission: "m", Remote: true})
	launch(t, survey, 1, field.Network{Server: server, Mission: "m"})
	until(t, flight.Snapshots(), "a prompt", func(s assistant.Snapshot) bool { return s.Prompt != nil && s.Prompt.Due })
	if must(0, conn.Flush()); statuses.Load() > 0 {
		t.Error("an agent spoke while nobody watched")
	}
	o := open(t, console.Config{Server: server, ReadOnly: true})
	o.see("the start", running)
	for kind := console.Go; kind <= console.Delay; kind++ {
		o.ask(console.Intent{Kind: kind, Agent: "ground", Peer: "ev1", Event: "poll:start", Text: "x"}, "read-only")
	}
	if must(0, conn.Flush()); statuses.Load() == 0 || orders.Load() > 0 {
		t.Errorf("there were %d bulletins and %d orders", statuses.Load(), orders.Load())
	}
}

func TestConsolesCannotHoldUpAMission(t *testing.T) {
	servers := routed(t)
	open(t, console.Config{Server: servers[0], Mission: "baton"}) // nobody reads this one
	lost := open(t, console.Config{Server: servers[1], Mission: "baton"})
	w := must(comms.Watch(servers[0], "baton"))
	defer w.Close()
	conn := must(nats.Connect(servers[1].URL()))
	defer conn.Close()
	var floods atomic.Int32
	go func() {
		for i := 0; t.Context().Err() == nil; i++ {
			for _, s := range w.Sightings() {
				for j := range 20 {
					_ = conn.Publish(subject("baton", "watch"), []byte(`{"v":1,"from":[`)) // it fails only after the test
					_ = conn.Publish(subject("baton", "watch."+s.Process), fmt.Appendf(nil, `{"v":1,"from":"F%d","feed":"plan"}`, i))
					_ = conn.Publish(subject("baton", "order."+s.Process), fmt.Appendf(nil, `{"v":1,"from":"F%d","id":%d,"order":{"do":"say","text":"x"}}`, i, j))
				}
				if floods.Add(1) == 100 {
					lost.leave()
				}
			}
			time.Sleep(5 * time.Millisecond)
		}
	}()
	if gaps := passBaton(t, servers, 3, 60, false); gaps[len(gaps)-1] > 9*time.Second || floods.Load() == 0 {
		t.Errorf("after %d floods the handovers took %v", floods.Load(), gaps)
	}
}

func agentOf(s console.Snapshot, name string) console.Agent {
	if i := slices.IndexFunc(s.Agents, func(a console.Agent) bool { return a.Name == name }); i >= 0 {
		return s.Agents[i]
	}
	return console.Agent{}
}

func TestConsoleHoldsAbortsAndGoesAnyway(t *testing.T) {
	t.Parallel()
	server := routed(t)[0]
	for part := range 2 {
		launch(t, survey, part, field.Network{Server: server, Mission: "m", Remote: true})
	}
	o := open(t, console.Config{Server: server})
	o.see("the start", running)
	o.ask(console.Intent{Kind: console.Hold, Agent: "nobody"}, "no agent")
	o.ask(console.Intent{Kind: console.GoAnyway, Agent: "ev1", Event: "mark:start"}, "nothing is on hold")
	o.ask(console.Intent{Kind: console.Hold}, "")
	o.see("one order that holds both", func(s console.Snapshot) bool {
		return len(s.Orders) == 1 && len(s.Orders[0].Acknowledged) == 2 && s.Agents[0].OnHold != nil && s.Agents[1].OnHold != nil
	})
	o.ask(console.Intent{Kind: console.Resume, Agent: "EV1"}, "")
	o.see("the ground alone on hold", func(s console.Snapshot) bool {
		return agentOf(s, "ev1").OnHold == nil && agentOf(s, "ground").OnHold != nil
	})

	o.ask(console.Intent{Kind: console.Abort, Agent: "ground"}, "")
	o.see("ev1 holding for the ground, which is gone", func(s console.Snapshot) bool {
		holds := agentOf(s, "ev1").Holds
		return agentOf(s, "ground").Gone && len(holds) == 1 && strings.Contains(holds[0].Why, "ground has stopped") && s.Links[0].Gone
	})
	o.ask(console.Intent{Kind: console.Hold, Agent: "ground"}, "has ended")
	o.ask(console.Intent{Kind: console.GoAnyway, Agent: "ev1", Event: "mark:start"}, "")
	o.report("mark:start")
	o.report("mark:end")
	s := o.see("the end", func(s console.Snapshot) bool { return s.Phase == console.Aborted && s.CaughtUp })
	if len(s.Unconfirmed) != 1 || !strings.Contains(s.Unconfirmed[0], "poll") || len(s.Broken) > 0 {
		t.Errorf("not confirmed: %q; broken: %q", s.Unconfirmed, s.Broken)
	}
}
