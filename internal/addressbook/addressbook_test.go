package addressbook

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/internal/keyring"
	"github.com/cuff/cuff/internal/longaddr"
)

var team = []string{"ev1", "rover", "base", "ground"}

const mixed = `addresses:
  EV1: 7001
  rover: {at: "rover.example:7002", listen: "0.0.0.0:7002"}
  base: {at: [7003, "udp://:7013"], rate: 9600}
  ground: {at: "udp://192.0.2.5:7014", rate: 1200}
`

func TestLinksOfEachMember(t *testing.T) {
	for _, test := range []struct{ text, member, want string }{
		{mixed, "ev1", "[127.0.0.1:7001] [rover.example:7002 127.0.0.1:7003] map[]"},
		{mixed, "rover", "[0.0.0.0:7002] [127.0.0.1:7001 127.0.0.1:7003] map[]"},
		{mixed, "base", "[127.0.0.1:7003 udp://127.0.0.1:7013] [127.0.0.1:7001 rover.example:7002 ground=udp://192.0.2.5:7014] map[:9600 ground:1200]"},
		{mixed, "ground", "[udp://192.0.2.5:7014] [base=udp://127.0.0.1:7013] map[:1200 base:1200]"},
		{mixed, keyring.Operator, "[] [127.0.0.1:7001 rover.example:7002 127.0.0.1:7003] map[]"},
		{mixed + "  console: {site: earth}", keyring.Operator, "[] [base=udp://127.0.0.1:7013 ground=udp://192.0.2.5:7014] map[base:9600 ground:1200]"},
		{"addresses: {base: 7003}", "ev1", "[] [127.0.0.1:7003] map[]"},
		{"addresses: {base: {at: '1, udp://:2', site: moon}, ground: {at: '3, udp://:4', site: earth}}", "base", "[127.0.0.1:1 udp://127.0.0.1:2] [ground=udp://127.0.0.1:4] map[]"},
		{"addresses: {base: {at: 1, programs: {ground: modem -x}}, ground: 2}", "base", "[127.0.0.1:1] [ground=exec:modem -x] map[]"},
	} {
		book, _, err := parse("a.yaml", []byte(test.text), team)
		if err != nil {
			t.Fatal(err)
		}
		links, err := book.For(test.member)
		if got := fmt.Sprint(links.Listen, links.Peers, links.Rates); got != test.want || err != nil {
			t.Errorf("%q of %s\n got %s, %v\nwant %s", test.member, test.text, got, err, test.want)
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"addresses: {rovr: 1}":                      `a.yaml:1:13: unknown agent "rovr"; did you mean "rover"`,
		"addresses: {rover: 70000}":                 "is no address",
		"addresses: {rover: rover.example}":         "is no address",
		"addresses: {rover: 'tcp://a:1'}":           "is no address",
		"addresses: {rover: '0.0.0.0:1'}":           "nobody can call",
		"addresses: {rover: [1, 2]}":                "at most one",
		"addresses: {rover: 1, ev1: 'localhost:1'}": "the same address",
		"addresses: {rover: 'exec:modem'}":          "a program is no address",
		"addresses: {rover: {rate: 0}}":             "above 0",
		"format: 2\nother: 1":                       "format 2",
		"keys: k":                                   "addresses",
	} {
		if _, _, err := parse("a.yaml", []byte(text), team); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: want %q, got %v", text, want, err)
		}
	}
}

func TestFileBesideAPlanComesFirst(t *testing.T) {
	plan, text := filepath.Join(t.TempDir(), "team.yaml"), []byte("agents: {}\naddresses: {ev1: 1}")
	for _, file := range []string{plan, Beside(plan)} {
		if err := os.WriteFile(file, []byte("addresses: {ev1: 2}"), 0o600); err != nil {
			t.Fatal(err)
		}
		if book, _, err := Find(plan, text, team); err != nil || book.File != file {
			t.Errorf("want the addresses of %s, got %v, %v", file, book, err)
		}
	}
}

func TestProgramRunsOnlyOnceAllowed(t *testing.T) {
	t.Setenv("HOME", t.TempDir())
	t.Setenv("XDG_CONFIG_HOME", t.TempDir())
	book, modem := &Book{File: "a.yaml"}, []Program{{Peer: "ground", Command: "modem"}}
	if book.Allowed(modem, false) == nil || book.Allowed(modem, true) != nil || book.Allowed(modem, false) != nil {
		t.Error("it is not refused, then allowed, then remembered")
	}
	if book.Allowed([]Program{{Command: "modem; other"}}, false) == nil || (&Book{File: "b.yaml"}).Allowed(modem, false) == nil {
		t.Error("another command, or another file's, is allowed too")
	}
}

// Whatever a file says, a peer is a program only if it is among those that must be allowed.
func FuzzRead(f *testing.F) {
	for _, text := range []string{mixed, `addresses: {a: "udp://:1", "b=exec:true #": "udp://:2"}`, `addresses: {a: 1, b: "[c=EXEC]:2"}`, "addresses: {a: {programs: {b: modem}}}"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		book, _, err := parse("a.yaml", []byte(text), nil)
		if err != nil {
			return
		}
		links, _ := book.For("a")
		for _, address := range links.Peers {
			peer, _ := longaddr.ParsePeer(address)
			if peer.Command != "" && !slices.ContainsFunc(links.Programs, func(p Program) bool { return p.Command == peer.Command }) {
				t.Errorf("%q would run unasked", address)
			}
		}
	})
}
