package solver

import (
	"cmp"
	"slices"
	"sort"
)

// Task holds an amount of a resource from Start up to End, which other
// constraints must keep above Start.
type Task struct {
	Start, End Term
	Amount     int64
}

// resource pushes tasks later, past the times at which others are sure to leave no room.
type resource struct {
	tasks []Task
	limit int64
	stale bool
	// sure has, for each task, the time for which it runs wherever it is put, as of the last sweep.
	sure    []stretch
	changes []change
	profile []stretch
}

// stretch is a load from one time up to another.
type stretch struct{ from, to, load int64 }

type change struct{ at, by int64 }

// Limit requires that the tasks under way at any time hold no more than a
// limit, which none may pass alone.
func (s *Solver) Limit(tasks []Task, limit int64) {
	tasks = slices.Clone(tasks)
	slices.SortStableFunc(tasks, func(a, b Task) int { return cmp.Compare(b.Amount, a.Amount) }) // large ones make short reasons
	// With time running backwards, the same rule pushes tasks earlier.
	mirrored := make([]Task, len(tasks))
	for i, t := range tasks {
		mirrored[i] = Task{t.End.negative(), t.Start.negative(), t.Amount}
		if v := &s.variables[t.Start.view/2]; !v.isStart {
			v.isStart, s.starts = true, append(s.starts, t.Start)
		}
	}
	for _, list := range [][]Task{tasks, mirrored} {
		r := &resource{tasks: list, limit: limit, stale: true, sure: make([]stretch, len(list))}
		s.resources = append(s.resources, r)
		for _, t := range list {
			for _, v := range [...]view{t.Start.view ^ 1, t.End.view} {
				s.wakes[v] = append(s.wakes[v], r)
			}
		}
	}
}

func (s *Solver) staleResource() *resource {
	s.Work += int64(len(s.resources))
	for _, r := range s.resources {
		if r.stale {
			return r
		}
	}
	return nil
}

// sweep returns false if the resource is overused, or a task has no room left.
func (s *Solver) sweep(r *resource) bool {
	r.stale = false
	peak := s.survey(r)
	if peak.load > r.limit {
		middle := peak.from + (peak.to-peak.from)/2
		s.conflict = r.occupants(s.conflict[:0], middle, middle+1, r.limit)
		return false
	}
	for i, t := range r.tasks {
		if peak.load+t.Amount <= r.limit {
			break
		}
		start, end := s.Value(t.Start), s.Value(t.End)
		if start == r.sure[i].from {
			continue
		}
		s.Work += 4
		first := sort.Search(len(r.profile), func(k int) bool { return r.profile[k].to > start })
		for _, busy := range r.profile[first:] {
			if s.Work++; busy.from >= end {
				break
			}
			if own := r.sure[i]; busy.load+t.Amount <= r.limit || own.from <= busy.from && busy.to <= own.to {
				continue
			}
			from, inside := len(s.stored), min(end, busy.to)-1
			s.stored = r.occupants(append(s.stored, t.End.AtLeast(inside+1)), inside, busy.to, r.limit-t.Amount)
			s.Work += int64(len(r.tasks))
			if !s.assert(t.Start.AtLeast(busy.to), reason{from: int32(from), to: int32(len(s.stored))}) {
				return false
			}
			end = s.Value(t.End)
		}
	}
	return true
}

// survey works out the load that is certain at each time, and returns its peak.
func (s *Solver) survey(r *resource) (peak stretch) {
	r.changes, r.profile = r.changes[:0], r.profile[:0]
	for i, t := range r.tasks {
		sure := stretch{s.most(t.Start), s.Value(t.End), t.Amount}
		if r.sure[i] = sure; sure.from < sure.to {
			r.changes = append(r.changes, change{sure.from, t.Amount}, change{sure.to, -t.Amount})
		}
	}
	s.Work += int64(len(r.tasks) + 8*len(r.changes))
	slices.SortFunc(r.changes, func(a, b change) int { return cmp.Compare(a.at, b.at) })
	var load int64
	for i, c := range r.changes {
		if load += c.by; load > 0 && r.changes[i+1].at > c.at {
			busy := stretch{c.at, r.changes[i+1].at, load}
			if r.profile = append(r.profile, busy); load > peak.load {
				peak = busy
			}
		}
	}
	return peak
}

// occupants appends the bounds by which tasks hold more than an amount throughout a time.
func (r *resource) occupants(list []Literal, from, to, amount int64) []Literal {
	for i, sure := range r.sure {
		if sure.from <= from && to <= sure.to {
			list = append(list, r.tasks[i].Start.AtMost(from), r.tasks[i].End.AtLeast(to))
			if amount -= sure.load; amount < 0 {
				break
			}
		}
	}
	return list
}
