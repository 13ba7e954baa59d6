// Package port is an agent's HTTP port, and its client. Programs and operators
// report events through it, answer the open question, and read the state.
package port

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/netip"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cuff/cuff/assistant"
)

// Limits.
const (
	maxBody        = 64 << 10
	maxHeader      = 16 << 10
	maxConnections = 64
	minToken       = 16
	timeout        = 5 * time.Second // for reading a request, and again for the agent's turn
	closeGrace     = time.Second
)

// Agent is what the port serves. *assistant.Agent is one. An error that is no
// *assistant.Refusal means that the agent could not be asked.
type Agent interface {
	State(ctx context.Context) (assistant.State, error)
	Observe(ctx context.Context, events []string) error
	Fail(ctx context.Context, event, reason string) error
	Choose(ctx context.Context, question *int, choice string) error
}

// Server is an open port. Meeting, Attach and Close do nothing on a nil Server.
type Server struct {
	http  http.Server
	addr  net.Addr
	token string
	open  atomic.Int32
	// reading lets one request for the state at a time reach the agent, as each costs it the plan's size.
	reading sync.Mutex

	mu      sync.Mutex
	agent   Agent
	missing []string
}

// ErrNeedsToken refuses a port that other machines could reach with no credentials.
var ErrNeedsToken = errors.New("a port beyond loopback needs a token")

// address turns PORT or HOST:PORT into HOST:PORT, on loopback if no host is given.
func address(addr string) (hostPort string, local bool, err error) {
	host, number, err := net.SplitHostPort(addr)
	if err != nil {
		host, number = "", addr
	}
	if _, err := strconv.ParseUint(number, 10, 16); err != nil {
		return "", false, fmt.Errorf("%q is not PORT or HOST:PORT, with a port up to 65535", addr)
	}
	if host == "" || strings.EqualFold(host, "localhost") {
		host = "127.0.0.1"
	}
	return net.JoinHostPort(host, number), loopback(host), nil
}

func loopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.IsLoopback() || strings.EqualFold(host, "localhost")
}

// Listen opens PORT or HOST:PORT and serves at once, saying that the agents are
// meeting until Attach. A token, if there is one, is demanded of every request.
func Listen(addr, token string) (*Server, error) {
	addr, local, err := address(addr)
	switch {
	case err != nil:
		return nil, err
	case token == "" && !local:
		return nil, ErrNeedsToken
	case token != "" && (len(token) < minToken || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' })):
		return nil, fmt.Errorf("the token must be at least %d ASCII characters, with no spaces", minToken)
	}
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return nil, err
	}
	s := &Server{addr: listener.Addr(), token: token}
	s.http = http.Server{
		Handler: http.HandlerFunc(s.serve), MaxHeaderBytes: maxHeader, ConnState: s.count,
		ReadTimeout: timeout, WriteTimeout: 3 * timeout,
		ErrorLog: log.New(io.Discard, "", 0), // a client's faults must not scribble on the crew's screen
	}
	s.http.SetKeepAlivesEnabled(false)         // an idle client would use up one of the few connections
	go func() { _ = s.http.Serve(listener) }() // it ends only by Close
	return s, nil
}

// count hangs up on a connection that is past the limit.
func (s *Server) count(conn net.Conn, state http.ConnState) {
	if state == http.StateClosed {
		s.open.Add(-1)
	} else if state == http.StateNew && s.open.Add(1) > maxConnections {
		conn.Close()
	}
}

// Addr returns the HOST:PORT in use.
func (s *Server) Addr() string { return s.addr.String() }

// Meeting says who has yet to join.
func (s *Server) Meeting(missing []string) {
	if s != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.missing = append([]string(nil), missing...)
	}
}

// Attach starts to serve an agent.
func (s *Server) Attach(a Agent) {
	if s != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.agent = a
	}
}

// Close closes the port, after a moment for answers on their way, such as that
// to the report that ended the run.
func (s *Server) Close() {
	if s == nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), closeGrace)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		s.http.Close()
	}
}
