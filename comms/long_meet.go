package comms

import (
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/cuff/cuff/comms/internal/longlink"
)

// cardBook is what has passed over one link of the meeting. A card crosses when it has
// changed, where on a bus it is repeated at each beat, and its owner is present while the link is up.
type cardBook struct {
	// told has each card as it was last sent, less what changes at every beat.
	told map[string]string
	// held are the cards that have come, by ID, and events their owners' lists.
	held   map[string]passedCard
	events map[string][]byte
	// stored is the bytes in events.
	stored int
}

func newCardBook() cardBook {
	return cardBook{told: map[string]string{}, held: map[string]passedCard{}, events: map[string][]byte{}}
}

// attend has the long links carry a meeting, if it is that of their agent.
func (b *bridge) attend(m *Meeting) {
	if b == nil || m.config.Mission != b.config.Mission || m.config.Hello.Agent != b.config.Agent || m.config.Observer {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.meeting = m
	b.wake.raise()
}

// learnRun ties the links' facts to the meeting's run.
func (b *bridge) learnRun() {
	if b.meeting == nil {
		return
	}
	if run := b.meeting.Run(); run != 0 {
		b.end.SetRun(fmt.Sprint(token(b.mission), " ", run))
	}
}

func (b *bridge) takeCard(r *remote, c control, data []byte) {
	book := &r.cards
	switch {
	case c.Gone != "":
		book.stored -= len(book.events[c.Gone])
		delete(book.held, c.Gone)
		delete(book.events, c.Gone)
	case c.Events != nil:
		if len(book.events[c.Events.Of])+len(data) <= book.held[c.Events.Of].Size && len(data) > 0 && book.stored+len(data) <= maxAllEvents {
			book.events[c.Events.Of] = append(book.events[c.Events.Of], data...)
			book.stored += len(data)
		}
	case !c.Card.valid() || !c.Card.Offset.sane() || !c.Card.Error.sane() || c.Card.Error < 0 || len(book.held) >= maxGuests:
	case c.Card.Agent == r.Peer() || b.voice == nil || b.voice.ring.Unsigned(c.Card.Agent) || b.voice.check(cardClaim(c.Card.card), c.Card.Sig) >= fromGateway:
		book.held[c.Card.ID] = *c.Card
	default:
		b.voice.refuse(r.Peer(), "a card that %s passed on, and its agent did not sign")
	}
}

// tendMeeting trades cards between the barrier and the links. It reports whether the meeting is under way.
func (b *bridge) tendMeeting(now time.Time) (busy bool) {
	m := b.meeting
	if m == nil {
		return false
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	barrier, at := m.barrier, m.now()
	for _, g := range barrier.guests {
		if g.samples > 0 && g.Agent != "" && b.know(g.Agent) {
			b.local[g.Agent] = true
		}
		if r := g.beyond; r != nil && (!r.Up(now) || r.cards.held[g.ID].ID == "") {
			g.beyond = nil
			g.last = min(g.last, at-toMicros(r.Patience())) // it has been silent for that long
		}
	}
	for _, r := range b.remotes {
		if r.Console() || r.stranger || !r.Alive(now) {
			continue
		}
		if r.greeted {
			r.seatGuests(barrier, at)
		}
		r.tellCards(barrier, at)
	}
	if busy = barrier.needed(at); busy && barrier.asleep || barrier.news {
		m.toSend.raise()
	}
	return busy
}

// seatGuests gives the barrier the cards that have come over the link.
func (r *remote) seatGuests(barrier *barrier, at micros) {
	offset, within, measured := r.Clock()
	if !measured {
		return
	}
	for id, c := range r.cards.held {
		if len(r.cards.events[id]) < c.Size {
			continue
		}
		g := barrier.take(at, c.card, id)
		if g == nil || g.samples > 0 && barrier.fresh(at, g.direct) {
			continue
		}
		if g.beyond == nil {
			g.beyond, barrier.news = r, true
		}
		if sum := (reading{c.Offset + toMicros(offset), c.Error + toMicros(within)}); g.clock == nil || sum.Error < g.clock.Error {
			g.clock = &sum
		}
		g.last, g.delivery = at, toMicros(r.Delivery())
		if g.lists == nil {
			g.events = r.cards.events[id]
			g.lists = parseLists(g.events)
		}
	}
}

// tellCards sends each card that has changed, and says who has gone.
func (r *remote) tellCards(barrier *barrier, at micros) {
	for id := range r.cards.told {
		if g := barrier.guests[id]; g == nil || !barrier.live(at, g) || g.beyond == r {
			r.tell(longlink.Meeting, control{Gone: id}, nil)
			delete(r.cards.told, id)
		}
	}
	for id, g := range barrier.guests {
		elsewhere := g != barrier.self && (g.Agent == r.Peer() || slices.Contains(r.reaches, g.Agent))
		if _, told := r.cards.told[id]; elsewhere && !told || g.Agent == "" || g.beyond == r || g.clock == nil || g.lists == nil || !barrier.live(at, g) {
			continue
		}
		c := g.card
		c.Serial, c.Sig, c.Countdown, c.Beat = 0, nil, 0, 0
		text, _ := json.Marshal(c) // it has come as JSON, or is this process's own
		was, told := r.cards.told[id]
		if was == string(text) {
			continue
		}
		r.cards.told[id] = string(text)
		r.tell(longlink.Meeting, control{Card: &passedCard{card: barrier.cardToPass(g), reading: *g.clock}}, nil)
		if !told && g.Size > 0 {
			r.tellEvents(g)
		}
	}
}

// cardToPass returns a guest's card, or a new one of this process's own.
func (r *barrier) cardToPass(g *guest) card {
	if g != r.self {
		return g.card
	}
	g.Serial++
	n := note{Card: new(g.card)}
	r.attest(&n)
	return *n.Card
}

func (r *remote) tellEvents(g *guest) {
	// Lists that there was no room to keep count as empty, as they do here.
	events := make([]byte, g.Size)
	copy(events, g.events)
	for part := range slices.Chunk(events, pageSize) {
		r.tell(longlink.Meeting, control{Events: &page{Of: g.ID}}, part)
	}
}
