// Package teamlive flies a robot team on the real clock: a Flight is one member
// as a process of its own, and a Demo is the whole team in one process.
package teamlive

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/digest"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// countdown lets the word of the start get round.
const countdown = 500 * time.Millisecond

// Event is a line of a member's output: a task's start or end, or else "leader", "planning" or "goal".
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
	// Driver returns what is given each command besides the simulated machine, or nil.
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

// openJournal opens the member's journal. That wants a plan, which a team makes
// only as it goes; one that is named for the network has it refuse any other.
func (f Flight) openJournal() (*journal.Journal, error) {
	plan := timelines.New(f.Network.File)
	plan.Name = "task network " + digest.Network(f.Network, 0) // the journal has its own words for another seed
	program, err := dispatch.Compile(plan)
	if err != nil {
		return nil, err
	}
	m := &mission.Mission{Plan: plan, Parts: []mission.Part{{Program: program, Whole: make([]timelines.EventID, len(program.Plan().Events))}}}
	return journal.Open(f.Dir, journal.Identity{Mission: m, Team: true, Agent: f.Network.Agents[f.Self].Name, Speed: f.Speed, Seed: f.Seed})
}

// Run flies until the goal is met and the others know, or until ctx ends. It reports whether the goal was met.
func (f Flight) Run(ctx context.Context) (met bool, err error) {
	j, err := f.openJournal()
	if err != nil {
		return false, err
	}
	defer func() { err = errors.Join(err, j.Close()) }()
	p := &process{Flight: f, name: f.Network.Agents[f.Self].Name, journal: j, storePath: strings.TrimSuffix(j.Path, filepath.Ext(j.Path)) + ".state"}
	if p.socket, err = comms.OpenSocket(f.Server, f.Mission, p.name, names(f.Network)); err != nil {
		return false, err
	}
	defer p.socket.Close()
	start, resumed := j.Start()
	if !resumed {
		start = f.StartAt
	}
	meeting, err := comms.OpenMeeting(comms.MeetConfig{
		Server: f.Server, Mission: f.Mission, Hello: comms.Hello{Agent: p.name, Digest: digest.Network(f.Network, f.Seed), Speed: f.Speed}, Team: names(f.Network),
		Allowance: f.Allowance, Countdown: countdown, Start: start, WaitForGo: f.WaitForGo,
		OnChange: func(missing []string) {
			if len(missing) > 0 {
				f.OnNote(mission.Note{Agent: p.name, Text: "waiting for " + strings.Join(missing, ", ")})
			}
		},
	})
	if err != nil {
		return false, err
	}
	defer meeting.Close()
	front := &front{meeting: meeting}
	beacon, err := console.ShowMember(console.MemberConfig{Server: f.Server, Mission: f.Mission, Network: f.Network, Self: f.Self, Look: front.look, Do: front.do})
	if err != nil {
		return false, err
	}
	defer beacon.Close()
	if err := meeting.Wait(ctx); err != nil {
		return false, err
	}
	if start = cmp.Or(start, meeting.Start()); !resumed {
		if err := j.SetStart(start); err != nil {
			return false, err
		}
	}
	err = p.fly(ctx, clock.New(start, f.Speed), front)
	return p.status.Done, err
}

// front stands between a process and any consoles.
type front struct {
	meeting *comms.Meeting

	mu      sync.Mutex
	process *process // nil before the start and after the end
	last    console.MemberView
}

func (f *front) set(p *process, last console.MemberView) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.process, f.last = p, last
}

func (f *front) get() (*process, console.MemberView) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.process, f.last
}

func (f *front) look(ctx context.Context) console.MemberView {
	p, last := f.get()
	if p == nil {
		if last.Speed == 0 {
			last.Phase, last.Missing, last.AwaitsGo = assistant.Meeting, f.meeting.Missing(), f.meeting.Held()
		}
		return last
	}
	_ = p.desk.Call(ctx, func() error { // the last view serves if it is not answered
		f.set(p, p.view())
		return nil
	})
	_, last = f.get()
	return last
}

func (f *front) do(ctx context.Context, kind console.IntentKind) error {
	p, _ := f.get()
	switch {
	case kind == console.Go:
		f.meeting.Go()
		return nil
	case p == nil:
		return errors.New("it is not flying")
	}
	return p.desk.Call(ctx, func() error {
		p.member.SetOut(kind == console.TakeOut)
		return nil
	})
}
