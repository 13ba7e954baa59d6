package comms

import (
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// startLimit bounds the wait for a server to start or a connection to open.
const startLimit = 10 * time.Second

// ServerConfig says how a server is reached.
type ServerConfig struct {
	// Listen is a loopback address at which other programs may join, such as
	// "127.0.0.1:4222"; port 0 picks a free one. If it is empty no port is opened.
	Listen string
}

// Server is a NATS server inside this process. Any number of missions may share it.
type Server struct {
	nats *server.Server
}

// Serve starts a server, and returns once it is ready.
func Serve(c ServerConfig) (*Server, error) {
	opts := &server.Options{Host: "127.0.0.1", DontListen: true, NoSigs: true, NoSystemAccount: true}
	if c.Listen != "" {
		addr, err := loopback(c.Listen)
		if err != nil {
			return nil, err
		}
		opts.DontListen, opts.Host, opts.Port = false, addr.Addr().String(), int(addr.Port())
		if opts.Port == 0 {
			opts.Port = server.RANDOM_PORT
		}
	}
	ns, err := server.NewServer(opts)
	if err != nil {
		return nil, fmt.Errorf("starting the message server: %w", err)
	}
	s, fatal := &Server{ns}, make(fatalLog, 1)
	ns.SetLogger(fatal, false, false)
	ns.Start() // returns once it has tried the port
	select {
	case err = <-fatal:
	default:
		if ns.ReadyForConnections(startLimit) {
			return s, nil
		}
		err = errors.New("it did not become ready")
	}
	s.Close()
	return nil, fmt.Errorf("starting the message server: %w", err)
}

func loopback(listen string) (netip.AddrPort, error) {
	addr, err := netip.ParseAddrPort(listen)
	if err != nil || !addr.Addr().IsLoopback() {
		return addr, fmt.Errorf("cannot listen on %q: give a loopback address and a port, such as 127.0.0.1:4222", listen)
	}
	return addr, nil
}

// URL returns where other programs connect, or "" if no port is open.
func (s *Server) URL() string {
	if addr := s.nats.Addr(); addr != nil {
		return "nats://" + addr.String()
	}
	return ""
}

// Close stops the server. Radios still on it fall silent.
func (s *Server) Close() {
	s.nats.Shutdown()
	s.nats.WaitForShutdown()
}

func (s *Server) connect() (*nats.Conn, error) {
	if !s.nats.Running() {
		return nil, errors.New("the message server has stopped")
	}
	return nats.Connect("", nats.InProcessServer(s.nats), nats.Timeout(startLimit),
		// The relay repeats what is lost, so nothing stale need be kept for later.
		nats.MaxReconnects(-1), nats.ReconnectBufSize(-1), nats.FlusherTimeout(startLimit),
		// The default handler would write over the screen.
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))
}

// fatalLog is a server log that keeps only why the server could not start.
type fatalLog chan error

func (fatalLog) Noticef(string, ...any) {}
func (fatalLog) Warnf(string, ...any)   {}
func (fatalLog) Errorf(string, ...any)  {}
func (fatalLog) Debugf(string, ...any)  {}
func (fatalLog) Tracef(string, ...any)  {}

func (l fatalLog) Fatalf(format string, args ...any) {
	select {
	case l <- fmt.Errorf(format, args...):
	default:
	}
}
