package main

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/field"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/comms/fault"
	"github.com/cuff/cuff/internal/keyring"
	"github.com/cuff/cuff/internal/longaddr"
	"github.com/cuff/cuff/timelines"
)

// serverFlags say how to reach a mission.
type serverFlags struct {
	route, clients, url string
	peers               []string
	credentials         string
	mission             string
	silence             timelines.Time
	addresses           addressFlags
	// roundTrip is what the plan expects, and no flag.
	roundTrip time.Duration
	// long lacks its peers, which are among the others.
	long comms.LongLinks
}

func (f *serverFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Var(listenFlag{f}, "listen", "take peers' routes at `ADDR`, or long links at udp://HOST:PORT, or give both; a bare port is on loopback")
	flags.StringArrayVar(&f.peers, "peer", nil, "a peer's --listen `ADDR`, or for a long link NAME=udp://HOST:PORT or NAME=exec:COMMAND (repeatable; list them all)")
	flags.Var(rateFlag{&f.long.Rates}, "link-rate", "send at most `[NAME=]BITS` a second on a long link (repeatable; default: 1200, or what its round trip proves)")
	flags.StringVar(&f.clients, "listen-clients", "", "let other programs join as NATS clients at `ADDR`")
	flags.StringVar(&f.url, "server", "", "use the NATS server at `URL` in place of routes")
	flags.StringVar(&f.credentials, "keys", "", "the mission's credentials in `DIR`, from 'cuff keygen'")
	flags.StringVar(&f.mission, "mission", "", "tell this mission from others on one server by `NAME` (default: a team plan's name)")
	flags.Var(timeFlag{&f.silence}, "route-timeout", "how long, in real time, a route may be silent before it is dialled anew (default 1s); each route adds to it by its round trip")
	f.addresses.register(cmd)
	for _, routed := range []string{"listen", "peer", "listen-clients"} {
		cmd.MarkFlagsMutuallyExclusive("server", routed)
	}
}

func (f *serverFlags) given() bool {
	return f.url+f.route+f.long.Listen+f.clients != "" || len(f.peers) > 0
}

// missionName is the same for a team's plan and each share of it. Plans written
// apart have nothing in common to go by.
func (f *serverFlags) missionName(plan *timelines.Plan, team []string) string {
	if team == nil {
		return cmp.Or(f.mission, "cuff")
	}
	return cmp.Or(f.mission, plan.Name, strings.Join(slices.Sorted(slices.Values(team)), "+"))
}

func (f *serverFlags) serve(warn func(string)) (server *comms.Server, err error) {
	var credentials *comms.Credentials
	if f.credentials != "" {
		if credentials, err = comms.LoadCredentials(f.credentials); err != nil {
			return nil, err
		}
	}
	if f.url != "" {
		return comms.Dial(f.url, credentials)
	}
	route, peers := f.route, slices.DeleteFunc(slices.Clone(f.peers), longaddr.Is)
	if route == "" && len(peers) > 0 {
		route = "0" // routes need a port, though nobody dials this one
	}
	return comms.Serve(comms.ServerConfig{
		Listen: f.clients, Route: route, Peers: peers, Credentials: credentials, Silence: realTime(f.silence), RoundTrip: f.roundTrip,
		Warn: func(err error) { go warn("warning: " + err.Error()) },
	})
}

// local reports whether every address is on this machine's loopback.
func (f *serverFlags) local() bool {
	addresses := append([]string{f.route, f.clients, f.long.Listen}, f.peers...)
	for i, address := range addresses {
		addresses[i] = longaddr.Host(address)
	}
	for raw := range strings.SplitSeq(f.url, ",") {
		if u, err := url.Parse(raw); err == nil && u.Host != "" {
			raw = net.JoinHostPort(u.Hostname(), "0")
		}
		addresses = append(addresses, raw)
	}
	return !slices.ContainsFunc(addresses, func(address string) bool {
		host, _, _ := net.SplitHostPort(address)
		return host != "" && host != "localhost" && !net.ParseIP(host).IsLoopback()
	})
}

