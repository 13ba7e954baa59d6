package robot_test

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/robot"
	"github.com/cuff/cuff/timelines"
)

// rig is a rover's driver, running at ten times real speed.
type rig struct {
	*testing.T
	clock    *clock.Clock
	commands chan driver.Command
	reports  chan driver.Report
	cancel   context.CancelFunc
	done     chan error
	ends     []string
}

func withRig(t *testing.T, test func(*rig)) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		r := &rig{
			T: t, clock: clock.New(time.Now(), 10), cancel: cancel, done: make(chan error, 1),
			commands: make(chan driver.Command), reports: make(chan driver.Report),
		}
		var d driver.Driver = robot.NewDriver(robot.New(timelines.Rover, 3), r.clock, func(a timelines.Activity, at timelines.Time) {
			r.ends = append(r.ends, fmt.Sprint(a.Name, " ", at))
		})
		go func() { r.done <- d.Run(ctx, r.commands, r.reports) }()
		test(r)
	})
}

func (r *rig) begin(name string, due, length timelines.Time, m *timelines.Motion, contingent bool) {
	r.commands <- driver.Command{
		Action: driver.Begin, Due: due, Activity: timelines.Activity{Name: name, Motion: m},
		Duration: timelines.Exactly(length), Contingent: contingent,
	}
}

func (r *rig) stop(name string, due timelines.Time) {
	r.commands <- driver.Command{Action: driver.Stop, Due: due, Activity: timelines.Activity{Name: name}}
}

func (r *rig) expect(want driver.Report, at timelines.Time) {
	r.Helper()
	if got := <-r.reports; got.Event != want.Event || got.Failure != want.Failure || got.At > at || r.clock.Now() != at {
		r.Errorf("got %+v at %s, want %+v at %s", got, r.clock.Now(), want, at)
	}
}

func (r *rig) expectSilence(until timelines.Time) {
	r.Helper()
	select {
	case got := <-r.reports:
		r.Errorf("unexpected %+v at %s", got, r.clock.Now())
	case <-time.After(r.clock.Until(until)):
	}
}

func (r *rig) finish(ends ...string) {
	r.Helper()
	r.cancel()
	if err := <-r.done; err != nil || !slices.Equal(r.ends, ends) {
		r.Errorf("got ends %q and error %v, want %q", r.ends, err, ends)
	}
}

func TestDriverTimesComeFromTheMotion(t *testing.T) {
	withRig(t, func(r *rig) {
		twin, out, back := robot.New(timelines.Rover, 3), drive(6, 0), drive(0, 0)
		there := 5*s + must(twin.Perform(out))
		home := there + must(twin.Perform(back))
		r.begin("out", 5*s, s, &out, true)
		r.expect(driver.Report{Event: "out:end"}, there)
		r.expectSilence(there + s) // the next command comes late
		r.begin("back", there, s, &back, true)
		r.expect(driver.Report{Event: "back:end"}, home)
		r.finish("out "+there.String(), "back "+home.String())
	})
}

func TestDriverOverlapsActivities(t *testing.T) {
	withRig(t, func(r *rig) {
		r.begin("long", 0, 30*s, nil, true)
		r.begin("heat", 0, 20*s, nil, false)
		r.commands <- driver.Command{Action: driver.Mark, Event: "marker"}
		r.begin("short", 2*s, 3*s, nil, true)
		r.stop("heat", 20*s)
		r.expect(driver.Report{Event: "short:end"}, 5*s)
		r.expect(driver.Report{Event: "long:end"}, 30*s)
		r.expectSilence(timelines.Hour)
		r.finish("short 5s", "heat 20s", "long 30s")
	})
}

func TestDriverReportsAnImpossibleMotion(t *testing.T) {
	withRig(t, func(r *rig) {
		m := move([]float64{10})
		r.begin("wave", 2*s, s, &m, false)
		r.stop("wave", 3*s)
		r.expect(driver.Report{Event: "wave:end", Failure: `only an arm can move joints, and this agent's kind is "rover"`}, 2*s)
		r.expectSilence(timelines.Hour)
		r.finish()
	})
}

func TestDriverWorksOnWhileNobodyListens(t *testing.T) {
	withRig(t, func(r *rig) {
		r.begin("a", 0, s, nil, true)
		time.Sleep(r.clock.Until(2 * s))
		r.begin("b", 2*s, 0, nil, true)
		r.begin("c", 2*s, 0, nil, true)
		r.expect(driver.Report{Event: "a:end"}, 2*s)
		r.expect(driver.Report{Event: "b:end"}, 2*s)
		r.finish("a 1s", "b 2s", "c 2s")
	})
}

func TestDriverReturnsWhenCommandsClose(t *testing.T) {
	withRig(t, func(r *rig) {
		r.begin("unfinished", 0, 9*s, nil, true)
		r.begin("last", 0, s, nil, false)
		r.stop("last", s)
		time.Sleep(r.clock.Until(s))
		close(r.commands)
		synctest.Wait()
		if len(r.done) == 0 {
			r.Error("Run is still going")
		}
		r.finish("last 1s")
	})
}

func TestACancelledActivityNeverEnds(t *testing.T) {
	withRig(t, func(r *rig) {
		r.begin("drill", 0, 30*s, nil, true)
		r.begin("scan", 0, 40*s, nil, true)
		r.commands <- driver.Command{Activity: timelines.Activity{Name: "drill"}}.Cancellation(5 * s)
		r.expect(driver.Report{Event: "scan:end"}, 40*s)
		r.finish("scan 40s")
	})
}
