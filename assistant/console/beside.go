package console

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/comms"
)

// rehearsed returns the delays of a console that sits beside an agent, or nil. An agent that
// is no rehearsal gets none: an order to a real machine is never held back.
func (c Config) rehearsed() (comms.Rehearsed, error) {
	if c.Beside == "" {
		return nil, nil
	}
	if c.Plan == nil || !c.Plan.IsTeam() {
		return nil, errors.New("to sit beside an agent, the console needs the team's plan")
	}
	var names []string
	for _, a := range c.Plan.Agents {
		names = append(names, a.Name)
	}
	seat := slices.Index(names, c.Beside)
	if seat < 0 {
		return nil, fmt.Errorf("the console cannot sit beside %q: the plan's agents are %s", c.Beside, strings.Join(names, ", "))
	}
	ways := c.Plan.Radio()
	return func(agent string, panels map[string]json.RawMessage) (comms.Delays, bool) {
		if i := slices.Index(names, agent); i >= 0 && decode[self](panels[selfPanel]).Rehearsal {
			return comms.Delays{In: ways[i][seat], Out: ways[seat][i]}, true
		}
		return comms.Delays{}, panels[selfPanel] != nil
	}, nil
}

// besideNote says, once, that the console is behind a delay, or that an agent is exempt from it.
func (p *picture) besideNote(a *seen) []Entry {
	if p.config.Beside == "" {
		return nil
	}
	text := fmt.Sprintf("this console sits beside %s: the plan's delay to and from the others is INJECTED", p.config.Beside)
	if !a.self.Rehearsal {
		text = a.Agent + " is not rehearsing, so this console adds no delay to it"
	}
	e := Entry{Entry: assistant.Entry{Kind: assistant.Noted, Text: text}}
	if p.noted[e] {
		return nil
	}
	p.noted[e] = true
	return []Entry{e}
}
