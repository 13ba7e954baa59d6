package crew

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
)

// warned is a session whose file was read with warnings.
type warned struct {
	assistant.Session
	warnings timelines.Problems
}

// WithWarnings returns a session for Run or Watch, whose screen tells of the
// warnings about its file from the first moment until the user has seen them.
func WithWarnings(s assistant.Session, warnings timelines.Problems) assistant.Session {
	if len(warnings) == 0 {
		return s
	}
	return warned{s, warnings}
}

// warn puts the first warning above the card, and all of them at the head of the log.
func (m *model) warn(warnings timelines.Problems) {
	for _, w := range warnings {
		text := fmt.Sprintf("warning: %s line %d: %s", filepath.Base(w.File), max(w.Pos.Line, 1), w.Cause)
		if w.File == "" { // it is about the run
			text = "warning: " + w.Cause
		}
		m.warnings = append(m.warnings, assistant.Entry{Kind: assistant.Noted, Text: text})
	}
	banner := m.warnings[0].Text
	if len(warnings) > 1 {
		banner = fmt.Sprintf("%d warnings about this plan are in the log. First %s", len(warnings), banner)
	}
	m.unread = append(m.unread, banner)
}

// operatorFirst keeps the warnings from hiding a text that has come since.
func (m *model) operatorFirst() {
	if i := slices.IndexFunc(m.unread, func(text string) bool { return !isText(text) }); i >= 0 {
		m.unread = slices.Concat(m.unread[:i], m.unread[i+1:], m.unread[i:i+1])
	}
}
