package state

import (
	"cmp"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"unicode/utf8"

	"github.com/cuff/cuff/comms/election"
	"github.com/cuff/cuff/timelines"
)

// Limits on what an agent may put.
const (
	// maxValue is the most bytes of JSON in a value, and maxKey the most in a key.
	maxValue = 64 << 10
	maxKey   = 128
	// maxKeys is the most values of one agent.
	maxKeys = 1024
)

// maxVersion bounds the versions that are believed, so that none wraps round.
const maxVersion = 1 << 53

// Stamp names one version of one agent's value. Version 0 means that there is none.
type Stamp struct {
	Origin  timelines.AgentID `json:"origin"`
	Key     string            `json:"key"`
	Version uint64            `json:"version"`
	// Sum is the value's CRC-32. It shows damage, and tells apart two values
	// that got the same version because their origin had lost its store.
	Sum uint32 `json:"sum"`
}

// Entry is a value with its stamp. Values are shared, so nobody may change them.
type Entry struct {
	Stamp
	Value json.RawMessage `json:"value"`
}

type name struct {
	origin timelines.AgentID
	key    string
}

func (s Stamp) name() name { return name{s.Origin, s.Key} }

func (s Stamp) after(t Stamp) bool {
	return s.Version > t.Version || s.Version == t.Version && s.Sum > t.Sum
}

func (s Stamp) valid() bool {
	return s.Origin >= 0 && s.Origin < election.MaxAgents && s.Version < maxVersion && len(s.Key) <= maxKey && utf8.ValidString(s.Key)
}

func (e Entry) check() error {
	if !e.valid() || e.Version == 0 || len(e.Value) > maxValue || crc32.ChecksumIEEE(e.Value) != e.Sum || !json.Valid(e.Value) {
		return fmt.Errorf("agent %d's value %.40q has been altered", e.Origin, e.Key)
	}
	return nil
}

// Store keeps entries across restarts.
type Store interface {
	// Load returns all entries, in order of origin and key.
	Load() ([]Entry, error)
	// Save replaces the entry of that origin and key, and returns once that will last.
	Save(Entry) error
}

// Memory is a Store for simulations, which outlasts the replicas that use it. Its zero value is empty.
type Memory struct{ entries map[name]Entry }

// Load implements Store.
func (m *Memory) Load() ([]Entry, error) {
	return slices.SortedFunc(maps.Values(m.entries), func(a, b Entry) int {
		return cmp.Or(cmp.Compare(a.Origin, b.Origin), cmp.Compare(a.Key, b.Key))
	}), nil
}

// Save implements Store.
func (m *Memory) Save(e Entry) error {
	if m.entries == nil {
		m.entries = map[name]Entry{}
	}
	m.entries[e.name()] = e
	return nil
}
