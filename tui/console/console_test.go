package console

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/muesli/termenv"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/screen"
	"github.com/cuff/cuff/tui/internal/screentest"
)

func TestScenes(t *testing.T) {
	for name, scene := range scenes {
		screentest.Golden(t, name, screentest.Trim(newRig(80, 24, scene.changes...).press(scene.keys).View()))
	}
	screentest.Golden(t, "large", screentest.Trim(newRig(140, 42, crowd, trouble, owed).View()))
	screentest.Golden(t, "small", screentest.Trim(newRig(60, 16, crowd, trouble, owed, answered).View()))
	screentest.Golden(t, "bad-day-small", screentest.Trim(newRig(60, 16, badDay, owed, answered).View()))
	screentest.Golden(t, "go-anyway-small", screentest.Trim(newRig(60, 16, badDay, owed, answered).press("h down down down down enter").View()))
}

func TestRequests(t *testing.T) {
	live := func(s *console.Snapshot) { s.Rehearsal = false }
	for _, c := range []struct {
		change change
		keys   string
		want   []console.Intent
	}{
		{held, "g y", []console.Intent{{Kind: console.Go}}},
		{held, "g enter enter", nil},
		{owed, "g y", nil},
		{owed, "r enter enter", nil},
		{owed, "r down enter down enter", []console.Intent{{Kind: console.Report, Agent: "ground", Event: "stow:end"}}},
		{live, "down mQuit?x backspace enter", []console.Intent{{Kind: console.Say, Agent: "rover", Text: "Quit?"}}},
		{live, "m ac left b tab enter", []console.Intent{{Kind: console.Say, Text: "abc"}}},
		{live, "m enter hi esc", nil},
		{owed, "c c enter", []console.Intent{{Kind: console.Cut, Agent: "ev1", Peer: "rover"}}},
		{trouble, "2 down c enter", []console.Intent{{Kind: console.Restore, Agent: "rover", Peer: "ev1"}}},
		{owed, "2 d 5s-1m enter", []console.Intent{{Kind: console.Delay, Agent: "ev1", Peer: "rover", Delay: seconds(5, 60)}}},
		{owed, "2 d 9s-1s enter esc d soon enter", nil},
		{live, "2 c enter d 5 enter", nil},
		{badDay, "enter enter enter enter enter", nil},
		{badDay, "enter enter down enter", []console.Intent{{Kind: console.Hold, Agent: "ev1"}}},
		{badDay, "down h down down enter", []console.Intent{{Kind: console.Resume}}},
		{badDay, "h down down down enter enter", nil},
		{badDay, "h down down down enter down enter", []console.Intent{{Kind: console.Abort, Agent: "ev1"}}},
		{badDay, "h down down down down enter enter", nil},
		{badDay, "h down down down down enter down enter", []console.Intent{{Kind: console.GoAnyway, Agent: "ev1", Event: "uplink:start"}}},
	} {
		if got := newRig(80, 24, c.change).press(c.keys).intents; !slices.Equal(got, c.want) {
			t.Errorf("%q sent %v, want %v", c.keys, got, c.want)
		}
		if got := newRig(80, 24, c.change, readOnly).press(c.keys).intents; got != nil {
			t.Errorf("%q sent %v from a read-only console", c.keys, got)
		}
		if got := newRig(40, 10, c.change).press(c.keys).intents; got != nil {
			t.Errorf("%q sent %v from a screen too small to read", c.keys, got)
		}
	}
}

func TestReportOvertakenWhileAskingIsNotSent(t *testing.T) {
	r := newRig(80, 24, owed).press("r enter")
	r.show(owed, func(s *console.Snapshot) { s.Reportable = s.Reportable[1:] })
	if r.press("y"); r.intents != nil || !strings.Contains(r.View(), "Nothing was sent") {
		t.Errorf("sent %v, and shows\n%s", r.intents, r.View())
	}
}

