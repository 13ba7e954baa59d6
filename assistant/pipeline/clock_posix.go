//go:build linux || darwin

package pipeline

import (
	"time"

	"golang.org/x/sys/unix"
)

const hasThreadClock = true

// threadClock is the CPU time that this thread has used.
func threadClock() time.Duration {
	var t unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &t) // these systems always have it
	return time.Duration(t.Nano())
}
