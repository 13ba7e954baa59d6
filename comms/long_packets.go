package comms

import (
	"bytes"
	"encoding/json"
	"hash/maphash"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/comms/internal/longlink"
)

// mostPackets is how many of a robot team's packets may wait for one link.
const mostPackets = 64

// packet is a Socket's datagram. In a message, its data follows that of those before it.
type packet struct {
	From string `json:"from"`
	To   string `json:"to"`
	Size int    `json:"size"`

	data  []byte
	shape uint64
}

var shapeSeed = maphash.MakeSeed()

// shapeOf is the same for texts that differ only in their numbers.
func shapeOf(text []byte) uint64 {
	return maphash.Bytes(shapeSeed, slices.DeleteFunc(slices.Clone(text), func(c byte) bool { return c >= '0' && c <= '9' || c == '.' || c == '-' }))
}

func (b *bridge) overhearPacket(now time.Time, receiver string, msg *nats.Msg) {
	var sender struct{ From string }
	head, data, _ := bytes.Cut(msg.Data, []byte("\n"))
	if json.Unmarshal(head, &sender) != nil || !b.know(sender.From) || len(data) > MaxDatagram {
		return
	}
	// The meeting says who is local. Any other sender's packet has crossed another bridge.
	ways := b.ways(now, sender.From, b.byToken[receiver])
	if len(ways) == 0 || !b.local[sender.From] && sender.From != b.self {
		return
	}
	if _, believed := b.verifier.open(msg, sender.From); believed {
		for _, r := range ways {
			b.queuePacket(now, r, packet{From: sender.From, To: b.byToken[receiver], data: data})
		}
	}
}

// queuePacket has a packet wait for its link. It takes the place of one that differs only in
// its numbers, since a team repeats its heartbeats and requests far faster than a long link can.
func (b *bridge) queuePacket(now time.Time, r *remote, p packet) {
	if !r.Up(now) {
		return
	}
	b.cross(now, r, p.From, p.To, false)
	p.Size, p.shape = len(p.data), shapeOf(p.data)
	r.packets = slices.DeleteFunc(r.packets, func(old packet) bool { return old.From == p.From && old.To == p.To && old.shape == p.shape })
	r.packets = append(r.packets[max(0, len(r.packets)-mostPackets+1):], p)
}

func (r *remote) sendPackets() {
	if len(r.packets) == 0 || r.Busy(longlink.Packets) {
		return
	}
	var data []byte
	n := 0
	for ; n < len(r.packets) && len(data)+r.packets[n].Size <= MaxDatagram; n++ {
		data = append(data, r.packets[n].data...)
	}
	r.tell(longlink.Packets, control{Packets: r.packets[:n]}, data)
	r.packets = r.packets[n:]
}

func (b *bridge) takePackets(now time.Time, r *remote, packets []packet, data []byte) {
	for _, p := range packets {
		if p.Size < 0 || p.Size > len(data) {
			return
		}
		if p.data, data = data[:p.Size], data[p.Size:]; !b.believes(now, r, p.From) || !b.know(p.To) {
			continue
		}
		b.cross(now, r, p.From, p.To, false)
		if onward := b.onward(now, r, p.From, p.To); onward != nil {
			b.queuePacket(now, onward, p)
			continue
		}
		_ = b.voice.passOn(b.conn, p.From, b.subject("datagram", token(p.To)), append([]byte(datagramHead(p.From)+"\n"), p.data...)) // it may be lost
	}
}
