//go:build unix

package main

import (
	"flag"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

var longReal = flag.Bool("long.real", false, "measure long links on real processes, which takes six minutes")

const haul = `
name: Long haul
agents: {ev1: {kind: robot}, rover: {kind: robot}}
links: [{between: [ev1, rover], delay: [5s, 15s]}]
activities:
  - {name: mark, agent: ev1, duration: [5s, 10s], contingent: true}
  - {name: drive, agent: rover, duration: [11s, 17s], contingent: true, after: mark}
  - {name: photo, agent: ev1, duration: [5s, 10s], contingent: true, after: drive}
`

// haulSite is a folder with a plan and its keys.
type haulSite struct {
	*testing.T
	dir string
}

func newHaulSite(t *testing.T, plan string) haulSite {
	s := haulSite{t, t.TempDir()}
	must(0, os.WriteFile(s.path("plan.yaml"), []byte(plan), 0o600))
	if p := spawn(t, "keygen", "-o", s.path("keys"), "--plan", s.path("plan.yaml")); p.wait() != 0 {
		t.Fatal(&p.stderr)
	}
	return s
}

func (s haulSite) path(name string) string { return filepath.Join(s.dir, name) }

func (s haulSite) fly(agent string, flags ...string) *process {
	return spawn(s.T, append([]string{"run", s.path("plan.yaml"), "--agent", agent, "--headless", "--journal", s.path("runs"), "--keys", s.path("keys/" + agent)}, flags...)...)
}

// land waits for two agents, each of which must have had the other's word before it went on.
func (s haulSite) land(ev1, rover *process) {
	s.Helper()
	for p, heard := range map[*process]string{ev1: "drive:end", rover: "mark:end"} {
		if p.wait() != 0 || !strings.Contains(p.stdout.String(), `{"event":"`+heard) || strings.Contains(p.stdout.String(), "unconfirmed") {
			s.Errorf("cuff %v:\n%s%s", p.args, &p.stdout, &p.stderr)
		}
	}
}

func freeUDP() string {
	conn := must(net.ListenPacket("udp", "127.0.0.1:0"))
	defer conn.Close()
	return conn.LocalAddr().String()
}

func TestAMissionFliesOverAProgramAndIsWatchedOverUDP(t *testing.T) {
	t.Parallel()
	s, address := newHaulSite(t, strings.Replace(haul, "[5s, 15s]", "[0s, 5m]", 1)), freeUDP()
	for _, name := range []string{"up", "down"} {
		must(0, syscall.Mkfifo(s.path(name), 0o600))
	}
	modem := func(in, out string) string {
		return "exec:echo CONNECT; cat <'" + s.path(in) + "' & cat >'" + s.path(out) + "'"
	}
	quick := []string{"--speed", "50", "--tolerance", "5m", "--link-rate", "100000", "--wait-for-go"}
	ev1 := s.fly("ev1", append(quick, "--peer", "rover="+modem("down", "up"), "--listen", "udp://"+address)...)
	rover := s.fly("rover", append(quick, "--peer", "ev1="+modem("up", "down"))...)
	ev1.await("the operator's go")
	console := spawn(t, "console", "--keys", s.path("keys/operator"), "--peer", "ev1=udp://"+address, "--say", "rover=Mind the crater", "--go")
	rover.await("Mind the crater")
	if s.land(ev1, rover); console.wait() != 0 {
		t.Errorf("%s%s", &console.stdout, &console.stderr)
	}
}

func TestALongLinkSaysWhatIsWrong(t *testing.T) {
	t.Parallel()
	s, other := newHaulSite(t, haul), newHaulSite(t, haul)
	for want, flags := range map[string][]string{
		"needs its name":             {"--peer", "udp://127.0.0.1:7000"},
		"there are ev1, rover":       {"--peer", "rovr=udp://127.0.0.1:7000"},
		"at least 300 bits a second": {"--listen", "udp://0", "--link-rate", "12"},
		"is for long links":          {"--listen", "0", "--link-rate", "1200"},
		"needs --keys":               {"--listen", "udp://0", "--keys", ""},
		`holds the keys of "rover"`:  {"--listen", "udp://0", "--keys", s.path("keys/rover")},
	} {
		if p := s.fly("ev1", flags...); p.wait() != 2 || !strings.Contains(p.stderr.String(), want) {
			t.Errorf("%v: %s", flags, &p.stderr)
		}
	}
	address := freeUDP()
	ev1 := s.fly("ev1", "--listen", "udp://"+address)
	defer ev1.kill()
	defer other.fly("rover", "--peer", "ev1=udp://"+address).kill()
	defer s.fly("rover", "--peer", "ev1=udp://"+address, "--mission", "Short haul").kill()
	ev1.await("wrong keys")
	ev1.await(`is of the mission "Short haul"`)
}

// radioRelay stands between a caller and a UDP address, and delays, paces and loses what passes.
type radioRelay struct {
	least, most time.Duration
	loss        float64

	mu sync.Mutex
	// sent has what the caller has sent, and then what the other has.
	sent [2][]onAir
}

type onAir struct {
	at   time.Time
	size int
}

const relayRate, udpHeaders = 1200, 28

// to returns an address that leads to another.
func (r *radioRelay) to(t *testing.T, address string) string {
	front, back := must(net.ListenPacket("udp", "127.0.0.1:0")), must(net.ListenPacket("udp", "127.0.0.1:0"))
	t.Cleanup(func() { front.Close(); back.Close() })
	ends := [2]net.Addr{nil, must(net.ResolveUDPAddr("udp", address))}
	for way, pair := range [][2]net.PacketConn{{front, back}, {back, front}} {
		go func() {
			random, buffer := rand.New(rand.NewPCG(1, uint64(way))), make([]byte, 1<<16)
			var busy time.Duration
			for began := time.Now(); ; {
				n, from, err := pair[0].ReadFrom(buffer)
				if err != nil {
					return
				}
				r.mu.Lock()
				r.sent[way], ends[way] = append(r.sent[way], onAir{time.Now(), n}), from
				data, to := slices.Clone(buffer[:n]), ends[1-way]
				r.mu.Unlock()
				busy = max(busy, time.Since(began)) + time.Duration(8*(n+udpHeaders))*time.Second/relayRate
				if delay := r.least + time.Duration(random.Int64N(int64(r.most-r.least)+1)); random.Float64() >= r.loss {
					time.AfterFunc(busy-time.Since(began)+delay, func() { _, _ = pair[1].WriteTo(data, to) }) // the test may be over
				}
			}
		}()
	}
	return front.LocalAddr().String()
}

// within returns the datagrams that went one way in a span, and their bytes with the headers.
func (r *radioRelay) within(way int, from time.Time, span time.Duration) (sent []onAir, bytes int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, d := range r.sent[way] {
		if !d.at.Before(from) && d.at.Sub(from) <= span {
			sent, bytes = append(sent, d), bytes+d.size+udpHeaders
		}
	}
	return sent, bytes
}

// peak returns the most bits a second that went either way in any ten seconds.
func (r *radioRelay) peak() (most int) {
	for way := range 2 {
		all, _ := r.within(way, time.Now().Add(-time.Hour), time.Hour)
		for _, d := range all {
			_, bytes := r.within(way, d.at, 10*time.Second)
			most = max(most, bytes*8/10)
		}
	}
	return most
}

// awaitLong is await for a wait of minutes. It returns when the text came.
func (p *process) awaitLong(text string) time.Time {
	p.Helper()
	for limit := time.Now().Add(8 * time.Minute); !strings.Contains(p.stdout.String(), text); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(limit) {
			p.Fatalf("cuff %v never said %q:\n%s%s", p.args, text, &p.stdout, &p.stderr)
		}
	}
	return time.Now()
}

