package field_test

import (
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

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

const apart = `
agents: {lander: {kind: robot}, rover: {kind: robot}}
links: [{between: [lander, rover], delay: [5s, 6s]}]
activities:
  - {name: scan, agent: lander, duration: [30s, 10m]}
  - {name: drive, agent: rover, duration: [30s, 10m]}
`

// flyPair flies both agents of a plan at ten times real speed, each as change leaves its configuration.
func flyPair(t *testing.T, text string, change func(*field.Config)) (records [2]mission.Record, errs [2]error) {
	plan, _, err := planfile.Parse("plan", []byte(text))
	m, server := must(mission.New(must(plan, err))), must(comms.Serve(comms.ServerConfig{}))
	defer server.Close()
	var flying sync.WaitGroup
	for part, a := range plan.Agents {
		c := field.Config{
			Agent: assistant.Config{Mission: m, Part: part, Options: dispatch.Options{Tolerance: timelines.Second}}, Speed: 10, Countdown: time.Second / 2,
			Network: &field.Network{Server: server, Mission: "m", Team: []string{"lander", "rover"}, Size: 2, Name: a.Name},
			Driver:  func(*clock.Clock) (driver.Driver, error) { return nil, nil }, Reports: func(timelines.EventID) bool { return true },
		}
		change(&c)
		flying.Go(func() { records[part], errs[part] = field.New(c).Run(t.Context()) })
	}
	flying.Wait()
	return records, errs
}

func doubts(r mission.Record, words string) bool {
	return slices.ContainsFunc(r.Unconfirmed, func(d mission.Doubt) bool { return strings.Contains(d.Text, words) })
}

func TestLinkOutsideItsBoundsIsNotPassedOver(t *testing.T) {
	t.Parallel()
	records, _ := flyPair(t, apart, func(*field.Config) {}) // nothing injects the plan's five seconds
	for _, r := range records {
		alarmed := slices.ContainsFunc(r.Notes, func(n mission.Note) bool { return n.Alarm && strings.Contains(n.Text, "OUTSIDE") })
		if !alarmed || !doubts(r, "outside the plan's") {
			t.Errorf("notes %v, doubts %v", r.Notes, r.Unconfirmed)
		}
	}
}

func TestLateStartIsAFault(t *testing.T) {
	t.Parallel()
	records, _ := flyPair(t, apart, func(c *field.Config) {
		if c.Agent.Part == 1 {
			c.Driver = func(*clock.Clock) (driver.Driver, error) {
				time.Sleep(2 * time.Second)
				return nil, nil
			}
		}
	})
	if r := records[1]; r.OK() || !strings.Contains(strings.Join(r.Faults, ""), "rover started") {
		t.Errorf("faults %q", r.Faults)
	}
}

func TestFixedStartsThatAreTooFarApartAreRefused(t *testing.T) {
	t.Parallel()
	start := time.Now().Add(time.Minute)
	_, errs := flyPair(t, apart+"clock_error: 1s\n", func(c *field.Config) {
		c.StartAt = start.Add(time.Duration(c.Agent.Part) * 900 * time.Millisecond)
	})
	for _, err := range errs {
		if err == nil || !strings.Contains(err.Error(), "clock_error") {
			t.Errorf("got %v", err)
		}
	}
}

func TestConsoleBesideAnAgentWaitsForTheOther(t *testing.T) {
	t.Parallel()
	text, server := strings.Replace(survey, "[0, 0.01]", "[0.4, 0.5]", 1), must(comms.Serve(comms.ServerConfig{}))
	t.Cleanup(server.Close)
	for part := range 2 {
		launch(t, text, part, field.Network{Server: server, Mission: "m", Inject: true})
	}
	plan, _, err := planfile.Parse("plan", []byte(text))
	o := open(t, console.Config{Server: server, Mission: "m", Plan: must(plan, err), Beside: "ground"})
	o.see("each link's delay", func(s console.Snapshot) bool {
		return running(s) && len(s.Links) == 2 && min(s.Links[0].Measured, s.Links[1].Measured) >= 390*timelines.Millisecond
	})
	began := time.Now()
	o.ask(console.Intent{Kind: console.Say, Agent: "ev1", Text: "hello"}, "")
	if took := time.Since(began); took < 800*time.Millisecond {
		t.Errorf("the answer came after %v", took)
	}
}
