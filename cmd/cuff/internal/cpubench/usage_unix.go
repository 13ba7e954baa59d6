//go:build unix

package cpubench

import (
	"syscall"
	"time"
)

// processTime returns the CPU time that all the process's threads have used.
func processTime() time.Duration {
	var u syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &u) // it cannot fail for itself
	return time.Duration(u.Utime.Nano() + u.Stime.Nano())
}
