package pipeline

import (
	"context"
	"sync/atomic"
	"time"
)

// A thread that wakes while the collector scans its stack spins until the scan is
// over. If it is real-time and has displaced the collector, that takes until the
// kernel steps in, up to a second. Such a spin does yield to equal priorities, so the
// scheduler and a watchdog of its own rank look after each other: if one is overdue,
// the other makes every thread ordinary, and each takes its priority back as it moves on.

const (
	watchEvery = 50 * time.Millisecond
	patience   = 10 * time.Millisecond
)

// promise is when, counted from the start, a thread will next be awake.
type promise struct{ by atomic.Int64 }

func (p *promise) make(by time.Duration) { p.by.Store(int64(by)) }

// broken reports whether the thread is overdue, and then gives it more time.
func (p *promise) broken(now time.Duration) bool {
	by := p.by.Load()
	return now > time.Duration(by)+patience && p.by.CompareAndSwap(by, int64(now+watchEvery))
}

// watch is the watchdog's thread. It does without the pipeline's lock, which a stuck thread may hold.
func (p *Pipeline) watch(ctx context.Context) {
	self := p.threads.join()
	defer p.threads.leave(self)
	defer p.threads.drop()
	alarm := newBell()
	context.AfterFunc(ctx, alarm.ring)
	for raised, charged := int64(-1), threadClock(); ctx.Err() == nil; alarm.wait(watchEvery) {
		now := time.Since(p.start)
		p.watchdogDue.make(now + watchEvery)
		if p.schedulerDue.broken(now) {
			p.threads.drop()
		}
		if drops := p.threads.drops.Load(); drops != raised {
			raised = drops
			self.prioritize(schedulerPriority)
		}
		charged = p.charge(charged)
	}
}
