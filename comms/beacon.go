package comms

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"maps"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/time/rate"

	"github.com/cuff/cuff/timelines"
)

// What all watchers together may ask of one beacon, each second and at once.
const (
	callRate  = 500
	orderRate = 20
	pageRate  = 2 << 20 // bytes
	// keptAnswers outlasts any watcher's repeats, at orderRate.
	keptAnswers = 1024
)

// Source is what a beacon shows, and what takes its watchers' orders.
type Source interface {
	// Look is called only while somebody watches, and one call at a time.
	Look(context.Context) View
	// Obey carries out an order, or says why not. It is called once for each,
	// one at a time, and perhaps during a Look.
	Obey(ctx context.Context, order json.RawMessage) error
}

// View is what an agent has to show. It has up to 16 panels and 16 feeds.
type View struct {
	// Now is the plan time, which goes on at Speed.
	Now   timelines.Time
	Speed float64
	// Panels are values that replace their last, up to 256 KiB of them together.
	Panels map[string]json.RawMessage
	Feeds  map[string]Feed
}

// Feed is a list that only grows. A watcher gets all of it, however late it comes.
type Feed struct {
	Len int
	// Record returns up to 128 KiB.
	Record func(i int) json.RawMessage
	// OnDemand keeps it from all but the watchers who Follow it.
	OnDemand bool
}

// Beacon shows one agent to whoever watches, and is silent while nobody does.
// It shares no connection, queue or lock with the agent's Radio.
type Beacon struct {
	id, mission, agent string
	source             Source
	server             *Server
	conn               *nats.Conn
	voice              *voice

	admitted, checked, obeyed, paged *rate.Limiter
	calls, orders                    chan call
	stop                             context.CancelFunc
	loops                            sync.WaitGroup

	// These belong to the goroutine that speaks.
	view             View
	sent             map[string]int // the length of each feed, as last told
	watchers         map[string]time.Time
	called, lastFull time.Time
}

// OpenBeacon makes an agent of a mission visible until Close.
func OpenBeacon(server *Server, mission, agent string, source Source) (*Beacon, error) {
	b := &Beacon{
		id: rand.Text()[:12], mission: mission, agent: agent, source: source, server: server,
		admitted: rate.NewLimiter(callRate, callRate), obeyed: rate.NewLimiter(orderRate, orderRate), paged: rate.NewLimiter(pageRate, pageRate),
		checked: rate.NewLimiter(callRate, callRate),
		calls:   make(chan call, 64), orders: make(chan call, orderRate), watchers: map[string]time.Time{},
	}
	watch := watchSubject(mission)
	var err error
	if b.voice, err = server.voice(mission, agent); err != nil {
		return nil, err
	}
	if b.conn, _, err = server.subscribe(b.receive, anyMission, watch, watch+"."+b.id, orderSubject(mission)+"."+b.id); err != nil {
		return nil, fmt.Errorf("joining mission %q: %w", mission, err)
	}
	ctx, stop := context.WithCancel(context.Background())
	b.stop = stop
	b.loops.Go(func() { b.speak(ctx) })
	b.loops.Go(func() { b.obey(ctx) })
	return b, nil
}

// receive drops what there is no room for, since a watcher repeats itself.
func (b *Beacon) receive(msg *nats.Msg) {
	queue, limiter := b.calls, b.admitted
	isOrder := strings.Contains(msg.Subject, ".order.")
	if isOrder {
		queue, limiter = b.orders, b.checked
	}
	var c call
	if len(msg.Data) > maxCall || !limiter.Allow() || !c.decode(msg.Data) {
		return
	}
	// Orders that are refused use up none of the operator's allowance.
	if isOrder && (!b.authorised(c) || !b.obeyed.Allow()) {
		return
	}
	select {
	case queue <- c:
	default:
	}
}

func (b *Beacon) speak(ctx context.Context) {
	var due <-chan time.Time // nil while nobody watches
	for {
		select {
		case <-ctx.Done():
			return
		case c := <-b.calls:
			if b.greet(c.From); due == nil {
				b.sent = nil
				b.tell(ctx, false)
				due = time.After(watchPace)
			}
			b.page(c)
		case <-due:
			if due = nil; b.watched() {
				b.tell(ctx, false)
				due = time.After(watchPace)
			}
		}
	}
}

