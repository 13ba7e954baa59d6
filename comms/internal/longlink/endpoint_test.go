package longlink

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
)

var epoch = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

func key(from, to string) []byte {
	sum := sha256.Sum256([]byte(from + ">" + to))
	return sum[:]
}

// weather is what a link does to datagrams.
type weather struct {
	least, most time.Duration
	// loss and replay are chances for each datagram.
	loss, replay float64
	rate         int
}

var thesis = weather{least: 5 * time.Second, most: 15 * time.Second, loss: 0.3, replay: 0.2, rate: 1200}

// site is an endpoint with a stand-in for a radio, which repeats each second what has not been acknowledged.
type site struct {
	*Endpoint
	name, peer string
	skew       time.Duration
	mute       bool
	next       time.Time

	own      []Fact
	acked    uint32
	heard    map[uint32]Fact
	heardAt  map[uint32]time.Time
	messages map[Stream][]string
	sent     []flight
}

type flight struct {
	at   time.Time
	to   *site
	data []byte
}

type world struct {
	t *testing.T
	weather
	random *rand.Rand
	now    time.Time
	a, b   *site
	air    []flight
}

func newWorld(t *testing.T, seed uint64, w weather) *world {
	world := &world{t: t, weather: w, random: rand.New(rand.NewPCG(seed, 1)), now: epoch}
	world.a, world.b = &site{name: "a", peer: "b"}, &site{name: "b", peer: "a"}
	world.start(world.a, "run 1")
	world.start(world.b, "run 1")
	return world
}

// start begins a new process at a site.
func (w *world) start(s *site, run string) {
	c := Config{Self: s.name, ShortestBeat: time.Second, Names: []string{"a", "b", strings.Repeat("a long name ", 9)}, Peers: []Peer{{
		Name: s.peer, SealKey: key(s.name, s.peer), OpenKey: key(s.peer, s.name), Rate: w.rate, Delay: w.most,
		Path: Path{Address: s.peer, Radio: s.peer, Overhead: overheadV4},
	}}}
	for i := range c.Session {
		c.Session[i] = byte(w.random.Uint32())
	}
	var err error
	if s.Endpoint, err = New(c, w.now.Add(s.skew)); err != nil {
		w.t.Fatal(err)
	}
	s.SetRun(run)
	s.next, s.heard, s.heardAt, s.messages = w.now, map[uint32]Fact{}, map[uint32]time.Time{}, map[Stream][]string{}
}

func (w *world) other(s *site) *site {
	if s == w.a {
		return w.b
	}
	return w.a
}

func (s *site) link() *Link { return s.peers[0].current }

func (w *world) announce(s *site, event string) {
	at := w.now.Sub(epoch).Microseconds()
	f := Fact{Origin: s.name, Seq: uint32(len(s.own) + 1), Event: event, Dated: true, When: [2]int64{at, at + 1001}, Proof: strings.Repeat("p", proofSize)}
	s.own, s.next = append(s.own, f), w.now
	s.link().Offer(w.now.Add(s.skew), Word{From: s.name, To: s.peer, Facts: []Fact{f}})
}

func (w *world) beat(s *site) {
	have := uint32(0)
	for s.heard[have+1].Seq > 0 {
		have++
	}
	ack := Ack{Agent: s.name, Serial: w.now.Sub(epoch).Microseconds(), Have: map[string]uint32{s.peer: have, s.name: uint32(len(s.own))}}
	s.link().Offer(w.now.Add(s.skew), Word{From: s.name, To: s.peer, Acks: []Ack{ack}, Facts: s.own[s.acked:]})
	s.next = w.now
}

func (w *world) deliver(f flight) error {
	s := f.to
	arrival, err := s.Receive(w.now.Add(s.skew), Path{}, f.data)
	for _, word := range arrival.Words {
		for _, fact := range word.Facts {
			if _, again := s.heard[fact.Seq]; !again {
				s.heardAt[fact.Seq] = w.now
			}
			s.heard[fact.Seq] = fact
		}
		for _, a := range word.Acks {
			s.acked = min(a.Have[s.name], uint32(len(s.own)))
		}
	}
	for _, m := range arrival.Messages {
		s.messages[m.Stream] = append(s.messages[m.Stream], string(m.Data))
	}
	s.next = w.now
	return err
}

