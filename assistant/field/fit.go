package field

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines"
)

// hello says which events this agent will tell of, and which only a peer can tell it.
func (f *Flight) hello() comms.Hello {
	h := comms.Hello{Agent: f.name(), Speed: f.config.Speed}
	f.offer(&h)
	for i, event := range f.plan.Events {
		e := timelines.EventID(i)
		switch {
		case e == timelines.Start:
			h.Sends = append(h.Sends, event.Aliases...)
		case !f.part.Program.Contingent(e), !f.plan.Foreign(e) && f.config.Reports(e):
			h.Sends = append(h.Sends, event.Names()...)
		case f.plan.Foreign(e) || f.plan.Self == timelines.NoAgent:
			h.Awaits = append(h.Awaits, event.Name)
		}
	}
	return h
}

// owners returns a function that names the agent whose event that is, or returns "".
func (f *Flight) owners() func(event string) string {
	plans := []*timelines.Plan{f.plan, f.config.Agent.Mission.Plan}
	indexes := []*timelines.Index{plans[0].Index(), plans[1].Index()}
	return func(event string) string {
		for i, plan := range plans {
			if e, ok := indexes[i].Lookup(event); ok && e != timelines.Start {
				return plan.Agent(plan.Events[e].Agent).Name
			}
		}
		return ""
	}
}

// review says who has come, and warns where the agents' plans do not fit together.
func (f *Flight) review(members []comms.Member) {
	names := f.plan.Index()
	sent := make([]bool, len(f.plan.Events))
	var peers []string
	for _, m := range members {
		if m.Agent == f.name() {
			continue
		}
		peers = append(peers, fmt.Sprintf("%s (clock offset %s, round trip %s)", m.Agent, m.Offset.Round(time.Millisecond), (2*m.Uncertainty).Round(time.Millisecond)))
		for _, name := range m.Sends {
			if e, ok := names.Lookup(name); ok {
				sent[e] = true
			}
		}
	}
	if len(peers) > 0 {
		f.Remark("met " + abridge(peers))
	}
	if len(members) < f.config.Network.Size { // it came late, and has not heard from all
		return
	}
	f.unowned = slices.DeleteFunc(f.hello().Awaits, func(name string) bool {
		e, _ := names.Lookup(name)
		return sent[e]
	})
	if len(f.unowned) > 0 {
		f.Remark("warning: the plans do not fit together: this agent awaits " + abridge(f.unowned) + ", which nobody sends; a console may report it")
	}
}

func abridge(items []string) string {
	const most = 8
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}
