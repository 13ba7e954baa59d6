package longlink

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync"
)

// The bytes of the IP and UDP headers.
const (
	overheadV4 = 20 + 8
	overheadV6 = 40 + 8
)

// Receiver is handed each datagram that a carrier brings, and may keep it.
type Receiver func(from Path, data []byte)

// Carrier takes datagrams to other processes, or loses them.
type Carrier interface {
	// Send does not wait for the other end.
	Send(Datagram) error
	// Close returns once the Receiver is called no more.
	Close()
}

// UDPPath returns the path to a host and port. All paths to one host share a radio.
func UDPPath(address string) (Path, error) {
	addr, err := net.ResolveUDPAddr("udp", address)
	if err != nil {
		return Path{}, fmt.Errorf("cannot find %s: %w", address, err)
	}
	return udpPath(addr.AddrPort()), nil
}

func udpPath(addr netip.AddrPort) Path {
	host := addr.Addr().Unmap()
	p := Path{Address: netip.AddrPortFrom(host, addr.Port()).String(), Radio: host.String(), Overhead: overheadV4}
	if host.Is6() {
		p.Overhead = overheadV6
	}
	return p
}

type udp struct {
	conn    net.PacketConn
	reading sync.WaitGroup
}

// OverUDP returns a carrier that takes a socket over.
func OverUDP(conn net.PacketConn, receive Receiver) Carrier {
	u := &udp{conn: conn}
	u.reading.Go(func() {
		buffer := make([]byte, MaxDatagram+1)
		for {
			n, from, err := conn.ReadFrom(buffer)
			if errors.Is(err, net.ErrClosed) {
				return
			}
			// Any other error is news of a datagram that was lost.
			if addr, ok := from.(*net.UDPAddr); ok && err == nil {
				receive(udpPath(addr.AddrPort()), slices.Clone(buffer[:n]))
			}
		}
	})
	return u
}

func (u *udp) Send(d Datagram) error {
	addr, err := netip.ParseAddrPort(d.Path.Address)
	if err == nil {
		_, err = u.conn.WriteTo(d.Data, net.UDPAddrFromAddrPort(addr))
	}
	return err
}

func (u *udp) Close() {
	_ = u.conn.Close() // nothing is left to lose
	u.reading.Wait()
}
