package field_test

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/team/teamlive"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

const harvest = `
agents: {ground: base, rover: rover}
cycle: {period: 8h, awake: 8h}
tasks:
  assign: {who: leader, command: assign-rows, duration: 2s}
  pick: {who: each-rover, command: pick-rows, duration: 10s, after: assign}
  tally: {who: leader, command: write-tally, duration: 2s, after: pick, goal: true}
`

func TestARobotTeamWorksAcrossASlowLossyLink(t *testing.T) {
	network := must(tasknet.Parse("harvest", []byte(harvest)))
	w := thesis
	if *longRuns == 0 {
		w = weather{least: time.Second, most: 2 * time.Second, rate: 1200, loss: 0.1}
	}
	for seed := range uint64(max(1, *longRuns)) {
		dir := t.TempDir()
		inOutpost(t, seed+1, w, "agents: {ground: {kind: robot}, rover: {kind: robot}}\nevents: [e]", func(o *outpost) {
			var epochs []uint64
			for i, name := range []string{"ground", "rover"} {
				server := o.site(name, "ground")
				flight := teamlive.Flight{
					Network: network, Self: timelines.AgentID(i), Server: server, Mission: "m", Dir: dir, Speed: 1, Linger: 10 * time.Second,
					OnNote: func(n mission.Note) { o.note(name, n.Text) },
					OnEvent: func(e teamlive.Event) {
						o.row(name, mission.Row{Event: e.Event, Agent: e.Agent, How: e.How})
						o.mu.Lock()
						defer o.mu.Unlock()
						if e.Epoch > 0 && !slices.Contains(epochs, e.Epoch) {
							epochs = append(epochs, e.Epoch)
						}
					},
				}
				o.running.Go(func() {
					defer server.Close()
					ctx, cancel := context.WithTimeout(o.Context(), 30*time.Minute)
					defer cancel()
					if outcome, err := flight.Fly(ctx); err != nil || !outcome.OK() {
						o.Errorf("%s ended with %+v, %v", name, outcome, err)
					}
				})
			}
			if o.judge("assign", "pick", "tally"); len(epochs) != 1 || o.noted("pick:start") != 1 {
				o.Errorf("the epochs were %v, and the rover picked %d times", epochs, o.noted("pick:start"))
			}
			o.Logf("seed %d: the goal was met after %v", seed+1, o.truth["tally:end"].Sub(o.began).Round(time.Second))
		})
	}
}
