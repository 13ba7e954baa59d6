//go:build !unix

package cpubench

import "time"

// processTime is not measured here, which leaves the scheduler's own count.
func processTime() time.Duration { return 0 }
