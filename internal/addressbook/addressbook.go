// Package addressbook reads where a mission's members are, from its plan or from
// a file beside it, and works out each member's links. None of it is part of the
// plan's meaning, so an address may change while a run is under way.
package addressbook

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cuff/cuff/internal/keyring"
	"github.com/cuff/cuff/internal/longaddr"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// consoleName is the name under which the operator's console is listed, unless an agent has it.
const consoleName = "console"

// Book is where a mission's members are.
type Book struct {
	File string
	// keys is the folder of keys as written, or "".
	keys    string
	members []member
}

type member struct {
	name    string
	console bool
	// at is where it is called, and listen where it listens if that differs.
	at, listen sockets
	site       string
	rate       int
	programs   []Program
}

// sockets has an address for routes and one for datagrams. Either may be empty.
type sockets struct{ route, udp string }

// Program is a command whose standard input and output are the link to Peer.
type Program struct {
	Peer, Command string
	Pos           timelines.Pos
}

// Beside returns the name of the file that may hold a plan's addresses.
func Beside(plan string) string {
	return strings.TrimSuffix(plan, filepath.Ext(plan)) + ".addresses.yaml"
}

// Find returns the addresses of the plan that has this path and text: those beside
// it, or else its own, or else nil. team is nil if the plan names no team.
func Find(path string, text []byte, team []string) (*Book, timelines.Problems, error) {
	if _, err := os.Lstat(Beside(path)); !errors.Is(err, fs.ErrNotExist) && isFile(path) {
		return Load(Beside(path), team)
	}
	doc := holding(path, text)
	if doc == nil {
		return nil, nil, nil
	}
	return readOfPlan(doc, team), nil, doc.Problems.Err() // the plan's reader has given the warnings
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// In reports whether a plan's text has addresses.
func In(text []byte) bool { return holding("", text) != nil }

// holding parses a plan that has addresses, and returns nil for any other.
func holding(path string, data []byte) *source.Document {
	text, err := source.Decode(path, data)
	if err != nil || !strings.Contains(strings.ToLower(text), addressesKey) { // spares a large plan a second parsing
		return nil
	}
	doc, err := source.ParseYAML(path, text)
	if err != nil || !doc.Root().Has(addressesKey) {
		return nil
	}
	return doc
}

func readOfPlan(doc *source.Document, team []string) *Book {
	var addresses, keys source.Node
	entries, _ := doc.Root().Entries()
	for _, e := range entries {
		switch strings.ToLower(e.Key) {
		case addressesKey:
			addresses = e.Value
		case keysKey:
			keys = e.Value
		}
	}
	return Read(doc, addresses, keys, team)
}

// Load reads a file of addresses, or those of a plan.
func Load(path string, team []string) (*Book, timelines.Problems, error) {
	data, err := source.Read(path)
	if err != nil {
		return nil, nil, err
	}
	return parse(path, data, team)
}

func parse(path string, data []byte, team []string) (*Book, timelines.Problems, error) {
	doc, err := source.DecodeYAML(path, data)
	if err != nil {
		return nil, nil, err
	}
	if doc.Root().Has("agents") && doc.Root().Has(addressesKey) {
		return readOfPlan(doc, team), nil, doc.Problems.Err()
	}
	top := doc.Root().Fields("a file of addresses", fileKeys...)
	if format, ok := top.Get("format").Int(); ok && format != version {
		doc.Problems = nil // another format's keys are not mistakes
		top.Get("format").Errorf("the file is in format %d, and this version of cuff reads only format %d", format, version)
		return nil, nil, doc.Problems
	}
	book := Read(doc, top.Need(addressesKey), top.Get(keysKey), team)
	return book, doc.Warnings, doc.Problems.Err()
}

// Keys returns the folder of the mission's keys, and whether the file names it.
// If not, it is "keys" beside the file, which need not exist.
func (b *Book) Keys() (dir string, stated bool) {
	if dir = filepath.FromSlash(cmp.Or(b.keys, "keys")); !filepath.IsAbs(dir) {
		dir = filepath.Join(filepath.Dir(b.File), dir)
	}
	return dir, b.keys != ""
}

// Links is what one member would otherwise be told by flags.
type Links struct {
	// Listen and Peers are as --listen and --peer take them, programs among them.
	Listen, Peers []string
	Programs      []Program
	// Rates holds bits a second, by peer, and under "" for those who call unlisted.
	Rates map[string]int
}

// For returns an agent's links, or with keyring.Operator the console's. One with no address
// of its own takes routes if there are any, and reaches far agents through their gateway.
func (b *Book) For(name string) (Links, error) {
	self := member{name: name, console: name == keyring.Operator}
	if i := slices.IndexFunc(b.members, self.is); i >= 0 {
		self = b.members[i]
	}
	links := b.links(self)
	if len(links.Listen)+len(links.Peers) == 0 {
		return links, fmt.Errorf("%s: %s has no address, nor a link to any agent that has one", timelines.Printable(b.File), keyring.Describe(name))
	}
	// No name or host may be so spelt that it reads as a program, which nobody would have allowed.
	for _, text := range links.Peers {
		peer, _ := longaddr.ParsePeer(text)
		if peer.Command != "" && !slices.ContainsFunc(links.Programs, func(p Program) bool { return p.Command == peer.Command }) {
			return Links{}, fmt.Errorf("%s: %s would be taken for a program: spell that name or host otherwise", timelines.Printable(b.File), source.Quote(text))
		}
	}
	return links, nil
}

func (m member) is(other member) bool {
	return m.console == other.console && (m.console || strings.EqualFold(m.name, other.name))
}

func (b *Book) links(self member) Links {
	l := Links{Programs: self.programs, Rates: map[string]int{}}
	for _, address := range []string{cmp.Or(self.listen.route, self.at.route), cmp.Or(self.listen.udp, self.at.udp)} {
		if address != "" {
			l.Listen = append(l.Listen, address)
		}
	}
	for _, p := range self.programs {
		l.Peers = append(l.Peers, p.Peer+"=exec:"+p.Command)
	}
	routed, far := self.at.route != "", self.at.udp != ""
	if !routed && !far && len(self.programs) == 0 { // it only calls
		routed = slices.ContainsFunc(b.members, func(m member) bool { return !m.console && m.at.route != "" && self.near(m) })
		far = !routed
	}
	for _, m := range b.members {
		byProgram := slices.ContainsFunc(self.programs, func(p Program) bool { return strings.EqualFold(p.Peer, m.name) })
		switch {
		case m.is(self):
			continue
		case !byProgram && routed && m.at.route != "" && self.near(m):
			if !m.console { // a console calls, and may never come
				l.Peers = append(l.Peers, m.at.route)
			}
			continue
		case !byProgram && far && m.at.udp != "":
			l.Peers = append(l.Peers, m.name+"="+m.at.udp)
		case !byProgram:
			continue
		}
		if rate := lesser(self.rate, m.rate); rate > 0 {
			l.Rates[m.name] = rate
		}
	}
	if self.rate > 0 && (far || len(self.programs) > 0) {
		l.Rates[""] = self.rate
	}
	return l
}

// near reports whether two members may have a route. A console that names no site is at every one.
func (m member) near(other member) bool {
	return strings.EqualFold(m.site, other.site) || m.console && m.site == ""
}

// lesser takes 0 for a rate that is not stated.
func lesser(a, b int) int { return min(cmp.Or(a, b), cmp.Or(b, a)) }
