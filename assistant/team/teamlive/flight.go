// Package teamlive flies a robot team on the real clock: a Flight is one member
// as a process of its own, and a Demo is the whole team in one process.
package teamlive

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/digest"
	"github.com/cuff/cuff/assistant/internal/moon"
	"github.com/cuff/cuff/assistant/internal/telemetry"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/port"
	"github.com/cuff/cuff/assistant/team"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// countdown lets the word of the start get round.
const countdown = 500 * time.Millisecond

// Event is a line of a member's output: a task's start or end, or else "leader", "planning", "goal" or "gave-up".
type Event struct {
	Event string         `json:"event"`
	Agent string         `json:"agent"`
	Time  timelines.Time `json:"time"`
	// These are for a task. Task names it for good, whoever leads.
	How     dispatch.How `json:"how,omitempty"`
	Task    string       `json:"task,omitempty"`
	Command task.Command `json:"command,omitempty"`
	Failure string       `json:"failure,omitempty"`
	// These are for the others. There is no Leader while the member knows of none.
	Leader   string `json:"leader,omitempty"`
	Survivor string `json:"survivor,omitempty"`
	Epoch    uint64 `json:"epoch,omitempty"`
}

// Flight is one member as a process of its own.
type Flight struct {
	Network *tasknet.Network
	// Text is the network's file. Without it the journal resumes, but has nothing to replay.
	Text    []byte
	Self    timelines.AgentID
	Server  *comms.Server
	Mission string
	// Dir holds the member's journal and its store. A flight that finds them resumes.
	Dir   string
	Speed float64
	Seed  uint64
	// StartAt, Allowance and WaitForGo are as at a comms.Meeting.
	StartAt   time.Time
	Allowance time.Duration
	WaitForGo bool
	// Linger is how long it waits, once the goal is met, for a member that does not say that it knows.
	Linger time.Duration
	// Port, if set, takes a real machine's reports.
	Port *port.Server
	// Driver, which may be nil or return nil, gives what carries out the tasks. With none and no Port, the machine is simulated.
	Driver  func(*clock.Clock) (driver.Driver, error)
	OnEvent func(Event)
	OnNote  func(mission.Note)
}

func names(n *tasknet.Network) []string {
	var all []string
	for _, a := range n.Agents {
		all = append(all, a.Name)
	}
	return all
}

// Outcome is how a flight ended.
type Outcome struct {
	GoalMet bool
	// GaveUp says why the team found that the goal cannot be met.
	GaveUp string
	// Faults words each command that was late or never sent, and each task that could not be stopped or cleaned up.
	Faults []string
}

// OK reports whether the goal was met with no fault.
func (o Outcome) OK() bool { return o.GoalMet && len(o.Faults) == 0 }

// Run is Fly, and reports only whether the goal was met.
func (f Flight) Run(ctx context.Context) (met bool, err error) {
	outcome, err := f.Fly(ctx)
	return outcome.GoalMet, err
}

// Fly flies until the mission is over and the others know, or until ctx ends.
// Either way it stops and cleans up what is under way before it returns.
func (f Flight) Fly(ctx context.Context) (o Outcome, err error) {
	p := &process{Flight: f, name: f.Network.Agents[f.Self].Name}
	// The digest leaves out the seed, since the journal has its own words for another.
	network := &journal.Network{File: f.Network.File, Text: f.Text, Digest: digest.Network(f.Network, 0), Machine: f.machine(f.Driver != nil)}
	if p.journal, err = journal.Open(f.Dir, journal.Identity{Network: network, Agent: p.name, Speed: f.Speed, Seed: f.Seed}); err != nil {
		return o, err
	}
	defer func() { err = errors.Join(err, p.journal.Close()) }()
	socket, err := comms.OpenSocket(f.Server, f.Mission, p.name, names(f.Network))
	if err != nil {
		return o, err
	}
	defer socket.Close()
	start, resumed := p.journal.Start()
	if !resumed {
		start = f.StartAt
	}
	meeting, err := p.meet(start)
	if err != nil {
		return o, err
	}
	defer meeting.Close()
	defer f.Server.Linger(ctx, 0, func(text string) { f.OnNote(mission.Note{Agent: p.name, Text: text}) })
	m := &monitor{meeting: meeting, last: telemetry.View{Panels: panelsOf(f.Network, f.Self, team.Status{}, false, moon.Picture{})}}
	shown, err := telemetry.OpenMember(telemetry.Config{Server: f.Server, Mission: f.Mission, Look: m.look, Do: m.do}, f.Network, f.Self)
	if err != nil {
		return o, err
	}
	defer shown.Close()
	if err := meeting.Wait(ctx); err != nil {
		return o, err
	}
	start = cmp.Or(start, meeting.Start())
	if !resumed && meeting.Run() != start.UnixMicro() {
		if err := p.journal.SetRun(meeting.Run()); err != nil {
			return o, err
		}
	}
	if !resumed {
		if err := p.journal.SetStart(start); err != nil {
			return o, err
		}
	}
	p.clock, p.roundTrip = clock.New(start, f.Speed), slowTrip(meeting, f.Server)
	var d driver.Driver
	if f.Driver != nil {
		if d, err = f.Driver(p.clock); err != nil {
			return o, err
		}
	}
	return p.fly(ctx, socket, d, m)
}

func (f Flight) machine(driven bool) journal.Machine {
	switch {
	case driven:
		return journal.DrivenMachine
	case f.Port != nil:
		return journal.ReportedMachine
	}
	return journal.SimulatedMachine
}

func (p *process) meet(start time.Time) (*comms.Meeting, error) {
	return comms.OpenMeeting(comms.MeetConfig{
		Server: p.Server, Mission: p.Mission, Hello: comms.Hello{Agent: p.name, Digest: digest.Network(p.Network, p.Seed), Speed: p.Speed}, Team: names(p.Network),
		Allowance: p.Allowance, Countdown: countdown, Start: start, Run: p.journal.Run, WaitForGo: p.WaitForGo,
		OnChange: p.Port.Meeting,
		OnWait: func(w comms.Waiting) {
			if text := w.String(); text != "" {
				p.OnNote(mission.Note{Agent: p.name, Text: text})
			}
		},
	})
}
