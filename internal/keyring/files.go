package keyring

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf16"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	membersFile = "members.json"
	secretFile  = "secret.json"
	format      = 1
	maxFile     = 1 << 20

	// Files names those that a set of the first release lacks.
	Files = membersFile + " and " + secretFile
)

type role string

const (
	roleAgent    role = "agent"
	roleOperator role = "operator"
	roleAny      role = "any" // of the top folder's secret
)

type who struct {
	Role role   `json:"role"`
	Name string `json:"name,omitempty"`
}

func whoIs(name string) who {
	if name == Operator {
		return who{Role: roleOperator}
	}
	return who{roleAgent, name}
}

type member struct {
	who
	Signing   []byte `json:"signing"`
	Agreement []byte `json:"agreement"`
	Unsigned  bool   `json:"unsigned,omitempty"`
}

func (m member) valid() bool {
	return m.who == whoIs(m.Name) && len(m.Signing) == keySize && len(m.Agreement) == keySize && (m.Role == roleAgent || !m.Unsigned)
}

type storedMembers struct {
	Format  int      `json:"format"`
	Members []member `json:"members"`
}

type storedSecret struct {
	Format int `json:"format"`
	who
	Signing   []byte `json:"signing,omitempty"`
	Agreement []byte `json:"agreement,omitempty"`
	Master    []byte `json:"master,omitempty"`
}

// Folder is where Generate has put one member's keys.
type Folder struct{ Member, Path string }

// Generate writes a whole key set into dir, which must be new or empty. If
// agents are named, each gets a folder inside it, and so does the operator.
// Those in unsigned may speak on routes without signing.
func Generate(dir string, agents, unsigned []string) ([]Folder, error) {
	for _, name := range unsigned {
		if !slices.Contains(agents, name) {
			return nil, fmt.Errorf("%.60q is to go unsigned, but is not among the agents: %s", name, strings.Join(agents, ", "))
		}
	}
	var names, labels []string
	if len(agents) > 0 {
		names = append(slices.Clone(agents), Operator)
		labels = append(slices.Clone(agents), operatorLabel(agents))
	}
	paths, err := GenerateTLS(dir, labels)
	if err != nil {
		return nil, err
	}
	ring := &Ring{master: make([]byte, keySize)}
	rand.Read(ring.master)
	public := storedMembers{Format: format, Members: []member{}}
	secrets := map[string]storedSecret{dir: {Format: format, who: who{Role: roleAny}, Master: ring.master}}
	var folders []Folder
	for i, name := range names {
		id := ring.derive(name)
		m := id.public()
		m.Unsigned = slices.Contains(unsigned, name)
		public.Members = append(public.Members, m)
		secrets[paths[i]] = storedSecret{Format: format, who: m.who, Signing: id.signing.Seed(), Agreement: id.agreement.Bytes()}
		folders = append(folders, Folder{name, paths[i]})
	}
	for path, secret := range secrets {
		if err := errors.Join(write(path, membersFile, public), write(path, secretFile, secret)); err != nil {
			return nil, err
		}
	}
	return folders, nil
}

// operatorLabel names the operator's folder, in a way that no agent's is.
func operatorLabel(agents []string) string {
	label := "operator"
	for slices.ContainsFunc(agents, func(agent string) bool { return strings.EqualFold(agent, label) }) {
		label += "-console"
	}
	return label
}

func write[T storedMembers | storedSecret](dir, name string, content T) error {
	text, err := json.MarshalIndent(content, "", "  ")
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, name), append(asASCII(text), '\n'), 0o600)
}

// asASCII escapes all else in JSON, so that no name acts on a terminal that shows the file.
func asASCII(text []byte) (plain []byte) {
	for _, unit := range utf16.Encode([]rune(string(text))) {
		if unit < 0x7f {
			plain = append(plain, byte(unit))
		} else {
			plain = fmt.Appendf(plain, `\u%04x`, unit)
		}
	}
	return plain
}

// Load reads a folder that Generate wrote. It returns nil and no error for a
// set of the first release, which has only the TLS files.
func Load(dir string) (*Ring, error) {
	public, publicErr := read[storedMembers](dir, membersFile)
	secret, secretErr := read[storedSecret](dir, secretFile)
	if errors.Is(publicErr, fs.ErrNotExist) && errors.Is(secretErr, fs.ErrNotExist) {
		return nil, nil
	}
	if err := errors.Join(publicErr, secretErr); err != nil {
		return nil, err
	}
	r := &Ring{dir: dir, members: map[string]member{}}
	for i, m := range public.Members {
		if _, twice := r.members[m.Name]; twice || !m.valid() {
			return nil, fmt.Errorf("%s: member %d is damaged, or is there twice", membersFile, i+1)
		}
		r.members[m.Name] = m
	}
	switch {
	case secret.Role == roleAny && len(secret.Master) == keySize:
		r.master = secret.Master
	case secret.who == whoIs(secret.Name) && len(secret.Signing) == keySize && len(secret.Agreement) == keySize:
		r.own = r.identity(secret.Name, secret.Signing, secret.Agreement)
	default:
		return nil, fmt.Errorf("%s is damaged", secretFile)
	}
	if !r.consistent() {
		return nil, fmt.Errorf("%s does not go with %s", secretFile, membersFile)
	}
	return r, nil
}

// FolderOf returns the folder to use for a member, of dir and those inside it. A machine may
// have the whole set, or only some members' folders, or one of those in place of dir.
func FolderOf(dir, member string) string {
	hasKeys := func(dir string) bool {
		_, err := os.Stat(filepath.Join(dir, KeyFile))
		return err == nil
	}
	if hasKeys(dir) {
		return dir
	}
	found := dir
	entries, _ := os.ReadDir(dir) // loading it says what is wrong
	for _, e := range entries {
		inner := filepath.Join(dir, e.Name())
		if !hasKeys(inner) {
			continue
		}
		if ring, _ := Load(inner); ring != nil && ring.Holder() == member || ring == nil && e.Name() == member {
			return inner
		}
		found = inner // a console may watch with any, and an agent is told whose it is
	}
	return found
}

// consistent reports whether the holder's public keys are those that the list gives.
func (r *Ring) consistent() bool {
	id, _ := r.As(r.Holder()) // a ring has its holder's keys
	listed, known := r.member(id.name)
	own := id.public()
	return known && bytes.Equal(own.Signing, listed.Signing) && bytes.Equal(own.Agreement, listed.Agreement)
}

func read[T storedMembers | storedSecret](dir, name string) (content T, err error) {
	f, err := os.Open(filepath.Join(dir, name))
	if err != nil {
		return content, err
	}
	defer f.Close()
	// An editor may have added a byte order mark, or saved it as UTF-16.
	text, err := io.ReadAll(transform.NewReader(io.LimitReader(f, maxFile), unicode.BOMOverride(transform.Nop)))
	if err != nil {
		return content, err
	}
	var head struct{ Format int }
	if json.Unmarshal(text, &head) == nil && head.Format > format {
		return content, fmt.Errorf("%s is of format %d, and this cuff reads format %d: use a newer cuff", name, head.Format, format)
	}
	if head.Format != format || json.Unmarshal(text, &content) != nil {
		return content, fmt.Errorf("%s is damaged, or longer than %d bytes: copy it again", name, maxFile)
	}
	return content, nil
}
