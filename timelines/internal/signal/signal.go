// Package signal finds the word that marks a step as a warning or a caution, in any format.
package signal

import (
	"regexp"
	"strings"

	"github.com/cuff/cuff/timelines"
)

// opening matches text that opens with a signal word, after any bullet, number or sign, or is that word alone.
var opening = regexp.MustCompile(`(?is)^(?:\d+[.)]\s+)?[-•*!⚠\x{FE0F}\s]*(warning|caution|danger)\**(?:\s*(?:[:!]|\s[-–—])(?:\*\*)?\s*(\S.*)?)?$`)

// Cut returns the kind of step that a text is, and its words after any signal word. That word alone has none.
func Cut(text string) (kind timelines.StepKind, words string) {
	parts := opening.FindStringSubmatch(text)
	switch {
	case parts == nil:
		return timelines.Instruction, text
	case strings.EqualFold(parts[1], "danger"): // the screen has no such mark, so the word stays
		return timelines.Warning, text
	case strings.EqualFold(parts[1], "caution"):
		return timelines.Caution, parts[2]
	}
	return timelines.Warning, parts[2]
}

// Step returns the step that a text stands for. A signal word alone stays as it is.
func Step(text string) timelines.Step {
	if kind, words := Cut(text); words != "" {
		return timelines.Step{Kind: kind, Text: words}
	}
	return timelines.Step{Text: text}
}
