//go:build !linux && !darwin

package pipeline

import "time"

const hasThreadClock = false

var epoch = time.Now()

// threadClock is elapsed time: Windows counts a thread's CPU time in ticks longer than most runs.
func threadClock() time.Duration { return time.Since(epoch) }
