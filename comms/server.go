package comms

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/comms/internal/route"
)

const (
	// startLimit bounds the wait for a server to start or a connection to it to open.
	startLimit = 10 * time.Second
	// handshakeLimit is the same for a client that may be far away.
	handshakeLimit = 30 * time.Second
)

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
	// Silence is how long a route may go unanswered before it is dialled anew; 0 means
	// a second. Each route adds to that by its own round trip.
	Silence time.Duration
	// RoundTrip is the longest that is expected. Up to 4 s needs no mention.
	RoundTrip time.Duration
	// Warn, if set, is told of each peer whose credentials do not match. It must not block.
	Warn func(error)
}

// Server is a NATS server, inside this process or elsewhere. Any number of
// missions may share it.
type Server struct {
	nats *server.Server // nil if it is elsewhere
	log  *serverLog
	// trips are those of NATS connections, and farTrips those of links that need no handshake.
	trips, farTrips roundTrips
	long            *bridge // nil unless it has long links

	voices   voices
	refusals refusals

	// clients is set if they may come from other machines. fronted is closed when the last has gone.
	clients net.Listener
	fronted chan struct{}

	// These are set if it has routes.
	router   *route.Router
	listener net.Listener
	peers    []string

	// spare yields connections to a server elsewhere that nobody has used yet.
	spare   chan func() (*nats.Conn, error)
	tls     *tls.Config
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
	s := &Server{log: newServerLog(c.Warn)}
	s.voices.use(c.Credentials)
	if err := s.start(c, opts); err != nil {
		s.Close()
		return nil, fmt.Errorf("starting the message server: %w", err)
	}
	return s, nil
}

func (s *Server) start(c ServerConfig, opts *server.Options) (err error) {
	if c.routed() {
		own, peers, _ := c.routes() // options has checked them
		if s.listener, err = listen(own); err != nil {
			return err
		}
		s.peers = peers
	}
	if !isLoopback(opts.Host) {
		if s.clients, err = listen(address{opts.Host, max(opts.Port, 0)}); err != nil {
			return err
		}
		opts.Host, opts.Port = "127.0.0.1", server.RANDOM_PORT
	}
	password := opts.Cluster.Password
	if s.nats, err = server.NewServer(opts); err != nil {
		return err
	}
	s.options = []nats.Option{nats.InProcessServer(s.nats)}
	s.nats.SetLogger(s.log, false, false)
	s.nats.Start()
	if err := s.awaitReady(); err != nil {
		return err
	}
	if s.clients != nil {
		s.fronted = make(chan struct{})
		go func(local string) {
			defer close(s.fronted)
			route.Front(s.clients, local)
		}(s.nats.Addr().String())
	}
	if !c.routed() {
		return nil
	}
	return s.startRouter(c, password)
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
	// NATS starts its routes only once it has a port for clients.
	opts := &server.Options{DontListen: c.Listen == "" && !c.routed(), NoSigs: true, NoSystemAccount: true}
	opts.DisableShortFirstPing = true // it may reach a distant client within its handshake, which then fails
	addr, err := c.address("listen on", cmp.Or(c.Listen, "0"))
	if err != nil {
		return nil, err
	}
	opts.Host, opts.Port = addr.host, cmp.Or(addr.port, server.RANDOM_PORT)
	if c.Credentials != nil {
		opts.TLSConfig, opts.TLSVerify, opts.TLSTimeout = c.Credentials.config(), true, handshakeLimit.Seconds()
	}
	if c.routed() {
		opts.Cluster = cluster()
		_, _, err = c.routes()
	}
	return opts, err
}

// URL returns where other programs connect, or "" if no port is open or the
// server is elsewhere.
func (s *Server) URL() string {
	if s.clients != nil {
		return "nats://" + s.clients.Addr().String()
	}
	if s.nats == nil || s.nats.Addr() == nil {
		return ""
	}
	return "nats://" + s.nats.Addr().String()
}

// Route returns the address at which peers connect, or "" if there is none.
func (s *Server) Route() string {
	if s.listener == nil {
		return ""
	}
	return s.listener.Addr().String()
}

// Close stops a server inside this process. Radios still on it fall silent.
func (s *Server) Close() {
	s.long.close()
	if s.router != nil {
		s.router.Close(s.shutdown)
		return
	}
	if s.listener != nil {
		_ = s.listener.Close()
	}
	s.shutdown()
	s.closeSpares()
}

// shutdown stops NATS, and gives its last words to distant clients a moment to leave.
func (s *Server) shutdown() {
	if s.clients != nil {
		_ = s.clients.Close()
	}
	if s.nats != nil {
		s.nats.Shutdown()
		s.nats.WaitForShutdown()
	}
	if s.fronted != nil {
		select {
		case <-s.fronted:
		case <-time.After(signOffLimit):
		}
	}
}

// connect opens a connection of the caller's own. One to a server that is away is made when that is back.
func (s *Server) connect() (*nats.Conn, error) {
	if s.nats == nil {
		if conn := s.takeSpare(); conn != nil {
			return conn, nil
		}
		return s.dialClient(true)
	}
	if !s.nats.Running() {
		return nil, errors.New("the message server has stopped")
	}
	return s.open()
}

func (s *Server) open(more ...nats.Option) (*nats.Conn, error) {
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
// receive. Nothing sent after it returns is missed, unless the server is away or far.
func (s *Server) subscribe(receive nats.MsgHandler, subjects ...string) (*nats.Conn, []*nats.Subscription, error) {
	conn, err := s.connect()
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
	if s.RoundTrip() < slowClient || s.nats != nil {
		drain(conn, startLimit)
	}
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
