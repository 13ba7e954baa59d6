package timeline

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

const sec = timelines.Second

func bar(label string, start0, start1, end0, end1 timelines.Time) timelines.Bar {
	return timelines.Bar{
		Label: label,
		Start: timelines.Bounds{Min: start0 * sec, Max: start1 * sec},
		End:   timelines.Bounds{Min: end0 * sec, Max: end1 * sec},
	}
}

// At a width of 45 the team's chart has one cell for each second.
var team = []timelines.Lane{
	{Agent: "bot", Bars: []timelines.Bar{bar("b", 10, 14, 30, 40), bar("a", 0, 0, 10, 14), bar("掘る", 5, 5, 15, 15)}},
	{Agent: "ev1", Own: true, Bars: []timelines.Bar{bar("c", 20, 25, 30, 30)}},
}

func TestPrint(t *testing.T) {
	for name, c := range map[string]struct {
		view View
		want string
	}{
		"whole": {View{Width: 45, Now: new(18 * sec)}, `
─────┬00:00────┬00:10──▼─┬00:20────┬00:30───┬
 bot ○a████████░░░░○b██┃███████████░░░░░░░░░░
          ○掘る█████   ┃
»ev1                   ┃ ░░░░░○c███
`},
		"scrolled and zoomed": {View{Width: 45, Range: timelines.Bounds{Min: 10 * sec, Max: 30 * sec}, Top: 1, Rows: 1}, `
─────┬00:10────┬00:15────┬00:20────┬00:25───┬
 bot ○掘る█████
`},
	} {
		var got strings.Builder
		if err := New(team).Print(&got, c.view); err != nil || "\n"+got.String() != c.want {
			t.Errorf("%s: error %v, got\n%swant%s", name, err, got.String(), c.want)
		}
	}
}

func TestSqueezeKeepsTheOwnLane(t *testing.T) {
	c := New(team)
	for rows, want := range map[int][]string{1: {"ev1"}, 2: {"bot", "ev1"}} {
		small, hidden := c.Squeeze(rows, c.Span())
		var got []string
		for _, l := range small.lanes {
			got = append(got, l.name)
		}
		if !slices.Equal(got, want) || hidden != 3-rows || c.Rows() != 3 {
			t.Errorf("in %d rows: lanes %v, %d hidden", rows, got, hidden)
		}
	}
}

func TestAnyBarsFit(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	instant := func() timelines.Time {
		return []timelines.Time{0, 1, timelines.Inf, -timelines.Inf, timelines.MaxTime, timelines.Time(rng.IntN(90)) * sec}[min(rng.IntN(20), 5)]
	}
	bounds := func() timelines.Bounds { return timelines.Bounds{Min: instant(), Max: instant()} }
	for range 1500 {
		lane := timelines.Lane{Agent: "探査車\n"}
		for range rng.IntN(12) {
			lane.Bars = append(lane.Bars, timelines.Bar{Label: "岩\x1b石🪨", Start: bounds(), End: bounds(), Progress: timelines.Progress(rng.IntN(5))})
		}
		c := New([]timelines.Lane{lane})
		v := View{Width: 1 + rng.IntN(100), Range: bounds(), Now: new(instant()), Deadline: new(instant())}
		lines := c.Draw(look.Plain(), v)
		if len(lines) != 1+c.Rows() {
			t.Fatalf("%d lines for %d rows", len(lines), c.Rows())
		}
		for _, line := range lines {
			if look.Width(line) != v.Width || strings.ContainsAny(line, "\x1b\n") {
				t.Fatalf("bad line %q at width %d for %v", line, v.Width, lane)
			}
		}
		now := timelines.Time(rng.IntN(200)) * sec
		if r := c.Follow(now, v.Width); r.Clamp(now) != now {
			t.Fatalf("%v does not hold %v", r, now)
		}
	}
}

func BenchmarkPackAndDraw2000(b *testing.B) {
	lanes := make([]timelines.Lane, 10)
	for i := range timelines.Time(2000) {
		at := i / 10 * 20
		lanes[i%10].Bars = append(lanes[i%10].Bars, bar(fmt.Sprint("job", int(i)), at, at+3, at+15, at+23))
	}
	for b.Loop() {
		New(lanes).Draw(look.Plain(), View{Width: 120})
	}
}

func TestFollowingShowsTheNextNamesWhole(t *testing.T) {
	names := []string{"drive", "drill", "send log", "deliver", "offer", "send scan", "stow", "park", "sleep", "wake"}
	lane := timelines.Lane{Agent: "rover"}
	for i, name := range names {
		start := timelines.Time(i) * 12 * timelines.Second
		lane.Bars = append(lane.Bars, timelines.Bar{Label: name, Start: timelines.Exactly(start), End: timelines.Exactly(start + 12*timelines.Second)})
	}
	chart := New([]timelines.Lane{lane})
	for i, name := range names[1:] {
		now := lane.Bars[i].End.Min - timelines.Second
		row := chart.Draw(look.Plain(), View{Width: 80, Range: chart.Follow(now, 80)})[1]
		if !strings.Contains(row, name) {
			t.Errorf("at %s no %q in %s", now, name, row)
		}
	}
}