func (w *world) transmit(s *site) {
	out, next := s.Outgoing(w.now.Add(s.skew))
	s.next = next.Add(-s.skew)
	for _, d := range out {
		s.sent = append(s.sent, flight{w.now, w.other(s), d.Data})
		at := w.now.Add(w.least + time.Duration(w.random.Int64N(int64(w.most-w.least)+1)))
		if !s.mute && w.random.Float64() >= w.loss {
			w.air = append(w.air, flight{at, w.other(s), d.Data})
		}
		if !s.mute && w.random.Float64() < w.replay { // to either end
			old := s.sent[w.random.IntN(len(s.sent))]
			w.air = append(w.air, flight{at, []*site{w.a, w.b}[w.random.IntN(2)], old.data})
		}
	}
}

func (w *world) run(d time.Duration) {
	w.a.next, w.b.next = w.now, w.now
	for end := w.now.Add(d); w.now.Before(end); {
		if w.now.Equal(w.now.Truncate(time.Second)) {
			w.beat(w.a)
			w.beat(w.b)
		}
		next := earlier(end, w.now.Truncate(time.Second).Add(time.Second))
		w.air = slices.DeleteFunc(w.air, func(f flight) bool {
			if f.at.After(w.now) {
				return false
			}
			if err := w.deliver(f); errors.Is(err, ErrMalformed) {
				w.t.Fatal(err)
			}
			return true
		})
		for _, s := range []*site{w.a, w.b} {
			if !s.next.After(w.now) {
				w.transmit(s)
			}
			next = earlier(next, s.next)
		}
		for _, f := range w.air {
			next = earlier(next, f.at)
		}
		w.now = later(next, w.now.Add(time.Microsecond))
	}
}

// bytesIn counts what a site has sent from a time up to another, with the IP and UDP headers.
func (s *site) bytesIn(from, to time.Time) (n int) {
	for _, f := range s.sent {
		if !f.at.Before(from) && !f.at.After(to) {
			n += len(f.data) + overheadV4
		}
	}
	return n
}

func (w *world) checkRate() {
	w.t.Helper()
	for _, s := range []*site{w.a, w.b} {
		for _, f := range s.sent {
			if bits := 8 * s.bytesIn(f.at, f.at.Add(10*time.Second)); bits > 10*w.rate {
				w.t.Fatalf("%s sent %d bits in the 10 s from %v, at a rate of %d", s.name, bits, f.at.Sub(epoch), w.rate)
			}
		}
	}
}

func (w *world) checkFacts(from *site) {
	w.t.Helper()
	to := w.other(from)
	if len(to.heard) != len(from.own) {
		w.t.Fatalf("%s heard %d of %d facts", to.name, len(to.heard), len(from.own))
	}
	for _, f := range from.own {
		if f.Proof = ""; to.heard[f.Seq] != f {
			w.t.Fatalf("heard %+v for %+v", to.heard[f.Seq], f)
		}
	}
}

func TestAllCrossesASlowLossyLinkOnceAndWithinItsRate(t *testing.T) {
	mars := weather{least: 20 * time.Minute, most: 20*time.Minute + 5*time.Second, loss: 0.3, replay: 0.2, rate: 1200}
	narrow := weather{least: time.Second, most: 3 * time.Second, loss: 0.1, replay: 0.5, rate: LeastRate}
	for seed, weather := range []weather{thesis, thesis, thesis, thesis, narrow, narrow, mars} {
		w := newWorld(t, uint64(seed), weather)
		w.b.skew = 7 * time.Second
		w.start(w.b, "run 1")
		w.run(3*weather.most + 10*time.Second)
		written := map[*site]map[Stream][]string{w.a: {}, w.b: {}}
		for i := range 30 {
			s, stream := []*site{w.a, w.b}[w.random.IntN(2)], []Stream{Orders, Meeting, Packets, Status}[w.random.IntN(4)]
			text := make([]byte, w.random.IntN(300))
			for j := range text {
				text[j] = byte(w.random.IntN(1 + 255*(i%2))) // half will not compress
			}
			s.link().Write(stream, text)
			written[s][stream] = append(written[s][stream], string(text))
			w.announce(s, fmt.Sprintf("event %d", i))
			w.run(time.Duration(w.random.IntN(8000)) * time.Millisecond)
		}
		w.run(10*weather.most + 20*time.Minute)
		for s, want := range written {
			w.checkFacts(s)
			if !maps.EqualFunc(w.other(s).messages, want, slices.Equal) {
				t.Errorf("seed %d: the messages of %s did not come once and in order", seed, s.name)
			}
			if settled, _ := s.Settled(w.now.Add(s.skew)); !settled {
				t.Errorf("seed %d: %s has not settled", seed, s.name)
			}
		}
		offset, within, known := w.a.link().Clock()
		if !known || (offset-w.b.skew).Abs() > within || within > weather.most {
			t.Errorf("seed %d: the clock is %v ahead, and was measured at %v give or take %v", seed, w.b.skew, offset, within)
		}
		w.checkRate()
	}
}

