package pipeline

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// thread is the system's number for a thread.
type thread int

// onThread runs f on a thread that ends with it, so that no other goroutine
// inherits its priority or cores. That is never the main thread, which cannot end
// and whose affinity stands for the process's.
func onThread(f func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		runtime.LockOSThread()
		if !currentThread().isMain() {
			f()
			return
		}
		defer runtime.UnlockOSThread()
		onThread(f)
	}()
	<-done
}

// threads lists those of a pipeline's own threads that may be real-time.
type threads struct {
	mu    sync.Mutex
	all   []thread
	drops atomic.Int64
}

func (s *threads) join() thread {
	s.mu.Lock()
	defer s.mu.Unlock()
	t := currentThread()
	s.all = append(s.all, t)
	return t
}

func (s *threads) leave(t thread) {
	t.prioritize(0)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.all = slices.DeleteFunc(s.all, func(o thread) bool { return o == t })
}

// drop makes them all ordinary.
func (s *threads) drop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, t := range s.all {
		t.prioritize(0)
	}
	s.drops.Add(1)
}

var procs struct {
	sync.Mutex
	base, extra int
}

// reserveProcs raises GOMAXPROCS by n until the result is called. A node that the
// kernel has set aside keeps its P, so without spare ones the scheduler and the
// rest of the process would wait for it.
func reserveProcs(n int) (release func()) {
	add := func(n int) {
		procs.Lock()
		defer procs.Unlock()
		if procs.extra == 0 {
			procs.base = runtime.GOMAXPROCS(0)
		}
		procs.extra += n
		runtime.GOMAXPROCS(procs.base + procs.extra)
	}
	add(n)
	return func() { add(-n) }
}

// everyCore is for systems that do not say which cores a process may use.
func everyCore() []int {
	cores := make([]int, runtime.NumCPU())
	for i := range cores {
		cores[i] = i
	}
	return cores
}
