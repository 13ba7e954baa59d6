package comms

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/comms/relay"
)

// muteBeats is for how many heartbeats Flush repeats facts to an agent that cannot answer.
const muteBeats = 3

// Flush says that this agent has finished, and waits until each agent that it
// sends to holds every fact that it does, or has itself finished and left. One
// with no path back cannot say, so it is sent repeats for three heartbeats. One
// that is lost may come back, so give ctx a limit; the error then names it.
func (r *Radio) Flush(ctx context.Context) error {
	repeated := r.clock.Now()
	for range muteBeats {
		repeated = repeated.Add(r.period)
	}
	timer := time.NewTimer(r.clock.Until(repeated))
	defer timer.Stop()
	for patient := true; ; {
		owed, progress := r.owed(patient)
		if len(owed) == 0 {
			return nil
		}
		select {
		case <-progress:
		case <-timer.C:
			patient = false
		case <-ctx.Done():
			return gaveUp(ctx, strings.Join(owed, ", ")+" may lack facts, for no acknowledgement came in time")
		case <-r.done:
			return explained{"the radio was closed first", nats.ErrConnectionClosed}
		}
	}
}

// Drain waits until each agent that this one can hear and sends to holds every
// fact that it does, or ctx ends. Unlike Flush it is for an agent that may come back.
func (r *Radio) Drain(ctx context.Context) {
	for {
		r.mu.Lock()
		now, progress := r.clock.Now(), r.awaitProgress()
		owed := slices.ContainsFunc(r.node.Neighbours(now), func(nb relay.Neighbour) bool {
			p := r.peers[nb.Agent]
			return !nb.Lost && !p.left && !p.cut && !p.mute && slices.Contains(r.node.Owed(), nb.Agent)
		})
		r.mu.Unlock()
		if !owed {
			return
		}
		select {
		case <-progress:
		case <-ctx.Done():
			return
		}
	}
}

// owed names those still to be waited for, and gives a channel that closes when that may change.
func (r *Radio) owed(mute bool) (names []string, progress <-chan struct{}) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.finished = true
	for _, agent := range r.node.Owed() {
		if p := r.peers[agent]; !p.left && (mute || !p.mute) {
			names = append(names, r.codec.names[agent])
		}
	}
	return names, r.awaitProgress()
}

// awaitProgress returns a channel for wakeFlush to close. The caller holds the lock.
func (r *Radio) awaitProgress() <-chan struct{} {
	if r.progress == nil {
		r.progress = make(chan struct{})
	}
	return r.progress
}

// wakeFlush has each Flush look again. The caller holds the lock.
func (r *Radio) wakeFlush() {
	if r.progress != nil {
		close(r.progress)
		r.progress = nil
	}
}

// signOff acknowledges what was heard since the last heartbeat, and says
// goodbye if the agent has finished. One that is merely stopped may be resumed,
// so its peers should go on waiting for it.
func (r *Radio) signOff() {
	r.mu.Lock()
	for _, nb := range r.node.Neighbours(r.clock.Now()) {
		r.node.Resume(nb.Agent)
	}
	r.mu.Unlock()
	r.send()
	r.mu.Lock()
	var frames []frame
	for _, nb := range r.node.Neighbours(r.clock.Now()) {
		if r.finished && nb.Out.Min.Finite() && !r.peers[nb.Agent].cut {
			bye := frame{bye: true}
			bye.From, bye.To = r.self, nb.Agent
			frames = append(frames, bye)
		}
	}
	names := *r.codec
	r.mu.Unlock()
	r.publish(&names, frames)
	drain(r.conn, signOffLimit)
}
