package sim

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// spread does the jobs numbered from 0 on all cores. Each core calls worker
// once, for a function that may keep state between its jobs.
func spread(jobs int, worker func() (do func(job int))) {
	var next atomic.Int64
	var group sync.WaitGroup
	for range min(jobs, runtime.GOMAXPROCS(0)) {
		group.Go(func() {
			do := worker()
			for job := next.Add(1) - 1; job < int64(jobs); job = next.Add(1) - 1 {
				do(int(job))
			}
		})
	}
	group.Wait()
}
