package pipeline

import (
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Threads wait in the kernel here, not on channels or mutexes. Go wakes a locked
// goroutine by way of an ordinary thread, which a busy core keeps waiting, and its
// timers run up to a millisecond late.

// Futex operations, private to the process.
const (
	futexWait     = 128 + 0
	futexWake     = 128 + 1
	futexLockPI   = 128 + 6
	futexUnlockPI = 128 + 7
)

// bell wakes one thread. A ring that nobody waits for is kept.
type bell struct{ rung atomic.Uint32 }

func newBell() *bell { return new(bell) }

func (b *bell) ring() {
	if b.rung.Swap(1) == 0 {
		_, _, _ = unix.RawSyscall(unix.SYS_FUTEX, uintptr(unsafe.Pointer(&b.rung)), futexWake, 1)
	}
}

// wait returns when the bell rings or the time is up, and now and then sooner.
func (b *bell) wait(d time.Duration) {
	if d > 0 && b.rung.Load() == 0 {
		limit := unix.NsecToTimespec(int64(d))
		sleepOn(&b.rung, &limit)
	}
	b.rung.Swap(0)
}

// lock lends a waiter's priority to its holder, so that the scheduler never
// waits for an ordinary thread to get its turn.
type lock struct {
	owner atomic.Uint32
	// inner is never contended, unless the kernel refuses the futex.
	inner sync.Mutex
}

func (l *lock) Lock() {
	runtime.LockOSThread()
	if !l.owner.CompareAndSwap(0, uint32(currentThread())) {
		for l.futex(futexLockPI) == unix.EAGAIN {
			runtime.Gosched()
		}
	}
	l.inner.Lock()
}

func (l *lock) Unlock() {
	l.inner.Unlock()
	if !l.owner.CompareAndSwap(uint32(currentThread()), 0) {
		_ = l.futex(futexUnlockPI) // someone waits
	}
	runtime.UnlockOSThread()
}

func (l *lock) futex(op uintptr) unix.Errno {
	_, _, errno := unix.Syscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(&l.owner)), op, 0, 0, 0, 0)
	return errno
}

//go:linkname entersyscallblock runtime.entersyscallblock
func entersyscallblock()

//go:linkname exitsyscall runtime.exitsyscall
func exitsyscall()

// sleepOn waits on a futex, having told Go that it will block. Left to find that out,
// Go's monitor thread polls every 20 µs for a while after each wait.
//
//go:nosplit
//go:norace
func sleepOn(word *atomic.Uint32, limit *unix.Timespec) {
	entersyscallblock()
	_, _, _ = syscall.RawSyscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(word)), futexWait, 0, uintptr(unsafe.Pointer(limit)), 0, 0)
	exitsyscall()
}