func TestLongLinkFigures(t *testing.T) {
	if !*longReal {
		t.Skip("it needs -long.real")
	}
	t.Run("mission", func(t *testing.T) {
		t.Parallel()
		s, address, began := newHaulSite(t, haul), freeUDP(), time.Now()
		links := [2]radioRelay{}
		for i := range links {
			links[i].least, links[i].most, links[i].loss = 5*time.Second, 15*time.Second, 0.3
		}
		ev1 := s.fly("ev1", "--listen", "udp://"+address, "--inject", "off")
		rover := s.fly("rover", "--peer", "ev1=udp://"+links[0].to(t, address), "--inject", "off")
		console := spawn(t, "console", "--headless", "--keys", s.path("keys/operator"), "--peer", "ev1=udp://"+links[1].to(t, address))
		started, marked, heard := ev1.awaitLong(`"start"`), ev1.awaitLong(`"mark:end"`), rover.awaitLong(`"mark:end"`)
		driven, heardBack := rover.awaitLong(`"drive:end"`), ev1.awaitLong(`"drive:end"`)
		if s.land(ev1, rover); console.wait() != 0 || max(links[0].peak(), links[1].peak()) > relayRate {
			t.Errorf("%s%s", &console.stdout, &console.stderr)
		}
		t.Logf("started after %.0f s; the handovers took %.1f and %.1f s; all had left after %.0f s; the peak was %d bit/s",
			started.Sub(began).Seconds(), heard.Sub(marked).Seconds(), heardBack.Sub(driven).Seconds(), time.Since(began).Seconds(), max(links[0].peak(), links[1].peak()))
	})
	t.Run("idle", func(t *testing.T) {
		t.Parallel()
		const settling, idle = 45 * time.Second, 120 * time.Second
		s, address := newHaulSite(t, strings.Replace(haul, "[5s, 10s]", "[170s, 171s]", 1)), freeUDP()
		link := &radioRelay{least: 14 * time.Second, most: 14 * time.Second}
		ev1 := s.fly("ev1", "--listen", "udp://"+address, "--inject", "off")
		defer ev1.kill()
		defer s.fly("rover", "--peer", "ev1=udp://"+link.to(t, address), "--inject", "off").kill()
		started, marked := ev1.awaitLong(`"start"`), ev1.awaitLong(`"mark:end"`)
		time.Sleep(2 * time.Second)
		_, up := link.within(0, started.Add(settling), idle)
		_, down := link.within(1, started.Add(settling), idle)
		fact, _ := link.within(1, marked.Add(-100*time.Millisecond), 2*time.Second)
		t.Logf("idle, %.1f and %.1f bytes a second; the fact's first datagram had %d bytes", float64(up)/idle.Seconds(), float64(down)/idle.Seconds(), fact[0].size)
		if max(up, down) >= 10*int(idle.Seconds()) || fact[0].size > 80 {
			t.Error("that is too many")
		}
	})
}
