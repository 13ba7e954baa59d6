// Package launch sets a run up from what its user asked for: whose part is flown,
// what is real and what simulated, where the journal is, and when the run starts.
package launch

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/split"
)

// Options is what the user asked for, of any kind of mission.
type Options struct {
	// Agent is who this is, and DefaultName serves if neither it nor the plan says.
	Agent, DefaultName string
	// Owns has the globs of the activities that are this agent's.
	Owns []string
	// Journal is the journal's directory. If it is empty, a new one serves.
	Journal string
	Seed    uint64
	// Driven says that a real machine takes the commands, and Reports that a port
	// or a console can report the agent's own events. Remote says that a console can.
	Driven, Reports, Remote bool
	// NeedsPort says that the driver reports no ends itself, and StartsOnly that it passes on no stops.
	NeedsPort, StartsOnly bool
	// Manual says that a person with no screen confirms their own prompts.
	Manual bool
}

// Simulated reports whether nothing real takes the commands or reports their ends.
func (o Options) Simulated() bool { return !o.Driven && !o.Reports }

// Own makes a plan this agent's.
func (o Options) Own(plan *timelines.Plan, screen bool) (_ *timelines.Plan, err error) {
	if len(o.Owns) > 0 && plan.HasClaims() { // before the agents' plans differ, so that all get the same orders
		plan, _ = split.Order(plan)
	}
	if o.Manual || screen && !o.Driven {
		plan = WithPerson(plan)
	}
	if len(o.Owns) > 0 {
		if plan, err = plan.Owning(o.Owns); err != nil {
			return nil, fmt.Errorf("--owns: %w", err)
		}
	}
	return plan, nil
}

// WithPerson makes the user the agent of a plan that names none.
func WithPerson(plan *timelines.Plan) *timelines.Plan {
	if len(plan.Agents) > 0 {
		return plan
	}
	own := *plan
	own.Agents = []timelines.Agent{{Kind: timelines.Human}}
	return &own
}

// Part returns which part of the mission is this agent's.
func (o Options) Part(m *mission.Mission) (int, error) {
	if o.Agent == "" && m.Plan.IsTeam() {
		return 0, fmt.Errorf("%s is a team's plan; say who this is with --agent: %s", timelines.Printable(m.Plan.File), timelines.Printable(strings.Join(TeamOf(m.Plan), ", ")))
	}
	if o.Agent == "" || !m.Plan.NamesAgents() || len(o.Owns) > 0 {
		return 0, nil
	}
	id, err := m.Plan.FindAgent(o.Agent)
	if err != nil || m.Plan.IsTeam() {
		return int(id), err
	}
	if id != m.Parts[0].Agent {
		return 0, fmt.Errorf("%s is the share of %s, not of %s", m.Plan.File, m.Plan.Agent(m.Parts[0].Agent).Name, o.Agent)
	}
	return 0, nil
}

// TeamOf lists a plan's agents, if it has several.
func TeamOf(plan *timelines.Plan) []string {
	if len(plan.Agents) < 2 {
		return nil
	}
	team := make([]string, len(plan.Agents))
	for i, a := range plan.Agents {
		team[i] = a.Name
	}
	return team
}

// Team is TeamOf, or nil for an agent that owns a part of a plan by its globs.
func (o Options) Team(plan *timelines.Plan) []string {
	if len(o.Owns) > 0 {
		return nil
	}
	return TeamOf(plan)
}

// Name returns what the agent is called among its peers.
func (o Options) Name(m *mission.Mission, part int) string {
	if m.Plan.NamesAgents() && len(o.Owns) == 0 {
		return m.Plan.Agent(m.Parts[part].Agent).Name
	}
	return cmp.Or(o.Agent, o.DefaultName)
}
