// Package longaddr reads the addresses of long links, and tells them from those of routes.
package longaddr

import (
	"cmp"
	"fmt"
	"net"
	"regexp"
	"strconv"
	"strings"
)

// Peer is where a far member is.
type Peer struct {
	Name string
	// Either HostPort is that of its UDP socket, or Command is a shell command.
	HostPort, Command string
}

// long matches an address up to its host or command.
var long = regexp.MustCompile(`(?is)^\s*(?:(.*?)\s*=\s*)??(?:udp:(?://)?|(exec):)`)

// Is reports whether an address is meant for a long link, well formed or not.
func Is(address string) bool { return long.MatchString(address) }

// ParsePeer reads "NAME=udp://HOST:PORT" or "NAME=exec:COMMAND".
func ParsePeer(address string) (Peer, error) {
	m := long.FindStringSubmatch(address)
	if m == nil || m[1] == "" {
		return Peer{}, fmt.Errorf("cannot reach the peer %.80q: a long link needs its name, as in rover=udp://192.0.2.20:7000 or rover=exec:COMMAND", address)
	}
	p, rest := Peer{Name: m[1]}, strings.TrimSpace(address[len(m[0]):])
	if m[2] != "" {
		if p.Command = rest; rest == "" {
			return Peer{}, fmt.Errorf("cannot reach the peer %.80q: name a command after exec:", address)
		}
		return p, nil
	}
	var ok bool
	if p.HostPort, ok = hostPort(rest, 1); !ok {
		return Peer{}, fmt.Errorf("cannot reach the peer %.80q: give a host and a port from 1 to 65535, as in %.60s=udp://192.0.2.20:7000", address, p.Name)
	}
	return p, nil
}

// ParseListen reads "udp://HOST:PORT", and returns the host and port.
func ParseListen(address string) (string, error) {
	if m := long.FindStringSubmatch(address); m != nil && m[1]+m[2] == "" {
		if own, ok := hostPort(strings.TrimSpace(address[len(m[0]):]), 0); ok {
			return own, nil
		}
	}
	return "", fmt.Errorf("cannot listen on %.80q: give a host and a port, as in udp://192.0.2.10:7000", address)
}

// Host returns the host and port of an address of either kind. Those of a program are no machine's.
func Host(address string) string {
	m := long.FindStringSubmatch(address)
	switch {
	case m == nil:
		return address
	case m[2] != "":
		return "program.invalid:0"
	}
	own, _ := hostPort(strings.TrimSpace(address[len(m[0]):]), 0) // whoever opens it says what is wrong
	return own
}

// hostPort takes a bare port, or localhost, for loopback, as routes do.
func hostPort(text string, leastPort uint64) (string, bool) {
	if text = strings.TrimSuffix(text, "/"); !strings.Contains(text, ":") {
		text = ":" + text
	}
	host, digits, err := net.SplitHostPort(text)
	port, portErr := strconv.ParseUint(digits, 10, 16)
	if strings.EqualFold(host, "localhost") {
		host = ""
	}
	return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), digits), err == nil && portErr == nil && port >= leastPort && !strings.ContainsAny(host, "/@ ")
}
