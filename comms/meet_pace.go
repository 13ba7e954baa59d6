package comms

import (
	"time"

	"github.com/cuff/cuff/timelines"
)

const (
	// A process is live until it has missed this many beats.
	liveBeats = 10
	// slowBeat is the beat on a link whose round trip is that long, or longer.
	slowBeat = micros(1e6)
	// longestBeat bounds what a card may state.
	longestBeat = 60 * slowBeat
	// After this many of its cards a peer's clock is judged, however vaguely. A slow link gets fewer.
	enoughSamples     = 10
	enoughSlowSamples = 2
)

// quickBeat is the time between cards on fast links. Each agent reads every
// card, and each card lists every agent, so it grows with the square of the team.
func (r *barrier) quickBeat() micros {
	size := time.Duration(max(r.config.Size, min(len(r.guests), maxTeam)))
	return toMicros(max(100*time.Millisecond, size*size*300*time.Microsecond))
}

// beat is the time between cards.
func (r *barrier) beat() micros { return max(r.quickBeat(), r.self.Beat) }

func (r *barrier) slow() bool { return r.beat() > r.quickBeat() }

// pace sets the beat by the slowest link. The round trip counts what is queued, so that a narrow link is not flooded.
func (r *barrier) pace(now micros) {
	trip := r.roundTrip
	for _, g := range r.guests {
		if g == r.self || g.samples == 0 || !r.live(now, g) {
			continue
		}
		if g.Beat == 0 { // it expects the quick beat of all, as the first release does
			trip = 0
			break
		}
		if back, echoed := g.hears[r.self.ID]; echoed {
			trip = max(trip, back+g.lastLag)
		}
	}
	r.self.Beat = max(r.quickBeat(), min(trip, slowBeat))
}

// beatOf is the longer of this process's beat and a guest's.
func (r *barrier) beatOf(g *guest) micros { return max(r.beat(), g.Beat) }

func (r *barrier) fresh(now, then micros) bool { return now-then < liveBeats*r.beat() }

func (r *barrier) live(now micros, g *guest) bool {
	return g == r.self || now-g.last < liveBeats*r.beatOf(g)
}

// countdown is what this agent needs. Word of the start must reach the farthest
// peer, and word that its radio has joined must come back, before the first
// fact is sent. On top comes room for a slow crossing, and for two lost cards.
func (r *barrier) countdown(team []*guest) micros {
	var reach micros
	for _, g := range team {
		trip := 2 * g.clock.Error
		crossing := trip
		if d, ok := r.config.Delays[g.Agent]; ok && max(d.In.Max, d.Out.Max).Finite() {
			crossing = min(r.realTime(max(d.In.Max, d.Out.Max)), 2*trip)
		}
		reach = max(reach, trip+max(crossing, g.delivery))
	}
	return min(toMicros(r.config.Countdown)+reach+2*(r.beat()-r.quickBeat()), toMicros(maxCountdown))
}

// realTime returns how long a finite plan time lasts.
func (r *barrier) realTime(t timelines.Time) micros {
	if speed := r.config.Hello.Speed; speed > 0 {
		return micros(min(float64(t)/speed, maxMicros))
	}
	return micros(t)
}
