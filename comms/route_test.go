package comms

import (
	"fmt"
	"io"
	"net"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/comms/internal/route"
	"github.com/cuff/cuff/comms/keys"
)

func start(t testing.TB, c ServerConfig) *Server {
	t.Helper()
	s, err := Serve(c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for limit := time.Now().Add(patience); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(limit) {
			t.Fatal("never happened: ", what)
		}
	}
}

func routes(t testing.TB, s *Server, n int) {
	t.Helper()
	eventually(t, fmt.Sprint(n, " routes"), func() bool { return s.nats.NumRoutes() == n })
}

// proxy stands between two servers. While stalled it swallows all that is sent.
type proxy struct {
	net.Listener
	target  atomic.Pointer[string] // while it is empty, each caller is turned away
	stalled atomic.Bool
	mu      sync.Mutex
	conns   []net.Conn
}

func newProxy(t testing.TB, target string) *proxy {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	p := &proxy{Listener: l}
	p.target.Store(&target)
	t.Cleanup(func() { _ = l.Close(); p.cut() })
	go func() {
		for {
			near, err := l.Accept()
			if err != nil {
				return
			}
			far, err := net.Dial("tcp", *p.target.Load())
			if err != nil {
				_ = near.Close()
				continue
			}
			p.mu.Lock()
			p.conns = append(p.conns, near, far)
			p.mu.Unlock()
			go p.pipe(near, far)
			go p.pipe(far, near)
		}
	}()
	return p
}

func (p *proxy) pipe(to io.WriteCloser, from io.Reader) {
	for buf := make([]byte, 1<<15); ; {
		n, err := from.Read(buf)
		if !p.stalled.Load() {
			_, _ = to.Write(buf[:n])
			if err != nil {
				_ = to.Close()
			}
		}
		if err != nil {
			return
		}
	}
}

func (p *proxy) cut() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, c := range p.conns {
		_ = c.Close()
	}
	p.conns = nil
}

func credentials(t testing.TB) (*Credentials, *Credentials) {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "keys")
	folders, err := keys.Generate(dir, []string{"../rover"})
	if err != nil || filepath.Dir(folders[0]) != dir {
		t.Fatal(folders, err)
	}
	if _, err := keys.Generate(dir, nil); err == nil {
		t.Fatal("credentials were overwritten")
	}
	team, err := LoadCredentials(dir)
	if err != nil {
		t.Fatal(err)
	}
	own, err := LoadCredentials(folders[0])
	if err != nil {
		t.Fatal(err)
	}
	return team, own
}

func TestStalledRouteIsNotBypassedAndFactsGoRound(t *testing.T) {
	t.Parallel()
	a := start(t, ServerConfig{Route: "0"})
	p := newProxy(t, a.Route())
	b := start(t, ServerConfig{Route: ":0", Peers: []string{a.Route()}})
	c := start(t, ServerConfig{Peers: []string{p.Addr().String(), b.Route()}})
	routes(t, c, 2)
	crew, robot := join(t, mission(a, 5, nil), ev1), join(t, mission(c, 5, nil), arm)
	join(t, mission(b, 5, nil), rover)
	p.stalled.Store(true)
	announce(t, crew, "go")
	hear(t, robot, ev1, "go")
	eventually(t, "the loss of the link", func() bool { return robot.Links()[0].Lost })
	routes(t, a, 1)
	time.Sleep(3 * route.Redial)
	if !robot.Links()[0].Lost {
		t.Error("the stalled route was bypassed")
	}
	p.stalled.Store(false)
	eventually(t, "the link's return", func() bool { return robot.Links()[0].Up })
}

func TestStrangersAreKeptOut(t *testing.T) {
	t.Parallel()
	team, own := credentials(t)
	foreign, _ := credentials(t)
	a := start(t, ServerConfig{Route: "0", Credentials: team})
	b := start(t, ServerConfig{Peers: []string{a.Route()}, Credentials: own})
	client, err := Dial(a.URL(), own)
	if err != nil {
		t.Fatal(err)
	}
	robot := join(t, mission(b, 5, nil), rover)
	announce(t, join(t, mission(client, 5, nil), ev1), "go")
	hear(t, robot, ev1, "go")

	trusting := &Credentials{own: foreign.own, authority: team.authority} // so that only the server can object
	for name, c := range map[string]*Credentials{"none": nil, "foreign": foreign, "trusting": trusting} {
		if _, err := Dial(a.URL(), c); err == nil {
			t.Errorf("%s joined as a client", name)
		}
		var warned atomic.Bool
		guard := start(t, ServerConfig{Route: "0", Credentials: team, Warn: func(error) { warned.Store(true) }})
		s := start(t, ServerConfig{Peers: []string{guard.Route()}, Credentials: c})
		eventually(t, "warnings for "+name, func() bool { return warned.Load() && (c != foreign || s.log.refused() != nil) })
		if guard.nats.NumRemotes() > 0 {
			t.Errorf("%s joined as a peer", name)
		}
		s.Close()
	}
	anonymous := team.config()
	anonymous.Certificates = nil
	if conn, err := nats.Connect(a.URL(), nats.Secure(anonymous)); err == nil {
		conn.Close()
		t.Error("a client with no certificate joined")
	}
	plain := start(t, ServerConfig{Route: "0"})
	start(t, ServerConfig{Peers: []string{plain.Route()}, Credentials: team})
	eventually(t, "a warning on the side with none", func() bool { return plain.log.refused() != nil })
}

// These only validate: no socket is opened.
func TestBeyondLoopbackNeedsCredentials(t *testing.T) {
	team, _ := credentials(t)
	for _, addr := range []string{"0.0.0.0:6222", "[::]:6222", "192.0.2.1:6222", "rover.invalid:6222"} {
		for _, c := range []ServerConfig{{Listen: addr}, {Route: addr}, {Peers: []string{addr}}} {
			if _, err := c.options(); err == nil || !strings.Contains(err.Error(), "cuff keygen") {
				t.Errorf("%+v: %v", c, err)
			}
			c.Credentials = team
			if _, err := c.options(); err != nil {
				t.Error(err)
			}
		}
		if _, _, err := serverURLs("4222,nats://"+addr, nil); err == nil || !strings.Contains(err.Error(), "cuff keygen") {
			t.Errorf("the server %s: %v", addr, err)
		}
		if _, shown, err := serverURLs("nats://secret@"+addr, nil); err != nil || shown != addr {
			t.Errorf("with a token: %q, %v", shown, err)
		}
	}
	own, peers, err := ServerConfig{Route: "6222", Peers: []string{":6222", "localhost:6223", "6223"}}.routes()
	if err != nil || own.host != "127.0.0.1" || len(peers) != 1 || peers[0] != "127.0.0.1:6223" {
		t.Errorf("bare ports: %v, %v, %v", own, peers, err)
	}
}

func TestRoutePortInUse(t *testing.T) {
	taken := start(t, ServerConfig{Route: "0"}).Route()
	if _, err := Serve(ServerConfig{Route: taken}); err == nil || !strings.Contains(err.Error(), "cannot listen on "+taken) {
		t.Error(err)
	}
}

func TestDialledServerIsRejoined(t *testing.T) {
	t.Parallel()
	s := serve(t, "0")
	p := newProxy(t, strings.TrimPrefix(s.URL(), "nats://"))
	far, err := Dial(p.Addr().String(), nil)
	if err != nil {
		t.Fatal(err)
	}
	crew, robot := join(t, mission(far, 5, nil), ev1), join(t, mission(s, 5, nil), rover)
	p.cut()
	announce(t, crew, "go")
	hear(t, robot, ev1, "go")
}
