package assistant

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// prompt returns the agent's next action: of those that are due, the one whose
// window closes first, and otherwise the one that can come soonest.
func (v *view) prompt(outlooks []dispatch.Outlook, now timelines.Time) *Prompt {
	if due := v.dispatcher.Prompts(); len(due) > 0 {
		first := slices.MinFunc(due, func(a, b dispatch.Pending) int { return cmp.Compare(a.Window.Max, b.Window.Max) })
		p := v.action(first.Event)
		p.Due, p.Window = true, first.Window
		return p
	}
	outlooks = slices.DeleteFunc(outlooks, func(o dispatch.Outlook) bool {
		return v.part.Program.Contingent(o.Event) || v.plan.Events[o.Event].Hidden
	})
	if len(outlooks) == 0 {
		return nil
	}
	next := slices.MinFunc(outlooks, func(a, b dispatch.Outlook) int {
		return cmp.Or(cmp.Compare(v.board.Span(v.part.Whole[a.Event]).Min, v.board.Span(v.part.Whole[b.Event]).Min), cmp.Compare(a.By, b.By))
	})
	p := v.action(next.Event)
	p.Window = timelines.Bounds{Min: next.By, Max: max(next.By, v.dispatcher.Latest(next.Event))}
	if e := v.awaited(next.Event, now); e != timelines.NoEvent {
		p.Waiting = &Wait{What: subject(v.whole, v.part.Whole[e]), GoesAnyway: !v.dispatcher.Awaits(e)}
		if v.plan.Foreign(e) {
			p.Waiting.Agent = v.plan.Agent(v.plan.Events[e].Agent).Name
		}
		if s := v.dispatcher.Status(e); s.Overdue || s.Failed {
			p.Window.Min = timelines.Inf
		}
	}
	return p
}

// action words what carrying out an event means.
func (a *Agent) action(e timelines.EventID) *Prompt {
	p := &Prompt{Event: e}
	var parts []string
	for _, x := range a.plan.Activities {
		switch {
		case x.Start == e:
			parts, p.Steps = append(parts, "Start: "+x.Label()), x.Steps
		case x.End == e:
			if parts = slices.Insert(parts, 0, "Finish: "+x.Label()); p.Steps == nil {
				p.Steps = x.Steps
			}
		}
	}
	p.Action = cmp.Or(strings.Join(parts, ". "), "Do: "+a.plan.Events[e].Name)
	return p
}

// awaited returns the unreported event that can hold e up the longest, or NoEvent.
func (v *view) awaited(e timelines.EventID, now timelines.Time) timelines.EventID {
	found, until := timelines.NoEvent, -timelines.Inf
	seen := map[timelines.EventID]bool{e: true}
	for todo := []timelines.EventID{e}; len(todo) > 0; todo = todo[1:] {
		for _, lead := range v.leads[todo[0]] {
			s := v.dispatcher.Status(lead.Event)
			switch {
			case seen[lead.Event] || s.Reported:
			case !v.part.Program.Contingent(lead.Event):
				if s.How == "" {
					todo = append(todo, lead.Event)
				}
			case (s.How == "" || s.Overdue || s.Failed || s.Known.Max > now) && s.Known.Max > until:
				found, until = lead.Event, s.Known.Max
			}
			seen[lead.Event] = true
		}
	}
	return found
}

// running lists the agent's own contingent events that have begun and are not yet reported.
func (a *Agent) running() []Running {
	var running []Running
	for _, c := range a.plan.Constraints {
		if !c.Contingent || a.plan.Foreign(c.To) || !c.Delay.Min.Finite() {
			continue
		}
		from, to := a.dispatcher.Status(c.From), a.dispatcher.Status(c.To)
		if from.How == "" || to.Reported || to.Failed || to.How == dispatch.Assumed {
			continue
		}
		r := Running{Event: c.To, Label: subject(a.plan, c.To), Since: from.At, End: to.Known.Add(c.Delay)}
		if i := slices.IndexFunc(a.plan.Activities, func(x timelines.Activity) bool { return x.End == c.To }); i >= 0 {
			r.Steps = a.plan.Activities[i].Steps
		}
		running = append(running, r)
	}
	return running
}
