package console

import (
	"strings"

	"github.com/charmbracelet/lipgloss"

	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/tui/internal/look"
)

// mark is the character that stands for a member on the map.
func mark(m console.Member) rune {
	switch {
	case m.Rover <= 0:
		return '⌂'
	case m.Rover > 9:
		return 'R'
	}
	return '0' + rune(m.Rover)
}

func mapLegend(t *look.Theme, g console.Ground) string {
	if g.Goal != nil {
		return t.Faint.Render("░ unknown █ rock a corridor ◎ goal")
	}
	return t.Faint.Render("░ unknown █ rock a region of 1")
}

// drawMap fits the ground in a box, and keeps its shape: a character is twice as high as wide.
func drawMap(t *look.Theme, team *console.Team, width, height int) []string {
	g := team.Ground
	if g.Height() == 0 || width < 1 || height < 1 {
		return []string{"No map yet."}
	}
	scale := min(float64(width)/float64(2*g.Width), float64(height)/float64(g.Height()))
	columns, rows := max(1, int(scale*float64(2*g.Width)+0.5)), max(1, int(scale*float64(g.Height())+0.5))
	marks := map[console.Cell]string{}
	place := func(c *console.Cell, text string) {
		if c == nil {
			return
		}
		at := console.Cell{X: (2*c.X + 1) * columns / (2 * g.Width), Y: (2*c.Y + 1) * rows / (2 * g.Height())}
		for marks[at] != "" && at.X < columns-1 { // side by side, so that none hides another
			at.X++
		}
		marks[at] = text
	}
	for i, m := range team.Members {
		tone := zoneTone(t, m.Rover)
		if m.Failed {
			tone = t.Bad
		}
		place(team.Places[i], tone.Bold(true).Reverse(true).Render(string(mark(m))))
	}
	place(g.Goal, t.Strong.Render("◎"))
	lines := make([]string, (height-rows)/2, height)
	for y := range rows {
		var line strings.Builder
		line.WriteString(look.Repeat(" ", (width-columns)/2))
		for x := range columns {
			text := marks[console.Cell{X: x, Y: y}]
			if text == "" {
				text = drawCell(t, g, (2*y+1)*g.Height()/(2*rows)*g.Width+(2*x+1)*g.Width/(2*columns))
			}
			line.WriteString(text)
		}
		lines = append(lines, line.String())
	}
	return lines
}

func zoneTone(t *look.Theme, rover int) lipgloss.Style {
	return [...]lipgloss.Style{t.Warn, t.Info, t.Good}[max(rover, 0)%3]
}

// drawCell shows a corridor all along, and of a region only what is left to explore.
func drawCell(t *look.Theme, g console.Ground, i int) string {
	switch terrain := console.Terrain(g.Terrain[i]); {
	case terrain == console.Obstacle:
		return "█"
	case len(g.Zones) > 0 && g.Zones[i] != 0 && (terrain != console.Free || g.Goal != nil):
		return zoneTone(t, int(g.Zones[i])).Render(string('a' + rune(g.Zones[i]-1)%26))
	case terrain == console.Free:
		return " "
	}
	return t.Faint.Render("░")
}
