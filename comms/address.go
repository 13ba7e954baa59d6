package comms

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
)

const needCredentials = "beyond this machine credentials are required; make them with 'cuff keygen'"

type address struct {
	host string
	port int
}

func (a address) String() string { return net.JoinHostPort(a.host, strconv.Itoa(a.port)) }

// address reads an address, and refuses one that the credentials do not allow.
func (c ServerConfig) address(purpose, text string) (address, error) {
	bare := strings.TrimPrefix(strings.TrimPrefix(text, "nats://"), "nats-route://")
	if !strings.Contains(bare, ":") {
		bare = ":" + bare
	}
	host, digits, err := net.SplitHostPort(bare)
	port, portErr := strconv.ParseUint(digits, 10, 16)
	if err != nil || portErr != nil || strings.ContainsAny(host, "/@ ") {
		return address{}, fmt.Errorf("cannot %s %q: give a port, or a host and a port such as 127.0.0.1:6222", purpose, text)
	}
	if strings.EqualFold(host, "localhost") {
		host = "" // whatever a resolver would make of it
	}
	host = cmp.Or(host, "127.0.0.1")
	if !isLoopback(host) && c.Credentials == nil {
		return address{}, fmt.Errorf("cannot %s %q: %s", purpose, text, needCredentials)
	}
	return address{host, int(port)}, nil
}

// isLoopback looks up no name: one that is local now may not be at the next dial.
func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.IsLoopback()
}
