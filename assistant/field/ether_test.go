package field_test

import (
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"
)

// weather is what a radio does to datagrams.
type weather struct {
	least, most time.Duration
	rate        int // bits a second, with IP and UDP headers
	// loss and replay are chances for each datagram.
	loss, replay float64
}

// ether joins sockets by a radio between each two hosts, for a test in virtual time.
type ether struct {
	weather
	seed uint64

	mu      sync.Mutex
	sockets map[netip.AddrPort]*socket
	ways    map[[2]netip.Addr]*way
}

// way is one direction of a radio.
type way struct {
	random *rand.Rand
	busy   time.Time
	cut    bool
	sent   []datagram
}

type datagram struct {
	at       time.Time
	from, to netip.AddrPort
	data     []byte
}

func (d datagram) size() int { return len(d.data) + 28 }

func newEther(seed uint64, w weather) *ether {
	return &ether{weather: w, seed: seed, sockets: map[netip.AddrPort]*socket{}, ways: map[[2]netip.Addr]*way{}}
}

// way must be called under the lock.
func (e *ether) way(from, to netip.AddrPort) *way {
	key := [2]netip.Addr{from.Addr(), to.Addr()}
	if e.ways[key] == nil {
		e.ways[key] = &way{random: rand.New(rand.NewPCG(e.seed, uint64(key[0].As4()[3])<<8|uint64(key[1].As4()[3])))}
	}
	return e.ways[key]
}

func (e *ether) cut(from, to netip.AddrPort, cut bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.way(from, to).cut = cut
}

// sent returns what has been sent from one host to another.
func (e *ether) sent(from, to netip.AddrPort) []datagram {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.Clone(e.way(from, to).sent)
}

func (e *ether) send(d datagram) {
	e.mu.Lock()
	defer e.mu.Unlock()
	w := e.way(d.from, d.to)
	if w.sent = append(w.sent, d); w.busy.Before(d.at) {
		w.busy = d.at
	}
	w.busy = w.busy.Add(time.Duration(8*d.size()) * time.Second / time.Duration(e.rate))
	// The bounds take in the time on the air of a small datagram.
	delay := max(e.least, time.Until(w.busy)+e.least-time.Second+time.Duration(w.random.Int64N(int64(e.most-e.least)+1)))
	if !w.cut && w.random.Float64() >= e.loss {
		time.AfterFunc(delay, func() { e.deliver(d) })
	}
	if old := w.sent[w.random.IntN(len(w.sent))]; !w.cut && w.random.Float64() < e.replay {
		time.AfterFunc(max(delay, e.most), func() { e.deliver(old) })
	}
}

func (e *ether) deliver(d datagram) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if s := e.sockets[d.to]; s != nil {
		select {
		case s.inbox <- d:
		default:
		}
	}
}

// socket is a net.PacketConn, as far as a long link uses one.
type socket struct {
	net.PacketConn
	ether  *ether
	addr   netip.AddrPort
	inbox  chan datagram
	closed chan struct{}
}

func (e *ether) listen(addr netip.AddrPort) *socket {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.sockets[addr] = &socket{ether: e, addr: addr, inbox: make(chan datagram, 4096), closed: make(chan struct{})}
	return e.sockets[addr]
}

func (s *socket) ReadFrom(buffer []byte) (int, net.Addr, error) {
	select {
	case d := <-s.inbox:
		return copy(buffer, d.data), net.UDPAddrFromAddrPort(d.from), nil
	case <-s.closed:
		return 0, nil, net.ErrClosed
	}
}

func (s *socket) WriteTo(data []byte, to net.Addr) (int, error) {
	s.ether.send(datagram{time.Now(), s.addr, netip.MustParseAddrPort(to.String()), slices.Clone(data)})
	return len(data), nil
}

func (s *socket) Close() error {
	close(s.closed)
	return nil
}
