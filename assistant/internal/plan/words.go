package plan

import (
	"slices"

	"github.com/cuff/cuff/assistant/internal/wording"
	"github.com/cuff/cuff/dispatch"
)

// A message for a terminal's log names events and spells times as a plan file
// does. One for a screen uses the titles and the clock that the screen shows.

// titled words for the screen, if there is one, a message that names events.
func (c *Core) titled(text string) string {
	if c.board == nil {
		return text
	}
	if c.titles == nil {
		c.titles = wording.Titler(c.whole)
	}
	return c.titles.Replace(text)
}

// Reword is for a message that names events and times, and holds no title, in which "10m" may be metres.
func (c *Core) Reword(text string) string {
	if c.board == nil {
		return text
	}
	return c.titled(wording.Clocked(text))
}

// timed are the notices that state a time.
var timed = []dispatch.Notice{dispatch.RelaxedMin, dispatch.RelaxedMax, dispatch.NeedsMin, dispatch.NeedsMax, dispatch.Slipped, dispatch.Agreed}

func (c *Core) describe(effect dispatch.Effect) string {
	text := c.part.Program.Describe(effect)
	if slices.Contains(timed, effect.Notice) {
		return c.Reword(text)
	}
	return c.titled(text)
}
