package comms

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
)

const (
	maxGuests = 4 * maxTeam
	// maxPassed is the most cards passed on at once. That many fit in a message.
	maxPassed = 20
)

// barrier, the start barrier, is what one participant knows of a meeting. It is given the time, and
// is not safe for concurrent use.
type barrier struct {
	config  MeetConfig
	self    *guest
	guests  map[string]*guest // by ID, self among them
	limiter *rateLimiter
	voice   *voice // nil unless the keys name their members
	// roundTrip is that of the slowest link, as far as it is known apart from the cards.
	roundTrip micros

	outbox    []note
	news      bool // the card has changed, so it should go out before the next beat
	lastBeat  micros
	asleep    bool // outgoing has asked for no further call
	lastThink micros
	startedAt micros // when it learnt the start
	refusedAt micros
	stored    int // bytes of others' events
	dropped   int
}

// guest is one process. An agent that restarts is a new guest with the same name.
type guest struct {
	card
	first, last micros // when it was first heard of, and when it last said something new
	cards       int    // new ones since the last process with its name appeared
	via         string // who brought its last card
	// beyond is the long link that it is present by, and delivery how long that may take over a card.
	beyond   *remote
	delivery micros

	direct  micros            // when it was last heard itself
	samples int               // how often
	lag     micros            // the least of arrival by this clock less sending by its own
	lastLag micros            // the latest
	hears   map[string]micros // its own lags
	clock   *reading          // nil until measured

	events []byte      // its eventLists as JSON, so far
	lists  *eventLists // nil until all has come
	askAt  micros      // when to ask for more of them again
}

func newBarrier(c MeetConfig, now micros) (*barrier, error) {
	self := &guest{first: now, last: now, clock: &reading{}, lists: &eventLists{c.Hello.Sends, c.Hello.Awaits}}
	self.card = card{ID: rand.Text()[:12], Hold: c.WaitForGo}
	if !c.Observer {
		self.Agent, self.Digest, self.Speed, self.Countdown = c.Hello.Agent, c.Hello.Digest, c.Hello.Speed, toMicros(c.Countdown)
		self.Split = c.Hello.Split
		self.events, _ = json.Marshal(self.lists) // strings always encode
	}
	switch size := len(self.events); {
	case size > maxEvents:
		return nil, fmt.Errorf("the names of the events take %d bytes, and the limit is %d", size, maxEvents)
	case size > inlineEvents:
		self.Size = size
	default:
		self.Events = self.events
	}
	if !c.Start.IsZero() {
		self.Start, self.Settled = new(micros(c.Start.UnixMicro())), true
		self.chooseSplit(nil)
	}
	return &barrier{config: c, self: self, guests: map[string]*guest{self.ID: self}, limiter: newRateLimiter(), news: true}, nil
}

func (r *barrier) receive(now micros, n note) {
	if n.Card == nil {
		r.turnPage(now, n.From, *n.Page)
		return
	}
	g := r.take(now, *n.Card, n.From)
	if g == nil {
		return
	}
	g.lastLag = now - n.Sent
	if g.samples == 0 || g.lastLag < g.lag {
		g.lag = g.lastLag
	}
	// One that has been away for long gets an answer even if both have settled, so that it can read this clock.
	r.news = r.news || g.samples == 0 || !r.fresh(now, g.direct)
	g.samples++
	g.direct, g.via, g.hears = now, g.ID, n.Lags
	// Each lag is the transit time plus or minus the offset, so the two give both.
	if back, echoed := n.Lags[r.self.ID]; echoed {
		clock := reading{Offset: (back - g.lag) / 2, Error: max(0, back+g.lag)/2 + 1}
		if r.judgeable(g, clock) {
			g.clock = &clock
		}
	}
	for _, p := range n.Passed {
		far := r.take(now, p.card, g.ID)
		if far != nil && p.Far {
			far.last = now
		}
		if far == nil || g.clock == nil {
			continue
		}
		if sum := (reading{p.Offset + g.clock.Offset, p.Error + g.clock.Error}); far.clock == nil || sum.Error < far.clock.Error {
			far.clock = &sum
		}
	}
}

// take files a card, and returns its owner unless that is this process or there is no space.
func (r *barrier) take(now micros, c card, via string) *guest {
	g := r.guests[c.ID]
	if g == nil {
		if r.evict(now); len(r.guests) >= maxGuests {
			r.dropped++
			return nil
		}
		g = &guest{first: now, card: card{Agent: c.Agent, Size: c.Size}}
		for _, other := range r.guests {
			if other.Agent == c.Agent {
				other.cards = 0
			}
		}
		r.guests[c.ID] = g
		r.limiter.know(c.ID)
	}
	if g == r.self || g.Agent != c.Agent || g.Size != c.Size {
		return nil
	}
	if c.Serial > g.Serial {
		g.card, g.last, g.via = c, now, via
		g.cards++
	}
	if g.lists == nil && c.Size == 0 {
		g.lists = parseLists(c.Events)
	}
	if c.Go && !r.self.Go {
		r.takeGo(c)
	}
	return g
}

