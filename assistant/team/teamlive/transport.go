package teamlive

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/team"
	"github.com/cuff/cuff/assistant/team/internal/core"
	"github.com/cuff/cuff/comms"
)

const (
	// farewell is the datagram by which a member says that it knows the mission is over. Any other is a packet.
	farewell = "done"
	// farewellEvery is how often it is repeated, and leastStay lets a few out, in case one is lost.
	farewellEvery = 100 * time.Millisecond
	leastStay     = 3 * farewellEvery
)

// transport carries a member's packets over its socket.
type transport struct {
	process *process
	socket  *comms.Socket
	names   []string
	// settled is closed once the core says that it has nothing left to do.
	settled chan struct{}

	mu sync.Mutex
	// heard is when each peer was last heard, or zero once it has said farewell.
	heard map[string]time.Time
}

var errUnsendable = errors.New("a packet cannot be sent")

func send(s *comms.Socket, to string, packet team.Packet) error {
	data, err := json.Marshal(packet)
	if err == nil && len(data) > comms.MaxDatagram {
		err = fmt.Errorf("it is over %d bytes", comms.MaxDatagram)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", errUnsendable, err)
	}
	return s.Send(to, data)
}

// Send implements runner.Transport. A packet that is only lost is no error.
func (t *transport) Send(m core.Message) error {
	if m.Packet == nil {
		close(t.settled)
		return nil
	}
	packet := *m.Packet
	if packet.Election == nil && packet.Origin == t.process.Self && packet.Target != packet.To {
		packet.Proof = base64.StdEncoding.EncodeToString(t.socket.Sign(said(packet)))
	}
	if err := send(t.socket, t.names[packet.To], packet); errors.Is(err, errUnsendable) {
		return err
	}
	return nil
}

// Listen implements runner.Transport.
func (t *transport) Listen(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case d := <-t.socket.Received():
			t.receive(d)
		}
	}
}

func (t *transport) receive(d comms.Datagram) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if string(d.Data) == farewell {
		t.heard[d.From] = time.Time{}
		return
	}
	var packet team.Packet
	if json.Unmarshal(d.Data, &packet) != nil || packet.To != t.process.Self || int(packet.From) != slices.Index(t.names, d.From) {
		return
	}
	if !t.fromOrigin(packet) {
		return
	}
	if at, known := t.heard[d.From]; !known || !at.IsZero() {
		t.heard[d.From] = time.Now()
	}
	t.process.loop.Deliver(t.process.clock.Now(), runner.Received[core.Message]{Message: core.Message{Packet: &packet}})
}

// said returns what of a packet is its origin's word, which no hop changes.
func said(p team.Packet) []byte {
	text, _ := json.Marshal(team.Packet{State: p.State, Task: p.Task, Origin: p.Origin, Target: p.Target}) // sending it says if that fails
	return text
}

// fromOrigin reports whether a packet is its sender's own, or one that its origin truly sent.
func (t *transport) fromOrigin(p team.Packet) bool {
	if p.Election != nil || p.Origin == p.From {
		return true
	}
	proof, err := base64.StdEncoding.DecodeString(p.Proof)
	known := p.Origin >= 0 && int(p.Origin) < len(t.names)
	return err == nil && known && t.socket.Verify(t.names[p.Origin], t.names[p.From], said(p), proof)
}

// Links implements runner.Transport. A member has no screen to show them on.
func (*transport) Links() []status.LinkState { return nil }

// sayFarewell returns once all who were lately heard have said it too, or after linger and a round trip.
func (t *transport) sayFarewell(ctx context.Context, linger time.Duration) {
	roundTrip := t.process.Server.RoundTrip()
	if linger > 0 {
		linger += roundTrip
	}
	every := max(farewellEvery, min(roundTrip/4, time.Second))
	for began := time.Now(); time.Since(began) < leastStay || time.Since(began) < linger && t.awaitsAnyone(linger); {
		for _, name := range t.names {
			_ = t.socket.Send(name, []byte(farewell)) // it is repeated
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(every):
		}
	}
}

func (t *transport) awaitsAnyone(within time.Duration) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, at := range t.heard {
		if time.Since(at) < within {
			return true
		}
	}
	return false
}
