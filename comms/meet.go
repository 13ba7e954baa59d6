package comms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/timelines"
)

// DefaultAllowance is how far apart two clocks may be, unless a meeting says otherwise.
const DefaultAllowance = time.Second

// Hello is what an agent tells the others before the start.
type Hello struct {
	Agent string
	// Digest stands for the team's plan. Those that are not empty must be equal.
	Digest string
	// Speed is plan seconds for each real second. All must be equal.
	Speed float64
	// Sends and Awaits are event names, up to 16 MiB of them as JSON.
	Sends, Awaits []string
	// Split stands for shares that confirm handovers, which the team flies if all
	// with a Digest have the same. If one has none, all fly what Digest stands for.
	Split string
}

// MeetConfig says who meets whom.
type MeetConfig struct {
	Server  *Server
	Mission string
	Hello   Hello
	// Team names every agent, this one too. If it is empty, any Size agents are the team.
	Team []string
	Size int
	// Allowance is how far apart two agents' clocks may be; 0 means DefaultAllowance.
	Allowance time.Duration
	// ClockError, if set, is how far apart the plan takes two clocks to be at most, in plan time.
	// Agents that are shown to be further apart refuse to start, and no clock is corrected.
	ClockError *timelines.Time
	// Delays has the plan's bounds for the way to and from each other agent, if the real links should keep them.
	Delays map[string]Delays
	// Countdown is the time from agreement to the start, beyond what slow links need. The team takes its longest.
	Countdown time.Duration
	// Start, if set, is already fixed. Nobody is waited for, and it is told to whoever asks.
	Start time.Time
	// Run, with Start, is what Meeting.Run gave before a restart.
	Run int64
	// Observer joins as no agent: it is not waited for, and needs no Hello, Team or Size.
	Observer bool
	// WaitForGo holds the whole team until somebody calls Go.
	WaitForGo bool
	// OnChange, if set, is called from Wait, at first and whenever the missing
	// agents change. Where Team is empty each has the name "?".
	OnChange func(missing []string)
	// OnWait, if set, is called from Wait, at first and whenever what it waits for, or why, changes.
	OnWait func(Waiting)

	skew time.Duration // sets this clock wrong, in tests
}

// Delays are the bounds on the way from another agent, and to it.
type Delays struct{ In, Out timelines.Bounds }

// Member is an agent at a meeting.
type Member struct {
	Hello
	// Offset is its clock less this machine's, give or take Uncertainty. An
	// offset that the round trip could explain counts as 0.
	Offset, Uncertainty time.Duration
}

// Meeting is one participant's part in agreeing on the start. It answers those
// who come late until Close. It is safe for concurrent use.
type Meeting struct {
	config  MeetConfig
	subject string
	conn    *nats.Conn
	born    time.Time
	// verifier is nil unless the keys name their members.
	verifier *verifier
	inquiry  *inquiry

	changed, toSend signal
	done            chan struct{}
	closing         sync.Once
	loop            sync.WaitGroup

	mu      sync.Mutex
	barrier *barrier
}

// OpenMeeting joins a meeting. Wait then returns once its start is agreed.
func OpenMeeting(c MeetConfig) (*Meeting, error) {
	c.Allowance, c.Size = cmp.Or(c.Allowance, DefaultAllowance), cmp.Or(len(c.Team), c.Size)
	if err := c.validate(); err != nil {
		return nil, err
	}
	m := &Meeting{
		config: c, subject: "cuff." + token(c.Mission) + ".meet", born: time.Now(), inquiry: newInquiry(c.Server, c.Mission),
		changed: make(signal, 1), toSend: make(signal, 1), done: make(chan struct{}),
	}
	var err error
	if m.barrier, err = newBarrier(c, m.now()); err != nil {
		return nil, err
	}
	if err = m.takeVoice(); err != nil {
		return nil, err
	}
	if m.conn, _, err = c.Server.subscribe(m.receive, m.subject, m.subject+"."+m.barrier.self.ID); err != nil {
		return nil, fmt.Errorf("joining mission %q: %w", c.Mission, err)
	}
	m.loop.Go(m.speak)
	c.Server.long.attend(m)
	return m, nil
}

