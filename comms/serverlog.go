package comms

import (
	"fmt"
	"net"
	"strings"
	"sync"
)

const (
	mismatch = "the credentials do not match: both sides need a set from the same run of 'cuff keygen'"
	// maxWarnings bounds what strangers can make a server say and remember.
	maxWarnings = 16
)

// serverLog keeps, of all that NATS says, why it could not start and whom it
// turned away.
type serverLog struct {
	fatal chan error
	warn  func(error)

	mu     sync.Mutex
	warned map[string]bool // by host
	last   error
}

func newServerLog(warn func(error)) *serverLog {
	return &serverLog{fatal: make(chan error, 1), warn: warn, warned: map[string]bool{}}
}

func (*serverLog) Noticef(string, ...any) {}
func (*serverLog) Warnf(string, ...any)   {}
func (*serverLog) Debugf(string, ...any)  {}
func (*serverLog) Tracef(string, ...any)  {}

func (l *serverLog) Errorf(format string, args ...any) {
	line := fmt.Sprintf(format, args...)
	from, cause, _ := strings.Cut(line, " - rid:")
	if !aboutCredentials(cause) {
		return
	}
	// The port is a different one each time that the peer is the caller.
	host, _, _ := net.SplitHostPort(strings.Trim(from, `"`))
	err := fmt.Errorf("no route to a peer on %s: %s", host, mismatch)
	l.mu.Lock()
	defer l.mu.Unlock()
	l.last = err
	if l.warn != nil && !l.warned[host] && len(l.warned) < maxWarnings {
		l.warned[host] = true
		l.warn(err)
	}
}

func aboutCredentials(cause string) bool {
	for _, sign := range []string{"certificate", "look like a TLS handshake", "TLS required", "authentication error"} {
		if strings.Contains(cause, sign) {
			return true
		}
	}
	return false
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
	return l.last
}
