package assistant

import (
	"testing"
	"time"

	"github.com/cuff/cuff/timelines"
)

func TestThePlayheadPausesStepsAndSeeks(t *testing.T) {
	const second = timelines.Second
	now := time.Unix(0, 0)
	p := playhead{speed: 2, since: now, moments: []timelines.Time{0, 30 * second, 95 * second}, end: 100 * second}
	for i, step := range []struct {
		move   Move
		at     timelines.Time
		paused bool
	}{
		{SeekBack, 0, false}, {SeekForward, 7, false}, {PauseOrPlay, 9, true}, {SeekForward, 14, true},
		{StepForward, 30, true}, {StepForward, 95, true}, {StepForward, 100, true}, {StepBack, 95, true}, {StepBack, 30, true},
		{PauseOrPlay, 30, false}, {StepBack, 30, true}, {StepForward, 95, true}, {PauseOrPlay, 95, false}, {SeekForward, 100, true},
	} {
		now = now.Add(time.Second)
		if p.move(step.move, now); p.position(now) != step.at*second || p.paused != step.paused {
			t.Fatalf("step %d: at %s, paused %v", i, p.position(now), p.paused)
		}
	}
}
