package comms

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"net"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/internal/keyring"
)

const (
	// whyGrace is how long a wait needs no reason, beyond the round trip, since peers seldom start together.
	whyGrace = time.Second
	// Strangers on the bus are asked for their missions once a surveyBeat, and have surveyWait to answer.
	surveyBeat = 10 * time.Second
	surveyWait = 2 * time.Second
	// callerMemory is how long a caller with wrong keys is a reason, beyond a handshake. One that is still there calls again sooner.
	callerMemory = 3 * time.Second
	// meetingTrips is how many round trips a peer that is connected may take to be met.
	meetingTrips = 4
	mostReasons  = 4

	sameKeygen = "both ends need a folder from one run of 'cuff keygen'"
)

// Waiting is what a meeting waits for.
type Waiting struct {
	// Missing is as Meeting.Missing gives it.
	Missing []string
	// AwaitsGo says that nobody has given the go that the team needs.
	AwaitsGo bool
	// Why has what is known of why they are missing, the gravest first.
	Why []string
}

// For names what is waited for, or is empty if that is only the agreement on the start.
func (w Waiting) For() []string {
	if len(w.Missing) == 0 && w.AwaitsGo {
		return []string{"the operator's go"}
	}
	names := slices.Clone(w.Missing)
	for i, name := range names {
		if name == "?" {
			names[i] = "a peer"
		}
	}
	return names
}

// String returns a line for a log, or "" if there is nothing to say.
func (w Waiting) String() string {
	names := w.For()
	if len(names) == 0 {
		return ""
	}
	return strings.TrimSuffix("waiting for "+strings.Join(names, ", ")+": "+strings.Join(w.Why, "; "), ": ")
}

// Waiting returns how the meeting stands.
func (m *Meeting) Waiting() Waiting {
	w := Waiting{Missing: m.Missing(), AwaitsGo: m.Held()}
	if len(w.Missing) > 0 {
		w.Why = m.inquiry.why(m.conn, w.Missing, m.config.Size-1-len(w.Missing))
	}
	return w
}

// Why returns what is known of why agents are not heard, the gravest first.
func (w *Watcher) Why() []string {
	w.mu.Lock()
	heard := len(w.agents)
	w.mu.Unlock()
	if heard > 0 {
		return abridgeReasons(slices.Concat(w.inquiry.server.faults(nil), w.inquiry.server.silences(w.conn, nil)))
	}
	return w.inquiry.why(w.conn, nil, 0)
}

// Why returns what is known of why peers are not heard, whatever their mission.
func (s *Server) Why() []string {
	return abridgeReasons(slices.Concat(s.faults(nil), s.silences(nil, nil)))
}

// faults lists what is set up wrongly between this server and the missing agents, or with nil any.
func (s *Server) faults(missing []string) (why []string) {
	for _, u := range s.Unreached() {
		switch {
		case errors.Is(u.Err, ErrCredentials):
			why = append(why, "wrong keys at "+u.Address+": "+sameKeygen)
		case !errors.Is(u.Err, ErrNoAnswer):
			why = append(why, fmt.Sprintf("%s answers, but %v", u.Address, u.Err))
		}
	}
	if host := s.log.lastRefused(callerMemory + handshakeWaits*s.RoundTrip()); host != "" && len(why) == 0 {
		why = append(why, "wrong keys in a call from "+host+": "+sameKeygen)
	}
	far, _ := s.farTroubles(missing)
	return slices.Concat(why, far, s.refusals.of(missing))
}

// silences lists where nobody answers. conn may be nil.
func (s *Server) silences(conn *nats.Conn, missing []string) (why []string) {
	var silent []string
	for _, u := range s.Unreached() {
		if errors.Is(u.Err, ErrNoAnswer) {
			silent = append(silent, u.Address)
		}
	}
	if len(silent) > 0 {
		why = append(why, "no answer from "+strings.Join(abridgeReasons(silent), ", "))
	}
	if s.nats == nil && conn != nil && !conn.IsConnected() {
		why = append(why, "no answer from the server any more")
	}
	_, far := s.farTroubles(missing)
	return append(why, far...)
}

// farTroubles has what the long links know of the missing agents, and of callers with no name.
func (s *Server) farTroubles(missing []string) (faults, silences []string) {
	troubles := s.long.troubles()
	for _, about := range slices.Sorted(maps.Keys(troubles)) {
		_, _, notAddress := net.SplitHostPort(about)
		switch why := troubles[about]; {
		case about == keyring.Operator, notAddress != nil && !concerns(missing, about):
		case strings.HasPrefix(why, ErrNoAnswer.Error()), strings.HasPrefix(why, "heard from"): // both are usual at first
			silences = append(silences, why)
		default:
			faults = append(faults, why)
		}
	}
	return faults, silences
}

// concerns reports whether a member may be among the missing, some of whom may have no name.
func concerns(missing []string, member string) bool {
	return missing == nil || slices.Contains(missing, member) || slices.Contains(missing, "?")
}

func abridgeReasons(all []string) []string {
	if len(all) <= mostReasons {
		return all
	}
	return append(all[:mostReasons:mostReasons], fmt.Sprintf("and %d more", len(all)-mostReasons))
}

