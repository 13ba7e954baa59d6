package comms

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/timelines"
)

const (
	// maxCopied is the most bytes of feeds that a watcher keeps. Each record counts factCost more.
	maxCopied = 512 << 20
	// eagerCalls is the time between calls at first, while routes are still opening.
	eagerCalls = 100 * time.Millisecond
)

// Sighting is what a watcher has of one agent's process.
type Sighting struct {
	// Process changes when the agent restarts. Its feeds then begin again.
	Agent, Process string
	// Now was its plan time in the bulletin that came at Heard.
	Heard time.Time
	Now   timelines.Time
	Speed float64
	// Jitter is by how much the link may widen the gap between two bulletins.
	Jitter time.Duration
	// Lag is how old all but Now was by then, if it has crossed a long link.
	Lag time.Duration
	// Left says that the process has closed its beacon.
	Left   bool
	Panels map[string]json.RawMessage
	Feeds  map[string]Copy
}

// Copy is the beginning of a feed that has Len records.
type Copy struct {
	Records []json.RawMessage
	Len     int

	onDemand bool
	followed bool
	asked    time.Time
	size     int
}

// Behind reports whether records of a feed that is followed have yet to come.
func (c Copy) Behind() bool { return c.followed && len(c.Records) < c.Len }

// Watcher keeps a copy of what a mission's beacons show. It is safe for concurrent use.
type Watcher struct {
	id, mission string
	server      *Server
	rehearsed   Rehearsed // or nil
	conn        *nats.Conn
	verifier    *verifier
	inquiry     *inquiry
	toSend      signal
	changed     signal
	stop        context.CancelFunc
	loop        sync.WaitGroup

	mu      sync.Mutex
	agents  map[string]*Sighting
	held    map[string]*heldLink // by agent
	copied  int
	orders  int
	waiting map[sentOrder]chan answer
}

type sentOrder struct {
	process string
	id      int
}