func (c MeetConfig) validate() error {
	switch {
	case c.Server == nil:
		return errors.New("a meeting needs a server")
	case c.Allowance < 0 || c.Countdown < 0 || c.Countdown > maxCountdown:
		return errors.New("the clock allowance cannot be negative, and the countdown must be from 0 to 24 hours")
	case c.Size > maxTeam || (c.Size < 1 && c.Start.IsZero() && !c.Observer):
		return fmt.Errorf("a meeting is of 1 to %d agents", maxTeam)
	case c.Observer:
		return nil
	case len(c.Team) > 0 && !slices.Contains(c.Team, c.Hello.Agent):
		return fmt.Errorf("the team has no agent %q", c.Hello.Agent)
	case max(len(c.Hello.Digest), len(c.Hello.Split)) > maxText || math.IsNaN(c.Hello.Speed) || math.IsInf(c.Hello.Speed, 0):
		return fmt.Errorf("a digest is at most %d bytes, and a speed is a finite number", maxText)
	}
	return checkName("agent", c.Hello.Agent, maxAgentName)
}

// now reads the wall clock as it was at the opening, run on steadily since.
func (m *Meeting) now() micros {
	return micros(m.born.Add(m.config.skew + time.Since(m.born)).UnixMicro())
}

// Wait returns once the start is agreed, or with the reason why it cannot be.
// Only one goroutine may wait at a time.
func (m *Meeting) Wait(ctx context.Context) error {
	var shown []string
	var said string
	for first := true; ; first = false {
		m.mu.Lock()
		missing := m.barrier.missing(m.now())
		over, err := m.barrier.outcome(m.now())
		m.mu.Unlock()
		if m.config.OnChange != nil && (first || !slices.Equal(missing, shown)) {
			m.config.OnChange(missing)
		}
		if m.config.OnWait != nil {
			if w := m.Waiting(); first || w.String() != said {
				said = w.String()
				m.config.OnWait(w)
			}
		}
		if shown = missing; over {
			return err
		}
		select {
		case <-m.changed:
		case <-m.done:
			return errors.New("the meeting was closed")
		case <-ctx.Done():
			return errors.Join(gaveUp(ctx, "still "+cmp.Or(m.Waiting().String(), "waiting for the start to be agreed")), m.config.Server.log.refused())
		}
	}
}

// Start returns the agreed start by this machine's clock, or the zero time if
// there is none yet. It has a monotonic reading.
func (m *Meeting) Start() time.Time {
	if fixed := m.config.Start; !fixed.IsZero() {
		return m.born.Add(fixed.Sub(m.born))
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.barrier.self.Start == nil {
		return time.Time{}
	}
	return m.born.Add(time.UnixMicro(int64(*m.barrier.self.Start)).Sub(m.born))
}

// Attended reports whether this agent was there before the start was agreed.
func (m *Meeting) Attended() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.barrier.self.Roster != ""
}

// ByClock reports, once the start is agreed, whether the team does without the hello's Split.
func (m *Meeting) ByClock() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.barrier.self.byClock()
}

// Compare is for a start that was fixed, so that nobody has checked the plans. It
// greets the team again, and says how those met so far differ, and whether that is all of them.
func (m *Meeting) Compare() (differences []string, whole bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	agents := m.barrier.agents()
	for _, g := range agents {
		if why := plansDiffer(m.barrier.self, g); why != "" && g.Start != nil && g.Refusal == "" {
			differences = append(differences, why)
		}
	}
	m.barrier.news = true
	m.toSend.raise()
	return differences, len(agents) >= m.config.Size
}

// Members returns the agents met so far, this one too, in order of name. That
// is the whole team unless this one came late or its start was fixed.
func (m *Meeting) Members() []Member {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.barrier.members()
}

// Missing returns the agents who have yet to come, as OnChange names them.
func (m *Meeting) Missing() []string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.barrier.missing(m.now())
}

// Held reports whether the team waits for a go that nobody has given.
func (m *Meeting) Held() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.barrier.self.Start == nil && m.barrier.held()
}

// Go lets a team that waits for it start, as soon as all have met.
func (m *Meeting) Go() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.barrier.giveGo()
	m.toSend.raise()
}

// Dropped returns how many messages were malformed, oversized or part of a flood.
func (m *Meeting) Dropped() int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.barrier.dropped
}

// Close leaves the meeting. It may be called more than once.
func (m *Meeting) Close() {
	m.closing.Do(func() {
		close(m.done)
		m.loop.Wait()
		drain(m.conn, signOffLimit)
		m.conn.Close()
	})
}
