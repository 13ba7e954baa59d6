package plan

import (
	"maps"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/timelines"
)

const (
	// keepHolding is the answer that leaves a hold as it is. No dispatcher is told of it.
	keepHolding dispatch.InputKind = "wait"
	// firstDoubt is the ID of the first question of whether to go anyway, well past those of repairs.
	firstDoubt = 1 << 30
)

func (c *Core) teamwork() status.Teamwork {
	t := status.Teamwork{Team: c.team(), Holds: c.holds(), Orders: c.orderStates(), Breaches: slices.Clip(c.breaches), Extensions: c.extensions(), Checklists: c.checklists()}
	t.Skipped = c.skippedEnds()
	if o := c.standingOrder(); o != nil && o.Kind == news.Hold && !c.dispatcher.Done() {
		held := *o
		t.OnHold = &held
	}
	for i, a := range c.plan.Agents {
		if c.dispatcher.Gone(timelines.AgentID(i)) {
			t.Gone = append(t.Gone, a.Name)
		}
	}
	return t
}

// holds lists the dispatcher's holds, the grave ones first.
func (c *Core) holds() []status.Hold {
	var grave, others []status.Hold
	for _, h := range c.dispatcher.Holds() {
		hold := status.Hold{Event: h.Waiting, Name: c.plan.Events[h.Waiting].Name, Action: c.action(h.Waiting).Action, Peer: c.plan.Agent(h.Peer).Name, Since: h.Since}
		if hold.Why, hold.Grave = c.why(h); hold.Grave {
			grave = append(grave, hold)
		} else {
			others = append(others, hold)
		}
	}
	return append(grave, others...)
}

func (c *Core) keepBreach(effect dispatch.Effect) {
	broken := c.plan.Constraints[effect.Constraint]
	c.breaches = append(c.breaches, status.Breach{From: c.plan.Events[broken.From].Name, To: c.plan.Events[broken.To].Name, Text: c.describe(effect)})
}

// recordHolds writes down each hold that has begun, changed or ended, for the report.
func (c *Core) recordHolds() {
	holds := c.dispatcher.Holds()
	if slices.Equal(holds, c.recordedHolds) || c.config.Unmarked {
		return
	}
	var seen []timelines.EventID
	for _, h := range slices.Concat(holds, c.recordedHolds) {
		if slices.Contains(seen, h.Waiting) {
			continue
		}
		seen = append(seen, h.Waiting)
		if why := c.causes(holds, h.Waiting); why != c.causes(c.recordedHolds, h.Waiting) {
			c.ready.Append(journal.Entry{Kind: journal.Hold, At: c.now, Event: h.Waiting, Text: why})
		}
	}
	c.recordedHolds = holds
}

// causes words all that an event waits for.
func (c *Core) causes(holds []dispatch.Hold, e timelines.EventID) string {
	var texts []string
	for _, h := range holds {
		if h.Waiting == e {
			text, _ := c.why(h)
			texts = append(texts, text)
		}
	}
	return strings.Join(slices.Compact(texts), "; ")
}

// why words the cause of a hold, and says whether that is grave.
func (c *Core) why(h dispatch.Hold) (text string, grave bool) {
	peer := c.plan.Agent(h.Peer).Name
	if h.For == timelines.NoEvent {
		if h.Standing == dispatch.NewsGone {
			return peer + " has stopped", true
		}
		return peer + " is not ready", false
	}
	work := subject(c.whole, c.part.Whole[h.For])
	switch h.Standing {
	case dispatch.NewsGone:
		return peer + " has stopped, with " + work + " not done", true
	case dispatch.NewsFailed:
		return peer + ": " + work + " has failed", true
	case dispatch.NewsOverdue, dispatch.NewsAlive:
		return peer + ": " + work + " is overdue", true
	case dispatch.NewsHeld:
		return peer + ": " + work + " is held up" + c.heldUpBy(c.whole.Events[c.part.Whole[h.For]].Agent), false
	case dispatch.NewsLate, dispatch.NewsOnTime:
		return peer + ": " + work + " is running late", false
	}
	return "no word from " + peer + " of " + work, true
}

// heldUpBy names work of a peer's that is known to be overdue or failed, if there is any.
func (c *Core) heldUpBy(peer timelines.AgentID) string {
	for _, e := range slices.Sorted(maps.Keys(c.memos.standings)) {
		if c.heard[e] || c.whole.Events[e].Agent != peer {
			continue
		}
		switch dispatch.Standing(c.memos.standings[e].Word) {
		case dispatch.NewsOverdue:
			return "; " + subject(c.whole, e) + " is overdue"
		case dispatch.NewsFailed:
			return "; " + subject(c.whole, e) + " has failed"
		}
	}
	return ""
}

// holdAlarms words what is wrong in the team.
func holdAlarms(t status.Teamwork) (alarms []string) {
	if t.OnHold != nil {
		alarms = append(alarms, "on hold, by order of "+t.OnHold.By)
	}
	for _, h := range t.Holds {
		if text := "holding: " + h.Why; h.Grave && !slices.Contains(alarms, text) {
			alarms = append(alarms, text)
		}
	}
	return alarms
}

// doubt opens the question of whether to go on with a held event, or with NoEvent the first.
func (c *Core) doubt(e timelines.EventID) error {
	holds := c.holds()
	i := slices.IndexFunc(holds, func(h status.Hold) bool { return h.Event == e || e == timelines.NoEvent })
	if i < 0 {
		return status.Untimely("nothing is on hold for a peer, so there is nothing to go on with")
	}
	if c.doubted != holds[i].Event {
		c.doubted = holds[i].Event
		c.doubts++
	}
	return nil
}

// goAnyway returns the question that doubt has opened, or nil if there is none or its hold is over.
func (c *Core) goAnyway() *status.Question {
	if c.doubted == timelines.NoEvent {
		return nil
	}
	q := &status.Question{ID: firstDoubt + c.doubts, Title: "Go ahead without word?", Choices: []string{"No, keep holding", "Yes, I have made sure: go"}}
	for _, h := range c.holds() {
		if h.Event == c.doubted {
			q.Detail = append(q.Detail, h.Why+".")
		}
	}
	if len(q.Detail) == 0 {
		return nil
	}
	q.Detail = slices.Insert(q.Detail, 0, c.action(c.doubted).Action+" is on hold.")
	q.Detail = append(q.Detail, "That work may not be over. Going ahead is recorded.")
	return q
}
