package crew

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
)

func isText(s string) bool {
	return strings.HasPrefix(s, assistant.FromOperator) || strings.HasPrefix(s, assistant.FromTeam)
}

// receipt is how a text stands in the note that says that it was read.
func receipt(text string) string {
	const enough = 60
	return assistant.Shorten(strings.TrimPrefix(text, assistant.FromOperator), enough)
}

// collect keeps the texts that are new since the old log, and reports whether there were any.
func (m *model) collect(old []assistant.Entry) bool {
	known, before := map[assistant.Entry]int{}, len(m.unread)
	for _, e := range old {
		if isText(e.Text) {
			known[e]++
		}
	}
	for _, e := range m.snap.Log {
		if isText(e.Text) && (e.Kind == assistant.Noted || e.Kind == assistant.Alarmed) {
			if known[e]--; known[e] < 0 {
				m.unread = append(m.unread, e.Text)
			}
		}
		// The first log of a resumed run says what was read before.
		if read, ok := strings.CutPrefix(e.Text, assistant.SaidRead); ok && len(old) == 0 {
			if i := slices.IndexFunc(m.unread, func(text string) bool { return receipt(text) == read }); i >= 0 {
				m.unread = slices.Delete(m.unread, i, i+1)
			}
		}
	}
	if m.replay { // nobody can put a text away, and the log has it
		m.unread = nil
	}
	m.operatorFirst()
	return len(m.unread) > before
}

// inbox shows the oldest unread text above the card, and says whether all of it fits.
func (m *model) inbox() (lines []string, whole bool) {
	if len(m.unread) == 0 {
		return nil, true
	}
	hint, limit := " "+keys.Message.String()+" read ", 1
	if m.records() && m.lastText() == m.unread[0] {
		hint = " " + keys.Report.String() + " reply," + hint
	}
	if more := len(m.unread) - 1; more > 0 {
		hint = fmt.Sprintf(" +%d%s", more, hint)
	}
	if m.height >= roomyHeight {
		limit = 4
	}
	text, width := look.Clean(m.unread[0]), m.width-len(hint)-1
	for _, line := range look.Hang(" » ", text, width, limit) {
		lines, hint = append(lines, look.Spread(line, hint, m.width)), ""
	}
	return look.Paint(m.theme.Info.Reverse(true).Bold(true), lines), len(look.Hang(" » ", text, width, limit+1)) <= limit
}

// markSeen puts away the text on show. If that was cut short, the log shows the rest.
func (m *model) markSeen() {
	if len(m.unread) == 0 {
		return
	}
	if _, whole := m.inbox(); !whole || !isText(m.unread[0]) && len(m.warnings) > 1 {
		m.pager = pager{page: logPage}
	}
	m.putAway()
}

// putAway takes the text on show as read, and tells the console.
func (m *model) putAway() {
	if isText(m.unread[0]) {
		m.record(assistant.SaidRead, receipt(m.unread[0]))
	}
	m.unread = m.unread[1:]
}
