package fault

import (
	"cmp"

	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/timelines"
)

type packet struct {
	relay.Message
	due   timelines.Time
	order uint64
}

// queue is a heap of packets, the first to land on top.
type queue []*packet

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(p any)   { *q = append(*q, p.(*packet)) }

func (q queue) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(q[i].due, q[j].due), cmp.Compare(q[i].order, q[j].order)) < 0
}

func (q *queue) Pop() any {
	last := len(*q) - 1
	p := (*q)[last]
	(*q)[last], *q = nil, (*q)[:last]
	return p
}
