package timelines

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
)

// Owning returns a one-agent plan as the share of an agent that carries out
// only the activities whose names match a glob. With no globs it returns p.
//
// The other activities go to one peer, and so do their contingent ends. Their
// executable events stay this agent's to schedule, since every agent that flies
// the program works out the same times. A person's are hidden, so that nobody is
// prompted for another's work: say that the agent is a person before this call.
func (p *Plan) Owning(globs []string) (*Plan, error) {
	if len(globs) == 0 {
		return p, nil
	}
	if len(p.Agents) > 1 {
		return nil, errors.New("the plan already says whose each activity is")
	}
	owned, err := p.matchActivities(globs)
	if err != nil {
		return nil, err
	}
	const self, others AgentID = 0, 1
	share := *p
	share.Self, share.Agents = self, []Agent{p.Agent(self), {Name: "others", Kind: Robot}}
	if share.Agents[self].Name == share.Agents[others].Name {
		share.Agents[others].Name = "peers"
	}
	share.Events, share.Activities = slices.Clone(p.Events), slices.Clone(p.Activities)
	mine, theirs := make([]bool, len(p.Events)), make([]bool, len(p.Events))
	for i, a := range p.Activities {
		contingent := p.Constraints[a.Duration].Contingent
		if owned[i] {
			mine[a.Start], mine[a.End] = true, true
			continue
		}
		share.Activities[i].Agent = others
		theirs[a.Start], theirs[a.End] = true, true
		if contingent {
			share.Events[a.End].Agent = others
		}
	}
	for e, cause := range p.Causes() {
		switch event := &share.Events[e]; {
		case mine[e] || EventID(e) == Start:
		case cause == NoConstraint:
			event.Hidden = event.Hidden || theirs[e] && share.Agents[self].Kind == Human
		case !theirs[e] && !p.NamesAgents() && p.Constraints[cause].Delay.Width() != 0:
			event.Agent = others // it counted as a peer's while no agent had a name
		}
	}
	return &share, nil
}

// matchActivities reports, for each activity, whether a glob matches its name in any letter case.
func (p *Plan) matchActivities(globs []string) ([]bool, error) {
	// A name is no path, so a star must match a slash too.
	fold := func(s string) string { return strings.ReplaceAll(strings.ToLower(s), "/", "\x00") }
	matched := make([]bool, len(p.Activities))
	for _, glob := range globs {
		pattern, found := fold(glob), false
		var names []string
		for i, a := range p.Activities {
			ok, err := path.Match(pattern, fold(a.Name))
			if err != nil {
				return nil, fmt.Errorf("%q is not a glob: %w", glob, err)
			}
			matched[i], found, names = matched[i] || ok, found || ok, append(names, a.Name)
		}
		if !found {
			return nil, fmt.Errorf("%q matches no activity%s", glob, cmp.Or(Suggest(glob, names), "; the plan has none"))
		}
	}
	return matched, nil
}
