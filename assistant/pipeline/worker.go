package pipeline

import (
	"context"
	"fmt"
	"slices"
	"time"
)

const (
	leastBackoff = 100 * time.Millisecond
	mostBackoff  = 5 * time.Second
	// grace is how long a node gets to end by itself.
	grace = 500 * time.Millisecond
	// maxStuck bounds the threads lost to one function that never returns.
	maxStuck = 4
	maxMode  = 64
)

// worker is one life of a node: a thread, and the program that it talks to, if any.
// The pipeline's lock guards the fields after the first three.
type worker struct {
	thread thread
	bell   *bell
	cancel context.CancelCauseFunc

	program *program
	tasks   []thread // the program's threads, and those of its children
	ready   bool
	began   time.Duration // when its run, or else its life, did
	level   level
	cores   []int
	nice    int
}

// keep keeps a node alive until ctx is done.
func (p *Pipeline) keep(ctx context.Context, n *node) {
	lives := make(chan struct{}, maxStuck)
	for backoff := leastBackoff; ; backoff = min(2*backoff, mostBackoff) {
		select {
		case lives <- struct{}{}:
		case <-ctx.Done():
			return
		}
		born := time.Now()
		life, cancel := context.WithCancelCause(ctx)
		w := &worker{bell: newBell(), cancel: cancel}
		ended := make(chan struct{})
		go func() {
			defer func() { <-lives; close(ended) }()
			onThread(func() { p.live(life, n, w) })
		}()
		<-life.Done()
		if time.Since(born) > 2*leastHang {
			backoff = leastBackoff
		}
		p.mu.Lock()
		p.retire(n, w)
		if ctx.Err() == nil {
			n.stats.Down = true
			p.report(n.Name, fmt.Sprintf("%v; restarting in %v", context.Cause(life), backoff))
		}
		p.mu.Unlock()
		select {
		case <-ended:
		case <-time.After(2 * grace): // a function cannot be killed, only left behind
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(backoff):
		}
		p.mu.Lock()
		n.stats.Restarts++
		p.mu.Unlock()
	}
}

// retire takes a worker off the schedule. It needs the lock.
func (p *Pipeline) retire(n *node, w *worker) {
	if n.worker != w {
		return
	}
	w.set(ordinary, p.means)
	if n.running && w.program == nil {
		w.thread.renice(19) // it may never return
	}
	n.worker, n.pending, n.running = nil, false, false
	w.bell.ring()
	p.bell.ring()
}

// live is a worker's thread. It ends its life by cancelling ctx with the cause.
func (p *Pipeline) live(ctx context.Context, n *node, w *worker) {
	w.thread = p.threads.join()
	defer p.threads.leave(w.thread)
	defer func() {
		if v := recover(); v != nil {
			w.cancel(fmt.Errorf("panic: %v", v))
		}
		w.cancel(errExited)
		p.mu.Lock()
		p.retire(n, w) // before the thread's number is free for another
		p.mu.Unlock()
	}()
	p.mu.Lock()
	n.worker, w.began = w, p.now()
	p.place(n)
	p.mu.Unlock()

	work, prog := n.fn, (*program)(nil)
	switch {
	case work != nil:
	case len(n.Command) == 0:
		work = p.burner(n, w)
	default:
		var err error
		if prog, err = startProgram(ctx, n.Node, p.cfg.Dir, w.cancel); err != nil {
			w.cancel(err)
			return
		}
		defer prog.close()
		work = prog.run
	}
	w.cancel(p.serve(ctx, n, w, work, prog))
}

// serve runs a node each time it is triggered, until it fails or ctx is done.
func (p *Pipeline) serve(ctx context.Context, n *node, w *worker, work Func, prog *program) error {
	var tasks []thread
	if prog != nil {
		tasks, _ = prog.survey()
	}
	p.mu.Lock()
	w.program, w.ready = prog, true
	w.adopt(tasks)
	p.mu.Unlock()
	p.bell.ring()
	for charged := threadClock(); ctx.Err() == nil; {
		in, ok := p.begin(n, w)
		if !ok {
			w.bell.wait(time.Hour)
			continue
		}
		before := p.charge(charged)
		out, err := work(ctx, in)
		charged = threadClock()
		used := charged - before
		if prog != nil {
			charged = before // talking to it is overhead
			tasks, used = prog.survey()
		}
		switch {
		case ctx.Err() != nil:
		case err != nil:
			return err
		case len(out.Output) > MaxOutput:
			return fmt.Errorf("its output is over %d bytes", MaxOutput)
		case len(out.Mode) > maxMode:
			return fmt.Errorf("its mode is over %d bytes", maxMode)
		case p.finish(n, w, out, used, in.Cores, tasks):
			p.bell.ring() // not under the lock, which the scheduler would wake only to wait for
		}
	}
	return nil
}

