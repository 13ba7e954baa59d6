package assistant

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// glanceAhead is how many coming events a Glance gives a time for.
const glanceAhead = 16

// Glance is how an agent stands, for an onlooker. Its reader may keep it, but not change it.
type Glance struct {
	// Revision is that of the agent when it was taken.
	Revision int64
	// Took is how long it kept the agent from deciding.
	Took     time.Duration
	Phase    Phase
	Alarms   []string
	Question *Question
	// Awaiting lists the prompts that are due, and the agent's own contingent
	// events that are under way, and then its peers'.
	Awaiting []Awaited
	// Overrun names the ends of the activities that are overdue or have failed.
	Overrun []string
	// Ahead has, for the agent's next few actions, the latest that each will fall due.
	Ahead []Timed

	// These are the whole run's, in the order learnt. A later Glance only adds to them.
	Happened []Happening
	Heard    []Timed
	Notes    []mission.Note
}

// Awaited is an event that Observe would take now.
type Awaited struct {
	Event, Action string
	Window        timelines.Bounds
	// Prompt is an action that is due, and Foreign an event of a peer.
	Prompt, Foreign bool
}

// Timed is an event and a time.
type Timed struct {
	Event string         `json:"event"`
	At    timelines.Time `json:"at"`
}

// Happening is one of the agent's own events, and the bounds on its true time.
// One that is Assumed comes again if it is reported after all.
type Happening struct {
	Event string `json:"event"`
	timelines.Bounds
	Assumed bool `json:"assumed,omitempty"`
}

// onlookers is what an agent keeps so that it can be glanced at.
type onlookers struct {
	revision  atomic.Int64
	happened  []Happening
	witnessed []bool // by event: happened has it for sure
	peersNews []Timed

	glances    chan chan Glance
	stopped    chan struct{} // closed once lastGlance is set
	lastGlance Glance
}

func (a *Agent) leaveGlance() {
	a.lastGlance = a.glance()
	close(a.stopped)
}

// Revision changes whenever a Glance might, but for the passing of time.
func (a *Agent) Revision() int64 { return a.revision.Load() }

// Radio returns the agent's radio, or nil.
func (a *Agent) Radio() *comms.Radio { return a.config.Radio }

// Plan returns the mission's plan, whose events a Glance names.
func (a *Agent) Plan() *timelines.Plan { return a.config.Mission.Plan }

// Now returns the plan time, and its speed.
func (a *Agent) Now() (timelines.Time, float64) { return a.config.Clock.Now(), a.config.Clock.Speed() }

// Glance waits for a pause between decisions. It takes time in proportion to
// the agent's share of the plan, and copies nothing of the past.
func (a *Agent) Glance(ctx context.Context) (Glance, error) {
	reply := make(chan Glance, 1)
	select {
	case a.glances <- reply:
		return <-reply, nil
	case <-a.stopped:
		return a.lastGlance, nil
	case <-ctx.Done():
		return Glance{}, ctx.Err()
	}
}

// Owns returns an event's first name, and whether it is the agent's own and not a peer's.
func (a *Agent) Owns(name string) (event string, own bool, err error) {
	e, err := a.find(name)
	if err != nil {
		return "", false, err
	}
	return a.plan.Events[e].Name, !a.plan.Foreign(e), nil
}

func (a *Agent) glance() (g Glance) {
	defer func(began time.Time) { g.Took = time.Since(began) }(time.Now())
	g = Glance{
		Revision: a.Revision(), Phase: a.phase(), Alarms: a.alarms(),
		Happened: slices.Clip(a.happened), Heard: slices.Clip(a.peersNews), Notes: slices.Clip(a.desk.Notes()),
	}
	if a.dispatcher.Done() {
		return g
	}
	g.Question, _ = a.question()
	g.Awaiting = a.awaiting()
	for _, e := range a.dispatcher.Blockers() {
		g.Overrun = append(g.Overrun, a.plan.Events[e].Name)
	}
	outlooks := slices.DeleteFunc(a.dispatcher.Forecast(a.config.Clock.Now()), func(o dispatch.Outlook) bool {
		return a.part.Program.Contingent(o.Event) || a.plan.Events[o.Event].Hidden
	})
	for _, o := range outlooks[:min(len(outlooks), glanceAhead)] {
		g.Ahead = append(g.Ahead, Timed{a.plan.Events[o.Event].Name, o.By})
	}
	return g
}

func (a *Agent) awaiting() []Awaited {
	var own, foreign []Awaited
	for _, p := range a.dispatcher.Prompts() {
		own = append(own, Awaited{Event: a.plan.Events[p.Event].Name, Action: a.action(p.Event).Action, Window: p.Window, Prompt: true})
	}
	for _, r := range a.running() {
		own = append(own, Awaited{Event: a.nameForReport(r.Event), Action: "Done: " + r.Label, Window: r.End})
	}
	for _, c := range a.plan.Constraints {
		if !c.Contingent || !a.plan.Foreign(c.To) || a.dispatcher.Status(c.From).How == "" {
			continue
		}
		if s, name := a.dispatcher.Status(c.To), a.plan.Events[c.To].Name; !s.Reported {
			foreign = append(foreign, Awaited{Event: name, Action: "Done: " + name, Window: s.Known, Foreign: true})
		}
	}
	slices.SortStableFunc(own, func(x, y Awaited) int { return cmp.Compare(x.Window.Max, y.Window.Max) })
	return append(own, foreign...)
}

// witness keeps an own event for onlookers, once it is settled or reported.
func (a *Agent) witness(e timelines.EventID) {
	s := a.status(e)
	sure := s.Reported || s.How == dispatch.Executed
	if !sure && s.How == "" || a.witnessed[e] || e == timelines.Start || a.plan.Foreign(e) {
		return
	}
	if !s.Known.Max.Finite() {
		s.Known = timelines.Exactly(max(s.At, s.Known.Min))
	}
	a.witnessed[e] = sure
	for _, name := range a.plan.Events[e].Names() {
		a.happened = append(a.happened, Happening{name, s.Known, !sure})
	}
}
