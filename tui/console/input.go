package console

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/cuff/cuff/tui/internal/keys"
)

// typed takes keys that came together one at a time, since one may open a field that the rest are typed into.
func (m *model) typed(msg tea.KeyMsg) {
	if msg.Type == tea.KeyRunes && len(msg.Runes) > 1 && !msg.Paste && !msg.Alt {
		for _, r := range msg.Runes {
			m.typed(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}})
		}
		return
	}
	if m.leave {
		return
	}
	m.notice = ""
	f, typing := m.dialog.(*field)
	switch {
	case msg.Type == tea.KeyCtrlC:
		m.leave = true
	case typing && !m.tooSmall():
		f.edit(msg)
	default:
		for _, k := range keys.Read(msg) {
			m.key(k)
		}
	}
}

func (m *model) key(k keys.Key) {
	held := m.repeats.Judge(k, m.wall) == keys.Held
	c, choosing := m.dialog.(*choice)
	switch {
	case m.tooSmall(): // nothing may be sent unseen
		m.leave = k == keys.Quit
	case choosing:
		if !held {
			c.key(k)
		}
	case k == keys.Quit:
		m.askQuit()
	case k == keys.Back && m.over != nil:
		m.over = nil
	case k == keys.Back && m.filter != "":
		m.setFilter("")
	case k == keys.Team:
		m.askAction()
	case k == keys.Find:
		m.askFilter()
	case !m.turn(k) && !m.command(k):
		m.page().key(k)
	}
}

// turn goes to another page if that is what k means.
func (m *model) turn(k keys.Key) bool {
	to, count := 0, len(m.pages)
	switch {
	case k == keys.Help && m.page().title() == "Help":
		to = m.open
	case k == keys.Help:
		m.over = &textPage{m: m, name: "Help", text: m.helpText}
		return true
	case k == keys.NextPage:
		to = (m.open + 1) % count
	case k == keys.PreviousPage:
		to = (m.open + count - 1) % count
	case k == keys.Log && m.open != logTab:
		to = logTab
	case k == keys.Timeline && m.hasRobots():
		to = lanesTab + 1
	case k == keys.Log, k == keys.Timeline, k == keys.Back:
		to = lanesTab
	case keys.One <= k && int(k-keys.One) < count:
		to = int(k - keys.One)
	default:
		return false
	}
	m.open, m.over = to, nil
	return true
}

// command begins a request if that is what k means, or says why it cannot.
func (m *model) command(k keys.Key) bool {
	switch {
	case !slices.Contains([]keys.Key{keys.Go, keys.Report, keys.Message, keys.Radio, keys.Delay}, k):
		return false
	case m.hasRobots() && k != keys.Go: // a robot team takes none of the others
		return m.open != 0 || k != dutyKey
	case m.snap.ReadOnly:
		m.say("This console is read-only. It sends nothing.")
	case m.ended():
		m.say("The mission is over.")
	case k == keys.Go:
		m.askGo()
	case k == keys.Report:
		m.askReport()
	case k == keys.Message:
		m.askText()
	case !m.snap.Rehearsal:
		m.say("A link can be cut or delayed only in a rehearsal.")
	case m.page() != m.pages[linksTab]:
		m.open, m.over = linksTab, nil
		m.say("Select a link, then press " + k.String() + " again.")
	default:
		return false // the page knows which link is meant
	}
	return true
}
