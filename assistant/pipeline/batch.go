package pipeline

import "fmt"

// What may gather for one batching node from one input. Beyond that the oldest is lost.
const (
	maxBatch      = 4096
	maxBatchBytes = 16 << 20
)

// Batch is all that one input has put out since a node's last run.
type Batch struct {
	// Outputs are oldest first. The bytes are shared: do not change them.
	Outputs [][]byte
	// Lost counts the outputs before those that the node will never finish: there
	// was no room for them, or the run that had them failed.
	Lost int
}

// backlog gathers one input's outputs for a batching node. The pipeline's lock guards it.
type backlog struct {
	from, to *node
	Batch
	bytes int
	// inHand counts the outputs, lost ones included, of a run that has not finished.
	inHand int
	warned bool
}

// gather gives a batching node a backlog for each input. One that only burns its time reads nothing.
func (n *node) gather() {
	if !n.Batch || n.fn == nil && len(n.Command) == 0 {
		return
	}
	for _, from := range n.inputs {
		b := &backlog{from: from, to: n}
		n.backlogs = append(n.backlogs, b)
		from.feeds = append(from.feeds, b)
	}
}

// add reports whether there was room.
func (b *backlog) add(output []byte) bool {
	lost := b.Lost
	b.Outputs = append(b.Outputs, output)
	b.bytes += len(output)
	for len(b.Outputs) > maxBatch || b.bytes > maxBatchBytes {
		b.bytes -= len(b.Outputs[0])
		b.Outputs[0] = nil
		b.Outputs = b.Outputs[1:]
		b.Lost++
	}
	return b.Lost == lost
}

// feed passes a node's latest output to those that batch it. It needs the lock.
func (p *Pipeline) feed(from *node) {
	for _, b := range from.feeds {
		if !b.add(from.output) && !b.warned {
			b.warned = true
			p.report(b.to.Name, fmt.Sprintf("cannot keep up with %s, whose oldest outputs are lost", from.Name))
		}
	}
}

// takeBatches hands over what has gathered. A failed run's inputs are not given
// again, since one of them may be what it failed on.
func (n *node) takeBatches() map[string]Batch {
	if len(n.backlogs) == 0 {
		return nil
	}
	batches := make(map[string]Batch, len(n.backlogs))
	for _, b := range n.backlogs {
		b.Lost += b.inHand
		batches[b.from.Name] = b.Batch
		b.inHand = len(b.Outputs) + b.Lost
		b.Batch, b.bytes = Batch{}, 0
	}
	return batches
}

// finishBatches notes that a run is through with its inputs.
func (n *node) finishBatches() {
	for _, b := range n.backlogs {
		b.inHand = 0
	}
}
