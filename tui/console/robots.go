package console

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/status"
)

// On this page f stands for "fail", and d for "duty".
const failKey, dutyKey = keys.Follow, keys.Delay

// robotsPage is a robot team: its map, and how each member stands.
type robotsPage struct{ m *model }

func (p *robotsPage) title() string { return "Team" }

// member returns an agent's place in the team, which the filter does not change.
func (p *robotsPage) member(agent string) (console.Member, bool) {
	if team := p.m.snap.Team; team != nil {
		if i := slices.IndexFunc(team.Members, func(m console.Member) bool { return m.Agent == agent }); i >= 0 {
			return team.Members[i], true
		}
	}
	return console.Member{}, false
}

func (p *robotsPage) hints() []keys.Hint {
	hints := []keys.Hint{keys.Does("select", keys.Up, keys.Down)}
	a, _ := p.m.selected()
	who, ok := p.member(a.Name)
	if !ok || p.m.snap.ReadOnly || p.m.ended() {
		return hints
	}
	fail, duty := "fail", "take out"
	if who.Failed {
		fail = "restore"
	}
	if who.Out {
		duty = "put back"
	}
	if p.m.snap.Rehearsal {
		hints = append(hints, keys.Does(fail, failKey))
	}
	return append(hints, keys.Does(duty, dutyKey))
}

func (p *robotsPage) key(k keys.Key) {
	m := p.m
	a, _ := m.selected()
	who, ok := p.member(a.Name)
	ask := func(kind console.IntentKind, state, question, detail string) {
		send := func() { m.session.Do(console.Intent{Kind: kind, Agent: a.Name}) }
		m.dialog = m.confirm(state, fmt.Sprintf(question, name(a.Name)), detail, option{"Yes", send})
	}
	switch {
	case k != failKey && k != dutyKey:
		m.choose(m.cursor() + keys.Stride(k, len(m.agents)))
	case !ok:
	case m.snap.ReadOnly:
		m.say("This console is read-only. It sends nothing.")
	case m.ended():
		m.say("The mission is over.")
	case k == dutyKey && who.Out:
		ask(console.PutBack, "PUT BACK", "Put %s back to work?", "")
	case k == dutyKey:
		ask(console.TakeOut, "TAKE OUT", "Take %s out of the team's work?", "It is given no tasks until you put it back.")
	case !m.snap.Rehearsal:
		m.say("An agent can be made to fail only in a rehearsal.")
	case who.Failed:
		ask(console.Revive, "RESTORE", "Restore %s?", "It starts again from what it had stored.")
	default:
		ask(console.Fail, "FAIL", "Make %s fail?", "It stops dead, and the others hear only silence.")
	}
}

const (
	// cardWidth and cardHeight are those of one member's lines.
	cardWidth, cardHeight = 36, 3
	// slimCardWidth is for a screen of under roomyWidth, where the map needs the room.
	slimCardWidth, roomyWidth = 18, 80
	// leastLog is the log's rule and two entries.
	leastLog = 3
)

func (p *robotsPage) view(height int) []string {
	m, t := p.m, p.m.theme
	team := m.snap.Team
	if team == nil {
		return status.LogPane(t, m.log(), m.width, height)
	}
	upper := height - max(leastLog, height/5)
	if height < 18 {
		upper = height
	}
	width := m.width - cardWidth - look.BoxMargin
	if p.slim() {
		width = m.width - slimCardWidth - look.BoxMargin
	}
	ground := look.Box{Tone: t.Faint, Title: t.Strong.Render("Map"), Note: fmt.Sprintf("%.0f%% mapped", math.Floor(100*team.Mapped))}
	drawn := drawMap(t, team, width-look.BoxMargin, upper-2)
	if team.Ground.Width == 0 { // real machines send no map
		ground, drawn = look.Box{Tone: t.Faint, Title: t.Strong.Render("Readings")}, p.readings(width-look.BoxMargin)
	}
	room := max(1, (upper-2)/cardHeight)
	top := look.Around(m.cursor(), len(m.agents), room)
	var cards []string
	for i := top; i < min(top+room, len(m.agents)); i++ {
		cards = append(cards, p.card(m.agents[i], i == m.cursor())...)
	}
	members := look.Box{Tone: t.Faint, Title: p.leadership(), FootNote: look.Position(top, room, len(m.agents))}
	lines := look.Beside(ground.Draw(drawn, width, upper), width, members.Draw(cards, m.width-width, upper))
	return append(lines, status.LogPane(t, m.log(), m.width, height-upper)...)
}

func (p *robotsPage) slim() bool { return p.m.width < roomyWidth }

