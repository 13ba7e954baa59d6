//go:build !linux && !darwin

package clock

import "time"

// asleep has nothing to add on Windows, whose monotonic clock runs on in a sleep.
func asleep() time.Duration { return 0 }
