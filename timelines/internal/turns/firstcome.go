package turns

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/queue"
)

// firstCome is the schedule in which every duration is longest and each user
// gets its turn in the order that they became ready. It heeds no max, but it is
// quick enough for a plan of any size.
type firstCome struct {
	*problem
	times []timelines.Time
	// followers are by event, and missing counts the leads of each that have not come.
	followers [][]difference
	missing   []int
	// takes and returns are by event; free and waiting are by resource.
	takes, returns map[timelines.EventID][]share
	free           []int64
	waiting        [][]timelines.EventID
	due            queue.Queue[timelines.EventID]
}

// share is an amount of one of the problem's resources.
type share struct {
	resource int
	amount   int64
}

// firstCome returns nil if the schedule runs into a deadlock.
func (p *problem) firstCome() *firstCome {
	events := len(p.plan.Events)
	f := &firstCome{
		problem: p, times: make([]timelines.Time, events), followers: make([][]difference, events), missing: make([]int, events),
		takes: map[timelines.EventID][]share{}, returns: map[timelines.EventID][]share{}, waiting: make([][]timelines.EventID, len(p.Resources)),
	}
	for _, c := range p.plan.Constraints {
		if c.Contingent {
			c.Min = c.Max
		}
		if c.Min >= 0 && p.rank[c.From] < p.rank[c.To] {
			f.followers[c.From] = append(f.followers[c.From], difference{c.From, c.To, c.Min})
			f.missing[c.To]++
		}
	}
	for i, r := range p.Resources {
		f.free = append(f.free, r.Limit)
		for _, use := range r.Uses {
			a, s := p.activity(use.User), share{i, use.Amount}
			f.takes[a.Start], f.returns[a.End] = append(f.takes[a.Start], s), append(f.returns[a.End], s)
		}
	}
	for e, missing := range f.missing {
		if missing == 0 {
			f.due.Push(0, int64(e), timelines.EventID(e))
		}
	}
	for len(f.due) > 0 {
		next := f.due.Pop()
		f.arrive(next.Value, next.At)
	}
	if slices.ContainsFunc(f.waiting, func(line []timelines.EventID) bool { return len(line) > 0 }) {
		return nil
	}
	return f
}

// arrive gives back what ends at an event, and lets in those who can then start.
func (f *firstCome) arrive(e timelines.EventID, now timelines.Time) {
	for _, s := range f.returns[e] {
		f.free[s.resource] += s.amount
	}
	if lacking, ok := f.start(e, now); !ok {
		f.waiting[lacking] = append(f.waiting[lacking], e)
	}
	for _, s := range f.returns[e] {
		for len(f.waiting[s.resource]) > 0 {
			next := f.waiting[s.resource][0]
			lacking, ok := f.start(next, now)
			if !ok && lacking == s.resource {
				break
			}
			if f.waiting[s.resource] = f.waiting[s.resource][1:]; !ok {
				f.waiting[lacking] = append(f.waiting[lacking], next)
			}
		}
	}
}

// start carries an event out, or returns a resource that it must wait for.
func (f *firstCome) start(e timelines.EventID, now timelines.Time) (lacking int, ok bool) {
	for _, s := range f.takes[e] {
		if f.free[s.resource] < s.amount {
			return s.resource, false
		}
	}
	for _, s := range f.takes[e] {
		f.free[s.resource] -= s.amount
	}
	f.times[e] = now
	for _, d := range f.followers[e] {
		f.times[d.to] = max(f.times[d.to], now+d.gap)
		if f.missing[d.to]--; f.missing[d.to] == 0 {
			f.due.Push(f.times[d.to], int64(d.to), d.to)
		}
	}
	return 0, true
}

func (f *firstCome) time(e timelines.EventID) timelines.Time { return f.times[e] }

func (f *firstCome) allows(pair) bool { return true }
