package comms

import (
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/comms/internal/longlink"
	"github.com/cuff/cuff/internal/keyring"
)

// router knows on which side of a bridge each agent is.
type router struct {
	// byToken has the agents' names, as subjects have them.
	byToken map[string]string
	// local are the agents that have been heard on this bus, other than through a bridge.
	local map[string]bool
	// crossing has, for two other agents, until when the first counts as talking to the second through this bridge.
	crossing  map[[2]string]time.Time
	announced time.Time
}

func newRouter(c LongLinks) router {
	r := router{byToken: map[string]string{}, local: map[string]bool{}, crossing: map[[2]string]time.Time{}}
	for _, name := range c.Team {
		r.byToken[token(name)] = name
	}
	return r
}

// know reports whether a name is an agent's, which in a team that is not known any can be.
func (b *bridge) know(name string) bool {
	if len(b.config.Team) == 0 && len(b.byToken) < maxTeam && checkName("agent", name, maxAgentName) == nil {
		b.byToken[token(name)] = name
	}
	return name != "" && b.byToken[token(name)] == name
}

// reaches lists the agents that this process hears by other ways than one link.
func (b *bridge) reaches(now time.Time, except *remote) []string {
	names := slices.AppendSeq([]string{}, maps.Keys(b.local))
	for _, r := range b.remotes {
		if r.Up(now) && !r.Console() && !r.stranger {
			names = append(names, r.Peer())
		}
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == b.config.Agent || name == except.Peer() })
}

// ways returns the links on which to send from one agent to another.
func (b *bridge) ways(now time.Time, from, to string) (ways []*remote) {
	if to == b.self || to == keyring.Operator {
		return nil
	}
	direct := b.end.Current(to)
	for _, l := range b.end.Links() {
		r := b.remote(l)
		switch {
		case l != b.end.Current(l.Peer()) || l.Peer() == keyring.Operator || l.Peer() == from || r.stranger:
		case from != b.self && slices.Contains(r.reaches, from): // it has a way of its own
		case l == direct:
			ways = append(ways, r)
		case b.local[to] || direct != nil && direct.Up(now):
		case slices.Contains(r.reaches, to), direct == nil && !r.greeted: // the far end of a one-way link cannot say
			ways = append(ways, r)
		}
	}
	return ways
}

// believes reports whether a link may bring word in an agent's name.
func (b *bridge) believes(now time.Time, r *remote, from string) bool {
	if !b.know(from) || from == b.self || r.stranger {
		return false
	}
	if direct := b.end.Current(from); from != r.Peer() && (b.local[from] || direct != nil && direct.Up(now)) {
		return false
	}
	b.voice.reachesThrough(from, r.Peer())
	return true
}

// cross notes that two other agents talk through this bridge, or with bye have done.
func (b *bridge) cross(now time.Time, r *remote, from, to string, bye bool) {
	if from == b.self || to == b.self {
		return
	}
	until := now.Add(max(r.Patience(), watchLease))
	if bye {
		until = now
	}
	b.crossing[[2]string{from, to}] = until
}

// carriesForOthers reports whether two agents who are both still at work talk through this bridge.
func (b *bridge) carriesForOthers(now time.Time) bool {
	for pair, until := range b.crossing {
		back, answers := b.crossing[[2]string{pair[1], pair[0]}]
		if now.Before(until) && (!answers || now.Before(back)) {
			return true
		}
	}
	return false
}

// overhearRadio offers a radio's message to the links that lead to its receiver.
func (b *bridge) overhearRadio(now time.Time, receiver string, msg *nats.Msg) {
	e, err := parse(msg.Data)
	if err != nil || e.Patience > 0 || !b.know(e.From) { // with a patience it has crossed another bridge
		return
	}
	ways := b.ways(now, e.From, b.byToken[receiver])
	if len(ways) == 0 && b.local[e.From] {
		return
	}
	if _, believed := b.verifier.open(msg, e.From); !believed {
		return
	}
	b.local[e.From] = true
	w := wordOf(e, b.byToken[receiver])
	for _, r := range ways {
		r.Offer(now, w)
		b.cross(now, r, w.From, w.To, w.Bye)
	}
}

