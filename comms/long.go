package comms

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/comms/internal/longlink"
)

const (
	// A bridge looks at the meeting and at its watchers this often, and more often while those are busy.
	idleLook, busyLook = 500 * time.Millisecond, 100 * time.Millisecond
	// unknownTrip stands for a round trip that is neither measured nor in a plan. Those who wait allow for many.
	unknownTrip = 8 * time.Second
	// lastCopies bounds the wait for a bridge's last datagrams to leave, once it is closed.
	lastCopies = 3 * time.Second
)

// bridge joins this process's bus to others' by long links. It hears what is said on the
// bus for those far away, by this process or its peers on routes, and says there what comes
// from afar. Package longlink paces and seals; the files long_*.go each serve one kind of talk.
type bridge struct {
	config LongLinks
	server *Server
	self   string // in the key set
	born   time.Time
	conn   *nats.Conn
	// carriers are by the address of a program, and under "" the UDP socket.
	carriers map[string]longlink.Carrier

	wake signal
	stop context.CancelFunc
	loop sync.WaitGroup

	mu      sync.Mutex
	end     *longlink.Endpoint
	remotes []*remote
	// mission is empty in a console until an agent has named it.
	mission  string
	voice    *voice
	verifier *verifier
	meeting  *Meeting
	router
	watching
	complaints
}

// remote is what a bridge keeps for the process at the other end of a link.
type remote struct {
	*longlink.Link
	// greeted says that its greeting has come, and stranger that it is of another mission.
	greeted, stranger bool
	// reaches names the agents that it hears by other ways than this link.
	reaches []string
	// toldReaches is the same of this process, as last sent, and is nil before the greeting.
	toldReaches []string

	cards   cardBook
	packets []packet
	feeder
	mirror
}

// control is the first line of each message on a link's streams. It has one field. The rest of the message belongs to that.
type control struct {
	Greeting *greeting `json:"greeting,omitempty"`
	Reaches  []string  `json:"reaches,omitzero"`

	Card   *passedCard `json:"card,omitempty"`
	Events *page       `json:"events,omitempty"`
	Gone   string      `json:"gone,omitempty"`

	Packets []packet `json:"packets,omitempty"`

	Want   *want    `json:"want,omitempty"`
	Update *update  `json:"update,omitempty"`
	Order  *errand  `json:"order,omitempty"`
	Answer *outcome `json:"answer,omitempty"`
}

// greeting is the first message to a process.
type greeting struct {
	Mission string `json:"mission,omitempty"`
	// Names stands for the names that may go by number.
	Names   string `json:"names"`
	Warrant []byte `json:"warrant,omitempty"`
}

// OpenLongLinks joins the server to processes that are far away, until Close. It needs the
// credentials of a key set that has a key for each member. Call it once, before the server is used.
func (s *Server) OpenLongLinks(c LongLinks) error {
	ring := s.voices.ring
	switch {
	case s.long != nil:
		return errors.New("the server has its long links already")
	case ring == nil:
		return errors.New("a long link needs --keys, with a folder from this release's 'cuff keygen'")
	}
	listed, err := c.listed(ring)
	if err != nil {
		return err
	}
	config, err := c.endpoint(ring, listed)
	if err != nil {
		return err
	}
	b := &bridge{config: c, server: s, self: config.Self, born: time.Now(), carriers: map[string]longlink.Carrier{}, wake: make(signal, 1)}
	b.router, b.watching, b.complaints = newRouter(c), newWatching(), newComplaints(listed)
	if b.end, err = longlink.New(config, b.now()); err != nil {
		return err
	}
	if err := b.open(listed); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(context.Background())
	s.long, b.stop = b, stop
	b.loop.Go(func() { b.run(ctx) })
	return nil
}

func (b *bridge) open(listed []farPeer) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	subjects := []string{anyMission, "cuff.*.watch", "cuff.*.watch.*", "cuff.*.order.*"}
	if b.config.Mission != "" {
		if err := b.join(b.config.Mission); err != nil {
			return err
		}
	}
	if b.config.Agent != "" {
		subjects = append(subjects, b.subject("relay", "*"), b.subject("datagram", "*"), b.subject("status", "*"))
	}
	socket, err := b.config.socket(listed)
	if err != nil {
		return err
	}
	if b.conn, _, err = b.server.subscribe(b.overhear, subjects...); err != nil {
		if socket != nil {
			_ = socket.Close() // nothing has been sent
		}
		return err
	}
	if socket != nil {
		b.carriers[""] = longlink.OverUDP(socket, b.receive)
	}
	for _, p := range listed {
		b.server.farTrips.set(p.name, max(2*b.config.delay(p.name), unknownTrip))
		if p.command != "" && b.carriers[p.path.Address] == nil {
			b.carriers[p.path.Address] = longlink.OverProgram(p.command, b.receive, func(err error) { b.programEnded(p, err) })
		}
	}
	return nil
}

