package wire

import (
	"context"
	"slices"
	"sync"

	"github.com/cuff/cuff/assistant/driver"
)

// Interlock keeps from the machine what follows a command that failed too late
// for the agent to hold: a stop, a bare event, or a start with no duration. The
// agent has settled that event, and may have queued the next start already. That
// start fails in its turn, so the usual choice of abort, retry or skip is made.
type Interlock struct {
	order *Order

	mu sync.Mutex
	// failed are the commands that bar what depends on them.
	failed []driver.Command
	// barred and unstarted hold the ends of activities whose latest start was kept back, or failed.
	barred, unstarted map[string]bool
}

// NewInterlock returns one that bars nothing yet.
func NewInterlock(o *Order) *Interlock {
	return &Interlock{order: o, barred: map[string]bool{}, unstarted: map[string]bool{}}
}

// Fail notes that the machine did not carry out c. Any goroutine may call it.
func (i *Interlock) Fail(c driver.Command) {
	i.mu.Lock()
	defer i.mu.Unlock()
	switch {
	case c.Cancel || c.Task != nil: // the work has failed already, and a team's cleanup must follow
	case c.Action == driver.Begin && (c.Contingent || c.Duration.Max > 0):
		i.unstarted[End(c)] = true
	case c.Action == driver.Stop && i.unstarted[End(c)]: // someone has chosen to skip it
	default:
		i.failed = append(i.failed, c)
	}
}

// Bars reports whether c must not be sent, in which case it has reported the failure. A stop is never barred.
func (i *Interlock) Bars(ctx context.Context, reports chan<- driver.Report, c driver.Command) bool {
	if c.Action == driver.Stop {
		return false
	}
	why := i.refusal(c)
	if why != "" {
		Tell(ctx, reports, Report(c, why))
	}
	return why != ""
}

// KeptBack reports whether the start of c's activity was barred, so that there is nothing to stop.
func (i *Interlock) KeptBack(c driver.Command) bool {
	i.mu.Lock()
	defer i.mu.Unlock()
	return i.barred[End(c)]
}

func (i *Interlock) refusal(c driver.Command) string {
	i.mu.Lock()
	defer i.mu.Unlock()
	end := End(c)
	awaits := func(failed driver.Command) bool { return i.order.dependsOn(c, failed) }
	if i.barred[end] { // a retry is the choice to go on regardless
		i.failed = slices.DeleteFunc(i.failed, awaits)
	}
	delete(i.barred, end)
	delete(i.unstarted, end)
	n := slices.IndexFunc(i.failed, awaits)
	if n < 0 {
		return ""
	}
	i.barred[end] = true
	return "it was kept back, since it follows " + mishap(i.failed[n])
}

func mishap(failed driver.Command) string {
	switch failed.Action {
	case driver.Stop:
		return failed.Activity.Label() + ", which may not have stopped"
	case driver.Begin:
		return failed.Activity.Label() + ", which failed"
	default:
		return failed.Event + ", which failed"
	}
}
