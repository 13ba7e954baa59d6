package route

import (
	"bufio"
	"context"
	"crypto/tls"
	"errors"
	"math/rand/v2"
	"strings"
	"time"
)

const (
	// Redial is the longest pause before a peer that has turned a call away is called again.
	Redial = 150 * time.Millisecond
	// refusedPause is the same for one whose credentials or protocol are wrong.
	refusedPause = time.Second
	// maxCallers bounds the handshakes that are answered at once, and callerWaits
	// how long each may take in all, in waits for an answer.
	maxCallers  = 1024
	callerWaits = 6
)

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

// keepDialling calls a listed peer whenever there is no route to it, or only a doubtful one.
// That one stays until the new one is ready, since it may yet recover.
func (r *Router) keepDialling(ctx context.Context, address string) {
	fail := func(err error) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.failures[address] = err
	}
	unknown, secure := AnswerWait(r.config.RoundTrip), r.config.TLS.Clone()
	for id, handshake := "", unknown; id != r.self.id && ctx.Err() == nil; {
		r.awaitTrouble(ctx, id)
		conn, err := Dial(ctx, address, max(unknown, handshake), func() { fail(ErrNoAnswer) })
		var rt *route
		if err == nil {
			if id == "" { // a first guess, for those who wait on the handshake
				r.config.Measured(conn.host(), conn.connecting)
			}
			conn.limit.Store(int64(handshake))
			rt, err = r.open(ctx, conn, secure, true)
		}
		switch {
		case err == nil:
			id, handshake = rt.peer.id, rt.patience.Doubt()+rt.patience.RoundTrip
			fail(nil)
			if secure != nil {
				secure = secure.Clone() // the route has the old one
				Shorten(secure, rt.patience.RoundTrip)
			}
		case errors.Is(err, ErrCredentials), errors.Is(err, errProtocol):
			fail(err)
			pause(ctx, refusedPause)
		default:
			if conn != nil && isTimeout(err) { // the link may have grown slower
				handshake = unknown
			}
			fail(ErrNoAnswer)
		}
		pause(ctx, Redial/3+rand.N(Redial*2/3))
	}
}

// awaitTrouble returns once there is no route to a server that is beyond doubt.
func (r *Router) awaitTrouble(ctx context.Context, id string) {
	for ctx.Err() == nil {
		r.mu.Lock()
		rt := r.routes[id]
		r.mu.Unlock()
		if rt == nil || rt.doubtful() {
			return
		}
		select {
		case <-ctx.Done():
		case <-rt.done:
		case <-time.After(rt.patience.Doubt() - rt.conn.silence()):
		}
	}
}

func (r *Router) answerAll(ctx context.Context) {
	callers := make(chan struct{}, maxCallers)
	wait := AnswerWait(r.config.RoundTrip)
	for ctx.Err() == nil {
		tcp, err := r.config.Listener.Accept()
		if err != nil {
			pause(ctx, Redial)
			continue
		}
		select {
		case callers <- struct{}{}:
			r.calls.Go(func() {
				defer func() { <-callers }()
				ctx, cancel := context.WithTimeout(ctx, callerWaits*wait)
				defer cancel()
				_, _ = r.open(ctx, newConn(tcp, 2*wait), r.config.TLS, false) // it is for the caller to try again
			})
		default:
			_ = tcp.Close()
		}
	}
}

// open shakes hands, and then joins the connection to the server, or closes it if it is not wanted.
func (r *Router) open(ctx context.Context, conn *Conn, secure *tls.Config, dialled bool) (*route, error) {
	keep := context.AfterFunc(ctx, func() { _ = conn.Close() })
	rt, err := r.shakeHands(conn, secure, dialled)
	keep()
	if err == nil {
		r.config.Measured(conn.host(), rt.patience.RoundTrip)
	} else if aboutCredentials(err) {
		err = ErrCredentials
		r.config.Refused(conn.host())
	}
	if err != nil || rt.peer.id == r.self.id || !r.join(rt) {
		_ = conn.Close()
	}
	return rt, err
}

// shakeHands reads the peer's greeting. A caller keeps its own back until it knows that it wants the route.
func (r *Router) shakeHands(conn *Conn, secure *tls.Config, dialled bool) (*route, error) {
	rt := &route{conn: conn, stream: conn, dialled: dialled}
	opening, wrap := r.self.line, tls.Server
	if dialled {
		opening, wrap = connectLine(r.self.id, ""), tls.Client
	}
	trips := time.Duration(1)
	if secure != nil {
		rt.stream, trips = wrap(conn, secure), 2
	}
	if _, err := rt.stream.Write(opening); err != nil {
		return nil, err
	}
	rt.reader = bufio.NewReaderSize(rt.stream, maxLine)
	var err error
	rt.peer, err = readGreeting(rt.reader)
	rt.patience = Patience{r.config.Silence, conn.Age() / trips}
	return rt, err
}

func aboutCredentials(err error) bool {
	var notTLS tls.RecordHeaderError
	// An alert from the far end has no exported type.
	return errors.Is(err, ErrCredentials) || errors.As(err, &notTLS) || strings.Contains(err.Error(), "certificate")
}
