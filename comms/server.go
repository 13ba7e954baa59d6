package comms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// startLimit bounds the wait for a server to start or a connection to open.
const startLimit = 10 * time.Second

// ServerConfig says how a server is reached. An address is "host:port"; a bare
// port or ":port" is on loopback. Any other host needs Credentials.
type ServerConfig struct {
	// Listen is where other programs may join as NATS clients; port 0 picks a free one.
	Listen string
	// Route is where other agents' servers connect; port 0 picks a free one.
	Route string
	// Peers are their Route addresses. This server's own may be among them.
	Peers []string
	// Credentials, if set, are shown to and demanded of every peer and client.
	Credentials *Credentials
	// Silence is how long a route may go unanswered before it is dialled anew.
	// It must be well above the round trip; 0 means a second.
	Silence time.Duration
	// Warn, if set, is told of each peer whose credentials do not match. It must not block.
	Warn func(error)
}

// Server is a NATS server, inside this process or elsewhere. Any number of
// missions may share it.
type Server struct {
	nats *server.Server // nil if it is elsewhere
	log  *serverLog
	// stopRedialing returns once no peer is being probed. It is nil if none ever is.
	stopRedialing func()

	urls    string
	options []nats.Option
}

// Serve starts a server, and returns once it is ready. It dials its peers in
// the background, for as long as it runs.
func Serve(c ServerConfig) (*Server, error) {
	opts, err := c.options()
	if err != nil {
		return nil, err
	}
	ns, err := server.NewServer(opts.Clone()) // it fills in its own
	if err != nil {
		return nil, fmt.Errorf("starting the message server: %w", err)
	}
	s := &Server{nats: ns, log: newServerLog(c.Warn), options: []nats.Option{nats.InProcessServer(ns)}}
	ns.SetLogger(s.log, false, false)
	ns.Start()
	if err := s.awaitReady(); err != nil {
		s.Close()
		return nil, fmt.Errorf("starting the message server: %w", err)
	}
	if len(opts.Routes) > 0 {
		s.startRedialing(opts)
	}
	return s, nil
}

func (s *Server) startRedialing(opts *server.Options) {
	r := &redialer{nats: s.nats, options: opts, tls: opts.Cluster.TLSConfig, peers: make([]listedPeer, len(opts.Routes))}
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { r.run(ctx) })
	s.stopRedialing = func() {
		cancel()
		running.Wait()
	}
}

func (s *Server) awaitReady() error {
	for limit := time.Now().Add(startLimit); time.Now().Before(limit); {
		select {
		case err := <-s.log.fatal:
			return err
		default:
			if s.nats.ReadyForConnections(10 * time.Millisecond) {
				return nil
			}
		}
	}
	return errors.New("it did not become ready")
}

func (c ServerConfig) options() (*server.Options, error) {
	routed := c.Route != "" || len(c.Peers) > 0
	// NATS starts its routes only once it has a port for clients.
	opts := &server.Options{DontListen: c.Listen == "" && !routed, NoSigs: true, NoSystemAccount: true}
	addr, err := c.address("listen on", cmp.Or(c.Listen, "0"))
	if err != nil {
		return nil, err
	}
	opts.Host, opts.Port = addr.host, cmp.Or(addr.port, server.RANDOM_PORT)
	if c.Credentials != nil {
		opts.TLSConfig, opts.TLSVerify, opts.TLSTimeout = c.Credentials.config(), true, startLimit.Seconds()
	}
	if !routed {
		return opts, nil
	}
	if addr, err = c.address("listen on", cmp.Or(c.Route, "0")); err != nil {
		return nil, err
	}
	opts.Cluster = c.cluster(addr)
	listed := map[address]bool{addr: true}
	for _, text := range c.Peers {
		peer, err := c.address("reach the peer", text)
		if err != nil {
			return nil, err
		}
		if peer.port == 0 {
			return nil, fmt.Errorf("cannot reach the peer %q: its port cannot be 0", text)
		}
		if !listed[peer] {
			listed[peer] = true
			opts.Routes = append(opts.Routes, &url.URL{Scheme: routeScheme, Host: peer.String()})
		}
	}
	return opts, nil
}

// URL returns where other programs connect, or "" if no port is open or the
// server is elsewhere.
func (s *Server) URL() string {
	if s.nats == nil || s.nats.Addr() == nil {
		return ""
	}
	return "nats://" + s.nats.Addr().String()
}

// Route returns the address at which peers connect, or "" if there is none.
func (s *Server) Route() string {
	if s.nats == nil || s.nats.ClusterAddr() == nil {
		return ""
	}
	return s.nats.ClusterAddr().String()
}

// Close stops a server inside this process. Radios still on it fall silent.
func (s *Server) Close() {
	if s.stopRedialing != nil {
		s.stopRedialing()
	}
	if s.nats != nil {
		s.nats.Shutdown()
		s.nats.WaitForShutdown()
	}
}

func (s *Server) connect(more ...nats.Option) (*nats.Conn, error) {
	if s.nats != nil && !s.nats.Running() {
		return nil, errors.New("the message server has stopped")
	}
	options := append([]nats.Option{
		nats.Timeout(startLimit), nats.NoEcho(),
		// The relay repeats what is lost, so nothing stale need be kept for later.
		nats.MaxReconnects(-1), nats.ReconnectBufSize(-1), nats.FlusherTimeout(startLimit),
		// The default handler would write over the screen.
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
	}, s.options...)
	return nats.Connect(s.urls, append(options, more...)...)
}

// subscribe opens a connection that hands each message on the subjects to
// receive. Nothing sent after it returns is missed, unless the server is away.
func (s *Server) subscribe(receive nats.MsgHandler, subjects ...string) (*nats.Conn, []*nats.Subscription, error) {
	conn, err := s.connect(nats.RetryOnFailedConnect(s.nats == nil))
	if err != nil {
		return nil, nil, err
	}
	var subs []*nats.Subscription
	for _, subject := range subjects {
		sub, err := conn.Subscribe(subject, receive)
		if err == nil {
			err = sub.SetPendingLimits(pendingMessages, pendingBytes)
		}
		if err != nil {
			conn.Close()
			return nil, nil, err
		}
		subs = append(subs, sub)
	}
	drain(conn, startLimit)
	return conn, subs, nil
}

// What may wait to be read on one subject. More is dropped.
const (
	pendingMessages = 1 << 15
	pendingBytes    = 16 << 20
)

// drain waits for the server to take all that has been sent, if it is there.
func drain(conn *nats.Conn, limit time.Duration) {
	if conn.IsConnected() {
		_ = conn.FlushTimeout(limit) // what is lost is repeated, or there is nothing else to try
	}
}
