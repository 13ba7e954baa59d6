package pipeline

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// ashes keeps the compiler from dropping Burn's work.
var ashes atomic.Uint64

// Burn works until its thread has used d of CPU time or ctx is done. It is for a Func to call.
func Burn(ctx context.Context, d time.Duration) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	x := uint64(d) | 1
	for end := threadClock() + d; ctx.Err() == nil && threadClock() < end; {
		for range 4096 {
			x ^= x << 13
			x ^= x >> 7
			x ^= x << 17
		}
	}
	ashes.Store(x)
}

// burner stands in for a node that has no work of its own.
func (p *Pipeline) burner(n *node, w *worker) Func {
	return func(ctx context.Context, in Trigger) (Result, error) {
		d := duration(n.On(in.Cores))
		var others sync.WaitGroup
		for range in.Cores - 1 {
			p.mu.Lock()
			cores := w.cores
			p.mu.Unlock()
			others.Go(func() {
				onThread(func() {
					currentThread().pin(cores)
					Burn(ctx, d)
				})
			})
		}
		Burn(ctx, d)
		others.Wait()
		return Result{}, nil
	}
}
