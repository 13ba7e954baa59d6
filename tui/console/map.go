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

// drawMap fits the ground in a box, and keeps its shape: a character is twice as high as wide.
func drawMap(t *look.Theme, team *console.Team, width, height int) []string {
	g := team.Ground
	if g.Height() == 0 || width < 1 || height < 1 {
		return []string{"No map yet."}
	}
	scale := min(float64(width)/float64(2*g.Width), float64(height)/float64(g.Height()))
	columns, rows := max(1, int(scale*float64(2*g.Width)+0.5)), max(1, int(scale*float64(g.Height())+0.5))
	s := make(sheet, rows)
	for y := range rows {
		for x := range columns {
			s[y] = append(s[y], drawCell(t, g, (2*y+1)*g.Height()/(2*rows)*g.Width+(2*x+1)*g.Width/(2*columns)))
		}
	}
	drawMarks(t, s, team)
	labelGround(t, s, team)
	lines := make([]string, (height-rows)/2, height)
	for _, row := range s {
		var line strings.Builder
		line.WriteString(look.Repeat(" ", (width-columns)/2))
		for _, p := range row {
			line.WriteString(p.tone.Render(p.glyph))
		}
		lines = append(lines, line.String())
	}
	return lines
}

// drawMarks sets the members and the goal on the map, and then their names where there is room.
func drawMarks(t *look.Theme, s sheet, team *console.Team) {
	g := team.Ground
	var names []func()
	place := func(c *console.Cell, glyph, name string, tone lipgloss.Style) {
		if c == nil {
			return
		}
		x, y := (2*c.X+1)*len(s[0])/(2*g.Width), (2*c.Y+1)*len(s)/(2*g.Height())
		for x < len(s[0]) && !s.write(x, y, glyph, tone.Reverse(true), func(ground int) bool { return ground != marked }) {
			x++ // side by side, so that none hides another
		}
		names = append(names, func() { s.name(x, y, name, tone) })
	}
	for i, m := range team.Members {
		tone, name := zoneTone(t, m.Rover), look.Clean(m.Agent)
		if m.Failed {
			tone, name = t.Bad, name+" failed"
		}
		place(team.Places[i], string(mark(m)), name, tone.Bold(true))
	}
	place(g.Goal, "◎", "goal", t.Strong)
	for _, name := range names {
		name()
	}
}

func labelGround(t *look.Theme, s sheet, team *console.Team) {
	joint, purpose := " ", "to map"
	if team.Ground.Goal != nil {
		joint, purpose = "'s ", "lane"
	}
	for _, m := range team.Members {
		if m.Rover <= 0 {
			continue
		}
		// A zone is never marked by the digit alone, which would read as the rover itself.
		name, tone := look.Clean(m.Agent), zoneTone(t, m.Rover)
		if !s.label(m.Rover, tone, " "+name+joint+purpose+" ") && !s.stack(m.Rover, tone, strings.TrimSpace(name+joint), purpose) {
			s.label(m.Rover, tone, "for "+name)
		}
	}
	s.label(unmapped, t.Faint, " not mapped ", "unmapped")
	s.nameRock(t.Faint)
	s.label(mapped, t.Faint, " clear ground ", " clear ")
}

func zoneTone(t *look.Theme, rover int) lipgloss.Style {
	return [...]lipgloss.Style{t.Warn, t.Info, t.Good}[max(rover, 0)%3]
}

// hatching tells neighbouring zones apart without colour.
var hatching = [...]string{"╳", "╱", "╲"}

// drawCell shows a corridor all along, and of a region only what is left to explore.
func drawCell(t *look.Theme, g console.Ground, i int) patch {
	switch terrain := console.Terrain(g.Terrain[i]); {
	case terrain == console.Obstacle:
		return patch{"▲", t.Text, rock}
	case len(g.Zones) > 0 && g.Zones[i] != 0 && (terrain != console.Free || g.Goal != nil):
		rover := int(g.Zones[i])
		return patch{hatching[rover%len(hatching)], zoneTone(t, rover), rover}
	case terrain == console.Free:
		return patch{" ", t.Text, mapped}
	}
	return patch{"░", t.Faint, unmapped}
}