func TestGoingAnywayIsNotSentIfTheHoldHasChanged(t *testing.T) {
	r := newRig(80, 24, badDay).press("h down down down down enter")
	r.show(badDay, func(s *console.Snapshot) { s.Agents[0].Holds[0].Why = "rover: uplink 3 has failed" })
	if r.press("y"); r.intents != nil || !strings.Contains(r.View(), "Nothing was sent") {
		t.Errorf("sent %v, and shows\n%s", r.intents, r.View())
	}
}

func TestOnlyACleanMissionEndsOnATick(t *testing.T) {
	for want, c := range map[string]change{
		"✓ ENDED":  func(*console.Snapshot) {},
		"✕ BROKEN": func(s *console.Snapshot) { s.Broken = []string{"an order"} },
		"? ENDED":  func(s *console.Snapshot) { s.Unconfirmed = []string{"an order"} },
		"SKIPPED":  func(s *console.Snapshot) { s.Skipped = []string{"ev1: drive 1"} },
	} {
		r := newRig(60, 16, func(s *console.Snapshot) { s.Phase, s.CaughtUp = console.Finished, true }, c)
		if banner := strings.Join(r.banner(), ""); !strings.Contains(banner, want) {
			t.Errorf("got %q, want %q", banner, want)
		}
	}
}

func TestPasteIsOnlyText(t *testing.T) {
	r := newRig(80, 24, held)
	r.Update(tea.KeyMsg{Type: tea.KeyRunes, Paste: true, Runes: []rune("gy")})
	r.press("m").Update(tea.KeyMsg{Type: tea.KeyRunes, Paste: true, Runes: []rune("a\nb" + strings.Repeat("é", 300))})
	want := []console.Intent{{Kind: console.Say, Agent: "ev1", Text: "a b" + strings.Repeat("é", console.MaxText-3)}}
	if r.press("enter"); !slices.Equal(r.intents, want) {
		t.Errorf("sent %v", r.intents)
	}
}

func TestQuitSendsNothing(t *testing.T) {
	for presses, leaves := range map[string]bool{"q enter": true, "q y": true, "m ctrl+c": true, "q": false, "q n": false} {
		if r := newRig(80, 24).press(presses); r.leave != leaves || r.intents != nil {
			t.Errorf("%q: left %v, sent %v", presses, r.leave, r.intents)
		}
	}
}

func TestBellRingsOnceForEachCall(t *testing.T) {
	r := newRig(80, 24)
	for i, step := range []struct {
		change change
		rings  bool
	}{{answered, false}, {trouble, true}, {trouble, false}, {owed, true}, {owed, false}} {
		if r.show(step.change); r.ring != step.rings {
			t.Errorf("step %d: rang %v", i, r.ring)
		}
	}
}

func TestTimeMovesOnlyAFollowingView(t *testing.T) {
	for presses, follows := range map[string]bool{"": true, "+": true, "right": false, "left left f": true} {
		r := newRig(80, 24, crowd).press(presses)
		lanes := r.pages[lanesTab].(*lanesPage)
		before := lanes.window()
		r.time = r.time.Add(5 * time.Minute)
		r.Update(screen.Tick{})
		if after := lanes.window(); (after != before) != follows || (after.Clamp(r.now()) == r.now()) != follows {
			t.Errorf("%q: from %v to %v at %v", presses, before, after, r.now())
		}
		if !strings.Contains(r.View(), "5m ago") {
			t.Errorf("%q: the news did not age:\n%s", presses, r.View())
		}
	}
}

func TestEveryRowOfATallLaneIsReached(t *testing.T) {
	r := newRig(80, 24, func(s *console.Snapshot) {
		for i := range 40 {
			s.Lanes[1].Bars = append(s.Lanes[1].Bars, timelines.Bar{Label: fmt.Sprintf("<%d>", i), Start: seconds(60, 60), End: seconds(90, 90)})
		}
	})
	var seen string
	for range 45 {
		seen += r.press("down").View()
	}
	for i := range 40 {
		if !strings.Contains(seen, fmt.Sprintf("<%d>", i)) {
			t.Errorf("activity %d never showed", i)
		}
	}
	if r.chosen != "ground" {
		t.Errorf("the cursor ended on %q", r.chosen)
	}
}

