// Package clock maps real time to plan time.
package clock

import (
	"context"
	"math"
	"sync/atomic"
	"time"

	"github.com/cuff/cuff/timelines"
)

// Clock tells the time of one run. It counts on the monotonic clock, so it does
// not jump when the wall clock is set, and adds any time for which the machine
// has slept, which that clock leaves out. It is safe for concurrent use.
type Clock struct {
	start time.Time // as it was given
	zero  time.Time
	speed float64

	asleep func() time.Duration // since boot; it may read low, never high
	before time.Duration
	slept  atomic.Int64

	// stands is the time of a clock that does not run, and is nil for one that does.
	stands *atomic.Int64
}

// New returns a clock that reads zero at the given instant, which may lie
// ahead, and counts speed plan seconds for each real second.
func New(zero time.Time, speed float64) *Clock {
	now := time.Now() // carries the monotonic reading, which zero may lack
	return &Clock{start: zero, zero: now.Add(zero.Sub(now)), speed: speed, asleep: asleep, before: max(asleep(), asleep(), asleep())}
}

// Standing returns a clock for a replay: it reads zero, and then whatever it was last set to. Do not wait on it.
func Standing(speed float64) (c *Clock, set func(timelines.Time)) {
	c = New(time.Now(), speed)
	c.stands = new(atomic.Int64)
	return c, func(t timelines.Time) { c.stands.Store(int64(t)) }
}

// nap is the shortest sleep that is told apart from the noise in reading two clocks.
const nap = 20 * time.Millisecond

func (c *Clock) elapsed() time.Duration {
	if slept := c.asleep() - c.before; slept > time.Duration(c.slept.Load())+nap {
		c.slept.Store(int64(slept))
	}
	return time.Since(c.zero) + time.Duration(c.slept.Load())
}

// Now returns the plan time, which is negative before the start.
func (c *Clock) Now() timelines.Time {
	if c.stands != nil {
		return timelines.Time(c.stands.Load())
	}
	return c.Span(c.elapsed())
}

// Start returns the instant at which the clock reads zero. It is the same after a resume, and so tells runs apart.
func (c *Clock) Start() time.Time { return c.start }

// Speed returns the plan seconds that pass in one real second.
func (c *Clock) Speed() float64 { return c.speed }

// Span returns the plan time that passes in the real time d.
func (c *Clock) Span(d time.Duration) timelines.Time {
	return timelines.Time(float64(d) * c.speed / float64(time.Microsecond))
}

// Until returns the real time left until the clock reads t, or 0 if it has.
func (c *Clock) Until(t timelines.Time) time.Duration {
	const farthest = float64(math.MaxInt64 / 2)
	left := math.Ceil(float64(t)*float64(time.Microsecond)/c.speed) - float64(c.elapsed())
	return time.Duration(max(0, min(left, farthest)))
}

// Watch calls woke, until ctx ends, within a second of each time that the
// machine has slept or the process been stopped for over a second. Timers stand
// still in a sleep, so whoever waits on one must then set it again.
func (c *Clock) Watch(ctx context.Context, woke func(gap time.Duration)) {
	tick := time.NewTicker(time.Second)
	defer tick.Stop()
	for last := c.elapsed(); ; {
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
		}
		now := c.elapsed()
		if gap := now - last - time.Second; gap > time.Second {
			woke(gap)
		}
		last = now
	}
}
