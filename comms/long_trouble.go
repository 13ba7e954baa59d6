package comms

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/cuff/cuff/comms/internal/longlink"
	"github.com/cuff/cuff/internal/keyring"
)

const (
	// maxComplaints bounds what strangers can have a bridge remember and say.
	maxComplaints = 64
	// enoughFailures tells wrong keys from noise on a line.
	enoughFailures = 3
)

// complaints is what is wrong with a bridge's links.
type complaints struct {
	listed []farPeer
	// failures counts, by address, the datagrams in a row that could not be opened.
	failures map[string]int
	// wrong has the last complaint about each member, or about each address that is no listed one's.
	wrong map[string]string
	said  map[string]bool
}

func newComplaints(listed []farPeer) complaints {
	return complaints{listed: listed, failures: map[string]int{}, wrong: map[string]string{}, said: map[string]bool{}}
}

func describe(r *remote) string {
	if r.Console() {
		return "a console"
	}
	return keyring.Describe(r.Peer())
}

// complain keeps a reason for troubles, and warns of it once.
func (b *bridge) complain(about, text string) {
	if len(b.wrong) < maxComplaints || b.wrong[about] != "" {
		b.wrong[about] = text
	}
	if !b.said[text] && len(b.said) < maxComplaints && b.config.Warn != nil {
		b.said[text] = true
		b.config.Warn(errors.New(text))
	}
}

// at returns the member that is listed at an address, or else the address, and words for it.
func (b *bridge) at(address string) (about, words string) {
	if i := slices.IndexFunc(b.listed, func(p farPeer) bool { return p.path.Address == address }); i >= 0 {
		return b.listed[i].name, keyring.Describe(b.listed[i].name) + " at " + address
	}
	return address, address
}

// judge says what is wrong with a datagram, if that is the setting up.
func (b *bridge) judge(from longlink.Path, a longlink.Arrival, err error) {
	about, who := b.at(from.Address)
	switch {
	case err == nil && a.OtherRun && a.Link.Answered() && !b.remote(a.Link).stranger:
		b.complain(a.Link.Peer(), fmt.Sprintf("%s flies another run, so its facts are not taken: the two have different starts, missions or plans", keyring.Describe(a.Link.Peer())))
	case err == nil:
		delete(b.failures, from.Address)
		if len(a.Words)+len(a.Messages) > 0 && !b.remote(a.Link).stranger {
			delete(b.wrong, about)
			delete(b.wrong, a.Link.Peer())
		}
	case errors.Is(err, longlink.ErrReplayed), len(b.failures) >= maxComplaints && b.failures[from.Address] == 0:
	case b.failures[from.Address] < enoughFailures-1, b.heardLately(from):
		b.failures[from.Address]++
	case errors.Is(err, longlink.ErrKeys):
		b.complain(about, fmt.Sprintf("wrong keys: what comes from %s is of another key set, or is meant for another agent", who))
	default:
		b.complain(about, fmt.Sprintf("what comes from %s cannot be read: %v", who, err))
	}
}

func (b *bridge) heardLately(from longlink.Path) bool {
	return slices.ContainsFunc(b.remotes, func(r *remote) bool { return r.Address() == from.Address && r.Up(b.now()) })
}

// sent takes the outcome of sending a datagram.
func (b *bridge) sent(to longlink.Path, err error) {
	if about, who := b.at(to.Address); err != nil {
		for cause := err; cause != nil; cause = errors.Unwrap(err) {
			err = cause
		}
		b.complain(about, fmt.Sprintf("cannot send to %s: %v", who, err))
	}
}

func (b *bridge) programEnded(p farPeer, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.complain(p.name, fmt.Sprintf("the program for the link to %s is run again, since it stopped: %v", keyring.Describe(p.name), err))
}

// review warns of a link that cannot carry what the plan's proof counts on.
func (b *bridge) review(now time.Time) {
	for _, r := range b.remotes {
		if r.Up(now) && r.TooNarrow() {
			b.complain(r.Peer(), fmt.Sprintf("at %d bits a second, the link to %s has too few heartbeats for a handover on silence: it may be taken for dead when it is not",
				r.Rate(), describe(r)))
		}
	}
}

// troubles says why each listed peer is out of reach, and what else has gone wrong, by member or address.
func (b *bridge) troubles() map[string]string {
	if b == nil {
		return nil
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	now, why := b.now(), map[string]string{}
	for _, p := range b.listed {
		switch l := b.end.Current(p.name); {
		case l == nil || l.Up(now):
		case l.Alive(now):
			why[p.name] = "heard from " + p.path.Address + ", but with no sign yet that it hears this end; that takes a round trip, and a link that works only one way needs --start-at"
		default:
			why[p.name] = "no answer from " + p.path.Address
		}
	}
	for about, text := range b.wrong {
		why[about] = text
	}
	return why
}