// begin takes a node's trigger, if it has one, and reads its inputs.
func (p *Pipeline) begin(n *node, w *worker) (Trigger, bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if n.worker != w || !n.pending {
		return Trigger{}, false
	}
	n.pending, n.running, w.began = false, true, p.now()
	in := Trigger{Run: n.stats.Runs + 1, Elapsed: w.began, Cores: 1, Batches: n.takeBatches()}
	if p.schedule != nil {
		for q := p.schedule.Subchains[n.subchain].Parallelism; q > 1; q-- {
			if n.On(q) < n.On(q-1) {
				in.Cores = q
				break
			}
		}
	}
	in.Inputs = make(map[string][]byte, len(n.inputs))
	for _, from := range n.inputs {
		if from.stats.Runs > 0 {
			in.Inputs[from.Name] = from.output
		}
	}
	for i := range n.hops {
		h := &n.hops[i]
		h.reading = w.began
		if h.from != nil {
			h.reading = h.from.hop(h.chain).sampled
		}
	}
	return in, true
}

// finish publishes a run's output, measures it and triggers the next node.
// It reports whether the scheduler has anything to decide.
func (p *Pipeline) finish(n *node, w *worker, out Result, used time.Duration, cores int, tasks []thread) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if n.worker != w {
		return false
	}
	now := p.now()
	if cores > 1 && w.program == nil {
		// Only one of its threads was measured, and the solver wants the time on one core.
		used = time.Duration(float64(used) * float64(n.On(1)) / float64(max(1, n.On(cores))))
	}
	n.samples = keep(n.samples, sample{now, used, out.Mode}, costWindow)
	n.stats.Runs++
	n.stats.CPU += used
	n.stats.LongestGap = max(n.stats.LongestGap, now-n.finished)
	n.output, n.finished, n.running, n.stats.Down = out.Output, now, false, false
	n.finishBatches()
	p.feed(n)
	for i := range n.hops {
		h := &n.hops[i]
		h.sampled = h.reading
		if h.sink {
			p.chains[h.chain].output(now, h.sampled, p.cfg.Warmup)
		}
	}
	w.adopt(tasks)
	if n.next != nil {
		p.trigger(n.next)
	}
	// The scheduler need not hear of a hand-over within a subchain, unless a trigger is overdue.
	t := &p.policy.tracks[n.subchain]
	return n.next == nil || !n.next.working() || !t.shared && now >= t.next
}

// set gives the worker a level, by the means at hand.
func (w *worker) set(l level, means Enforcement) {
	was := w.level
	w.level = l
	switch {
	case means == RealTime && (l == holding) != (was == holding):
		own, theirs := 0, 0
		if l == holding {
			own, theirs = nodePriority, nodePriority
			if w.program != nil {
				own = relayPriority
			}
		}
		w.eachTask(func(t thread) { t.prioritize(theirs) })
		w.thread.prioritize(own)
	case (means == Nice || means == Signals) && w.program != nil && (l == waiting) != (was == waiting):
		w.program.pause(l == waiting)
	}
}

func (w *worker) place(cores []int, nice int) {
	if slices.Equal(cores, w.cores) && nice == w.nice {
		return
	}
	w.cores, w.nice = cores, nice
	w.settle(w.thread)
	w.eachTask(w.settle)
}

func (w *worker) settle(t thread) {
	t.pin(w.cores)
	if w.nice > 0 {
		t.renice(w.nice)
	}
}

// adopt takes charge of a program's threads. New ones get their level at the next change.
func (w *worker) adopt(tasks []thread) {
	if !slices.Equal(tasks, w.tasks) {
		w.tasks = tasks
		w.eachTask(w.settle)
	}
}

// eachTask skips threads that have ended, since their numbers may be someone else's by now.
func (w *worker) eachTask(do func(thread)) {
	for _, t := range w.tasks {
		if t.inGroup(w.program.pid) {
			do(t)
		}
	}
}
