package comms

import (
	"fmt"
	"net"
	"sync"
	"time"
)

// maxWarnings bounds what strangers can make a server say and remember.
const maxWarnings = 16

// serverLog keeps why NATS could not start, and whom the router turned away.
type serverLog struct {
	fatal chan error
	warn  func(error)

	mu     sync.Mutex
	warned map[string]bool // by host
	// last is the host that was last turned away, at lastAt.
	last   string
	lastAt time.Time
}

func newServerLog(warn func(error)) *serverLog {
	return &serverLog{fatal: make(chan error, 1), warn: warn, warned: map[string]bool{}}
}

func (*serverLog) Noticef(string, ...any) {}
func (*serverLog) Warnf(string, ...any)   {}
func (*serverLog) Errorf(string, ...any)  {}
func (*serverLog) Debugf(string, ...any)  {}
func (*serverLog) Tracef(string, ...any)  {}

// refuse notes a host whose credentials do not match.
func (l *serverLog) refuse(host string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.last, l.lastAt = host, time.Now()
	if l.warn != nil && !l.warned[host] && len(l.warned) < maxWarnings {
		l.warned[host] = true
		l.warn(noRoute(host))
	}
}

func (l *serverLog) Fatalf(format string, args ...any) {
	err := fmt.Errorf(format, args...)
	for _, arg := range args {
		if op, ok := arg.(*net.OpError); ok {
			err = fmt.Errorf("cannot listen on %v: %w", op.Addr, op.Err)
		}
	}
	select {
	case l.fatal <- err:
	default:
	}
}

// refused returns why a peer was last turned away, or nil.
func (l *serverLog) refused() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.lastAt.IsZero() {
		return nil
	}
	return noRoute(l.last)
}

func noRoute(host string) error {
	return fmt.Errorf("no route to a peer on %s: %w", host, ErrCredentials)
}

// lastRefused returns the host that was last turned away, or "" if none was lately.
func (l *serverLog) lastRefused(within time.Duration) string {
	l.mu.Lock()
	defer l.mu.Unlock()
	if time.Since(l.lastAt) > within {
		return ""
	}
	return l.last
}