// evict forgets those long silent, once the barrier is full.
func (r *barrier) evict(now micros) {
	if len(r.guests) < maxGuests {
		return
	}
	for id, g := range r.guests {
		if !r.live(now, g) {
			r.stored -= len(g.events)
			delete(r.guests, id)
			delete(r.limiter.senders, id)
		}
	}
}

func parseLists(data []byte) *eventLists {
	var lists eventLists
	if json.Unmarshal(data, &lists) != nil {
		return &eventLists{} // they serve only for warnings
	}
	return &lists
}

// turnPage answers a request for events, or stores a page and asks for the next.
func (r *barrier) turnPage(now micros, from string, p page) {
	g := r.guests[p.Of]
	switch {
	case g == nil || r.guests[from] == nil:
	case len(p.Data) == 0:
		if p.At < len(g.events) && len(r.outbox) < maxTeam {
			size := pageSize
			if r.slow() {
				size = min(max(slowPage, p.At), pageSize)
			}
			p.Data = g.events[p.At:min(p.At+size, len(g.events))]
			r.post(from, p)
		}
	case g.lists != nil || p.At != len(g.events) || p.At+len(p.Data) > g.Size:
	case r.stored+len(p.Data) > maxAllEvents:
		g.lists = &eventLists{}
	default:
		g.events = append(g.events, p.Data...)
		if r.stored += len(p.Data); len(g.events) == g.Size {
			g.lists = parseLists(g.events)
		} else {
			r.askPage(now, from, g)
		}
	}
}

// askPage asks for the next of a guest's events. On a slow link it then waits long, since the answer is large.
func (r *barrier) askPage(now micros, to string, g *guest) {
	r.post(to, page{Of: g.ID, At: len(g.events)})
	if r.slow() {
		g.askAt = now + liveBeats*r.beat()
	}
}

func (r *barrier) post(to string, p page) {
	r.outbox = append(r.outbox, note{Version: wireVersion, From: r.self.ID, Page: &p, to: to})
}

// outgoing returns what to send now, and how soon to call again; 0 means not
// until a message comes. With last set it sends the card whether due or not.
func (r *barrier) outgoing(now micros, last bool) (notes []note, wait micros) {
	if now-r.lastThink >= r.quickBeat()/10 {
		r.lastThink = now
		r.pace(now)
		r.think(now)
	}
	needed := r.needed(now)
	if since := now - r.lastBeat; last || (needed && since >= r.beat()) || (r.news && since >= r.quickBeat()/4) {
		r.lastBeat, r.news = now, false
		r.outbox = append(r.outbox, r.cardNote(now))
		for _, g := range r.guests {
			if g.lists == nil && r.live(now, g) && needed && now >= g.askAt {
				r.askPage(now, g.via, g)
			}
		}
	}
	if needed || r.news {
		wait = r.beat() / 10
	}
	r.asleep = wait == 0
	notes, r.outbox = r.outbox, nil
	return notes, wait
}

// needed reports whether anyone present has yet to settle.
func (r *barrier) needed(now micros) bool {
	for _, g := range r.guests {
		if !g.Settled && r.live(now, g) {
			return true
		}
	}
	return false
}

func (r *barrier) cardNote(now micros) note {
	r.self.Serial++
	r.self.cards++
	r.self.last = now
	n := note{Version: wireVersion, From: r.self.ID, Sent: now, Card: new(r.self.card), Lags: map[string]micros{}}
	var near []*guest
	for id, g := range r.guests {
		if g.samples > 0 && now-g.direct < liveBeats*r.beatOf(g) {
			n.Lags[id] = g.lag
			near = append(near, g)
		}
	}
	// A map's order is random, so each gets its turn if there are too many.
	for _, g := range r.guests {
		if g != r.self && g.clock != nil && r.live(now, g) && len(n.Passed) < maxPassed && r.unheard(g, near) {
			n.Passed = append(n.Passed, passedCard{g.card, *g.clock, g.beyond != nil})
		}
	}
	return n
}

// unheard reports whether one of near has had time to hear g, and has not.
func (r *barrier) unheard(g *guest, near []*guest) bool {
	for _, other := range near {
		if _, hears := other.hears[g.ID]; !hears && other != g && other.direct-max(g.first, other.first) > 2*r.beat() {
			return true
		}
	}
	return false
}
