package longlink

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

// fewFacts is how many may be due and still go in small datagrams, which a radio gets out sooner.
const fewFacts = 6

// outbox paces what radios say to the agents at and beyond one peer. It keeps no
// promise of its own: a fact is repeated for as long as a radio offers it, which
// is until the radio that it is for has acknowledged it.
type outbox struct {
	lanes []*lane
	// beatLimit is the most time between heartbeats that every lane can bear.
	beatLimit time.Duration
	facts     map[factKey]*pending
	// armed are the facts that are to be sent again.
	armed []*pending
	// acks has the latest from each agent that facts go to.
	acks map[string]Ack
	// brought has the greatest Seq of each origin's facts that has come from the peer.
	brought map[string]uint32
}

func newOutbox() outbox {
	return outbox{beatLimit: longestBeat, facts: map[factKey]*pending{}, acks: map[string]Ack{}, brought: map[string]uint32{}}
}

// lane carries one radio's heartbeats to another.
type lane struct {
	// beat is the radio's latest, with its signals that have yet to be sent.
	beat   Word
	sentAt time.Time
	// owed is how many copies are yet to go.
	owed int
	// signalled is what last went with haste, at signalledAt.
	signalled   Signals
	signalledAt time.Time
	offeredAt   time.Time
}

type factKey struct {
	to, origin string
	seq        uint32
}

type pending struct {
	Fact
	lane   *lane
	sentAt time.Time
	// copies counts how often it has been sent since it was new or asked for, and times how often in all.
	copies, times int
	isArmed       bool
	// relayed says that others wait for the peer to pass it on, which takes its proof. So only its first copy is bare.
	relayed bool
}

// isNew reports whether someone who waits for the fact has been sent no copy that they can use.
func (p *pending) isNew() bool { return p.copies == 0 || p.relayed && p.times == 1 }

func (o *outbox) lane(c Config, from, to string) *lane {
	i := slices.IndexFunc(o.lanes, func(n *lane) bool { return n.beat.From == from && n.beat.To == to })
	if i >= 0 {
		return o.lanes[i]
	}
	if c.LongestBeat != nil {
		o.beatLimit = min(o.beatLimit, cmp.Or(c.LongestBeat(from, to), longestBeat))
	}
	n := &lane{beat: Word{From: from, To: to}}
	o.lanes = append(o.lanes, n)
	return n
}

// Offer has an agent's Current link carry what a radio has said to that agent, or
// to one beyond it. The radio may repeat itself as often as it likes.
func (l *Link) Offer(now time.Time, w Word) {
	o := &l.peer.outbox
	n := o.lane(l.end.config, w.From, w.To)
	n.offer(now, l, w)
	for _, f := range w.Facts {
		if f.Seq <= o.acks[w.To].Have[f.Origin] {
			continue
		}
		key := factKey{w.To, f.Origin, f.Seq}
		p := o.facts[key]
		if p == nil {
			p = &pending{Fact: f, sentAt: now, relayed: l.peer.Relays && f.Proof != "" && l.firstHand(w, f.Origin)}
			if f.Origin != w.From && f.Seq <= o.brought[f.Origin] { // it came from there, so it is wanted only if that was in vain
				p.copies, p.times = mostCopies, mostCopies
			}
			o.facts[key] = p
			l.sendProof(w, f)
		}
		if !p.isArmed {
			p.lane, p.isArmed, o.armed = n, true, append(o.armed, p)
		}
	}
}

// firstHand reports whether the link's own key vouches for something of an agent's, to the one that it is for.
func (l *Link) firstHand(w Word, agent string) bool {
	return agent == l.end.config.Self && w.From == agent && w.To == l.peer.Name
}