// readings lists all that each member's machine has reported, from the selected member on.
func (p *robotsPage) readings(width int) (lines []string) {
	const widest = 30
	t := p.m.theme
	for _, a := range p.m.agents[min(p.m.cursor(), len(p.m.agents)):] {
		who, _ := p.member(a.Name)
		lines = append(lines, t.Strong.Render(name(a.Name)))
		if len(who.Sensed) == 0 {
			lines = append(lines, t.Faint.Render("  none reported"))
		}
		for _, reading := range slices.Sorted(maps.Keys(who.Sensed)) {
			lines = append(lines, look.Spread("  "+name(reading), fmt.Sprintf("%.4g", who.Sensed[reading]), min(width, widest)))
		}
	}
	return lines
}

func (p *robotsPage) leadership() string {
	t, team := p.m.theme, p.m.snap.Team
	switch {
	case len(team.Leaders) > 1 && p.slim():
		return t.Warn.Bold(true).Render(fmt.Sprintf("%d leaders", len(team.Leaders)))
	case len(team.Leaders) > 1:
		return t.Warn.Bold(true).Render(fmt.Sprintf("Parted: %d leaders", len(team.Leaders)))
	case len(team.Leaders) == 1 && p.slim():
		return t.Strong.Render(look.Cut(name(team.Leaders[0]), 10) + " leads")
	case len(team.Leaders) == 1:
		leader, _ := p.member(team.Leaders[0])
		return t.Strong.Render(name(leader.Agent)+" leads") + t.Faint.Render(fmt.Sprintf(" · epoch %d", leader.Epoch))
	case p.m.ended() || !slices.ContainsFunc(team.Members, func(m console.Member) bool { return m.Awake && !m.Failed }):
		return t.Strong.Render("At rest")
	}
	return t.Warn.Bold(true).Render("No leader")
}

// role says in a word what a member is to the team.
func (p *robotsPage) role(a console.Agent, who console.Member) string {
	t, team := p.m.theme, p.m.snap.Team
	switch {
	case who.Failed:
		return look.Badge(t.Bad, "FAILED")
	case a.Stale:
		return p.m.news(a)
	case !who.Awake:
		return t.Faint.Render("asleep")
	case who.Out:
		return look.Badge(t.Warn, "OUT")
	case slices.Contains(team.Leaders, a.Name):
		return look.Badge(t.Good, "LEADER")
	}
	if leader, _ := p.member(who.Leader); leader.Survivor == a.Name {
		return t.Info.Render("survivor")
	}
	return ""
}

func (p *robotsPage) card(a console.Agent, selected bool) []string {
	who, _ := p.member(a.Name)
	title, role := p.m.theme.Option(string(mark(who))+" "+name(a.Name), selected), p.role(a, who)
	doing := "  " + look.Clean(cmp.Or(a.Doing, "idle"))
	if who.Failed || a.Stale || !who.Awake {
		doing = ""
	}
	if !p.slim() {
		return []string{look.Spread(title, role, cardWidth), doing, p.gauges(who)}
	}
	if look.Width(title+role) < slimCardWidth {
		title = look.Spread(title, role, slimCardWidth)
	} else if role != "" {
		doing = look.Spread(doing, role, slimCardWidth)
	}
	return []string{title, doing, p.gauges(who)}
}

// gauges shows a rover's charge and temperature. Each gauge is the room that is left: empty at the limit.
func (p *robotsPage) gauges(who console.Member) string {
	if who.Rover == 0 {
		return ""
	}
	t, cells, gap := p.m.theme, 4, "  "
	if p.slim() {
		cells, gap = 3, " "
	}
	gauge := func(reading, value, limit string, room, most float64) string {
		if _, reported := who.Sensed[reading]; !reported && who.Sensed != nil {
			if p.slim() {
				reading = look.Cut(reading, 6)
			}
			return t.Faint.Render(reading + " ?")
		}
		tone, sign := t.Good, " "
		if room <= 0 {
			tone, sign = t.Bad, "!"
		} else if room < most/5 {
			tone = t.Warn
		}
		if p.slim() {
			value, limit = strings.TrimSpace(value), ""
		}
		return t.Gauge(tone, max(0, min(1, room/max(most, 1))), cells) + sign + value + limit
	}
	charge := gauge("charge", fmt.Sprintf("%3.0f%%", who.Charge), fmt.Sprintf(" ≥%.0f", who.MinCharge), who.Charge-who.MinCharge, 100-who.MinCharge)
	heat := gauge("temperature", fmt.Sprintf("%3.0f°C", who.Temperature), fmt.Sprintf(" ≤%.0f", who.MaxTemperature),
		who.MaxTemperature-who.Temperature, who.MaxTemperature)
	return gap + charge + gap + heat
}
