package runner

import (
	"iter"
	"sync"
)

// mailbox is a queue that never blocks its sender, so that nothing slow can
// hold up a decision. What goes through one is bounded by the size of the plan.
type mailbox[T any] struct {
	mu     sync.Mutex
	items  []T
	closed bool
	signal chan struct{}
}

func newMailbox[T any]() *mailbox[T] { return &mailbox[T]{signal: make(chan struct{}, 1)} }

// put queues an item, and reports false if the mailbox is closed.
func (m *mailbox[T]) put(item T) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return false
	}
	m.items = append(m.items, item)
	select {
	case m.signal <- struct{}{}:
	default:
	}
	return true
}

func (m *mailbox[T]) close() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.closed {
		m.closed = true
		close(m.signal)
	}
}

// ready yields when there may be something to drain.
func (m *mailbox[T]) ready() <-chan struct{} { return m.signal }

func (m *mailbox[T]) drain() []T {
	m.mu.Lock()
	defer m.mu.Unlock()
	items := m.items
	m.items = nil
	return items
}

// all yields every item until the mailbox is closed and empty.
func (m *mailbox[T]) all() iter.Seq[T] {
	return func(yield func(T) bool) {
		for range m.signal {
			for _, item := range m.drain() {
				if !yield(item) {
					return
				}
			}
		}
	}
}

// Offer puts a value in a channel of capacity 1 that has no other sender, in
// place of any that has not been read.
func Offer[T any](c chan T, value T) {
	select {
	case <-c:
	default:
	}
	c <- value
}
