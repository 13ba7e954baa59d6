package mission_test

import (
	"testing"

	"github.com/cuff/cuff/assistant/internal/agenttest"
)

// Agents of two releases refuse to meet if their digests of one plan differ.
func TestPromisedDigestOfATeam(t *testing.T) {
	m := agenttest.Mission(`
agents: {ev1: {kind: human, reaction: 2}, rover: {kind: rover}}
links: [{between: [ev1, rover], delay: [5, 15]}]
activities:
  - {name: downlink, agent: ev1, duration: [15, 30], contingent: true}
  - {name: drill, agent: rover, duration: [22, 26], contingent: true, delay: [0, 1]}`)
	if got, want := m.Digest(), "ea1446f1387a045d"; got != want {
		t.Errorf("the digest is %s, and the release's is %s", got, want)
	}
}
