// Package silence says when an agent that is not heard counts as out of reach.
// The proof of a handover and its flight must agree on that.
package silence

import "github.com/cuff/cuff/timelines"

// Timeout returns how long a path that may be dead must be silent to be taken
// for dead: three heartbeats, and an allowance for jitter.
func Timeout(delay timelines.Bounds) timelines.Time {
	jitter := max(delay.Min, timelines.Second)
	return (3 * timelines.Second).Add(jitter).Add(jitter)
}

// Notice returns how long after word is sent over a path it has either come, or
// the path has been silent for its timeout. It is Inf if there is no path.
func Notice(delay timelines.Bounds) timelines.Time {
	if delay.Max.Finite() {
		return delay.Max
	}
	return delay.Min.Add(Timeout(delay))
}
