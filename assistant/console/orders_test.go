package console

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
)

func TestAnOrderIsDoneOnlyOnceAllHaveAcknowledged(t *testing.T) {
	p, s := newPicture(Config{}), Snapshot{Phase: Running, Agents: []Agent{{Name: "near", Phase: Running}, {Name: "far"}}}
	p.orders.add(assistant.Order{Kind: assistant.OrderResume, By: "near", Issued: timelines.Hour})
	if err := p.give(Request{Intent: Intent{Kind: Hold}}, s); err != nil || p.orders.own[0].Issued <= timelines.Hour {
		t.Fatalf("%v, %+v", err, p.orders.own)
	}
	own := p.orders.own[0]
	expect := func(want Outcome, words string) {
		t.Helper()
		if got, reason := own.judge(p.orders.standing(own.Order, s.Agents)); got != want || !strings.Contains(reason, words) {
			t.Errorf("it is %s (%s), not %s (%s)", got, reason, want, words)
		}
	}
	relay := func(acknowledged ...string) {
		p.orders.learn(&seen{teamwork: &assistant.Teamwork{Team: []string{"near", "far"}, Orders: []assistant.OrderState{{Order: own.Order, Acknowledged: acknowledged}}}})
	}
	relay("near")
	expect(Pending, "")
	own.given = time.Now().Add(-patience)
	expect(Unanswered, "not yet heard by far")
	s.Agents[1].TakesNoOrders = true
	expect(Refused, "far cannot take orders")
	if err := p.give(Request{Intent: Intent{Kind: Abort, Agent: "far"}}, s); err == nil {
		t.Error("an agent that takes no orders was given one")
	}
	s.Agents[1].TakesNoOrders = false
	relay("near", "far")
	expect(Done, "")
}

func TestVerdict(t *testing.T) {
	plan, _, err := planfile.Parse("plan", []byte(`
agents: {arm: {kind: robot}, rover: {kind: robot}}
links: [{between: [arm, rover], delay: [1, 2]}]
activities:
  - {name: drill, agent: rover, duration: [20, 60], contingent: true}
  - {name: reach, agent: arm, duration: [5, 10], contingent: true, after: drill}`))
	if err != nil {
		t.Fatal(err)
	}
	at := func(event string, seconds float64) assistant.Happening {
		return assistant.Happening{Event: event, Bounds: timelines.Exactly(timelines.Seconds(seconds))}
	}
	heard := func(seconds float64) func(*planStatus) {
		return func(s *planStatus) {
			s.hearsay(s.lane("arm"), assistant.Timed{Event: "drill:end", At: timelines.Seconds(seconds)}, func(string) bool { return true })
		}
	}
	for name, c := range map[string]struct {
		drillEnds func(*planStatus)
		want      []int // broken, and not confirmed
	}{
		"in order":    {func(s *planStatus) { s.happen("rover", at("drill:end", 50)) }, []int{0, 0}},
		"too late":    {func(s *planStatus) { s.happen("rover", at("drill:end", 120)) }, []int{1, 0}},
		"never":       {func(*planStatus) {}, []int{0, 1}},
		"assumed":     {func(s *planStatus) { s.happen("rover", assistant.Happening{Event: "drill:end", Assumed: true}) }, []int{0, 1}},
		"heard first": {heard(60), []int{0, 0}},
		"heard after": {heard(90), []int{0, 1}},
	} {
		s := newPlanStatus(plan)
		s.happen("rover", at("drill:start", 0))
		s.happen("arm", at("reach:start", 60))
		s.judge(0)
		c.drillEnds(s)
		if v := s.judge(0); !slices.Equal([]int{len(v.Broken), len(v.Unconfirmed)}, c.want) || len(v.Broken) > 0 && strings.Contains(v.Broken[0].Text, "line") {
			t.Errorf("%s: %+v", name, v)
		}
	}
}

func TestAReceiptMarksOnlyItsOwnText(t *testing.T) {
	long := strings.Repeat("word ", 30)
	var log []Entry
	for _, line := range [][2]string{
		{"ev1", assistant.FromOperator + "go on"}, {"ev1", assistant.FromOperator + "go"}, {"ev2", assistant.FromOperator + long}, {"ev1", assistant.FromOperator + long},
		{"ev1", assistant.SaidRead + "go"}, {"ev1", assistant.SaidRead + assistant.Shorten(long, 60)}, {"ev1", assistant.SaidReply + "Copy"},
	} {
		log = append(log, Entry{assistant.Entry{Kind: assistant.Noted, Text: line[1]}, line[0]})
	}
	var read []bool
	for _, m := range messages(log) {
		read = append(read, m.Read)
	}
	if !slices.Equal(read, []bool{false, true, false, true, false}) {
		t.Errorf("got %+v", messages(log))
	}
}

func TestMoreTimeComesOffTheMargin(t *testing.T) {
	plan, _, err := planfile.Parse("plan", []byte(`
activities:
  - {name: dig, duration: [10, 40], contingent: true}
  - {name: bag, duration: [5, 20], contingent: true, after: dig}
constraints: [{from: start, to: "bag:end", max: 100}]`))
	if err != nil {
		t.Fatal(err)
	}
	s := newPlanStatus(plan)
	s.happen("agent", assistant.Happening{Event: "dig:start"})
	s.allowFor([]assistant.Extension{{Event: "dig:end", Until: 90 * timelines.Second}})
	if margin := s.draw(30*timelines.Second, nil).margin; margin != -10*timelines.Second {
		t.Errorf("the margin is %s", margin)
	}
}

func TestSkippedWorkIsListedAndNeverLoggedAsFinished(t *testing.T) {
	plan, _, err := planfile.Parse("plan", []byte(`
agents: {ev1: {}, ev2: {}}
activities: [{name: dig, title: Dig, agent: ev1, duration: [1s, 9s], contingent: true}]`))
	if err != nil {
		t.Fatal(err)
	}
	p := newPicture(Config{Plan: plan})
	p.read(&seen{planStatus: p.given, read: map[string]int{}, teamwork: &assistant.Teamwork{Skipped: []string{"dig:end", "unknown"}}})
	if entry, logged := p.given.happen("ev1", assistant.Happening{Event: "dig:end", Bounds: timelines.Exactly(timelines.Second)}); logged {
		t.Errorf("logged %+v", entry)
	}
	if got := p.snapshot().Status().Skipped; !slices.Equal(got, []string{"ev1: Dig"}) {
		t.Errorf("skipped: %q", got)
	}
}