// sendProof has a fact's proof follow it, to a peer that cannot pass it on without.
func (l *Link) sendProof(w Word, f Fact) {
	if f.Proof != "" && l.peer.PassesOn && l.firstHand(w, f.Origin) && l.answered && l.end.run != nil {
		names := namer{l.end.names, w.From, w.To, l.numbered}
		b := body{numbered: l.numbered, run: l.end.runTag(l.numbered)}
		l.Write(proofs, Word{From: w.From, To: w.To, Facts: []Fact{f}}.append(appendRun(b.head(), b), names))
	}
}

// offer takes a radio's heartbeat and signals. They go at once if they hold news, and otherwise once a Beat.
func (n *lane) offer(now time.Time, l *Link, w Word) {
	news := len(w.Acks) > 0 && (len(n.beat.Acks) == 0 || !sameHoldings(w.Acks[0], n.beat.Acks[0]))
	if w.Signals != (Signals{}) && (w.Signals != n.signalled || now.Sub(n.signalledAt) > l.timeout()) {
		news, n.signalled, n.signalledAt = true, w.Signals, now
		n.beat.Ask, n.beat.Cut, n.beat.Roll = n.beat.Ask || w.Ask, w.Cut, n.beat.Roll || w.Roll
	}
	if n.beat.Bye = w.Bye; w.Answers {
		n.beat.Answers, n.beat.Held = true, w.Held
	}
	// The radio's next heartbeat would be too late if it came as long after this as this did after the last.
	early := time.Duration(0)
	if len(w.Acks) > 0 {
		n.beat.Acks, early, n.offeredAt = w.Acks, min(now.Sub(n.offeredAt), l.end.config.ShortestBeat)*3/4, now
	}
	switch {
	case w.Bye:
		n.owed = l.copies(factRisk)
	case news:
		n.owed = max(n.owed, l.copies(ackRisk))
	case len(w.Acks) > 0 && now.Sub(n.sentAt)+early >= l.Beat():
		n.owed = max(n.owed, 1)
	}
}

// sameHoldings leaves out an agent's own facts, which speak for themselves.
func sameHoldings(a, b Ack) bool {
	others := func(a Ack) map[string]uint32 {
		have := maps.Clone(a.Have)
		delete(have, a.Agent)
		return have
	}
	return maps.Equal(others(a), others(b))
}

// hear stops the repeats that a word from the other end makes needless, and hastens those that it asks for.
func (o *outbox) hear(w Word) {
	for _, f := range w.Facts {
		if len(o.brought) < maxAgents {
			o.brought[f.Origin] = max(o.brought[f.Origin], f.Seq)
		}
	}
	for _, a := range w.Acks {
		if old, known := o.acks[a.Agent]; known && a.Serial <= old.Serial || a.Agent != w.From {
			continue
		}
		o.acks[a.Agent] = a
		held := func(key factKey) bool { return key.to == a.Agent && key.seq <= a.Have[key.origin] }
		maps.DeleteFunc(o.facts, func(key factKey, _ *pending) bool { return held(key) })
		o.armed = slices.DeleteFunc(o.armed, func(p *pending) bool { return held(factKey{p.lane.beat.To, p.Origin, p.Seq}) })
	}
	if w.Ask {
		o.hurry()
	}
}

// hurry has every fact that is still wanted go again as if it were new.
func (o *outbox) hurry() {
	for _, p := range o.facts {
		p.copies = 0
	}
}

func factCopies(l *Link) int { return max(2, l.copies(factRisk)) }

// due returns when a fact is to be sent. After its early copies it goes once in each round trip, or twice
// on a lossy link, and half as often if that goes on. With no word coming back it only rides with heartbeats.
func (p *pending) due(l *Link, copies int, up bool) time.Time {
	late := p.copies - copies
	switch {
	case p.isNew():
		return p.sentAt
	case late < 0, up && late%l.copies(ackRisk) > 0:
		return p.sentAt.Add(l.gap())
	case !up:
		return never
	}
	// Its acknowledgement leaves with a radio's next heartbeat.
	wait := l.timeout() + l.end.config.ShortestBeat
	if late >= mostCopies {
		wait *= 2
	}
	return p.sentAt.Add(wait)
}

