package comms

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/cuff/cuff/comms/internal/longlink"
)

// A console that is far away has no bulletins of the agents' own. The bridge at their end
// watches them in its place and sends what has changed, and the one at its end shows that.

// want is what a far process asks to be sent.
type want struct {
	On bool `json:"on,omitempty"`
	// Onward lets the request cross one more long link.
	Onward bool `json:"onward,omitempty"`
	// Skip names the agents that it hears by other ways.
	Skip []string `json:"skip,omitempty"`
	// Follow lists the feeds that it wants beyond those that every bulletin extends, each as process, space, name.
	Follow []string `json:"follow,omitempty"`
}

// update is what has changed of one process.
type update struct {
	// At is when its plan time was Now, by the sender's clock.
	At micros `json:"at"`
	bulletin
	// Silent says that the sender no longer hears it.
	Silent bool `json:"silent,omitempty"`
}

// feeder is what a link has been sent of the agents' bulletins.
type feeder struct {
	// wanted is nil until the far process has said.
	wanted *want
	fed    map[string]*fed // by process
	fedAt  time.Time
}

type fed struct {
	at           time.Time
	panels       map[string]json.RawMessage
	lengths      map[string]int
	records      map[string]int
	left, silent bool
}

// want returns what the far process wants now. A console is not kept waiting a round trip for having to ask.
func (r *remote) want(now time.Time) want {
	switch {
	case !r.Alive(now) || r.stranger:
		return want{}
	case r.wanted != nil:
		return *r.wanted
	}
	return want{On: r.Console(), Onward: true}
}

// feed watches the agents on this side while any link wants that, and reports whether one does.
func (b *bridge) feed(now time.Time) bool {
	hungry := slices.DeleteFunc(slices.Clone(b.remotes), func(r *remote) bool { return !r.want(now).On })
	if len(hungry) == 0 || b.config.Agent == "" {
		b.stopWatching()
		return false
	}
	if b.watcher == nil {
		var err error
		if b.watcher, err = Watch(b.server, b.mission); err != nil { // the server has stopped
			return false
		}
	}
	b.sightings = b.watcher.Sightings()
	for _, s := range b.sightings {
		for name, c := range s.Feeds {
			asked := slices.ContainsFunc(hungry, func(r *remote) bool { return r.follows(now, s, name) })
			if asked != c.followed {
				b.watcher.Follow(s.Agent, name, asked)
			}
		}
	}
	for _, r := range hungry {
		b.feedLink(now, r)
	}
	return true
}

func (b *bridge) stopWatching() {
	if b.watcher != nil {
		b.watcher.Close()
	}
	b.watcher, b.sightings = nil, nil
}

// follows reports whether the far process is to get a feed's records.
func (r *remote) follows(now time.Time, s Sighting, feed string) bool {
	return !s.Feeds[feed].onDemand || slices.Contains(r.want(now).Follow, s.Process+" "+feed)
}

// shows reports whether a link is to be told of a process.
func (r *remote) shows(now time.Time, s Sighting) bool {
	w := r.want(now)
	return w.On && r.shown[s.Process] == nil && (r.Console() || s.Agent != r.Peer()) && !slices.Contains(w.Skip, s.Agent)
}

func silent(now time.Time, s Sighting) bool { return !s.Left && now.Sub(s.Heard) > watchLease }

func (b *bridge) feedLink(now time.Time, r *remote) {
	if r.Busy(longlink.Status) {
		return
	}
	// Changes gather meanwhile, so that a slow link carries few updates and none that is stale.
	rested := now.Sub(r.fedAt) >= max(watchPace/2, r.Beat()/8)
	for _, s := range b.sightings {
		if !r.shows(now, s) || !rested && !s.Left {
			continue
		}
		if u, news := r.updateOf(now, s); news {
			u.Mission, r.fedAt = b.mission, now
			r.tell(longlink.Status, control{Update: &u}, nil)
		}
	}
	maps.DeleteFunc(r.fed, func(process string, _ *fed) bool {
		return !slices.ContainsFunc(b.sightings, func(s Sighting) bool { return s.Process == process }) && len(r.fed) > maxTeam
	})
}

// updateOf returns what the link lacks of a process, and reports whether to send that.
func (r *remote) updateOf(now time.Time, s Sighting) (u update, news bool) {
	f := r.fed[s.Process]
	if f == nil {
		f = &fed{lengths: map[string]int{}, records: map[string]int{}}
		if r.fed == nil {
			r.fed = map[string]*fed{}
		}
		r.fed[s.Process] = f
	}
	at := s.Heard
	u = update{At: micros(at.UnixMicro()), Silent: silent(now, s), bulletin: bulletin{
		Version: wireVersion, From: s.Process, Agent: s.Agent, Now: s.Now, Speed: s.Speed, Lag: toMicros(s.Lag),
		Panels: maps.Clone(s.Panels), Feeds: map[string]excerpt{},
	}}
	maps.DeleteFunc(u.Panels, func(name string, panel json.RawMessage) bool { return bytes.Equal(panel, f.panels[name]) })
	// Compressed, that many bytes of records keep the link for a second or two.
	barrier, whole := min(r.Rate(), feedPage), true
	for _, name := range slices.Sorted(maps.Keys(s.Feeds)) {
		c := s.Feeds[name]
		e := excerpt{Len: c.Len, At: f.records[name], OnDemand: c.onDemand}
		for ; r.follows(now, s, name) && f.records[name] < len(c.Records); f.records[name]++ {
			if whole = barrier > 0; !whole {
				break
			}
			e.Records = append(e.Records, c.Records[f.records[name]])
			barrier -= len(c.Records[f.records[name]])
		}
		if length, told := f.lengths[name]; !told || len(e.Records) > 0 || length != c.Len {
			u.Feeds[name], f.lengths[name] = e, c.Len
		}
	}
	u.Last = s.Left && whole
	// Numbers alone, such as a time that slips, wait for the link's beat.
	for name, panel := range u.Panels {
		news = news || shapeOf(panel) != shapeOf(f.panels[name])
	}
	news = news || len(u.Feeds) > 0 || u.Last != f.left || u.Silent != f.silent || at.Sub(f.at) >= r.Beat()
	if news {
		f.at, f.panels, f.left, f.silent = at, s.Panels, u.Last, u.Silent
	}
	return u, news
}

// showsOthers reports whether a far console watches another agent, still at work, through this process.
func (b *bridge) showsOthers(now time.Time) bool {
	return b.anyShown(now, func(_ *remote, s Sighting) bool { return s.Agent != b.self && !s.Left && !silent(now, s) && s.Lag == 0 })
}

// owesUpdates reports whether a far console has yet to be sent the last of a process that has left.
func (b *bridge) owesUpdates(now time.Time) bool {
	return b.anyShown(now, func(r *remote, s Sighting) bool { return s.Left && (r.fed[s.Process] == nil || !r.fed[s.Process].left) })
}

func (b *bridge) anyShown(now time.Time, test func(*remote, Sighting) bool) bool {
	for _, r := range b.remotes {
		if slices.ContainsFunc(b.sightings, func(s Sighting) bool { return r.Up(now) && r.shows(now, s) && test(r, s) }) {
			return true
		}
	}
	return false
}