func (b *bridge) join(mission string) (err error) {
	b.mission = mission
	b.voice, err = b.server.voice(mission, b.self)
	b.verifier = b.voice.verifier(false)
	return err
}

func (b *bridge) subject(kind, last string) string {
	return strings.TrimSuffix("cuff."+token(b.mission)+"."+kind+"."+last, ".")
}

// now reads the wall clock as it was at the opening, run on steadily since.
func (b *bridge) now() time.Time { return b.born.Add(time.Since(b.born)) }

// overhear takes a message from the bus.
func (b *bridge) overhear(msg *nats.Msg) {
	b.mu.Lock()
	defer b.mu.Unlock()
	parts := append(strings.Split(msg.Subject, "."), "", "")
	switch now, kind, last := b.now(), parts[2], parts[3]; kind {
	case "relay":
		b.overhearRadio(now, last, msg)
	case "datagram":
		b.overhearPacket(now, last, msg)
	case "order":
		b.overhearOrder(now, last, msg.Data)
	case "status":
		b.overhearAnswer(last, msg)
	default:
		b.overhearCall(now, last, msg.Data)
	}
	b.wake.raise()
}

// receive takes a datagram from a carrier.
func (b *bridge) receive(from longlink.Path, data []byte) {
	b.mu.Lock()
	defer b.mu.Unlock()
	now := b.now()
	b.learnRun()
	arrival, err := b.end.Receive(now, from, data)
	if b.judge(from, arrival, err); err != nil {
		return
	}
	r := b.remote(arrival.Link)
	for _, m := range arrival.Messages {
		head, rest, _ := bytes.Cut(m.Data, []byte("\n"))
		var c control
		if json.Unmarshal(head, &c) == nil && !r.stranger {
			b.obey(now, r, c, rest)
		}
	}
	for _, w := range arrival.Words {
		b.takeWord(now, r, w)
	}
	if _, _, measured := r.Clock(); measured && !r.Console() && !r.stranger {
		b.server.farTrips.set(r.Peer(), r.RoundTrip())
	}
	b.wake.raise()
}

func (b *bridge) remote(l *longlink.Link) *remote {
	if i := slices.IndexFunc(b.remotes, func(r *remote) bool { return r.Link == l }); i >= 0 {
		return b.remotes[i]
	}
	r := &remote{Link: l, cards: newCardBook()}
	b.remotes = append(b.remotes, r)
	return r
}

func (b *bridge) obey(now time.Time, r *remote, c control, rest []byte) {
	switch {
	case c.Greeting != nil:
		b.takeGreeting(r, *c.Greeting)
	case c.Reaches != nil:
		r.reaches = c.Reaches[:min(len(c.Reaches), maxTeam)]
	case c.Want != nil:
		r.wanted = c.Want
	case c.Order != nil:
		b.takeOrder(now, r, *c.Order, rest)
	case r.Console(): // the rest is for agents to say
	case c.Card != nil, c.Events != nil, c.Gone != "":
		b.takeCard(r, c, rest)
	case c.Packets != nil:
		b.takePackets(now, r, c.Packets, rest)
	case c.Update != nil && c.Update.Agent != b.config.Agent && !b.local[c.Update.Agent]:
		b.voice.reachesThrough(c.Update.Agent, r.Peer())
		r.takeUpdate(now, *c.Update)
	case c.Answer != nil:
		b.takeAnswer(r, *c.Answer)
	}
}

func (b *bridge) takeGreeting(r *remote, g greeting) {
	if b.mission == "" && g.Mission != "" && !r.Console() {
		_ = b.join(g.Mission) // the keys have served already
	}
	r.greeted, r.stranger = true, g.Mission != "" && b.mission != "" && g.Mission != b.mission
	if r.stranger {
		b.complain(r.Peer(), fmt.Sprintf("%s at %s is of the mission %.80q, and this is %q", describe(r), r.Address(), g.Mission, b.mission))
		return
	}
	r.SameNames(g.Names)
	b.voice.keepWarrant(r.Peer(), g.Warrant)
}

