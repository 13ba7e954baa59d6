package launch

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/team/teamsim"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

func membersOf(n *tasknet.Network) (names []string) {
	for _, a := range n.Agents {
		names = append(names, a.Name)
	}
	return names
}

// TeamMission returns the name under which a robot team is on a server, unless the user gives one.
func TeamMission(n *tasknet.Network) string { return cmp.Or(n.Name, strings.Join(membersOf(n), "+")) }

// Member returns which of a robot team's agents this is.
func (o Options) Member(n *tasknet.Network) (timelines.AgentID, error) {
	names := membersOf(n)
	self := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, o.Agent) || o.Agent == "" && len(names) == 1 })
	if self < 0 {
		return 0, fmt.Errorf("%s is a robot team's; say which of its agents this is with --agent: %s", n.File, strings.Join(names, ", "))
	}
	return timelines.AgentID(self), nil
}

// MemberRemarks says what about a member's set-up a user could otherwise overlook. dir holds its journal.
func (o Options) MemberRemarks(dir string) (remarks []string) {
	if o.Journal == "" {
		remarks = append(remarks, "warning: "+noJournal(dir))
	}
	switch {
	case o.Simulated():
		remarks = append(remarks, "the ground, the readings and the ends of tasks are SIMULATED")
	case o.NeedsPort && !o.Reports:
		remarks = append(remarks, "warning: with no -p PORT, the machine cannot report that a task has ended")
	}
	return remarks
}

// SimulateTeam plays a robot team's mission in virtual time.
func SimulateTeam(c teamsim.Config) teamsim.Result {
	world := teamsim.New(c)
	world.RunUntil(teamsim.Limit)
	return world.Result()
}
