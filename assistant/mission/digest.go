package mission

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/cuff/cuff/timelines"
)

// Digest sums up a team's split: who owns each event, every agent's
// constraints, the radio, and the reaction times. Agents with equal digests
// keep the promises that the others count on. It is empty for a mission of one
// part, whose peers fly plans of their own.
//
// Agents of different releases compare digests, so the lines that are hashed are
// a frozen format. A new feature adds lines of its own, and only where it is used.
func (m *Mission) Digest() string {
	if len(m.Parts) < 2 {
		return ""
	}
	var lines []string
	for _, l := range m.Plan.Links {
		lines = append(lines, fmt.Sprintf("link %q %q %s", m.Plan.Agent(l.From).Name, m.Plan.Agent(l.To).Name, digestBounds(l.Delay)))
	}
	if m.Plan.ClockError != nil {
		lines = append(lines, fmt.Sprintf("clock error %d", m.Plan.Skew()))
	}
	for _, part := range m.Parts {
		p := part.Program.Plan()
		agent := p.Agent(part.Agent)
		lines = append(lines, fmt.Sprintf("agent %q %s %d", agent.Name, agent.Kind, agent.Reaction))
		for _, e := range p.Events[1:] {
			lines = append(lines, fmt.Sprintf("event %q %q %q", agent.Name, e.Name, p.Agent(e.Agent).Name))
		}
		for _, c := range p.Constraints {
			lines = append(lines, fmt.Sprintf("constraint %q %q %q %s %t %s", agent.Name, p.Events[c.From].Name, p.Events[c.To].Name, digestBounds(c.Bounds), c.Contingent, digestBounds(c.Delay)))
		}
	}
	slices.Sort(lines) // the order of a file means nothing
	sum := sha256.New()
	for _, line := range lines {
		fmt.Fprintln(sum, line)
	}
	return hex.EncodeToString(sum.Sum(nil)[:8])
}

func digestBounds(b timelines.Bounds) string { return fmt.Sprintf("{%d %d}", b.Min, b.Max) }