func realTime(t timelines.Time) time.Duration { return time.Duration(t) * time.Microsecond }

// injection is a word of --inject.
type injection string

const (
	injectAuto injection = "auto"
	injectOn   injection = "on"
	injectOff  injection = "off"
)

// networkFlags say how an agent flies among its peers.
type networkFlags struct {
	serverFlags
	size              int
	allowance, linger timelines.Time
	waitForGo, remote bool
	inject            injection
	faults            []string
}

func (f *networkFlags) register(cmd *cobra.Command) {
	f.serverFlags.register(cmd)
	f.allowance, f.linger, f.inject = timelines.Seconds(comms.DefaultAllowance.Seconds()), 10*timelines.Second, injectAuto
	flags := cmd.Flags()
	flags.IntVar(&f.size, "team-size", 0, "wait for `N` agents in all, where the plan names none (default: the peers and this one, or 2 with --server)")
	flags.Var(timeFlag{&f.allowance}, "clock-allowance", "refuse to start if two agents' clocks differ by more")
	flags.Var(timeFlag{&f.linger}, "linger", "how long, in real time, to stay after the end for facts to be delivered; if not given, slow links add to it")
	flags.BoolVar(&f.waitForGo, "wait-for-go", false, "hold the team's start until a console gives the go")
	flags.BoolVar(&f.remote, "remote", false, "let a console confirm this agent's prompts and report its activities' ends, as for the ground")
	addChoice(cmd, &f.inject, "inject", "delay what is heard as the plan's links say; auto does so only if all addresses are loopback", injectAuto, injectOn, injectOff)
	flags.StringArrayVar(&f.faults, "fault", nil, "inject a `FAULT`, such as 'ev1-rover:loss=10%,blackout=30..60' (repeatable)")
}

// network returns all but the server, or nil for an agent that is alone.
func (f *networkFlags) network(plan *timelines.Plan, team []string, agent string, seed uint64) (*field.Network, error) {
	if !f.given() {
		if len(f.faults) > 0 || f.waitForGo || f.remote {
			return nil, errors.New("--fault, --remote and --wait-for-go need peers: give --listen and --peer, or --server")
		}
		return nil, nil
	}
	n := &field.Network{
		Mission: f.missionName(plan, team), Team: team, Name: agent, Size: cmp.Or(f.size, f.expected()), Seed: seed, WaitForGo: f.waitForGo, Remote: f.remote,
		Allowance: realTime(f.allowance), Linger: realTime(f.linger), Inject: f.inject == injectOn || f.inject == injectAuto && f.local(),
	}
	if team != nil {
		n.Size = len(team)
	}
	f.long.Mission, f.long.Agent, f.long.Team = n.Mission, agent, team
	if team != nil {
		f.long.Plan = plan
	}
	for _, text := range f.faults {
		rules, err := fault.Parse(text, team)
		if err != nil {
			return nil, fmt.Errorf("--fault: %w", err)
		}
		n.Faults = append(n.Faults, rules...)
	}
	return n, nil
}

// expected counts the agents that the addresses speak of.
func (f *networkFlags) expected() int {
	if f.url != "" {
		return 2
	}
	agents := map[string]bool{}
	for _, address := range append([]string{f.route}, f.peers...) {
		for _, loopback := range []string{"127.0.0.1", "localhost", ":"} {
			address = strings.TrimPrefix(address, loopback)
		}
		agents[address] = true
	}
	return len(agents)
}

// defaultName names an agent whose plan does not. The same command gives the
// same name, so that it resumes, and no two agents of a mission share one.
func (f *networkFlags) defaultName(file string) string {
	if f.credentials != "" { // an agent's own keys speak for no other name
		if ring, _ := keyring.Load(f.credentials); ring != nil && ring.Holder() != keyring.Operator {
			return ring.Holder()
		}
	}
	name := strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))
	if _, port, err := net.SplitHostPort(f.route); f.route != "" {
		if err != nil {
			port = f.route
		}
		if name += "-" + port; !f.local() {
			host, _ := os.Hostname() // without one, the meeting says if two names clash
			name += "-" + host
		}
	}
	return name
}
