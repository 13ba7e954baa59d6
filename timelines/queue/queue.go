// Package queue orders things by time.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package queue

import "github.com/cuff/cuff/timelines"

// Item is a value that falls due at a time. Of items due together, the one
// with the lower Rank comes first.
type Item[T any] struct {
	At    timelines.Time
	Rank  int64
	Value T
}

func (a *Item[T]) before(b *Item[T]) bool {
	return a.At < b.At || a.At == b.At && a.Rank < b.Rank
}

// Queue is a binary heap: item 0 is the first due, and no item is due before
// its parent. Unlike container/heap it does not allocate for each item.
type Queue[T any] []Item[T]

// Push adds a value.
func (q *Queue[T]) Push(at timelines.Time, rank int64, value T) {
	item := Item[T]{at, rank, value}
	*q = append(*q, item)
	h := *q
	i := len(h) - 1
	for ; i > 0 && item.before(&h[(i-1)/2]); i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = item
}

// Pop removes and returns the first item. The queue must not be empty.
func (q *Queue[T]) Pop() Item[T] {
	h := *q
	first, n := h[0], len(h)-1
	last, i := h[n], 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && h[child+1].before(&h[child]) {
			child++
		}
		if !h[child].before(&last) {
			break
		}
		h[i] = h[child]
	}
	h[i] = last
	*q = h[:n]
	return first
}

// Due returns the time of the first item, or Inf if there is none.
func (q Queue[T]) Due() timelines.Time {
	if len(q) == 0 {
		return timelines.Inf
	}
	return q[0].At
}