// watched allows for a call that is lost on a slow link, and holds up those behind it.
func (b *Beacon) watched() bool { return time.Since(b.called) < watchLease+b.server.trips.slowest() }

// greet renews the lease, and has the next bulletin be whole for a newcomer.
func (b *Beacon) greet(watcher string) {
	b.called = time.Now()
	if time.Since(b.watchers[watcher]) > watchLease {
		b.lastFull = time.Time{}
		maps.DeleteFunc(b.watchers, func(_ string, at time.Time) bool { return time.Since(at) > watchLease })
	}
	b.watchers[watcher] = b.called
}

// tell sends what has changed, and once a beat every panel.
func (b *Beacon) tell(ctx context.Context, last bool) {
	was := b.view
	b.view = b.source.Look(ctx)
	b.addChallenge()
	full := last || time.Since(b.lastFull) >= watchBeat
	m := bulletin{
		Mission: b.mission, Agent: b.agent, Now: b.view.Now, Speed: b.view.Speed, Last: last,
		Panels: maps.Clone(b.view.Panels), Feeds: map[string]excerpt{},
	}
	if full {
		b.lastFull = time.Now()
	} else {
		maps.DeleteFunc(m.Panels, func(name string, panel json.RawMessage) bool { return bytes.Equal(panel, was.Panels[name]) })
	}
	sent := map[string]int{}
	for name, feed := range b.view.Feeds {
		switch from := b.sent[name]; {
		case b.sent != nil && !feed.OnDemand && feed.Len > from:
			m.Feeds[name] = feed.excerpt(from)
		case full:
			m.Feeds[name] = excerpt{Len: feed.Len, OnDemand: feed.OnDemand}
		}
		sent[name] = feed.Len
	}
	if b.sent = sent; full || len(m.Panels)+len(m.Feeds) > 0 {
		b.publish("", m)
	}
}

func (f Feed) excerpt(at int) excerpt {
	e := excerpt{Len: f.Len, At: at}
	for size := 0; at < f.Len && size < feedPage; at++ {
		record := f.Record(at)
		e.Records, size = append(e.Records, record), size+len(record)+1
	}
	return e
}

func (b *Beacon) page(c call) {
	if feed := b.view.Feeds[c.Feed]; c.At < feed.Len && b.paged.Tokens() > 0 {
		size := b.publish(c.From, bulletin{Feeds: map[string]excerpt{c.Feed: feed.excerpt(c.At)}})
		b.paged.ReserveN(time.Now(), size)
	}
}

// obey carries out each order once, and answers each repeat of it alike.
func (b *Beacon) obey(ctx context.Context) {
	type key struct {
		watcher string
		id      int
	}
	var recent, older map[key]*answer
	for {
		select {
		case <-ctx.Done():
			return
		case c := <-b.orders:
			k := key{c.From, c.ID}
			a := cmp.Or(recent[k], older[k])
			if a == nil {
				a = &answer{ID: c.ID}
				if err := b.source.Obey(ctx, c.Order); err != nil {
					a.Refusal = err.Error()
				}
				if recent == nil || len(recent) >= keptAnswers {
					recent, older = map[key]*answer{}, recent
				}
				recent[k] = a
			}
			b.publish(c.From, bulletin{Answer: a})
		}
	}
}

// publish sends to one watcher or to all, and returns the size sent.
func (b *Beacon) publish(watcher string, m bulletin) int {
	m.Version, m.From = wireVersion, b.id
	data, err := json.Marshal(m)
	if err == nil && len(data) <= maxMessage {
		_ = b.voice.publish(b.conn, strings.TrimSuffix(statusSubject(b.mission)+"."+watcher, "."), data) // a watcher asks for what it misses
	}
	return len(data)
}

// Close tells any watchers how things stand at the last. Call it once.
func (b *Beacon) Close() {
	b.stop()
	b.loops.Wait()
	if b.watched() {
		ctx, cancel := context.WithTimeout(context.Background(), signOffLimit)
		defer cancel()
		b.tell(ctx, true)
		drain(b.conn, signOffLimit)
	}
	b.conn.Close()
}
