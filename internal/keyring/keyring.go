// Package keyring holds the keys by which the members of a mission tell each
// other apart: an Ed25519 key to sign with, and an X25519 key from which each
// pair derives a secret of its own. They lie beside the TLS files that routes use.
package keyring

import (
	"crypto/ecdh"
	"crypto/ed25519"
	"crypto/hkdf"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Operator stands for the operator wherever a member is named. No agent's name is empty.
const Operator = ""

const keySize = 32

// Ring is one folder's keys. It is safe for concurrent use.
type Ring struct {
	dir     string
	members map[string]member // empty in a set made with no names
	// A member's folder has own. The set's top folder has master, from which every key derives.
	own    *Identity
	master []byte
}

// Named reports whether the set was made for named agents. If not, all hold the
// same secret, and a signature would prove nothing.
func (r *Ring) Named() bool { return len(r.members) > 0 }

// Agents returns the agents that the set was made for, in order of name.
func (r *Ring) Agents() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(r.members)), func(name string) bool { return name == Operator })
}

// Holder returns whose folder this is. The top folder counts as the operator's.
func (r *Ring) Holder() string {
	if r.own == nil {
		return Operator
	}
	return r.own.name
}

// Unsigned reports whether the set lets an agent speak on routes without signing.
func (r *Ring) Unsigned(name string) bool { return r.members[name].Unsigned }

// As returns the secret keys of a member, if this folder holds them.
func (r *Ring) As(name string) (*Identity, error) {
	switch {
	case r.master != nil:
		return r.derive(name), nil
	case r.own.name == name:
		return r.own, nil
	}
	return nil, fmt.Errorf("%s holds the keys of %s, not of %s: give each its own folder from 'cuff keygen'", r.dir, Describe(r.own.name), Describe(name))
}

// Verify reports whether a member signed a message.
func (r *Ring) Verify(name string, message, signature []byte) bool {
	m, known := r.member(name)
	return known && ed25519.Verify(m.Signing, message, signature)
}

// Lists reports whether the set was made for a member.
func (r *Ring) Lists(name string) bool {
	_, listed := r.members[name]
	return listed
}

func (r *Ring) member(name string) (member, bool) {
	m, listed := r.members[name]
	if !listed && r.master != nil {
		return r.derive(name).public(), true
	}
	return m, listed
}

func (r *Ring) derive(name string) *Identity {
	return r.identity(name, expand(r.master, "cuff signing key 1 "+name), expand(r.master, "cuff agreement key 1 "+name))
}

// identity takes keys of keySize bytes.
func (r *Ring) identity(name string, signing, agreement []byte) *Identity {
	private, _ := ecdh.X25519().NewPrivateKey(agreement) // only the size can be wrong
	return &Identity{ring: r, name: name, signing: ed25519.NewKeyFromSeed(signing), agreement: private}
}

func expand(secret []byte, purpose string) []byte {
	key, _ := hkdf.Key(sha256.New, secret, nil, purpose, keySize) // only a far longer key can fail
	return key
}

// Identity is one member's secret keys.
type Identity struct {
	ring      *Ring
	name      string
	signing   ed25519.PrivateKey
	agreement *ecdh.PrivateKey
}

// Name returns the agent's name, or Operator.
func (id *Identity) Name() string { return id.name }

// Sign returns a signature of 64 bytes, which is the same each time.
func (id *Identity) Sign(message []byte) []byte { return ed25519.Sign(id.signing, message) }

// Shared returns 32 secret bytes that only this member and the peer can work
// out. Both get the same for the same purpose, and unrelated ones for another.
func (id *Identity) Shared(peer, purpose string) ([]byte, error) {
	m, known := id.ring.member(peer)
	if !known {
		return nil, fmt.Errorf("the keys in %s were made for %s, and not for %s", id.ring.dir, strings.Join(id.ring.Agents(), ", "), Describe(peer))
	}
	public, _ := ecdh.X25519().NewPublicKey(m.Agreement) // Load has checked the size
	secret, err := id.agreement.ECDH(public)
	if err != nil {
		return nil, fmt.Errorf("%s has no usable key for %s", id.ring.dir, Describe(peer))
	}
	return expand(secret, "cuff pair 1 "+purpose), nil
}

func (id *Identity) public() member {
	return member{who: whoIs(id.name), Signing: id.signing[ed25519.SeedSize:], Agreement: id.agreement.PublicKey().Bytes()}
}

// Describe words a member's name for a message.
func Describe(name string) string {
	if name == Operator {
		return "the operator"
	}
	return fmt.Sprintf("%.60q", name)
}
