package console

import (
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/status"
)

func (m *model) link(l console.Link, withDelay bool) string {
	ends := name(l.From) + "→" + name(l.To)
	if l.Stale && !l.Cut && !l.Gone {
		return m.theme.Warn.Render("? " + ends + " unknown")
	}
	return status.Link(m.theme, ends, assistant.LinkState{Up: l.Up, Cut: l.Cut, Gone: l.Gone, Delay: l.Delay, Injected: l.Injected, Measured: l.Measured, Outside: l.Outside}, withDelay)
}

// radio sums up the links in one line, those in trouble first.
func (m *model) radio() []string {
	if len(m.snap.Links) == 0 {
		return nil
	}
	var cut, ill, well []console.Link
	up := 0
	for _, l := range m.snap.Links {
		if l.Up && !l.Cut && !l.Gone && !l.Stale {
			up++
		}
		switch {
		case l.Cut || l.Gone:
			cut = append(cut, l)
		case l.Stale || !l.Up || l.Outside:
			ill = append(ill, l)
		default:
			well = append(well, l)
		}
	}
	line := m.theme.Faint.Render(" Radio ") + fmt.Sprintf("%d/%d up", up, len(m.snap.Links))
	for _, l := range slices.Concat(cut, ill, well) {
		text := "  " + m.link(l, false)
		if look.Width(line+text) > m.width-2 {
			return []string{line + " …"}
		}
		line += text
	}
	return []string{line}
}

// linksPage lists each direction of each link.
type linksPage struct {
	m *model
	// from and to name the selected link.
	from, to string
	room     int
}

func (p *linksPage) title() string { return "Links" }

func (p *linksPage) hints() []keys.Hint {
	hints := []keys.Hint{keys.Does("select", keys.Up, keys.Down)}
	if s := p.m.snap; s.Rehearsal && !s.ReadOnly && !p.m.ended() {
		hints = append(hints, keys.Does("cut, restore", keys.Radio), keys.Does("delay", keys.Delay))
	}
	return hints
}

// list returns the links that pass the filter, and the cursor's place among them.
func (p *linksPage) list() ([]console.Link, int) {
	links := slices.DeleteFunc(slices.Clone(p.m.snap.Links), func(l console.Link) bool { return !p.m.passes(l.From, l.To) })
	return links, max(0, slices.IndexFunc(links, func(l console.Link) bool { return l.From == p.from && l.To == p.to }))
}

func (p *linksPage) view(height int) []string {
	t := p.m.theme
	links, at := p.list()
	p.room = height - 2
	top := look.Around(at, len(links), p.room)
	var lines []string
	for i := top; i < min(top+p.room, len(links)); i++ {
		cursor := "  "
		if i == at {
			cursor = t.Strong.Render("▸ ")
		}
		lines = append(lines, cursor+p.m.link(links[i], true))
	}
	if lines == nil {
		lines = []string{"No links to show."}
	}
	box := look.Box{Tone: t.Faint, Title: t.Strong.Render("Links"), Note: t.Faint.Render("as each receiver sees them"), FootNote: look.Position(top, p.room, len(links))}
	return box.Draw(lines, p.m.width, height)
}

func (p *linksPage) key(k keys.Key) {
	links, at := p.list()
	if len(links) == 0 {
		return
	}
	l := links[max(0, min(at+keys.Stride(k, p.room), len(links)-1))]
	p.from, p.to = l.From, l.To
	switch k {
	case keys.Radio:
		p.m.askCut(l)
	case keys.Delay:
		p.m.askDelay(l)
	}
}