// Missions waits until some agent answers, and a moment longer, and returns the
// names of the missions that it has heard.
func Missions(ctx context.Context, server *Server) ([]string, error) {
	heard := make(chan string, maxTeam)
	conn, _, err := server.subscribe(func(msg *nats.Msg) {
		if b := new(bulletin); b.decode(msg.Data) && msg.Subject == statusSubject(b.Mission) {
			select {
			case heard <- b.Mission:
			default:
			}
		}
	}, everyStatus)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	id, names := rand.Text()[:12], map[string]bool{}
	tick := time.NewTicker(eagerCalls)
	defer tick.Stop()
	var enough <-chan time.Time
	for send(conn, anyMission, call{From: id}); ; {
		select {
		case <-tick.C:
			send(conn, anyMission, call{From: id})
			tick.Reset(max(eagerCalls, min(server.RoundTrip(), watchBeat)))
		case name := <-heard:
			if names[name] = true; enough == nil {
				enough = time.After(2 * watchPace)
			}
		case <-enough:
			return slices.Sorted(maps.Keys(names)), nil
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func send(conn *nats.Conn, subject string, c call) {
	c.Version = wireVersion
	if data, err := json.Marshal(c); err == nil {
		_ = conn.Publish(subject, data) // all is repeated until answered
	}
}

// Watch asks a mission's beacons for their bulletins until Close.
func Watch(server *Server, mission string) (*Watcher, error) {
	return WatchDelayed(server, mission, nil)
}

// WatchDelayed is Watch for a rehearsal: bulletins, pages and orders are held back as rehearsed says, unless it is nil.
func WatchDelayed(server *Server, mission string, rehearsed Rehearsed) (*Watcher, error) {
	w := &Watcher{
		server: server, rehearsed: rehearsed, held: map[string]*heldLink{},
		id: rand.Text()[:12], mission: mission, toSend: make(signal, 1), changed: make(signal, 1),
		agents: map[string]*Sighting{}, waiting: map[sentOrder]chan answer{}, verifier: server.holderVoice(mission).verifier(false),
	}
	w.inquiry = newInquiry(server, mission)
	var err error
	if w.conn, _, err = server.subscribe(w.receive, statusSubject(mission), statusSubject(mission)+"."+w.id); err != nil {
		return nil, fmt.Errorf("watching mission %q: %w", mission, err)
	}
	ctx, stop := context.WithCancel(context.Background())
	w.stop = stop
	w.loop.Go(func() { w.speak(ctx) })
	return w, nil
}

func (w *Watcher) speak(ctx context.Context) {
	tick := time.NewTicker(eagerCalls)
	defer tick.Stop()
	for born, called := time.Now(), (time.Time{}); ; {
		if time.Since(born) < watchBeat || time.Since(called) >= watchBeat {
			called = time.Now()
			send(w.conn, watchSubject(w.mission), call{From: w.id})
		}
		for process, c := range w.wants() {
			w.call(watchSubject(w.mission), process, c)
		}
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
		case <-w.toSend:
		}
	}
}

// wants returns the pages to ask for now, by process.
func (w *Watcher) wants() map[string]call {
	w.mu.Lock()
	defer w.mu.Unlock()
	calls := map[string]call{}
	for _, s := range w.agents {
		for name, c := range s.Feeds {
			if c.Behind() && !s.Left && time.Since(s.Heard) < watchLease+s.Jitter && time.Since(c.asked) >= w.retry(s.Process) && w.copied < maxCopied {
				c.asked = time.Now()
				s.Feeds[name] = c
				calls[s.Process] = call{From: w.id, Feed: name, At: len(c.Records)}
				break
			}
		}
	}
	return calls
}

func (w *Watcher) receive(msg *nats.Msg) {
	var b bulletin
	switch {
	case !b.decode(msg.Data):
	case w.rehearsed != nil:
		w.delayBulletin(msg, b)
	default:
		w.take(msg, b)
	}
}

func (w *Watcher) take(msg *nats.Msg, b bulletin) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.vet(msg, b) {
		return
	}
	if b.Answer != nil {
		select {
		case w.waiting[sentOrder{b.From, b.Answer.ID}] <- *b.Answer:
		default:
		}
		return
	}
	s := w.sender(b)
	if s == nil {
		return
	}
	if b.Agent != "" {
		s.Heard, s.Now, s.Speed, s.Lag, s.Left = time.Now(), b.Now, b.Speed, b.Lag.duration(), b.Last
		_, jitter := w.heldFor(b.From).times()
		s.Jitter = jitter + w.server.trips.slowest()
	}
	for name, panel := range b.Panels {
		if s.Panels[name] != nil || len(s.Panels) < maxTopics {
			s.Panels[name] = panel
		}
	}
	for name, e := range b.Feeds {
		if c, known := s.Feeds[name]; known || len(s.Feeds) < maxTopics {
			s.Feeds[name] = w.extend(c, e)
		}
	}
	w.changed.raise()
}

// sender finds whose a bulletin is. A new process takes an agent's place only
// once the old one has fallen silent, so that two with one name do not alternate.
func (w *Watcher) sender(b bulletin) *Sighting {
	if s := w.byProcess(b.From); s != nil {
		return s
	}
	old := w.agents[b.Agent]
	switch {
	case b.Agent == "", old == nil && len(w.agents) >= maxTeam:
		return nil
	case old == nil:
	case !old.Left && time.Since(old.Heard) < watchBeat+2*watchPace:
		return nil
	default:
		for _, c := range old.Feeds {
			w.copied -= c.size
		}
	}
	w.agents[b.Agent] = &Sighting{Agent: b.Agent, Process: b.From, Panels: map[string]json.RawMessage{}, Feeds: map[string]Copy{}}
	return w.agents[b.Agent]
}

// extend adds those of an excerpt's records that come next.
func (w *Watcher) extend(c Copy, e excerpt) Copy {
	c.Len, c.onDemand = max(c.Len, e.Len), c.onDemand || e.OnDemand
	if held := len(c.Records) - e.At; e.At >= 0 && held >= 0 && held < len(e.Records) && w.copied < maxCopied {
		for _, record := range e.Records[held:] {
			c.size += len(record) + factCost
			w.copied += len(record) + factCost
		}
		c.Records, c.asked = append(c.Records, e.Records[held:]...), time.Time{}
	}
	if c.Behind() {
		w.toSend.raise()
	}
	return c
}

// Changed yields when a bulletin has come since the channel was last read.
func (w *Watcher) Changed() <-chan struct{} { return w.changed }

// Sightings returns the latest of each agent, in order of name.
func (w *Watcher) Sightings() []Sighting {
	w.mu.Lock()
	defer w.mu.Unlock()
	all := make([]Sighting, 0, len(w.agents))
	for _, s := range w.agents {
		own := *s
		own.Panels, own.Feeds = maps.Clone(s.Panels), maps.Clone(s.Feeds)
		all = append(all, own)
	}
	slices.SortFunc(all, func(a, b Sighting) int { return strings.Compare(a.Agent, b.Agent) })
	return all
}

// Follow says whether to fetch what is missing of a feed of an agent's present process.
func (w *Watcher) Follow(agent, feed string, follow bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if s := w.agents[agent]; s != nil && s.Feeds[feed].followed != follow {
		c := s.Feeds[feed]
		c.followed = follow
		s.Feeds[feed] = c
		w.toSend.raise()
	}
}

// Order repeats an order until the process answers or ctx ends. The error is
// the process's refusal, or else ctx's.
func (w *Watcher) Order(ctx context.Context, process string, order json.RawMessage) error {
	answered := make(chan answer, 1)
	w.mu.Lock()
	w.orders++
	id := w.orders
	w.waiting[sentOrder{process, id}] = answered
	retry := w.retry(process)
	w.mu.Unlock()
	defer func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		delete(w.waiting, sentOrder{process, id})
	}()
	signed := w.sign(process, call{From: w.id, ID: id, Order: order})
	for ctx.Err() == nil {
		w.call(orderSubject(w.mission), process, signed)
		select {
		case a := <-answered:
			if a.Refusal != "" {
				return errors.New(a.Refusal)
			}
			return nil
		case <-ctx.Done():
		case <-time.After(retry):
		}
	}
	return ctx.Err()
}

// Close stops watching. The beacons fall silent within three seconds.
func (w *Watcher) Close() {
	w.stop()
	w.loop.Wait()
	w.conn.Close()
}
