package route

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// leastWait is how long an answer may take on a link of which nothing is known.
	leastWait = 8 * time.Second
	// dialEvery is the time between attempts that get no answer. The kernel repeats each after a second.
	dialEvery = 2 * time.Second
)

// AnswerWait returns how long to wait for an answer from a link whose round trip may be that long.
func AnswerWait(roundTrip time.Duration) time.Duration { return max(leastWait, 3*roundTrip) }

// Shorten has a caller's TLS hello fit one packet, if its link is slow. After an outage TCP
// begins with one packet in flight, and a post-quantum key share would cost two more round trips.
func Shorten(c *tls.Config, roundTrip time.Duration) {
	c.CurvePreferences = nil
	if roundTrip >= time.Second {
		c.CurvePreferences = []tls.CurveID{tls.X25519, tls.CurveP256}
	}
}

// Patience says what a silence means on a link.
type Patience struct {
	// Silence is the measure on a link with no delay.
	Silence   time.Duration
	RoundTrip time.Duration
}

// Ping is the silence after which the far end is asked for a sign of life.
func (p Patience) Ping() time.Duration { return p.Silence*3/4 + p.RoundTrip/4 }

// Doubt is the silence after which that sign is overdue.
func (p Patience) Doubt() time.Duration { return p.Silence*3/2 + p.RoundTrip*3/2 }

// Dead is the silence that even a packet lost several times over would not explain.
func (p Patience) Dead() time.Duration { return p.Silence*3/2 + p.RoundTrip*6 }

// Conn is a TCP connection whose reads fail once it has been silent for too long. It lies
// beneath TLS, so that a record which is slow to arrive counts as a sign of life.
type Conn struct {
	net.Conn
	opened time.Time
	// connecting is how long the attempt took that made it, if this end dialled.
	connecting time.Duration
	heard      atomic.Int64 // since opened
	limit      atomic.Int64
}

// Corked is a Conn that keeps what is written until the next read, or Uncork. So each turn of a
// handshake is as few packets as it can be, and none waits a round trip for TCP to allow it.
type Corked struct {
	*Conn
	mu       sync.Mutex
	held     []byte
	uncorked bool
}

func (c *Corked) Write(p []byte) (int, error) {
	c.mu.Lock()
	if !c.uncorked {
		defer c.mu.Unlock()
		c.held = append(c.held, p...)
		return len(p), nil
	}
	c.mu.Unlock()
	return c.Conn.Write(p)
}

func (c *Corked) Read(p []byte) (int, error) {
	c.flush(false)
	return c.Conn.Read(p)
}

// Uncork sends what is held, and from then on each write.
func (c *Corked) Uncork() { c.flush(true) }

func (c *Corked) flush(uncork bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.held) > 0 {
		_, _ = c.Conn.Write(c.held) // the next read finds out if it is broken
	}
	c.held, c.uncorked = nil, c.uncorked || uncork
}

func newConn(tcp net.Conn, limit time.Duration) *Conn {
	sendAtOnce(tcp)
	c := &Conn{Conn: tcp, opened: time.Now()}
	c.limit.Store(int64(limit))
	return c
}

func (c *Conn) Read(p []byte) (int, error) {
	_ = c.SetReadDeadline(time.Now().Add(time.Duration(c.limit.Load()))) // if it is closed, the read says so
	n, err := c.Conn.Read(p)
	if n > 0 {
		c.heard.Store(int64(c.Age()))
	}
	return n, err
}

func (c *Conn) host() string {
	host, _, _ := net.SplitHostPort(c.RemoteAddr().String())
	return host
}

// Age returns how long ago it was connected.
func (c *Conn) Age() time.Duration { return time.Since(c.opened) }

func (c *Conn) silence() time.Duration { return c.Age() - time.Duration(c.heard.Load()) }

// KeepAlive calls ping after each silence of every, and has reads fail after one of
// limit. It returns once done is closed, or the silence has reached the limit.
func (c *Conn) KeepAlive(done <-chan struct{}, every, limit time.Duration, ping func()) {
	c.limit.Store(int64(limit))
	_ = c.SetReadDeadline(time.Now().Add(limit)) // for a read that is under way
	timer := time.NewTimer(every)
	defer timer.Stop()
	for {
		select {
		case <-done:
			return
		case <-timer.C:
		}
		switch silence := c.silence(); {
		case silence >= limit:
			return
		case silence >= every:
			timer.Reset(every)
			ping()
		default:
			timer.Reset(every - silence)
		}
	}
}

// Dial connects to an address, giving each attempt so long. Attempts overlap, since the kernel's
// own repeats grow too far apart to catch the end of an outage. It returns at the first that is
// refused. One that gets no answer ends it too, unless there is a silent to call.
func Dial(ctx context.Context, address string, wait time.Duration, silent func()) (*Conn, error) {
	var attempts sync.WaitGroup
	defer attempts.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	connected, failed := make(chan *Conn), make(chan error)
	attempt := func() {
		began := time.Now()
		tcp, err := (&net.Dialer{Timeout: wait, KeepAlive: -1}).DialContext(ctx, "tcp", address)
		if err != nil {
			select {
			case failed <- err:
			case <-ctx.Done():
			}
			return
		}
		conn := newConn(tcp, wait)
		conn.connecting = time.Since(began)
		select {
		case connected <- conn:
		case <-ctx.Done():
			_ = tcp.Close()
		}
	}
	again := time.NewTicker(dialEvery)
	defer again.Stop()
	for attempts.Go(attempt); ; {
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-again.C:
			attempts.Go(attempt)
		case conn := <-connected:
			return conn, nil
		case err := <-failed:
			if silent == nil || !isTimeout(err) {
				return nil, err
			}
			silent()
		}
	}
}

func isTimeout(err error) bool {
	var e net.Error
	return errors.As(err, &e) && e.Timeout()
}
