package comms

import (
	"context"
	"crypto/tls"
	"net"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/comms/internal/route"
)

const (
	// A connection to a distant server takes four round trips, so an agent's are all opened at once:
	// spareClients more, if the first is not open after slowClient.
	spareClients = 2
	slowClient   = 250 * time.Millisecond
	// handshakeWaits is how long a handshake may take in all, in waits for an answer.
	handshakeWaits = 6
)

// client is the life of one connection to a server elsewhere, through each time that it is dialled.
type client struct {
	server *Server
	conn   atomic.Pointer[route.Corked]
	closed context.Context
	tls    *tls.Config                   // its own, or nil
	calls  map[string]<-chan *route.Conn // by address; these belong to Dial
}

// dialClient opens a connection that is dialled anew once it has been silent for longer than its round trip explains.
func (s *Server) dialClient(retry bool) (*nats.Conn, error) {
	closed, onClose := context.WithCancel(context.Background())
	c := &client{server: s, closed: closed, tls: s.tls.Clone(), calls: map[string]<-chan *route.Conn{}}
	conn, err := s.open(
		nats.RetryOnFailedConnect(retry), c.secure,
		nats.SetCustomDialer(c), nats.SkipHostLookup(), nats.Timeout(handshakeWaits*c.wait()),
		nats.ConnectHandler(c.watch), nats.ReconnectHandler(c.watch), nats.ClosedHandler(func(*nats.Conn) { onClose() }),
	)
	if err != nil {
		onClose()
	}
	return conn, err
}

// secure is a nats.Option.
func (c *client) secure(o *nats.Options) error {
	if c.tls == nil {
		return nil
	}
	return nats.Secure(c.tls)(o)
}

func (c *client) wait() time.Duration {
	return route.AnswerWait(c.server.RoundTrip())
}

// Dial implements nats.CustomDialer. The library keeps everyone else waiting while it redials,
// so the call goes on in the background, and a later Dial picks it up.
func (c *client) Dial(_, address string) (net.Conn, error) {
	if c.conn.Load() == nil {
		return c.keep(route.Dial(c.closed, address, c.wait(), nil))
	}
	if c.calls[address] == nil {
		c.calls[address] = c.call(address)
	}
	select {
	case conn := <-c.calls[address]:
		delete(c.calls, address)
		if conn != nil {
			return c.keep(conn, nil)
		}
	case <-time.After(route.Redial / 3):
	}
	return nil, ErrNoAnswer
}

// call yields a connection, or is closed with none.
func (c *client) call(address string) <-chan *route.Conn {
	answer := make(chan *route.Conn)
	go func() {
		defer close(answer)
		conn, err := route.Dial(c.closed, address, c.wait(), func() {})
		if err != nil {
			return
		}
		select {
		case answer <- conn:
		case <-time.After(c.wait()): // another server of the cluster has answered
			_ = conn.Close()
		}
	}()
	return answer
}

func (c *client) keep(conn *route.Conn, err error) (net.Conn, error) {
	if err != nil {
		return nil, err
	}
	if c.tls != nil { // the library copies it after Dial
		route.Shorten(c.tls, c.server.RoundTrip())
	}
	corked := &route.Corked{Conn: conn}
	c.conn.Store(corked)
	return corked, nil
}

// watch is called when a handshake is over.
func (c *client) watch(conn *nats.Conn) {
	tcp := c.conn.Load()
	tcp.Uncork()
	p := route.Patience{Silence: defaultSilence, RoundTrip: handshakeTrip(conn, tcp.Conn)}
	c.server.trips.set("server", p.RoundTrip)
	// Nothing stands by while a new connection is made, so this one is given up early.
	go tcp.KeepAlive(c.closed.Done(), p.Ping(), p.Doubt()+p.RoundTrip/2, func() {
		if c.conn.Load() == tcp {
			_ = conn.FlushTimeout(time.Nanosecond) // it pings; any answer will do, whenever it comes
		}
	})
}

// handshakeTrip returns the round trip, by how long a handshake that has just ended took.
func handshakeTrip(conn *nats.Conn, tcp *route.Conn) time.Duration {
	if _, err := conn.TLSConnectionState(); err == nil {
		return tcp.Age() / 3
	}
	return tcp.Age() / 2
}

// reach opens the first connections to a server elsewhere, and keeps them for connect.
func (s *Server) reach() error {
	s.spare = make(chan func() (*nats.Conn, error), 1+spareClients)
	begin := func() <-chan struct{} {
		var conn *nats.Conn
		var err error
		over := make(chan struct{})
		go func() {
			defer close(over)
			conn, err = s.dialClient(false)
		}()
		s.spare <- func() (*nats.Conn, error) {
			<-over
			return conn, err
		}
		return over
	}
	select {
	case <-begin():
	case <-time.After(slowClient):
		for range spareClients {
			begin()
		}
	}
	first := <-s.spare
	s.spare <- first
	_, err := first()
	if err != nil {
		go s.closeSpares()
	}
	return err
}

func (s *Server) closeSpares() {
	for conn := s.takeSpare(); conn != nil; conn = s.takeSpare() {
		conn.Close()
	}
}

// takeSpare returns a connection that reach opened, or nil.
func (s *Server) takeSpare() *nats.Conn {
	for {
		select {
		case opened := <-s.spare:
			if conn, err := opened(); err == nil {
				return conn
			}
		default:
			return nil
		}
	}
}
