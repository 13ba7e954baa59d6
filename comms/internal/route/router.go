// Package route carries a NATS server's routes over links of any delay.
//
// NATS gives a dial one second, has one timeout for all routes, and when two
// servers dial each other at once, each may close the other's call as a
// duplicate. So the server takes routes only on loopback, from a Router, which
// dials and answers the peers, and joins one connection to it for each. To a
// peer, the Router is a NATS server.
package route

import (
	"bufio"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// Why a peer has no route.
var (
	ErrNoAnswer    = errors.New("no answer")
	ErrCredentials = errors.New("the credentials do not match: both sides need a set from the same run of 'cuff keygen'")
)

// localLimit bounds each wait for the server in this process.
const localLimit = 5 * time.Second

// Config says whose routes to carry, and to whom.
type Config struct {
	// Server is running, and takes routes with Password as both user and password.
	Server   *server.Server
	Password string
	// Listener is where peers call. The Router closes it.
	Listener net.Listener
	Peers    []string
	// TLS is nil without credentials.
	TLS *tls.Config
	// Silence is as in Patience, and RoundTrip is the longest that is expected.
	Silence, RoundTrip time.Duration
	// Refused is told of each host whose credentials do not match, and Measured of each one's round trip.
	Refused  func(host string)
	Measured func(host string, roundTrip time.Duration)
}

// Router keeps one route to each peer that it can reach, or that calls.
type Router struct {
	config Config
	self   greeting
	stop   context.CancelFunc
	// calls are dials and handshakes, and carriers copy what the routes carry.
	calls, carriers sync.WaitGroup

	mu       sync.Mutex
	routes   map[string]*route // by the far server's ID
	failures map[string]error  // by listed address
}

// route is a connection to a peer, once its greeting has been read.
type route struct {
	peer     greeting
	conn     *Conn
	stream   net.Conn // conn, or TLS over it
	reader   *bufio.Reader
	patience Patience
	dialled  bool // by this end

	// These are set once it is joined to the server.
	local  net.Conn
	joined time.Time
	done   chan struct{}
}

func (rt *route) doubtful() bool { return rt.conn.silence() >= rt.patience.Doubt() }

func (rt *route) close() {
	_ = rt.conn.Close() // not the stream, which would wait to say goodbye
	_ = rt.local.Close()
}

// Start answers and dials peers until Close.
func Start(c Config) (*Router, error) {
	r := &Router{config: c, routes: map[string]*route{}, failures: map[string]error{}}
	local, err := r.dialLocal()
	if err != nil {
		return nil, err
	}
	defer local.Close()
	_ = local.SetDeadline(time.Now().Add(localLimit))
	if r.self, err = readGreeting(bufio.NewReaderSize(local, maxLine)); err != nil {
		return nil, fmt.Errorf("reading its greeting: %w", err)
	}
	ctx, stop := context.WithCancel(context.Background())
	r.stop = stop
	r.calls.Go(func() { r.answerAll(ctx) })
	for _, address := range c.Peers {
		r.calls.Go(func() { r.keepDialling(ctx, address) })
	}
	return r, nil
}

func (r *Router) dialLocal() (net.Conn, error) {
	addr := r.config.Server.ClusterAddr()
	if addr == nil {
		return nil, net.ErrClosed
	}
	return net.DialTimeout("tcp", addr.String(), localLimit)
}

// Failure returns why the last call to a listed peer came to nothing, or nil.
func (r *Router) Failure(address string) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.failures[address]
}

// Close makes no more routes, calls shutdown to stop the server, and passes on its last words.
func (r *Router) Close(shutdown func()) {
	r.stop()
	_ = r.config.Listener.Close()
	r.calls.Wait()
	shutdown()
	stuck := time.AfterFunc(time.Second, func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		for _, rt := range r.routes {
			rt.close()
		}
	})
	defer stuck.Stop()
	r.carriers.Wait()
}

// supersedes reports whether a new connection takes the place of the route that there is.
// Both ends must come to the same choice.
func (r *Router) supersedes(rt, old *route) bool {
	if rt.dialled {
		return old.doubtful()
	}
	// A peer greets only if it has no route that it trusts, or if its call has crossed ours. Then the lesser ID's call stays.
	crossed := old.dialled && time.Since(old.joined) < old.patience.Doubt()
	return !crossed || rt.peer.id < r.self.id
}

// join makes a connection the route to its peer, and reports whether it has.
func (r *Router) join(rt *route) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if old := r.routes[rt.peer.id]; old != nil {
		if !r.supersedes(rt, old) {
			return false
		}
		old.close()
	}
	r.awaitServer(rt.peer.id, false) // it would refuse a second route
	var err error
	if rt.local, err = r.dialLocal(); err != nil {
		return false
	}
	_, _ = rt.local.Write(append(connectLine(rt.peer.id, r.config.Password), rt.peer.line...)) // carry finds out if it is broken
	r.awaitServer(rt.peer.id, true)                                                            // so that the next does not overtake this one
	rt.joined, rt.done = time.Now(), make(chan struct{})
	r.routes[rt.peer.id] = rt
	r.carriers.Go(func() { r.carry(rt) })
	return true
}

// awaitServer waits until the server has a route to a peer, or has none.
func (r *Router) awaitServer(id string, routed bool) {
	for limit := time.Now().Add(time.Second); time.Now().Before(limit); time.Sleep(time.Millisecond) {
		held, err := r.config.Server.Routez(nil)
		if err != nil || routed == slices.ContainsFunc(held.Routes, func(info *server.RouteInfo) bool { return info.RemoteID == id }) {
			return
		}
	}
}

// carry copies both ways until either end closes, or the peer has been silent for too long.
func (r *Router) carry(rt *route) {
	out, in := &sender{to: bufio.NewWriterSize(rt.stream, maxLine)}, &sender{to: bufio.NewWriterSize(rt.local, maxLine)}
	if rt.dialled {
		_, _ = out.to.Write(r.self.line) // it leaves with the server's first words
	}
	var copying sync.WaitGroup
	copying.Go(func() {
		in.forward(rt.reader)
		if r.config.Server.Running() { // or else its last words are still on their way out
			rt.close()
		}
	})
	copying.Go(func() {
		rt.conn.KeepAlive(rt.done, rt.patience.Ping(), rt.patience.Dead(), out.ping)
	})
	out.forward(bufio.NewReaderSize(rt.local, maxLine))
	rt.close()
	r.mu.Lock()
	if r.routes[rt.peer.id] == rt {
		delete(r.routes, rt.peer.id)
	}
	r.mu.Unlock()
	close(rt.done)
	copying.Wait()
}
