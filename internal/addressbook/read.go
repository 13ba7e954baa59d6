package addressbook

import (
	"net"
	"slices"
	"strconv"
	"strings"

	"github.com/cuff/cuff/internal/longaddr"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

const (
	// version is the value of the key "format" in a file of addresses.
	version    = 1
	maxMembers = 257

	addressesKey = "addresses"
	keysKey      = "keys"
)

var (
	fileKeys   = []string{"format", keysKey, addressesKey}
	memberKeys = []string{"at", "listen", "site", "rate", "programs"}
)

type reader struct {
	doc  *source.Document
	team []string
}

// Read reads the values of the keys "addresses" and "keys", and adds what is wrong
// with them to the document. It returns nil if there are no addresses.
func Read(doc *source.Document, addresses, keys source.Node, team []string) *Book {
	if !addresses.Present() {
		keys.Warnf(`"keys" does nothing here: it goes with "addresses"`)
		return nil
	}
	r, b := reader{doc, team}, &Book{File: doc.File}
	b.keys, _ = keys.Name()
	entries, _ := addresses.Entries()
	if len(entries) > maxMembers {
		addresses.Errorf("there are more than %d addresses", maxMembers)
		return nil
	}
	owners := map[string]string{}
	for _, e := range entries {
		m := r.member(e)
		for _, address := range []string{m.at.route, m.at.udp} {
			if other, taken := owners[address]; taken && address != "" {
				e.Value.Errorf("%s has the same address as %s, %s", source.Quote(m.name), source.Quote(other), source.Quote(address))
			}
			owners[address] = m.name
		}
		b.members = append(b.members, m)
	}
	return b
}

func (r reader) member(e source.Entry) (m member) {
	m.name, m.console = r.name(e)
	if !e.Value.IsMapping() {
		m.at = readSockets(e.Value, true)
		return m
	}
	f := e.Value.Fields("a member's address", memberKeys...)
	m.at, m.listen = readSockets(f.Get("at"), true), readSockets(f.Get("listen"), false)
	m.site, _ = f.Get("site").Name()
	var stated bool
	if m.rate, stated = f.Get("rate").Int(); stated && m.rate <= 0 {
		f.Get("rate").Errorf("a rate is a number of bits a second, above 0")
	}
	programs, _ := f.Get("programs").Entries()
	for _, p := range programs[:min(len(programs), maxMembers)] {
		peer, _ := r.name(p)
		if strings.EqualFold(peer, m.name) {
			p.Value.Errorf("%s cannot have a link to itself", source.Quote(peer))
		}
		if command, ok := p.Value.Name(); ok {
			m.programs = append(m.programs, Program{peer, command, p.Value.Pos()})
		}
	}
	return m
}

// name returns a key as the plan spells it, and whether it stands for the console.
func (r reader) name(e source.Entry) (name string, console bool) {
	if i := slices.IndexFunc(r.team, func(agent string) bool { return strings.EqualFold(agent, e.Key) }); i >= 0 {
		return r.team[i], false
	}
	console = strings.EqualFold(e.Key, consoleName) || strings.EqualFold(e.Key, "operator")
	if !console && len(r.team) > 0 {
		r.doc.Problems.Addf(r.doc.File, e.Pos, "unknown agent %s%s", source.Quote(e.Key), timelines.Suggest(e.Key, append(slices.Clone(r.team), consoleName)))
	}
	return e.Key, console
}

// readSockets reads one address, or one of each kind. Those that peers call must be definite.
func readSockets(n source.Node, called bool) (s sockets) {
	if !n.Present() {
		return s
	}
	for _, item := range n.Names(func(text string) bool { return strings.HasPrefix(text, "exec:") }) {
		text, ok := item.Name()
		if !ok {
			continue
		}
		slot, scheme, bare := &s.route, "", strings.TrimPrefix(strings.TrimPrefix(text, "nats://"), "nats-route://")
		if !longaddr.Is(text) {
			bare = "udp://" + bare // the rest has the same form
		} else {
			slot, scheme = &s.udp, "udp://"
		}
		address, err := longaddr.ParseListen(bare)
		host, port, _ := net.SplitHostPort(address)
		number, _ := strconv.Atoi(port)
		switch {
		case strings.Contains(text, "exec:"):
			item.Errorf("a program is no address: write {programs: {PEER: COMMAND}} for the agent that runs it")
		case err != nil || number == 0 || strings.Count(text, "://") > 1:
			item.Errorf("%s is no address: expected a port from 1 to 65535, HOST:PORT or udp://HOST:PORT", source.Quote(text))
		case called && net.ParseIP(host).IsUnspecified():
			item.Errorf("nobody can call %s: write {at: HOST:PORT, listen: %s}", source.Quote(text), timelines.Printable(text))
		case *slot != "":
			item.Errorf("a member has at most one address for routes, and one udp:// address")
		default:
			*slot = scheme + address
		}
	}
	return s
}
