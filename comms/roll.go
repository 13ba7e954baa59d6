package comms

import (
	"context"
	"time"

	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/timelines"
)

const (
	// rollBeat is the real time between two calls of the roll.
	rollBeat = 100 * time.Millisecond
	// rollGrace is how long the rest have once one neighbour has answered. Some may have left for good.
	rollGrace = 300 * time.Millisecond
)

// CallRoll asks the neighbours how many of this agent's facts they hold, and
// waits for their answers, which Held gives. With a dead radio only ctx ends the wait.
func (r *Radio) CallRoll(ctx context.Context) {
	server := r.config.Server
	beat := time.NewTicker(rollBeat)
	defer beat.Stop()
	var grace <-chan time.Time
	for call := true; ; {
		answered, silent, progress := r.roll(call)
		if silent == 0 && (answered > 0 || !r.config.Open) {
			return
		}
		if answered > 0 && grace == nil {
			grace = time.After(server.paced(rollGrace))
		}
		select {
		case <-progress:
			call = false
		case <-beat.C:
			call = true
			beat.Reset(max(rollBeat, server.RoundTrip()/4))
		case <-grace:
			return
		case <-ctx.Done():
			return
		}
	}
}

// roll counts the neighbours that can be heard, and may call those that have not been.
func (r *Radio) roll(call bool) (answered, silent int, progress <-chan struct{}) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, nb := range r.node.Neighbours(r.clock.Now()) {
		switch p := &r.peers[nb.Agent]; {
		case p.counted:
			answered++
		case nb.In.Min.Finite():
			silent++
			if call && nb.Out.Min.Finite() {
				r.notices = append(r.notices, frame{Message: relay.Message{From: r.self, To: nb.Agent}, roll: true})
				r.toSend.raise()
			}
		}
	}
	return answered, silent, r.awaitProgress()
}

// Held returns, for each agent that has said, how many facts it holds in this
// agent's name. If that is more than this agent has made, it has lost its past,
// and Changed yields. No injected delay or fault applies to these counts.
func (r *Radio) Held() map[string]int {
	r.mu.Lock()
	defer r.mu.Unlock()
	held := map[string]int{}
	for agent, p := range r.peers {
		if p.counted {
			held[r.codec.names[agent]] = int(p.holds)
		}
	}
	return held
}

// takeCounts reads what a frame says of this agent's own facts. The caller holds the lock.
func (r *Radio) takeCounts(f frame) {
	if f.roll {
		r.peers[f.From].calling = true
		r.toSend.raise()
	}
	if f.answers {
		r.count(f.From, f.held)
	}
	for _, a := range f.Acks {
		if a.Agent != r.self {
			r.count(a.Agent, a.Have[r.self])
		}
	}
}

func (r *Radio) count(agent timelines.AgentID, holds uint32) {
	p := &r.peers[agent]
	if holds > p.holds && int(holds) > len(r.announced) {
		r.changed.raise()
	}
	if !p.counted {
		r.wakeFlush()
	}
	p.counted, p.holds = true, max(p.holds, holds)
}

// answerRoll adds the answers that are due. A heartbeat gets one too if its own
// count is less than the agent had before a restart. The caller holds the lock.
func (r *Radio) answerRoll(frames []frame) []frame {
	for i := range frames {
		f := &frames[i]
		if heard := r.heardBefore(f.To); len(f.Acks) > 0 && heard > f.Acks[0].Have[f.To] {
			f.answers, f.held = true, heard
		}
	}
	for i := range r.peers {
		if agent := timelines.AgentID(i); r.peers[agent].calling {
			r.peers[agent].calling = false
			held := max(r.node.Latest(agent), r.heardBefore(agent))
			frames = append(frames, frame{Message: relay.Message{From: r.self, To: agent}, answers: true, held: held})
		}
	}
	return frames
}

func (r *Radio) heardBefore(agent timelines.AgentID) uint32 {
	return uint32(r.config.Heard[r.codec.names[agent]])
}
