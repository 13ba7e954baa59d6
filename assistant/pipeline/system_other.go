//go:build !linux

package pipeline

import (
	"runtime"
	"sync"
	"syscall"
	"time"
)

// These systems give a process no say over where and when its threads run.

func currentThread() thread        { return 0 }
func (thread) isMain() bool        { return false }
func (thread) inGroup(int) bool    { return false }
func (thread) pin([]int)           {}
func (thread) renice(int)          {}
func (thread) prioritize(int) bool { return false }

func dieWithParent(*syscall.SysProcAttr) {}

func family(int) (tasks []thread, used time.Duration, known bool) { return nil, 0, false }

// UsableCores returns the system's numbers of the cores that the process may use.
func UsableCores() []int { return everyCore() }

func bestMeans(cfg Config) Enforcement {
	if runtime.GOOS != "windows" && cfg.Mode != HandSet {
		return Signals
	}
	return TriggersOnly
}

type lock = sync.Mutex

// bell wakes one thread. A ring that nobody waits for is kept.
type bell struct{ rung chan struct{} }

func newBell() *bell { return &bell{make(chan struct{}, 1)} }

func (b *bell) ring() {
	select {
	case b.rung <- struct{}{}:
	default:
	}
}

func (b *bell) wait(d time.Duration) {
	select {
	case <-b.rung:
	case <-time.After(d):
	}
}
