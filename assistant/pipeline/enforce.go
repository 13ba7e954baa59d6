package pipeline

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/cuff/cuff/dispatch/cpu"
)

// Real-time priorities. Only the subchain that holds a core has one: the others
// stay ordinary threads, which the kernel never shuts out for good. Go's runtime
// at times spins until another thread moves, and would wait for ever on a lower
// real-time thread that is pinned to the same core.
const (
	nodePriority      = 2
	relayPriority     = 3 // the thread that talks to a program
	schedulerPriority = 4
)

// enforce is the scheduler's thread: it carries out the policy.
func (p *Pipeline) enforce(ctx context.Context) {
	self := p.threads.join()
	defer p.threads.leave(self)
	var pinned []int
	hogs := make([]bool, len(p.fixed))
	raised, charged := int64(-1), threadClock()
	for steps := 1; ctx.Err() == nil; steps++ {
		if p.means == RealTime && p.watchdogDue.broken(time.Since(p.start)) {
			p.threads.drop()
		}
		p.mu.Lock()
		if !slices.Equal(pinned, p.cores) {
			pinned = p.cores
			self.pin(pinned)
		}
		if drops := p.threads.drops.Load(); drops != raised && p.means == RealTime {
			raised = drops
			self.prioritize(schedulerPriority)
			p.relax()
		}
		wake := p.step(hogs)
		p.mu.Unlock()
		p.schedulerDue.make(wake)
		if steps%8 == 0 { // reading the clock is itself a cost
			charged = p.charge(charged)
		}
		p.bell.wait(wake - time.Since(p.start))
	}
	p.charge(charged)
	p.mu.Lock()
	p.relax()
	p.mu.Unlock()
}

// charge counts as overhead what this thread has used since its clock read from.
func (p *Pipeline) charge(from time.Duration) time.Duration {
	now := threadClock()
	if hasThreadClock {
		p.overhead.Add(int64(now - from))
	}
	return now
}

// relax makes every node ordinary. It needs the lock.
func (p *Pipeline) relax() {
	for _, n := range p.nodes {
		if n.worker != nil {
			n.worker.set(ordinary, p.means)
		}
	}
}

// step asks the policy, acts, and returns when to ask again. It needs the lock.
func (p *Pipeline) step(hogs []bool) time.Duration {
	tracks := p.policy.tracks
	for i, s := range p.cfg.App.Subchains {
		tracks[i].sourceBusy = p.nodes[s.Nodes[0]].busy()
		tracks[i].busy = slices.ContainsFunc(s.Nodes, func(id cpu.NodeID) bool { return p.nodes[id].working() })
	}
	wake := p.policy.step(p.now())
	for _, n := range p.nodes {
		p.apply(n)
	}
	for i, s := range p.cfg.App.Subchains {
		if tracks[i].fire {
			p.trigger(p.nodes[s.Nodes[0]])
		}
		if tracks[i].hog && !hogs[i] && p.cfg.Mode != HandSet {
			p.report("", fmt.Sprintf("subchain %s is far over its time, and is demoted until its run ends", s.Name))
		}
		hogs[i] = tracks[i].hog
	}
	return wake
}

// apply gives a node its subchain's level. A function that has no work is asleep,
// so it can keep the level it has; a program may have threads that never sleep.
func (p *Pipeline) apply(n *node) {
	if w := n.worker; w != nil && w.ready && (n.busy() || w.program != nil) {
		w.set(p.policy.tracks[n.subchain].level, p.means)
	}
}

// trigger asks for a run. Triggers do not pile up, and a node that is down misses them.
func (p *Pipeline) trigger(n *node) {
	if n.worker != nil {
		n.pending = true
		p.apply(n)
		n.worker.bell.ring()
	}
}

// working leaves out a program that is still starting: it keeps its trigger, but claims no core.
func (n *node) working() bool { return n.busy() && n.worker.ready }