func (p *pending) class() class {
	if p.isNew() {
		return factClass
	}
	return repeatClass
}

func (o *outbox) factsDue(now time.Time, l *Link, c class) time.Time {
	at, copies, up := never, factCopies(l), l.Up(now)
	for _, p := range o.armed {
		if p.class() == c {
			at = earlier(at, p.due(l, copies, up))
		}
	}
	return at
}

func (o *outbox) beatsDue(l *Link) time.Time {
	at := never
	for _, n := range o.lanes {
		at = earlier(at, n.due(l))
	}
	return at
}

func (n *lane) due(l *Link) time.Time {
	if n.owed == 0 {
		return never
	}
	return n.sentAt.Add(l.gap())
}

func (o *outbox) unsettled(l *Link) bool {
	return o.beatsDue(l) != never || slices.ContainsFunc(o.armed, func(p *pending) bool { return p.times < factCopies(l) })
}

// fill appends the facts or the heartbeats that are due, and then what fits of the other.
func (o *outbox) fill(now time.Time, l *Link, c class, plain []byte, names namer) []byte {
	d := draft{link: l, names: names, plain: plain, limit: l.largest()}
	copies, up := factCopies(l), l.Up(now)
	var facts []*pending
	for _, p := range o.armed {
		if !p.due(l, copies, up).After(now) || c == beatClass && !up {
			facts = append(facts, p)
		}
	}
	slices.SortStableFunc(facts, func(a, b *pending) int { return cmp.Or(cmp.Compare(a.copies, b.copies), a.sentAt.Compare(b.sentAt)) })
	switch {
	case c == beatClass:
		d.addBeats(now, o.lanes)
		d.limit = min(d.limit, refreshSize)
		d.addFacts(now, facts, copies)
	case len(facts) <= fewFacts:
		d.limit = factSize
		fallthrough
	default:
		d.addFacts(now, facts, copies)
		d.addBeats(now, o.lanes)
	}
	o.armed = slices.DeleteFunc(o.armed, func(p *pending) bool { return !p.isArmed })
	return d.plain
}

// draft is a datagram that is being filled with words.
type draft struct {
	link  *Link
	names namer
	plain []byte
	limit int
	words int
}

// add reports false if a word does not fit. The first always does.
func (d *draft) add(w Word) bool {
	longer := w.append(d.plain, d.names)
	if d.words > 0 && len(longer)+sealSize > d.limit {
		return false
	}
	d.plain = longer
	d.words++
	return true
}

func (d *draft) addFacts(now time.Time, facts []*pending, copies int) {
	l := d.link
	for _, p := range facts {
		w := Word{From: p.lane.beat.From, To: p.lane.beat.To, Facts: []Fact{p.Fact}}
		w.Bye = p.lane.beat.Bye // or else this word would undo it
		// With no way back there is no stream for the proof to follow in.
		blind := l.peer.PassesOn && !l.Up(now)
		if l.firstHand(w, p.Origin) && (p.times == 0 || !blind && !p.relayed) {
			w.Facts[0].Proof = ""
		}
		if !d.add(w) {
			return
		}
		p.sentAt = now
		p.copies++
		p.times++
		p.isArmed = p.copies < copies
	}
}

func (d *draft) addBeats(now time.Time, lanes []*lane) {
	for _, n := range slices.SortedStableFunc(slices.Values(lanes), func(a, b *lane) int { return a.sentAt.Compare(b.sentAt) }) {
		if n.due(d.link).After(now) {
			continue
		}
		w := n.beat
		w.Acks = slices.Clone(w.Acks)
		for i, a := range w.Acks {
			if d.link.firstHand(w, a.Agent) {
				w.Acks[i].Proof = ""
			}
		}
		if !d.add(w) {
			return
		}
		n.sentAt = now
		if n.owed--; n.owed == 0 {
			n.beat.Signals = Signals{Bye: w.Bye}
		}
	}
}