func wordOf(e *envelope, to string) longlink.Word {
	w := longlink.Word{From: e.From, To: to, Signals: longlink.Signals{Ask: e.Ask, Cut: e.Cut, Bye: e.Bye, Roll: e.Roll}}
	if e.Held != nil {
		w.Answers, w.Held = true, *e.Held
	}
	for _, f := range e.Facts {
		fact := longlink.Fact{Origin: f.Origin, Seq: f.Seq, Event: f.Event, Proof: proofOf(f.Sig)}
		if f.When != nil {
			fact.Dated, fact.When = true, *f.When
		}
		w.Facts = append(w.Facts, fact)
	}
	for _, a := range e.Acks {
		w.Acks = append(w.Acks, longlink.Ack{Agent: a.Agent, Serial: a.Serial, Have: a.Have, Proof: proofOf(a.Sig)})
	}
	return w
}

func proofOf(signature []byte) string {
	if len(signature) != signatureSize {
		return ""
	}
	return string(signature)
}

// takeWord says on the bus what a far radio has said, or passes it to another link.
func (b *bridge) takeWord(now time.Time, r *remote, w longlink.Word) {
	if !b.believes(now, r, w.From) || !b.know(w.To) {
		return
	}
	// The link's key vouches for no facts but those of its own far end.
	w.Facts = slices.DeleteFunc(w.Facts, func(f longlink.Fact) bool {
		return b.voice != nil && f.Proof == "" && f.Origin != r.Peer() && !b.voice.ring.Unsigned(f.Origin)
	})
	b.cross(now, r, w.From, w.To, w.Bye)
	if onward := b.onward(now, r, w.From, w.To); onward != nil {
		onward.Offer(now, w)
		return
	}
	for _, e := range envelopesOf(w) {
		e.Version, e.From, e.Patience = wireVersion, w.From, max(1, toMicros(r.Patience()))
		passOn(b, w.From, b.subject("relay", token(w.To)), e)
	}
}

// onward returns the link on which something that came over another goes on, or nil if it is for this bus.
func (b *bridge) onward(now time.Time, came *remote, from, to string) *remote {
	for _, r := range b.ways(now, from, to) {
		if r != came && r.Peer() == to && !b.local[to] {
			return r
		}
	}
	return nil
}

// envelopesOf gives a cut and a goodbye a message each, since a radio ignores what comes with those.
func envelopesOf(w longlink.Word) (all []envelope) {
	if w.Cut {
		all = append(all, envelope{Cut: true})
	}
	e := envelope{Ask: w.Ask, Roll: w.Roll}
	if w.Answers {
		e.Held = &w.Held
	}
	for _, f := range w.Facts {
		fact := wireFact{Origin: f.Origin, Seq: f.Seq, Event: f.Event, Sig: []byte(f.Proof)}
		if f.Dated {
			fact.When = &f.When
		}
		e.Facts = append(e.Facts, fact)
	}
	for _, a := range w.Acks {
		e.Acks = append(e.Acks, wireAck{Agent: a.Agent, Serial: a.Serial, Have: a.Have, Sig: []byte(a.Proof)})
	}
	if !w.Cut || len(e.Facts) > 0 {
		all = append(all, e)
	}
	if w.Bye {
		all = append(all, envelope{Bye: true})
	}
	return all
}

// passOn publishes a message in a far agent's name.
func passOn[T envelope | bulletin](b *bridge, far, subject string, message T) {
	if data, err := json.Marshal(message); err == nil {
		_ = b.voice.passOn(b.conn, far, subject, data) // its sender repeats what matters
	}
}

// announceFarAgents lets the radios of a team that is not known find those beyond the links.
func (b *bridge) announceFarAgents(now time.Time) {
	if len(b.config.Team) > 0 || b.config.Agent == "" || now.Sub(b.announced) < watchBeat {
		return
	}
	b.announced = now
	for _, l := range b.end.Links() {
		r := b.remote(l)
		for _, name := range append([]string{r.Peer()}, r.reaches...) {
			if l == b.end.Current(l.Peer()) && b.believes(now, r, name) {
				passOn(b, name, b.subject("relay", ""), envelope{Version: wireVersion, From: name, Patience: 1})
			}
		}
	}
}
