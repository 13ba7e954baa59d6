package plan

import (
	"slices"

	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/wording"
	"github.com/cuff/cuff/timelines"
)

// Titles returns the crew's words for the whole plan's events.
func (c *Core) Titles() *wording.Titles {
	if c.titles == nil {
		c.titles = wording.TitlesOf(c.whole)
	}
	return c.titles
}

// titled words a message that names events.
func (c *Core) titled(text string) string { return c.Titles().Titled(text) }

// Reword is for a message that names events and times, and holds no title, in which "10m" may be metres.
func (c *Core) Reword(text string) string { return c.Titles().Reword(text) }

// timed are the notices that state a time.
var timed = []dispatch.Notice{dispatch.RelaxedMin, dispatch.RelaxedMax, dispatch.NeedsMin, dispatch.NeedsMax, dispatch.Slipped, dispatch.Agreed}

func (c *Core) describe(effect dispatch.Effect) string {
	if effect.Notice == dispatch.StillSafe && c.plan.Self != timelines.NoAgent { // it has checked no teammate's deadline
		return "the rest of this agent's own share is still safe"
	}
	text := c.part.Program.Describe(effect)
	if slices.Contains(timed, effect.Notice) {
		return c.Reword(text)
	}
	return c.titled(text)
}
