// Package clock maps real time to plan time.
package clock

import (
	"math"
	"time"

	"github.com/cuff/cuff/timelines"
)

// Clock tells the time of one run. It counts on the monotonic clock, so it
// does not jump when the wall clock is set. It is safe for concurrent use.
type Clock struct {
	zero  time.Time
	speed float64
}

// New returns a clock that reads zero at the given instant, which may lie
// ahead, and counts speed plan seconds for each real second.
func New(zero time.Time, speed float64) *Clock {
	now := time.Now() // carries the monotonic reading, which zero may lack
	return &Clock{zero: now.Add(zero.Sub(now)), speed: speed}
}

// Now returns the plan time, which is negative before the start.
func (c *Clock) Now() timelines.Time { return c.Span(time.Since(c.zero)) }

// Speed returns the plan seconds that pass in one real second.
func (c *Clock) Speed() float64 { return c.speed }

// Span returns the plan time that passes in the real time d.
func (c *Clock) Span(d time.Duration) timelines.Time {
	return timelines.Time(float64(d) * c.speed / float64(time.Microsecond))
}

// Until returns the real time left until the clock reads t, or 0 if it has.
func (c *Clock) Until(t timelines.Time) time.Duration {
	const farthest = float64(math.MaxInt64 / 2)
	left := math.Ceil(float64(t)*float64(time.Microsecond)/c.speed) - float64(time.Since(c.zero))
	return time.Duration(max(0, min(left, farthest)))
}
