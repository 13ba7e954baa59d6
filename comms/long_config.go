package comms

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/cuff/cuff/comms/internal/longlink"
	"github.com/cuff/cuff/internal/keyring"
	"github.com/cuff/cuff/internal/longaddr"
	"github.com/cuff/cuff/internal/silence"
	"github.com/cuff/cuff/timelines"
)

// LongLinks says how one process reaches others that are far away, by datagrams.
type LongLinks struct {
	// Listen is "udp://HOST:PORT". With none, a free port serves for any UDP peers.
	Listen string
	// Conn, if set, is used in place of Listen, and closed with the server.
	Conn net.PacketConn
	// Peers are "NAME=udp://HOST:PORT", or "NAME=exec:COMMAND" for a shell command's standard
	// input and output. Any other member that calls is answered.
	Peers []string
	// Rates holds the most bits a second to send, by peer, and under "" for the others.
	// With none it is 1,200, or as much more as a link's round trip proves that it has.
	Rates map[string]int

	// Agent is empty for a console, which may leave Mission empty too.
	Mission, Agent string
	// Team names the mission's agents, if they are known.
	Team []string
	// Plan, if set, is the team's. Its links, flown at Speed, say what delays to expect.
	Plan  *timelines.Plan
	Speed float64
	// Warn, if set, is told once of each thing that is wrong with a link. It must not block.
	Warn func(error)
}

// farPeer is a peer as it was listed.
type farPeer struct {
	name    string
	path    longlink.Path
	command string // empty for UDP
}

// member returns the name in the key set that a user's name for a peer stands for.
func (c LongLinks) member(ring *keyring.Ring, name string) (string, error) {
	team := c.Team
	if len(team) == 0 {
		team = ring.Agents()
	}
	if i := slices.IndexFunc(team, func(agent string) bool { return strings.EqualFold(agent, name) }); i >= 0 && !slices.Contains(team, name) {
		name = team[i]
	}
	switch {
	case slices.Contains(team, name):
	case strings.EqualFold(name, "console"), strings.EqualFold(name, "operator"):
		return keyring.Operator, nil
	case len(team) > 0:
		return "", fmt.Errorf("there is no agent %.60q; there are %s", name, strings.Join(team, ", "))
	}
	return name, checkName("agent", name, maxAgentName)
}

func (c LongLinks) listed(ring *keyring.Ring) (peers []farPeer, err error) {
	for _, text := range c.Peers {
		a, err := longaddr.ParsePeer(text)
		if err != nil {
			return nil, err
		}
		p := farPeer{command: a.Command, path: longlink.ProgramPath(a.Command)}
		if p.name, err = c.member(ring, a.Name); err == nil && a.Command == "" {
			p.path, err = longlink.UDPPath(a.HostPort)
		}
		switch i := slices.IndexFunc(peers, func(other farPeer) bool { return other.name == p.name }); {
		case err != nil:
			return nil, fmt.Errorf("cannot reach the peer %.80q: %w", text, err)
		case i >= 0 && peers[i] != p:
			return nil, fmt.Errorf("the peer %.60q has two addresses, %s and %s: give it one", a.Name, peers[i].path.Address, p.path.Address)
		case i < 0 && (p.name != c.Agent || c.Agent == ""): // one list may serve the whole team
			peers = append(peers, p)
		}
	}
	return peers, nil
}

// rates returns Rates by the names in the key set, and the rate for the others.
func (c LongLinks) rates(ring *keyring.Ring) (map[string]int, error) {
	rates := map[string]int{}
	for name, rate := range c.Rates {
		if rate < longlink.LeastRate {
			return nil, fmt.Errorf("a link's rate is at least %d bits a second, and %d is too few", longlink.LeastRate, rate)
		}
		if name == "" {
			continue
		}
		member, err := c.member(ring, name)
		if err != nil {
			return nil, fmt.Errorf("cannot set a link's rate: %w", err)
		}
		rates[member] = rate
	}
	return rates, nil
}

