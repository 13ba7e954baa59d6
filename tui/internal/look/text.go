package look

import (
	"strconv"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/cuff/cuff/timelines"
)

// longestText is how many bytes of one string a screen will handle; it bounds the cost of a frame.
const longestText = 2000

// Clean makes users' text safe to show on one line.
func Clean(s string) string {
	if len(s) > longestText {
		s = strings.ToValidUTF8(s[:longestText], "") + "…"
	}
	return timelines.Printable(s)
}

// Width returns how many cells s takes.
func Width(s string) int { return ansi.StringWidth(s) }

// Cut shortens s to at most width cells, and marks the cut.
func Cut(s string, width int) string {
	if width <= 0 {
		return ""
	}
	return ansi.Truncate(s, width, "…")
}

// Fit cuts or pads s to exactly width cells.
func Fit(s string, width int) string {
	s = Cut(s, width)
	return s + Repeat(" ", width-Width(s))
}

// Repeat is strings.Repeat that takes a negative count as none.
func Repeat(s string, count int) string { return strings.Repeat(s, max(count, 0)) }

// Spread sets left and right at the two ends of a line. Left gives way.
func Spread(left, right string, width int) string {
	return Fit(Fit(left, width-Width(right)-1)+" "+right, width)
}

// Wrap breaks unstyled text into at most limit lines of width cells.
func Wrap(s string, width, limit int) []string {
	lines := strings.Split(ansi.Wrap(s, max(width, 2), ""), "\n")
	if limit = max(limit, 1); len(lines) > limit {
		joined := lines[limit-1] + lines[limit]
		if !strings.Contains(s, joined) { // the break took the place of a space
			joined = lines[limit-1] + " " + lines[limit]
		}
		lines[limit-1] = Cut(joined, width-1)
		lines[limit-1] = strings.TrimSuffix(lines[limit-1], "…") + "…"
		lines = lines[:limit]
	}
	return lines
}

// Hang wraps unstyled text after a prefix, and indents the later lines to match.
func Hang(prefix, text string, width, limit int) []string {
	indent := Width(prefix)
	lines := Wrap(text, width-indent, limit)
	for i := range lines {
		lines[i], prefix = prefix+lines[i], Repeat(" ", indent)
	}
	return lines
}

// Block cuts or pads lines to exactly width by height cells.
func Block(lines []string, width, height int) []string {
	out := make([]string, max(height, 0))
	copy(out, lines)
	for i := range out {
		out[i] = Fit(out[i], width)
	}
	return out
}

// Beside joins right to the lines of left, which it fits to width first.
func Beside(left []string, width int, right []string) []string {
	out := Block(left, width, max(len(left), len(right)))
	for i, line := range right {
		out[i] += line
	}
	return out
}

// Count spells a number of things: "1 step", "2 steps".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