func TestAFactIsSmallAndGoesBeforeABacklog(t *testing.T) {
	w := newWorld(t, 1, weather{least: 15 * time.Second, most: 15 * time.Second, rate: 1200})
	w.run(time.Hour)
	w.a.link().SameNames(w.b.Digest())
	bulk := make([]byte, 20_000)
	for i := range bulk {
		bulk[i] = byte(w.random.Uint32())
	}
	w.a.link().Write(Status, bulk)
	for _, event := range []string{"drill:end", w.a.config.Names[2], "\x01news1 " + `{"standing":"overdue","event":"drill:end","serial":2,"said":3661.5}`} {
		w.run(10300 * time.Millisecond)
		said := w.now
		w.announce(w.a, event)
		w.run(20 * time.Second)
		came := w.b.heardAt[uint32(len(w.a.own))]
		i := slices.IndexFunc(w.a.sent, func(f flight) bool { return f.at.Add(w.most).Equal(came) })
		if i < 0 || came.Sub(said) > w.most+10*time.Millisecond || len(w.a.sent[i].data) > 80 {
			t.Fatalf("%q came after %v, in datagram %d", event, came.Sub(said), i)
		}
		t.Logf("%.20q: %d bytes", event, len(w.a.sent[i].data))
	}
	if len(w.b.messages[Status]) > 0 {
		t.Error("there was no backlog")
	}
}

func TestAnIdleLinkIsQuietAndUp(t *testing.T) {
	for _, oneWay := range []bool{false, true} {
		w := newWorld(t, 2, weather{least: 5 * time.Second, most: 15 * time.Second, rate: 1200})
		w.b.mute = oneWay
		for i := range 20 {
			w.announce(w.a, fmt.Sprintf("work %d:end", i))
		}
		w.run(5 * time.Minute)
		began := w.now
		for range 600 {
			if w.run(time.Second); !w.b.link().Alive(w.now) {
				t.Fatal("the link seems down")
			}
		}
		perSecond := float64(w.a.bytesIn(began, w.now)) / 600
		if t.Logf("one way %v: %.1f bytes a second", oneWay, perSecond); perSecond >= 10 {
			t.Error("that is too many")
		}
		w.a.mute = true
		if w.run(2 * time.Minute); w.b.link().Alive(w.now) {
			t.Error("a dead link seems up")
		}
	}
}

func TestFactsCrossAOneWayLinkAfterAnOutage(t *testing.T) {
	w := newWorld(t, 3, thesis)
	w.b.mute = true
	for i := range 12 {
		w.a.mute = i >= 6
		w.announce(w.a, fmt.Sprintf("work %d:end", i))
		w.run(20 * time.Second)
	}
	w.a.mute = false
	w.run(10 * time.Minute)
	w.checkFacts(w.a)
	w.checkRate()
}

func TestAProofFollowsItsFactToAPeerThatPassesItOn(t *testing.T) {
	for _, oneWay := range []bool{false, true} {
		w := newWorld(t, 4, weather{least: 5 * time.Second, most: 5 * time.Second, rate: 1200})
		w.a.peers[0].PassesOn, w.b.mute = true, oneWay
		w.run(time.Minute)
		w.announce(w.a, "drill:end")
		for w.b.heard[1].Seq == 0 {
			w.run(100 * time.Millisecond)
		}
		bare := w.b.heard[1].Proof == ""
		for range 100 {
			if w.b.heard[1].Proof == "" {
				w.run(100 * time.Millisecond)
			}
		}
		if !bare || w.b.heard[1] != w.a.own[0] {
			t.Errorf("one way %v: the first copy was bare: %v; the last is %+v", oneWay, bare, w.b.heard[1])
		}
	}
}

func TestAFactThatThePlanRelaysHasItsProofInOneCrossing(t *testing.T) {
	w := newWorld(t, 4, weather{least: 3 * time.Second, most: 3 * time.Second, rate: 1200})
	w.a.peers[0].PassesOn, w.a.peers[0].Relays = true, true
	w.run(time.Minute)
	before := len(w.a.sent)
	w.announce(w.a, "drill:start")
	w.run(time.Second)
	w.announce(w.a, "drill:end")
	w.run(w.most + time.Second)
	if size := len(w.a.sent[before].data); size > factSize {
		t.Errorf("the first copy has %d bytes", size)
	}
	if w.b.heard[2] != w.a.own[1] {
		t.Errorf("a second after one crossing, the peer has %+v", w.b.heard[2])
	}
	w.run(time.Minute)
	w.checkRate()
}

