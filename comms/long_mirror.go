package comms

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/cuff/cuff/comms/internal/longlink"
	"github.com/cuff/cuff/timelines"
)

// watching is a bridge's part between consoles and agents.
type watching struct {
	// watcher looks at the agents on this side for those far away. It is nil while nobody asks.
	watcher   *Watcher
	sightings []Sighting
	// calledAt is when a watcher on this bus last called.
	calledAt time.Time
	// errands are the orders that have come from afar, and carried those that have been sent there.
	errands []*errand
	carried map[errandID]*outcome
}

func newWatching() watching { return watching{carried: map[errandID]*outcome{}} }

// mirror is what a link has brought of far agents' bulletins.
type mirror struct {
	shown map[string]*shown // by process
	// asked is what the far process was last told is wanted.
	asked  want
	follow []string
	size   int
}

// shown is one far process, as its beacon last was.
type shown struct {
	update
	// takenAt is when its plan time was Now, by this clock.
	takenAt time.Time
	records map[string][]json.RawMessage

	// published has how many of each feed's records the bus has been given, at publishedAt.
	published   map[string]int
	publishedAt time.Time
}

// ownTime returns by this process's clock an instant that has passed by that of the far one.
func (r *remote) ownTime(now time.Time, far micros) time.Time {
	offset, within, _ := r.Clock()
	own := far - reading{toMicros(offset), toMicros(within)}.best()
	return now.Add(-max(0, micros(now.UnixMicro())-own).duration())
}

func (r *remote) takeUpdate(now time.Time, u update) {
	s := r.shown[u.From]
	if !u.valid() || !u.At.sane() || u.Agent == "" || s != nil && s.Agent != u.Agent {
		return
	}
	if s == nil {
		if s = r.newShown(u); s == nil {
			return
		}
	}
	panels, feeds := s.Panels, s.Feeds
	for name, panel := range u.Panels {
		if panels[name] != nil || len(panels) < maxTopics {
			panels[name] = panel
		}
	}
	for name, e := range u.Feeds {
		if _, known := feeds[name]; !known && len(feeds) >= maxTopics {
			continue
		}
		feeds[name] = excerpt{Len: e.Len, OnDemand: e.OnDemand}
		if e.At == len(s.records[name]) && r.size < maxCopied {
			s.records[name] = append(s.records[name], e.Records...)
			r.size += sizeOf(e.Records)
		}
	}
	s.update, s.takenAt, s.publishedAt = u, r.ownTime(now, u.At), time.Time{}
	s.Panels, s.Feeds = panels, feeds
}

func sizeOf(records []json.RawMessage) (size int) {
	for _, record := range records {
		size += len(record) + factCost
	}
	return size
}

// newShown has a process take the place of its agent's last, or returns nil if there are too many.
func (r *remote) newShown(u update) *shown {
	for process, old := range r.shown {
		if old.Agent == u.Agent {
			for _, records := range old.records {
				r.size -= sizeOf(records)
			}
			delete(r.shown, process)
		}
	}
	if len(r.shown) >= maxTeam {
		return nil
	}
	if r.shown == nil {
		r.shown = map[string]*shown{}
	}
	s := &shown{records: map[string][]json.RawMessage{}, published: map[string]int{}}
	s.Panels, s.Feeds, r.shown[u.From] = map[string]json.RawMessage{}, map[string]excerpt{}, s
	return s
}

// source returns the link that best shows a process, and what it shows, or nil.
func (b *bridge) source(now time.Time, process string) (best *remote, s *shown) {
	for _, r := range b.remotes {
		if own := r.shown[process]; own != nil && !own.Silent && (r.Up(now) || own.Last) && (best == nil || r.Peer() == own.Agent) {
			best, s = r, own
		}
	}
	return best, s
}

// overhearCall notes that somebody watches, and answers a call for a page of a far process's feed.
func (b *bridge) overhearCall(now time.Time, process string, data []byte) {
	var c call
	if len(data) > maxCall || !c.decode(data) {
		return
	}
	if b.watcher == nil || c.From != b.watcher.id {
		b.calledAt = now
	}
	r, s := b.source(now, process)
	if s == nil {
		return
	}
	feed, known := s.Feeds[c.Feed]
	switch key := process + " " + c.Feed; {
	case c.At < len(s.records[c.Feed]):
		passOn(b, s.Agent, statusSubject(s.Mission)+"."+c.From, bulletin{Version: wireVersion, From: process, Feeds: map[string]excerpt{c.Feed: s.excerpt(c.Feed, c.At)}})
	case known && feed.OnDemand && !slices.Contains(r.follow, key):
		r.follow = append(slices.Clone(r.follow[max(0, len(r.follow)-maxTeam):]), key)
	}
}

func (s *shown) excerpt(feed string, at int) excerpt {
	records := s.records[feed]
	e := Feed{Len: len(records), Record: func(i int) json.RawMessage { return records[i] }}.excerpt(at)
	e.Len, e.OnDemand = s.Feeds[feed].Len, s.Feeds[feed].OnDemand
	return e
}

// tendWatchers serves consoles on both sides of the links, and reports whether there are any.
func (b *bridge) tendWatchers(now time.Time) bool {
	watched := b.feed(now)
	b.runErrands(now)
	for _, r := range b.remotes {
		if r.Console() || r.stranger {
			continue
		}
		w := b.wantOf(now, r)
		if !reflect.DeepEqual(w, r.asked) && r.Alive(now) && !r.Busy(longlink.Orders) {
			r.tell(longlink.Orders, control{Want: &w}, nil)
			r.asked = w
		}
		for process, s := range r.shown {
			if best, _ := b.source(now, process); w.On && best == r && now.Sub(s.publishedAt) >= watchBeat {
				b.show(now, s)
			}
		}
		watched = watched || w.On
	}
	return watched
}

// wantOf returns what to ask of a link: for a watcher on this bus, or else for one beyond another link.
func (b *bridge) wantOf(now time.Time, r *remote) want {
	if b.config.Agent == "" || now.Sub(b.calledAt) < watchLease {
		return want{On: true, Onward: true, Skip: b.reaches(now, r), Follow: r.follow}
	}
	for _, other := range b.remotes {
		if w := other.want(now); other != r && w.On && w.Onward && !slices.Contains(w.Skip, r.Peer()) && other.Up(now) {
			return want{On: true, Skip: append(b.reaches(now, r), w.Skip...), Follow: r.follow}
		}
	}
	return want{}
}

// show publishes a bulletin as the far process's beacon would, with its clock brought up to date.
func (b *bridge) show(now time.Time, s *shown) {
	m, age := s.bulletin, now.Sub(s.takenAt)
	m.Lag, m.Feeds = max(1, m.Lag+toMicros(age)), maps.Clone(s.Feeds)
	if !m.Last {
		m.Now = m.Now.Add(timelines.Seconds(age.Seconds() * m.Speed))
	}
	for name, records := range s.records {
		if from := s.published[name]; from < len(records) && (!s.Feeds[name].OnDemand || m.Last) {
			m.Feeds[name] = s.excerpt(name, from)
			s.published[name] = from + len(m.Feeds[name].Records)
			// A watcher asks for no page of a process that has left.
			m.Last = m.Last && s.published[name] == len(records)
		}
	}
	s.publishedAt = now
	passOn(b, s.Agent, statusSubject(s.Mission), m)
}
