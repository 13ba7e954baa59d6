package stnu

import "github.com/cuff/cuff/timelines"

// entry is a node that awaits expansion. It is outdated once the node's label
// has another via.
type entry struct {
	key  Time
	node Node
	via  int32
}

// frontier is a search's priority queue. Along the tight edges of a timeline
// the key does not change, so many entries tie with the last one taken, and
// those go on a stack instead of through the heap.
type frontier struct {
	key   Time
	level []entry // keys no greater than key
	heap  []entry
}

func (f *frontier) clear() { f.key, f.level, f.heap = -2*timelines.Inf, f.level[:0], f.heap[:0] }

func (f *frontier) push(e entry) {
	if e.key <= f.key {
		f.level = append(f.level, e)
		return
	}
	f.heap = append(f.heap, e)
	h := f.heap
	i := len(h) - 1
	for ; i > 0 && e.key < h[(i-1)/2].key; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = e
}

// fill puts the next entry on top of the level, and reports whether there is one.
func (f *frontier) fill() bool {
	if len(f.level) == 0 && len(f.heap) > 0 {
		f.descend()
	}
	return len(f.level) > 0
}

func (f *frontier) drop() { f.level = f.level[:len(f.level)-1] }

// descend moves the heap's first entry to the level.
func (f *frontier) descend() {
	h, n := f.heap, len(f.heap)-1
	f.key, f.level = h[0].key, append(f.level, h[0])
	last, i := h[n], 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if h[child+1].key < h[child].key { // at worst that is last itself
			child++
		}
		if h[child].key >= last.key {
			break
		}
		h[i] = h[child]
	}
	h[i], f.heap = last, h[:n]
}