// tell writes a message on one of the link's streams.
func (r *remote) tell(stream longlink.Stream, c control, rest []byte) {
	head, _ := json.Marshal(c) // all in it has come as JSON
	if len(rest) > 0 {
		head = append(append(head, '\n'), rest...)
	}
	r.Write(stream, head)
}

// greet introduces this process, and keeps the other told of whom it reaches.
func (b *bridge) greet(now time.Time, r *remote) {
	if r.toldReaches == nil {
		g := &greeting{Mission: b.mission, Names: b.end.Digest()}
		if b.config.Agent != "" {
			g.Warrant = b.voice.warrant(r.Peer())
		}
		r.tell(longlink.Meeting, control{Greeting: g}, nil)
		r.toldReaches = []string{}
	}
	if reaches := b.reaches(now, r); !slices.Equal(reaches, r.toldReaches) && !r.Busy(longlink.Meeting) {
		r.tell(longlink.Meeting, control{Reaches: reaches}, nil)
		r.toldReaches = reaches
	}
}

func (b *bridge) run(ctx context.Context) {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-b.wake:
		case <-timer.C:
		}
		timer.Reset(b.step())
	}
}

// step does all that is due, and returns how soon to do so again.
func (b *bridge) step() time.Duration {
	b.mu.Lock()
	defer b.mu.Unlock()
	now := b.now()
	b.learnRun()
	for _, r := range b.remotes {
		if r.Alive(now) {
			b.greet(now, r)
			r.sendPackets()
		}
	}
	meeting := b.tendMeeting(now)
	watched := b.tendWatchers(now)
	b.announceFarAgents(now)
	b.review(now)
	out, next := b.end.Outgoing(now)
	for _, d := range out {
		carrier := cmp.Or(b.carriers[d.Path.Address], b.carriers[""])
		b.sent(d.Path, carrier.Send(d))
	}
	if meeting || watched {
		return min(next.Sub(now), busyLook)
	}
	return min(next.Sub(now), idleLook)
}

// Linger is for a process that has finished. It waits while others reach each other through
// its long links. Then it waits for those to deliver its last words, for three round trips at
// most, and no longer than limit if that is above 0. It tells say why, if that takes a while.
func (s *Server) Linger(ctx context.Context, limit time.Duration, say func(text string)) {
	b := s.long
	if b == nil {
		return
	}
	const while = 3 * time.Second
	remark := time.AfterFunc(while, func() { say("done, and staying to carry the long link for the others") })
	b.await(ctx, func(now time.Time) bool { return !b.carriesForOthers(now) && !b.showsOthers(now) })
	remark.Stop()
	if limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	defer time.AfterFunc(while, func() { say("done, and staying for its last words to cross the long link") }).Stop()
	b.awaitBus(ctx)
	b.settle(ctx)
}

// awaitBus waits for what was last said on the bus to reach the links.
func (b *bridge) awaitBus(ctx context.Context) {
	began := b.now()
	drain(b.conn, signOffLimit)
	b.await(ctx, func(now time.Time) bool { return now.Sub(began) > 2*busyLook })
}

// settle waits for the last datagrams to leave, and be acknowledged if they can be.
func (b *bridge) settle(ctx context.Context) {
	began := b.now()
	b.await(ctx, func(now time.Time) bool {
		if settled, worth := b.end.Settled(now); !settled {
			return now.Sub(began) > worth
		}
		return !b.owesUpdates(now) || now.Sub(began) > lastCopies
	})
}

// await calls done, under the lock, until it reports true or ctx ends.
func (b *bridge) await(ctx context.Context, done func(now time.Time) bool) {
	for {
		b.mu.Lock()
		over := done(b.now())
		b.mu.Unlock()
		if over {
			return
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(busyLook / 2):
		}
	}
}

func (b *bridge) close() {
	if b == nil || b.conn.IsClosed() {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), lastCopies)
	defer cancel()
	b.awaitBus(ctx)
	b.mu.Lock()
	b.end.Leave()
	b.mu.Unlock()
	b.wake.raise()
	b.settle(ctx)
	b.stop()
	b.loop.Wait()
	for _, carrier := range b.carriers {
		carrier.Close()
	}
	b.conn.Close()
	b.mu.Lock()
	defer b.mu.Unlock()
	b.stopWatching()
}