// endpoint returns what the pure core needs to know.
func (c LongLinks) endpoint(ring *keyring.Ring, listed []farPeer) (config longlink.Config, err error) {
	config = longlink.Config{
		Self: cmp.Or(c.Agent, ring.Holder()), Console: c.Agent == "", Names: c.names(),
		ShortestBeat: max(shortestBeat, c.real(timelines.Second)), LongestBeat: c.longestBeat,
	}
	_, _ = rand.Read(config.Session[:]) // it never fails
	identity, err := ring.As(config.Self)
	if err != nil {
		return config, err
	}
	rates, err := c.rates(ring)
	if err != nil {
		return config, err
	}
	paths := map[string]longlink.Path{}
	members := append(ring.Agents(), keyring.Operator)
	if !ring.Named() {
		members = append(members, c.Team...)
	}
	for _, p := range listed {
		members, paths[p.name] = append(members, p.name), p.path
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(members))) {
		p := longlink.Peer{Name: name, Path: paths[name], Rate: cmp.Or(rates[name], c.Rates[""]), Delay: c.delay(name), PassesOn: len(c.Team) != 2}
		p.Relays = c.relays(name)
		var sealErr, openErr error
		p.SealKey, sealErr = identity.Shared(name, keyPurpose(config.Self, name))
		p.OpenKey, openErr = identity.Shared(name, keyPurpose(name, config.Self))
		if err := cmp.Or(sealErr, openErr); err != nil {
			return config, err
		}
		config.Peers = append(config.Peers, p)
	}
	return config, nil
}

// keyPurpose gives each direction of each pair a key of its own.
func keyPurpose(from, to string) string {
	return fmt.Sprintf("long link %d %s %s", longlink.Version, token(from), token(to))
}

// names lists all that a fact may name.
func (c LongLinks) names() []string {
	names := slices.Clone(c.Team)
	if c.Plan != nil {
		for _, e := range c.Plan.Events {
			names = append(names, e.Names()...)
		}
	}
	return names
}

// real returns the real time in which a plan time passes.
func (c LongLinks) real(t timelines.Time) time.Duration {
	const longest = 1000 * time.Hour
	return time.Duration(min(t.Seconds()/cmp.Or(c.Speed, 1), longest.Seconds()) * float64(time.Second))
}

// eachLink yields the plan's links that carry anything, with the names of their ends.
func (c LongLinks) eachLink(yield func(from, to string, delay timelines.Bounds)) {
	if c.Plan == nil {
		return
	}
	for _, l := range c.Plan.Links {
		if l.Delay.Min.Finite() {
			yield(c.Plan.Agent(l.From).Name, c.Plan.Agent(l.To).Name, l.Delay)
		}
	}
}

// delay returns the longest that the plan expects a message to or from a peer to take.
func (c LongLinks) delay(peer string) (longest time.Duration) {
	c.eachLink(func(from, to string, delay timelines.Bounds) {
		if (from == peer || to == peer) && (from == c.Agent || to == c.Agent || c.Agent == "") {
			expected := delay.Max
			if !expected.Finite() {
				expected = delay.Min
			}
			longest = max(longest, c.real(expected))
		}
	})
	return longest
}

// relays reports whether the plan's way from this agent to some other is through a peer, or is quicker so.
func (c LongLinks) relays(peer string) (found bool) {
	direct := map[string]time.Duration{c.Agent: 0}
	c.eachLink(func(from, to string, delay timelines.Bounds) {
		if from == c.Agent {
			direct[to] = c.real(delay.Max)
		}
	})
	toPeer, linked := direct[peer]
	c.eachLink(func(from, to string, delay timelines.Bounds) {
		if longest, ok := direct[to]; from == peer && (!ok || longest > toPeer+c.real(delay.Max)) {
			found = true
		}
	})
	return linked && found
}

// longestBeat puts three heartbeats in the silence after which a handover goes ahead unheard.
func (c LongLinks) longestBeat(sender, receiver string) (limit time.Duration) {
	c.eachLink(func(from, to string, delay timelines.Bounds) {
		if from == sender && to == receiver && !delay.Max.Finite() {
			limit = c.real(silence.Timeout(delay)) / 3
		}
	})
	return limit
}

// socket returns the UDP socket, or nil if none is needed.
func (c LongLinks) socket(listed []farPeer) (net.PacketConn, error) {
	if c.Conn != nil {
		return c.Conn, nil
	}
	var address string
	for _, p := range listed {
		if host, _, _ := net.SplitHostPort(p.path.Address); p.command == "" && address != ":0" {
			if address = ":0"; isLoopback(host) {
				address = net.JoinHostPort(host, "0")
			}
		}
	}
	if c.Listen != "" {
		var err error
		if address, err = longaddr.ParseListen(c.Listen); err != nil {
			return nil, err
		}
	}
	if address == "" {
		return nil, nil
	}
	conn, err := net.ListenPacket("udp", address)
	if failure, ok := errors.AsType[*net.OpError](err); ok {
		err = fmt.Errorf("cannot listen on udp://%s: %w", address, failure.Err)
	}
	return conn, err
}
