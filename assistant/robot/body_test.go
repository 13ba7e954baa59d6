package robot_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/robot"
	"github.com/cuff/cuff/timelines"
)

const s = timelines.Second

func drive(xy ...float64) timelines.Motion {
	var m timelines.Motion
	for i := 0; i < len(xy); i += 2 {
		m.Drive = append(m.Drive, timelines.Point{X: xy[i], Y: xy[i+1]})
	}
	return m
}

func move(poses ...[]float64) timelines.Motion { return timelines.Motion{Move: poses} }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var typical = []struct {
	name   string
	kind   timelines.AgentKind
	motion timelines.Motion
}{
	{"drive", timelines.Rover, drive(6, 0)},
	{"drill", timelines.Rover, timelines.Motion{Drill: 0.1}},
	{"move", timelines.Arm, move([]float64{60, 30, -45}, []float64{0, 0, 0})},
}

// A move that reaches full speed takes length/speed + speed/acceleration, and
// one that does not takes 2*sqrt(length/acceleration).
func TestBoundsFollowTheKinematics(t *testing.T) {
	for _, tc := range []struct {
		name            string
		kind            timelines.AgentKind
		motion          timelines.Motion
		least, greatest float64
	}{
		{"straight", timelines.Rover, drive(6, 0), 11.5, 11.5 * 1.4},
		{"too short for full speed", timelines.Rover, drive(0.4, 0), 2, 2 * 1.4},
		{"far", timelines.Rover, drive(6000, 0), 10001.5, 10001.5 * 1.4},
		{"quarter turn", timelines.Rover, drive(0, -6), 2.5 + 11.5, 2.5 + 11.5*1.4},
		{"turns the shorter way", timelines.Rover, drive(-6, 0, -6, -6), 4.5 + 2.5 + 23, 4.5 + 2.5 + 23*1.4},
		{"already there", timelines.Rover, drive(0, 0), 0, 0},
		{"hole", timelines.Rover, timelines.Motion{Drill: 0.1}, 1.5 + 8 + 1, 1.5 + 12 + 1},
		{"part of a layer", timelines.Rover, timelines.Motion{Drill: 0.075}, 1.5 + 6 + 0.75, 1.5 + 9 + 0.75},
		{"out and back", timelines.Arm, typical[2].motion, 10 + 1, 10 + 5},
		{"slowest joint", timelines.Arm, move([]float64{15, 0, -100}), 6.5, 8.5},
		{"joints left out stay put", timelines.Arm, move([]float64{15, 60}, []float64{15}), 5.5, 7.5},
	} {
		want := timelines.Bounds{Min: timelines.Seconds(tc.least), Max: timelines.Seconds(tc.greatest)}
		if got := must(robot.New(tc.kind, 1).Bounds(tc.motion)); got != want {
			t.Errorf("%s: got %s, want %s", tc.name, got, want)
		}
	}
}

func TestRandomToursStayWithinBoundsAndRepeat(t *testing.T) {
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 0))
		x := func() float64 { return r.NormFloat64() * 20 }
		kind := []timelines.AgentKind{timelines.Rover, timelines.Arm}[seed%2]
		body, twin := robot.New(kind, seed), robot.New(kind, seed)
		for range 5 {
			m := move([]float64{x(), x(), x()}, []float64{x()})
			if kind == timelines.Rover {
				m = drive(x(), x(), x(), x())
				m.Drill = r.Float64()
			}
			bounds := must(body.Bounds(m))
			took, again := must(body.Perform(m)), must(twin.Perform(m))
			if bounds.Clamp(took) != took || took != again {
				t.Fatalf("seed %d: %v took %s, and %s on a twin; bounds %s", seed, m, took, again, bounds)
			}
		}
	}
}

