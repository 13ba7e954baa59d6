package plan

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// prompt returns the agent's next action: of those that are due, the one whose
// window closes first, and otherwise the one that can come soonest.
func (c *Core) prompt(outlooks []dispatch.Outlook, now timelines.Time) *status.Prompt {
	if due := c.dispatcher.Prompts(); len(due) > 0 {
		first := slices.MinFunc(due, func(a, b dispatch.Pending) int { return cmp.Compare(a.Window.Max, b.Window.Max) })
		p := c.action(first.Event)
		p.Due, p.Window, p.AfterSkipped = true, first.Window, c.skippedBefore(c.part.Whole[first.Event])
		if e := c.dispatcher.Unheard(first.Event); e != timelines.NoEvent {
			p.Unconfirmed = &status.Wait{Agent: c.owner(e), What: subject(c.whole, c.part.Whole[e]), GoesAnyway: true}
		}
		return p
	}
	outlooks = slices.DeleteFunc(outlooks, func(o dispatch.Outlook) bool {
		return c.part.Program.Contingent(o.Event) || c.plan.Events[o.Event].Hidden
	})
	if len(outlooks) == 0 {
		return nil
	}
	next := slices.MinFunc(outlooks, func(a, b dispatch.Outlook) int {
		return cmp.Or(cmp.Compare(c.board.Span(c.part.Whole[a.Event]).Min, c.board.Span(c.part.Whole[b.Event]).Min), cmp.Compare(a.By, b.By))
	})
	p := c.action(next.Event)
	if a, ok := c.ending(next.Event); ok { // until it is due, the steps that matter are those of the work in hand
		p.Activity, p.Steps = a.Name, a.Steps
	}
	p.Window = timelines.Bounds{Min: next.By, Max: max(next.By, c.dispatcher.Latest(next.Event))}
	if e, needsWord := c.awaited(next.Event, now); e != timelines.NoEvent {
		p.Waiting = &status.Wait{What: subject(c.whole, c.part.Whole[e]), GoesAnyway: !needsWord}
		if c.plan.Foreign(e) {
			p.Waiting.Agent = c.owner(e)
		}
		if s := c.dispatcher.Status(e); s.Overdue || s.Failed {
			p.Window.Min = timelines.Inf
		}
	}
	if c.dispatcher.Paused() || slices.ContainsFunc(c.dispatcher.Holds(), func(h dispatch.Hold) bool { return h.Waiting == next.Event }) {
		p.Window = timelines.Exactly(timelines.Inf)
	}
	return p
}

// skippedBefore returns the label of skipped work that an event of the whole plan directly follows, or "".
func (c *Core) skippedBefore(e timelines.EventID) string {
	if len(c.memos.skipped) == 0 {
		return ""
	}
	leads, seen := c.whole.Leads(), map[timelines.EventID]bool{e: true}
	for todo := []timelines.EventID{e}; len(todo) > 0; todo = todo[1:] {
		for _, lead := range leads[todo[0]] {
			if c.memos.skipped[lead.Event] {
				return subject(c.whole, lead.Event)
			}
			if c.whole.Events[lead.Event].Hidden && !seen[lead.Event] {
				seen[lead.Event], todo = true, append(todo, lead.Event)
			}
		}
	}
	return ""
}

func (c *Core) owner(e timelines.EventID) string { return c.plan.Agent(c.plan.Events[e].Agent).Name }

// confirms reports whether something goes only on word of a peer's event.
func (c *Core) confirms(e timelines.EventID) bool {
	return slices.ContainsFunc(c.plan.Constraints, func(k timelines.Constraint) bool {
		return k.From == e && k.Terms.Basis == timelines.Confirmed && (k.Terms.Interlock || !c.config.Options.Assume)
	})
}

// action words what carrying out an event means.
func (c *Core) action(e timelines.EventID) *status.Prompt {
	p := &status.Prompt{Event: e}
	var parts []string
	for _, x := range c.plan.Activities {
		switch {
		case x.Start == e:
			parts, p.Activity, p.Steps = append(parts, "Start: "+x.Label()), x.Name, x.Steps
		case x.End == e:
			parts = slices.Insert(parts, 0, "Finish: "+x.Label())
			if p.Steps == nil {
				p.Activity, p.Steps = x.Name, x.Steps
			}
		}
	}
	p.Action = cmp.Or(strings.Join(parts, ". "), "Do: "+c.plan.Events[e].Name)
	return p
}

// awaited returns the unreported event that can hold e up the longest, or NoEvent,
// and whether any of those that it waits for must be reported first.
func (c *Core) awaited(e timelines.EventID, now timelines.Time) (found timelines.EventID, needsWord bool) {
	found, until := timelines.NoEvent, -timelines.Inf
	seen := map[timelines.EventID]bool{e: true}
	for todo := []timelines.EventID{e}; len(todo) > 0; todo = todo[1:] {
		for _, lead := range c.leads[todo[0]] {
			s := c.dispatcher.Status(lead.Event)
			switch {
			case seen[lead.Event] || s.Reported:
			case !c.part.Program.Contingent(lead.Event):
				if s.How == "" {
					todo = append(todo, lead.Event)
				}
			case s.How == "" || s.Overdue || s.Failed || s.Known.Max > now:
				needsWord = needsWord || c.dispatcher.Awaits(lead.Event) || c.confirms(lead.Event)
				if s.Known.Max > until {
					found, until = lead.Event, s.Known.Max
				}
			}
			seen[lead.Event] = true
		}
	}
	return found, needsWord
}

// running lists the agent's own contingent events that have begun and are not yet reported.
func (c *Core) running() []status.Running {
	var running []status.Running
	for _, k := range c.plan.Constraints {
		if !k.Contingent || c.plan.Foreign(k.To) || !k.Delay.Min.Finite() {
			continue
		}
		from, to := c.dispatcher.Status(k.From), c.dispatcher.Status(k.To)
		if from.How == "" || to.Reported || to.Failed || to.How == dispatch.Assumed {
			continue
		}
		r := status.Running{Event: k.To, Label: subject(c.plan, k.To), Since: from.At, End: to.Known.Add(k.Delay)}
		if i := slices.IndexFunc(c.plan.Activities, func(x timelines.Activity) bool { return x.End == k.To }); i >= 0 {
			r.Steps = c.plan.Activities[i].Steps
		}
		running = append(running, r)
	}
	return running
}