// inquiry finds out why some of a mission are not heard. It asks the bus only while it is itself asked.
type inquiry struct {
	server  *Server
	mission string
	began   time.Time

	mu sync.Mutex
	// routes is how many there have been since changed.
	routes  int
	changed time.Time
	// strangers is since when the bus has had more processes than the mission's, or zero.
	strangers, surveyed time.Time
	elsewhere           map[string]sightedIn // by agent
}

type sightedIn struct {
	mission string
	at      time.Time
}

func newInquiry(server *Server, mission string) *inquiry {
	return &inquiry{server: server, mission: mission, began: time.Now(), changed: time.Now(), elsewhere: map[string]sightedIn{}}
}

// why explains the absence of the missing agents, or with nil of any. heard counts the others.
func (q *inquiry) why(conn *nats.Conn, missing []string, heard int) []string {
	s := q.server
	q.mu.Lock()
	defer q.mu.Unlock()
	if s.nats != nil && s.nats.NumRoutes() != q.routes {
		q.routes, q.changed = s.nats.NumRoutes(), time.Now()
	}
	switch crowded := s.nats == nil || q.routes > heard; {
	case !crowded:
		q.strangers = time.Time{}
	case q.strangers.IsZero():
		q.strangers = time.Now()
	case time.Since(q.strangers) > whyGrace+2*s.RoundTrip() && time.Since(q.surveyed) > surveyBeat+2*s.RoundTrip():
		q.survey(conn)
	}
	why := slices.Concat(s.faults(missing), q.otherMissions(missing))
	if time.Since(q.began) < whyGrace {
		return abridgeReasons(why)
	}
	why = append(why, s.silences(conn, missing)...)
	if len(why) == 0 && time.Since(q.changed) > 2*whyGrace+meetingTrips*s.RoundTrip() {
		why = []string{q.lastResort()}
	}
	return abridgeReasons(why)
}

// lastResort is the reason when nothing is known to be wrong.
func (q *inquiry) lastResort() string {
	switch s := q.server; {
	case s.nats == nil:
		return fmt.Sprintf("no answer in the mission %.60q, though the server is there", q.mission)
	case s.long != nil && s.listener == nil:
		return "no answer yet over the long links"
	case q.routes < len(s.peers):
		return "no answer yet: still calling " + strings.Join(abridgeReasons(s.peers), ", ")
	case q.routes == 0 && s.listener != nil:
		return "no answer: no call has come to " + s.Route() + ", and no peer's address is listed"
	}
	return fmt.Sprintf("no answer in the mission %.60q, though each listed address answers", q.mission)
}

// survey asks every beacon on the bus for its mission. The caller holds the lock.
func (q *inquiry) survey(conn *nats.Conn) {
	q.surveyed = time.Now()
	sub, err := conn.Subscribe(everyStatus, func(msg *nats.Msg) {
		var b bulletin
		if !b.decode(msg.Data) || b.Agent == "" || b.Mission == q.mission || msg.Subject != statusSubject(b.Mission) {
			return
		}
		q.mu.Lock()
		defer q.mu.Unlock()
		if _, known := q.elsewhere[b.Agent]; known || len(q.elsewhere) < maxTeam {
			q.elsewhere[b.Agent] = sightedIn{b.Mission, time.Now()}
		}
	})
	if err != nil {
		return
	}
	send(conn, anyMission, call{From: rand.Text()[:12]})
	time.AfterFunc(surveyWait+q.server.RoundTrip(), func() { _ = sub.Unsubscribe() }) // or the connection has closed
}

// otherMissions names the missing agents that fly under another name. The caller holds the lock.
func (q *inquiry) otherMissions(missing []string) (why []string) {
	agents := map[string][]string{}
	for _, agent := range slices.Sorted(maps.Keys(q.elsewhere)) {
		seen := q.elsewhere[agent]
		if concerns(missing, agent) && !q.strangers.IsZero() && time.Since(seen.at) < surveyBeat+surveyWait+3*q.server.RoundTrip() {
			agents[seen.mission] = append(agents[seen.mission], agent)
		}
	}
	for _, mission := range slices.Sorted(maps.Keys(agents)) {
		why = append(why, fmt.Sprintf("another mission's name: %.60q at %.80s, and %.60q here; give all the same --mission",
			mission, strings.Join(abridgeReasons(agents[mission]), ", "), q.mission))
	}
	return why
}

// explained is an error in a user's words, behind which errors.Is still finds its cause.
type explained struct {
	text  string
	cause error
}

func (e explained) Error() string { return e.text }
func (e explained) Unwrap() error { return e.cause }

// gaveUp words a wait that ctx has ended.
func gaveUp(ctx context.Context, text string) error { return explained{text, ctx.Err()} }

// notSigning warns, once, an agent whose peers sign that its own folder has lost the files for that.
func (m *Meeting) notSigning(msg *nats.Msg) {
	if s := m.config.Server; s.voices.ring == nil && msg.Header.Get(sealHeader) != "" {
		s.refusals.once("a peer signs its messages and will refuse this agent's, whose keys lack " + keyring.Files + ": copy the whole folder")
	}
}
