package crew

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"github.com/muesli/termenv"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/screentest"
)

func frame(r *rig) string { return screentest.Trim(r.View()) }

func TestScenes(t *testing.T) {
	for name, scene := range scenes {
		var frames []string
		for _, size := range [][2]int{{80, 24}, {60, 16}} {
			r := newRig(size[0], size[1], scene.changes...)
			r.press(scene.keys)
			frames = append(frames, frame(r))
		}
		screentest.Golden(t, name, strings.Join(frames, "\n"))
	}
	screentest.Golden(t, "large", frame(newRig(132, 36, bagging, filming)))
	screentest.Golden(t, "too-small", frame(newRig(40, 8, isDue)))
}

func TestColourAddsNoMeaning(t *testing.T) {
	for name, scene := range scenes {
		plain, coloured := newRig(80, 24, scene.changes...), newRig(80, 24, scene.changes...)
		coloured.theme = look.New(termenv.ANSI256, func(string) string { return "" })
		plain.press(scene.keys)
		coloured.press(scene.keys)
		if got := coloured.View(); got == plain.View() || ansi.Strip(got) != plain.View() {
			t.Errorf("%s in colour:\n%s\nplain:\n%s", name, got, plain.View())
		}
	}
}

func TestClockRunsBetweenSnapshots(t *testing.T) {
	for speed, want := range map[float64]string{0: "T+00:48 held", 1: "T+00:50", 2.5: "T+00:53 ×2.5"} {
		r := newRig(80, 24, func(s *assistant.Snapshot) { s.Speed = speed })
		if r.wait(2 * time.Second); !strings.Contains(r.View(), want) {
			t.Errorf("no %q in\n%s", want, r.View())
		}
	}
}

func unbounded(s *assistant.Snapshot) {
	open := timelines.Bounds{Min: timelines.Inf, Max: timelines.Inf}
	s.Deadline, s.Margin, s.Links[0].Delay.Max = timelines.Inf, -timelines.Inf, timelines.Inf
	s.Lanes[0].Bars[3].Start, s.Lanes[0].Bars[3].End, s.Lanes[1].Bars[1].End.Max = open, open, timelines.Inf
	if s.Prompt != nil {
		s.Prompt.Window = open
	}
}

// Whatever the state, size, text and keys, a frame fills the terminal exactly and steers nothing.
func TestEveryFrameFits(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	texts := []string{"", "\x1b]0;x\a\r\n\t\u202e\xff", strings.Repeat("採取", 900), "\u0301e\u0301 👩‍🚀", strings.Repeat("long word ", 500)}
	names := strings.Fields("enter enter esc up down down left right 1 2 c l t ? n q h p u a m")
	states := [][]change{nil, {isDue, filming}, {bagging, filming}, {asked(1), trouble}, {bagging, unbounded}, {unbounded}, {over}, {held, filming}, {ordered}}
	for range 60 {
		r := newRig(80, 24)
		for range 12 {
			switch rng.IntN(4) {
			case 0:
				r.Update(tea.WindowSizeMsg{Width: 1 + rng.IntN(160), Height: 1 + rng.IntN(50)})
			case 1:
				r.show(append([]change{named(texts[rng.IntN(len(texts))])}, states[rng.IntN(len(states))]...)...)
			default:
				r.press(names[rng.IntN(len(names))])
			}
			checkFrame(t, r)
		}
	}
	for _, scene := range scenes {
		for _, text := range texts {
			r := newRig(60, 16, append(scene.changes, named(text))...)
			r.press(scene.keys)
			checkFrame(t, r)
		}
	}
}

func checkFrame(t *testing.T, r *rig) {
	t.Helper()
	view := r.View()
	lines := strings.Split(view, "\n")
	if len(lines) != r.height {
		t.Fatalf("%d lines on a terminal of %d:\n%s", len(lines), r.height, view)
	}
	for _, line := range lines {
		if look.Width(line) != r.width || strings.ContainsFunc(line, unicode.IsControl) || strings.ContainsRune(line, '\u202e') {
			t.Fatalf("bad line %q at width %d", line, r.width)
		}
	}
}

func BenchmarkFrame(b *testing.B) {
	r := newRig(80, 24, bagging, crowd)
	r.theme = look.New(termenv.ANSI256, func(string) string { return "" })
	for b.Loop() {
		r.View()
	}
}