func TestSeedsVaryTheDuration(t *testing.T) {
	for _, tc := range typical {
		least, greatest := timelines.Inf, timelines.Time(0)
		for seed := range uint64(100) {
			took := must(robot.New(tc.kind, seed).Perform(tc.motion))
			least, greatest = min(least, took), max(greatest, took)
		}
		t.Logf("%s: %s to %s", tc.name, least, greatest)
		if least < 8*s || greatest > 20*s || greatest < least*6/5 {
			t.Errorf("%s took from %s to %s", tc.name, least, greatest)
		}
	}
}

func TestTerrainBelongsToThePlace(t *testing.T) {
	body := robot.New(timelines.Rover, 7)
	out, back := must(body.Perform(drive(6, 0))), must(body.Perform(drive(0, 0)))
	if halfTurn := timelines.Seconds(4.5); math.Abs(float64(back-halfTurn-out)) > 1 {
		t.Errorf("out took %s, and back over the same ground %s with a half turn", out, back)
	}
	must(body.Perform(drive(60, 0)))
	if elsewhere := must(body.Perform(drive(66, 0))); elsewhere == out {
		t.Errorf("other ground also took %s", out)
	}
}

func TestImpossibleMotionsLeaveTheBodyAlone(t *testing.T) {
	for _, tc := range []struct {
		kind   timelines.AgentKind
		motion timelines.Motion
		want   string
	}{
		{timelines.Arm, drive(1, 1), "only a rover can drive"},
		{timelines.Human, timelines.Motion{Drill: 1}, "only a rover can drill"},
		{timelines.Rover, move([]float64{1}), "only an arm can move"},
		{timelines.Rover, drive(1, 1, math.NaN(), 0), "waypoint 2"},
		{timelines.Rover, drive(0, math.Inf(1)), "waypoint 1"},
		{timelines.Rover, timelines.Motion{Drive: drive(1, 1).Drive, Drill: -1}, "not -1 m"},
		{timelines.Rover, timelines.Motion{Drill: 1e300}, "from 0 to 5 m"},
		{timelines.Arm, move([]float64{5}, make([]float64, 8)), "pose 2 has 8 angles"},
		{timelines.Arm, move([]float64{5, -361}), "joint 2 to -361"},
	} {
		body := robot.New(tc.kind, 1)
		_, boundsErr := body.Bounds(tc.motion)
		_, err := body.Perform(tc.motion)
		if err == nil || boundsErr == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%v: got %v and %v, want %q", tc.motion, err, boundsErr, tc.want)
		}
		if *body != *robot.New(tc.kind, 1) {
			t.Errorf("%v moved the body", tc.motion)
		}
	}
}

func TestWorkDrawsBySeedAndName(t *testing.T) {
	bounds := timelines.Bounds{Min: 10, Max: 13}
	// A person has no simulated body, so a motion makes no difference.
	moving := timelines.Activity{Name: "a", Motion: &typical[0].motion}
	counts := map[timelines.Time]int{}
	var differ int
	for seed := range uint64(1000) {
		body := robot.New(timelines.Rover, seed)
		b := must(body.Work(timelines.Activity{Name: "b"}, bounds))
		a := must(body.Work(timelines.Activity{Name: "a"}, bounds))
		if again := must(robot.New(timelines.Human, seed).Work(moving, bounds)); again != a {
			t.Fatalf("seed %d drew %s, then %s", seed, a, again)
		}
		counts[a]++
		if a != b {
			differ++
		}
	}
	if len(counts) != 4 || min(counts[10], counts[11], counts[12], counts[13]) < 200 || differ < 700 {
		t.Errorf("draws %v; two names differ on %d seeds", counts, differ)
	}
}

func BenchmarkPerform(b *testing.B) {
	for _, tc := range typical {
		b.Run(tc.name, func(b *testing.B) {
			b.ReportAllocs()
			for seed := uint64(0); b.Loop(); seed++ {
				must(robot.New(tc.kind, seed).Perform(tc.motion))
			}
		})
	}
}
