package relay_test

import (
	"testing"

	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/timelines"
)

// In a large mesh a fact reaches an agent that only one other can reach, and
// the rest, whose copies are all lost, do not all repeat it at each heartbeat.
func TestACrowdTakesTurnsToRepeat(t *testing.T) {
	const agents, cutOff, helper = 40, 1, 2
	nodes := make([]*relay.Node, agents)
	for i := range nodes {
		nodes[i] = relay.New(relay.Config{Self: id(i), Agents: agents, Heartbeat: sec}, 0)
	}
	learnt := false
	for now := timelines.Time(0); now < 12*sec; now += sec {
		if now == 2*sec {
			nodes[0].Announce("done")
		}
		copies := 0
		for _, node := range nodes {
			for _, m := range node.Outgoing(now) {
				if m.To != cutOff {
					nodes[m.To].Receive(now, m)
				} else if copies += len(m.Items); m.From == helper {
					learnt = len(nodes[m.To].Receive(now, m)) > 0 || learnt
				}
			}
		}
		if copies > 9 {
			t.Errorf("at %s one agent was sent %d copies", now, copies)
		}
	}
	if !learnt {
		t.Error("the fact never got round")
	}
}