func TestARecordingOfAnEarlierRunIsNeverTaken(t *testing.T) {
	w := newWorld(t, 5, weather{least: time.Second, most: 2 * time.Second, rate: 9600})
	w.run(10 * time.Second)
	w.announce(w.a, "old")
	w.a.link().Write(Orders, []byte("abort"))
	w.run(10 * time.Second)
	if len(w.b.heard) != 1 || len(w.b.messages[Orders]) != 1 {
		t.Fatal("there is nothing to record")
	}
	recording := w.a.sent
	w.a.own, w.a.acked, w.air = nil, 0, nil
	w.start(w.a, "run 2")
	w.start(w.b, "run 2")
	for range 3 { // before the two have heard each other, and after
		for _, f := range recording {
			_ = w.deliver(f) // only what is taken matters
		}
		if len(w.b.heard)+len(w.b.messages) > 0 {
			t.Fatalf("it took %v and %v", w.b.heard, w.b.messages)
		}
		w.run(10 * time.Second)
	}
	w.announce(w.a, "new")
	w.a.link().Write(Orders, []byte("resume"))
	w.run(10 * time.Second)
	if w.checkFacts(w.a); !slices.Equal(w.b.messages[Orders], []string{"resume"}) {
		t.Errorf("the orders are %q", w.b.messages[Orders])
	}
}

func TestARestartLosesNoFactAndRepeatsNoNonceOrOrder(t *testing.T) {
	w := newWorld(t, 6, thesis)
	w.run(time.Minute)
	w.announce(w.a, "before")
	w.a.link().Write(Orders, []byte("go"))
	w.run(3 * time.Minute)
	w.start(w.b, "run 1")
	w.announce(w.a, "after")
	w.run(5 * time.Minute)
	if w.checkFacts(w.a); len(w.b.messages) > 0 {
		t.Errorf("the new process took %v", w.b.messages)
	}
	nonces := map[string]bool{}
	for _, f := range w.b.sent {
		nonces[string(f.data[1:headerSize])] = true
	}
	if len(nonces) != len(w.b.sent) {
		t.Errorf("%d datagrams have %d nonces", len(w.b.sent), len(nonces))
	}
}

func TestADatagramIsSecretAndAnyChangeIsRefused(t *testing.T) {
	w := newWorld(t, 7, weather{most: time.Second, rate: 1200})
	w.announce(w.a, "a secret")
	out, _ := w.a.Outgoing(w.now)
	data := out[0].Data
	if bytes.Contains(data, []byte("secret")) {
		t.Error("the event can be read")
	}
	for bit := range 8 * len(data) {
		changed := slices.Clone(data)
		changed[bit/8] ^= 1 << (bit % 8)
		if w.deliver(flight{to: w.b, data: changed}) == nil || w.deliver(flight{to: w.b, data: data[:bit/8]}) == nil {
			t.Fatalf("it was taken with bit %d changed, or cut off there", bit)
		}
	}
	for i, want := range []struct {
		to  *site
		err error
	}{{w.a, ErrKeys}, {w.b, nil}, {w.b, ErrReplayed}} {
		if err := w.deliver(flight{to: want.to, data: data}); !errors.Is(err, want.err) {
			t.Errorf("delivery %d: %v, and not %v", i, err, want.err)
		}
	}
}

func TestALinkWithNoStatedRateTakesOnlyWhatItsRoundTripProves(t *testing.T) {
	for delay, want := range map[time.Duration][2]int{time.Millisecond / 2: {100_000, greatestRate}, 1300 * time.Millisecond: {1200, 1200}} {
		w := newWorld(t, 8, weather{least: delay, most: delay})
		if w.run(20 * time.Second); w.a.link().Rate() < want[0] || w.a.link().Rate() > want[1] {
			t.Errorf("at %v the rate is %d", delay, w.a.link().Rate())
		}
	}
}

func TestNobodyWaitsForAProcessThatHasLeft(t *testing.T) {
	w := newWorld(t, 9, weather{least: 5 * time.Second, most: 5 * time.Second, rate: 1200})
	w.run(time.Minute)
	w.a.link().Write(Status, []byte("the last word"))
	w.b.Leave()
	w.run(3 * time.Second)
	w.b.mute = true
	if settled, _ := w.a.Settled(w.now); settled || !w.a.link().Up(w.now) {
		t.Fatal("it has given up too soon")
	}
	w.run(3 * time.Second)
	if settled, _ := w.a.Settled(w.now); !settled || w.a.link().Alive(w.now) {
		t.Error("it still waits")
	}
}
