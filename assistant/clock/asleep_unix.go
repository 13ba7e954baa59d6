//go:build linux || darwin

package clock

import (
	"time"

	"golang.org/x/sys/unix"
)

// asleep returns how long the machine has slept since it booted. Time that
// passes between the two readings can only make the answer smaller.
func asleep() time.Duration {
	var always, awake unix.Timespec
	if unix.ClockGettime(alwaysClock, &always) != nil || unix.ClockGettime(awakeClock, &awake) != nil {
		return 0
	}
	return time.Duration(always.Nano() - awake.Nano())
}