func TestFilterByActivity(t *testing.T) {
	r := newRig(80, 24, trouble).press("/ drill enter")
	if view := r.View(); strings.Contains(view, "uplink") || !strings.Contains(view, "drill 2") || !strings.Contains(view, "overdue") {
		t.Errorf("want the drills and the alarm alone:\n%s", view)
	}
	if view := r.press("esc").View(); !strings.Contains(view, "uplink") {
		t.Errorf("the filter stayed:\n%s", view)
	}
}

func TestAnyKeysAtAnySizeFillTheScreenExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	presses := strings.Fields("up down left right pgup pgdown enter enter esc esc tab + - 0 f / g r m c d h l ? y n 2 3 é backspace")
	states := [][]change{nil, {hostile}, {badDay, owed, answered}, {held}, {owed, answered}, scenes["searching"].changes}
	r := newRig(80, 24)
	for range 1200 {
		if random.IntN(8) == 0 {
			r.Update(tea.WindowSizeMsg{Width: 55 + random.IntN(60), Height: 14 + random.IntN(16)})
			r.show(states[random.IntN(len(states))]...)
		}
		r.Update(screentest.Key(presses[random.IntN(len(presses))]))
		view := r.View()
		lines := strings.Split(view, "\n")
		if len(lines) != r.height || strings.Contains(view, "\x1b") || slices.ContainsFunc(lines, func(l string) bool { return look.Width(l) != r.width }) {
			t.Fatalf("at %dx%d:\n%s", r.width, r.height, view)
		}
	}
}

// BenchmarkFrame draws 20 agents and 2,000 activities in colour.
func BenchmarkFrame(b *testing.B) {
	for _, c := range []struct {
		name, keys    string
		width, height int
		fresh         bool
	}{{"80x24", "", 80, 24, false}, {"200x50", "", 200, 50, false}, {"200x50-whole", "0", 200, 50, false}, {"200x50-new-snapshot", "", 200, 50, true}} {
		b.Run(c.name, func(b *testing.B) {
			r := newRig(c.width, c.height, crowd).press(c.keys)
			r.theme = look.New(termenv.ANSI256, func(string) string { return "" })
			b.ReportAllocs()
			for b.Loop() {
				if c.fresh {
					r.Update(r.snap)
				}
				r.View()
			}
		})
	}
}

func TestSkippedWorkRingsAndNeverLooksDone(t *testing.T) {
	r := newRig(80, 24)
	r.show(func(s *console.Snapshot) { s.Skipped, s.Lanes[0].Bars[1].Skipped = []string{"ev1: drill 2"}, true })
	if view := r.View(); !r.ring || !strings.Contains(view, "SKIPPED by ev1: drill 2") || !strings.Contains(view, "✕skip") {
		t.Errorf("rang: %v\n%s", r.ring, view)
	}
	if view := r.press("enter").View(); !strings.Contains(view, "✕ skipped: drill 2") {
		t.Error(view)
	}
}

func TestLeavingAHostedMissionSaysThatItEnds(t *testing.T) {
	r := newRig(60, 16, func(s *console.Snapshot) { s.Hosting = true }).press("q")
	if view := r.View(); !strings.Contains(view, "Stop the rehearsal?") || r.press("enter").leave || !r.press("q y").leave {
		t.Error(view)
	}
}

func TestTheBannerGivesTheCauseOfAChainOfHolds(t *testing.T) {
	r := newRig(60, 16, func(s *console.Snapshot) {
		s.Agents[0].Holds = []assistant.Hold{{Why: "rover is held up"}}
		s.Agents[1].Holds = []assistant.Hold{{Why: "poll is overdue", Grave: true}}
	})
	if line := strings.Join(r.troubleLine(), ""); !strings.Contains(line, "poll is overdue") {
		t.Error(line)
	}
}
