// Package state shares each agent's values with the leader and the designated
// survivor, so that losing any one agent loses nothing. Only its origin writes
// a value, and reads and writes never wait for the network: a copy may be old.
//
// A Replica is a pure state machine, apart from its Store. Call Outgoing after
// Put, SetOffice or Receive, and at the time that Next gives. Messages may be
// delayed, lost, repeated and reordered.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package state

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"hash/crc32"

	"github.com/cuff/cuff/comms/election"
	"github.com/cuff/cuff/timelines"
)

// Replica is one agent's copy of the shared state. It is not safe for concurrent use.
type Replica struct {
	self  timelines.AgentID
	store Store
	// entries only grows, so an index stands for a name.
	entries []Entry
	index   map[name]int
	keys    map[timelines.AgentID]int
	// unsaved are own entries that the store has yet to take, and refused the keys whose last Put was bad.
	unsaved map[int]bool
	refused map[string]bool
	err     error

	term             election.Term
	leader, survivor peer
	answers          []Envelope
	// Nothing is due before wakeAt.
	now, wakeAt, checkAt timelines.Time
}

// New returns a replica of what the store holds.
func New(self timelines.AgentID, store Store) (*Replica, error) {
	entries, err := store.Load()
	if err != nil {
		return nil, err
	}
	r := &Replica{
		self: self, store: store, index: map[name]int{}, keys: map[timelines.AgentID]int{},
		unsaved: map[int]bool{}, refused: map[string]bool{},
		leader: peer{agent: election.Nobody}, survivor: peer{agent: election.Nobody},
		wakeAt: timelines.Inf,
	}
	for _, e := range entries {
		r.hold(e)
	}
	return r, nil
}

// Put sets one of this agent's own values, in the compact form that
// encoding/json gives it. If it is refused or cannot be saved, Err says why, and
// Synced is false until that is put right. A value that cannot be saved is still served and sent.
func (r *Replica) Put(key string, value json.RawMessage) {
	// This copies the value, and makes it one that a trip through JSON leaves alone.
	value, err := json.Marshal(value)
	old := r.entry(name{r.self, key})
	switch {
	case err != nil:
		err = fmt.Errorf("it is not JSON: %w", err)
	case len(value) > maxValue:
		err = fmt.Errorf("it has %d bytes, and the limit is %d", len(value), maxValue)
	case !old.valid():
		err = fmt.Errorf("a key is UTF-8 text of at most %d bytes", maxKey)
	case !r.hasRoom(old.Stamp):
		err = fmt.Errorf("an agent may have at most %d values", maxKeys)
	}
	if err != nil {
		r.refused[key] = true
		r.err = cmp.Or(r.err, fmt.Errorf("cannot share %.40q: %w", key, err))
		return
	}
	delete(r.refused, key)
	if !bytes.Equal(value, old.Value) {
		r.write(Entry{Stamp{r.self, key, old.Version + 1, crc32.ChecksumIEEE(value)}, value})
	}
}

// Get returns the latest that this agent holds of any agent's value, or nil. Nobody may change it.
func (r *Replica) Get(origin timelines.AgentID, key string) json.RawMessage {
	return r.entry(name{origin, key}).Value
}

// Synced reports whether the leader holds all that this agent has put. It is false with no leader.
func (r *Replica) Synced() bool {
	if r.term.Epoch == 0 || len(r.unsaved)+len(r.refused) > 0 {
		return false
	}
	for i, c := range r.leader.copies {
		if !c.held && r.entries[i].Origin == r.self {
			return false
		}
	}
	return true
}

// Err returns the first write that failed or was refused, in Put, Receive or Outgoing, or nil.
func (r *Replica) Err() error { return r.err }

// entry returns version 0 for a name that is not held.
func (r *Replica) entry(n name) Entry {
	if i, ok := r.index[n]; ok {
		return r.entries[i]
	}
	return Entry{Stamp: Stamp{Origin: n.origin, Key: n.key}}
}

func (r *Replica) hasRoom(held Stamp) bool { return held.Version > 0 || r.keys[held.Origin] < maxKeys }

func (r *Replica) save(e Entry) bool {
	err := r.store.Save(e)
	r.err = cmp.Or(r.err, err)
	return err == nil
}

// write saves and holds one of this agent's own entries.
func (r *Replica) write(e Entry) {
	if i := r.hold(e); r.save(e) {
		delete(r.unsaved, i)
	} else {
		r.unsaved[i] = true
	}
}

// hold keeps an entry in memory, has it passed on, and returns its index.
func (r *Replica) hold(e Entry) int {
	i, ok := r.index[e.name()]
	if !ok {
		i = len(r.entries)
		r.index[e.name()], r.entries = i, append(r.entries, e)
		r.keys[e.Origin]++
	}
	r.entries[i] = e
	// Another's value is only offered at first, since its origin sends it too.
	r.track(&r.leader, i, e.Origin == r.self)
	r.track(&r.survivor, i, e.Origin == r.self)
	r.wakeAt = -timelines.Inf
	return i
}

// accept takes an entry from a peer, unless it is old or cannot be saved.
func (r *Replica) accept(e Entry) {
	old := r.entry(e.name())
	switch {
	case !e.after(old.Stamp) || !r.hasRoom(old.Stamp) || e.check() != nil:
	case e.Origin == r.self && old.Version > 0:
		r.outbid(old, e.Stamp)
	case r.save(e):
		r.hold(e)
	}
}

// outbid puts an own value above a copy from before this agent lost its store.
func (r *Replica) outbid(own Entry, rival Stamp) {
	if own.Version = rival.Version + 1; own.valid() {
		r.write(own)
	}
}
