package source

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/signal"
)

// Step reads one line of a checklist: text, a caution or a warning. Text that begins "WARNING:" or "CAUTION:" is that.
func (n Node) Step() timelines.Step {
	kind := timelines.Instruction
	if n.IsMapping() {
		before := len(n.doc.Problems)
		f := n.Fields(`a step (quote one that holds ": ")`, "caution", "warning")
		caution, warning := f.Get("caution"), f.Get("warning")
		if caution.Present() == warning.Present() && len(n.doc.Problems) == before {
			n.Errorf("a step is text, one caution or one warning")
		}
		if n, kind = caution, timelines.Caution; warning.Present() {
			n, kind = warning, timelines.Warning
		}
	}
	text, ok := n.Text()
	if kind == timelines.Instruction {
		return signal.Step(text)
	}
	if ok && text == "" {
		n.Warnf("the %s has no text; if that is on the next line, indent it further", n.label)
	}
	return timelines.Step{Kind: kind, Text: text}
}
