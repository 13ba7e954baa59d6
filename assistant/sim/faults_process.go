package sim

import (
	"iter"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/plan"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// process is one agent's program, the very runner and core that fly, with what
// stands round it: a disk, a relay, a machine and a person.
type process struct {
	*faults
	index int32
	part  *mission.Part

	// A kill loses these.
	core   *plan.Core
	runner *runner.Runner[plan.Message]
	node   *relay.Node
	posted []func()
	jobs   []func() runner.Input
	wake   timelines.Time

	log []journal.Entry
	// received counts the commands that have reached the machine.
	received map[order]int
	shown    []bool // by event: the world has had its row
	asked    []bool // by event: the person has seen its prompt
	accepted int    // the last Trouble that the person consented to
	waiting  []input

	down bool
	// It is to be killed at its next command, or in its next check.
	atCommand, inCheck bool
	// dying says that it is killed once its batch is on disk, and lastWords that the batch's commands leave first.
	dying, lastWords bool
}

// order is a command as a machine tells it from others.
type order struct {
	action driver.Action
	event  string
}

func newProcess(f *faults, i int32) process {
	part := f.agents[i].Part
	return process{faults: f, index: i, part: part, received: map[order]int{}, shown: make([]bool, len(part.Whole)), asked: make([]bool, len(part.Whole))}
}

// boot starts the program, which knows nothing yet.
func (p *process) boot() {
	graph := relay.Config{Self: timelines.AgentID(p.index), Agents: len(p.agents)}
	if len(p.agents) > 1 {
		graph.Links = p.mission.Plan.Links
	}
	p.node = relay.New(graph, p.now)
	p.core = plan.New(plan.Config{Mission: p.mission, Part: int(p.index), Options: p.config.Dispatch, Linked: true})
	p.runner = runner.New(runner.Config[plan.Message]{
		Core: p.core, Agent: p.core.Agent(), Clock: p.faults, Log: p, Machine: p.receive, CallsLeft: true, Send: p.send,
		Start:   func(job func() runner.Input) { p.jobs = append(p.jobs, job) },
		Enqueue: func(do func()) { p.posted = append(p.posted, do) },
		Output:  func(do func()) { do() },
		OnRow:   p.showRow, OnNote: p.showNote,
	})
	p.posted, p.jobs, p.wake = nil, nil, p.runner.Wake()
	p.down, p.dying = false, false
}

func (p *process) step(in runner.Input) {
	_ = p.runner.Step(p.now, in) // a question may have closed meanwhile
	p.flush()
}

func (p *process) catchUp() {
	p.runner.CatchUp()
	p.flush()
}

// flush lets out what the runner has decided, and runs its checks, which in virtual time take none.
func (p *process) flush() {
	for again := true; again; {
		p.steps++
		_ = p.runner.Flush() // this log never fails
		posted, jobs := p.posted, p.jobs
		p.posted, p.jobs = nil, nil
		for _, do := range posted {
			do()
		}
		if p.dying {
			_ = p.runner.Flush() // the rows of the commands that have left
			p.kill(p.index)
			return
		}
		p.transmit(p.index)
		if len(jobs) > 0 && p.inCheck && !p.healed {
			p.inCheck = false
			p.count.InCheck++
			p.kill(p.index)
			return
		}
		for _, job := range jobs {
			_ = p.runner.Step(p.now, job()) // only requests are refused
		}
		again = len(posted)+len(jobs) > 0 && !p.circling()
	}
	p.wake = p.runner.Wake()
	p.attend()
}

// Commit implements runner.Log. It is here that a kill at a command falls.
func (p *process) Commit(entries ...journal.Entry) error {
	if p.dying {
		return nil
	}
	p.log = append(p.log, entries...)
	if p.day != nil {
		p.day.read(p, entries)
	}
	has := func(kind journal.Kind, word string) bool {
		return slices.ContainsFunc(entries, func(e journal.Entry) bool { return e.Kind == kind && strings.HasPrefix(e.Word, word) })
	}
	if p.atCommand && !p.healed && has(journal.Command, "") {
		p.atCommand, p.dying = false, true
		p.lastWords = p.random.IntN(2) == 0 || has(journal.Input, string(dispatch.Confirm)) // a person has acted by then
		p.count.InDoubt++
		if !p.lastWords {
			p.count.Unsent++
		}
	}
	return nil
}

// Jot implements runner.Log. A kill is of the process, so nothing that was written is lost.
func (p *process) Jot(entries ...journal.Entry) error { return p.Commit(entries...) }

// Entries implements live.History.
func (p *process) Entries() iter.Seq2[journal.Entry, error] {
	return func(yield func(journal.Entry, error) bool) {
		for _, e := range p.log {
			if !yield(e, nil) {
				return
			}
		}
	}
}

// Describe implements live.History.
func (p *process) Describe(e journal.Entry) string { return e.Describe(p.core.Share()) }

func (p *process) mute() bool { return p.dying && !p.lastWords }

// receive is the machine. Nature has drawn when its work ends, so a cancel changes nothing.
func (p *process) receive(c driver.Command) {
	if p.mute() {
		return
	}
	o := order{c.Action, c.Event}
	p.repeated = p.repeated || p.received[o] > 0 && !c.Cancel && !p.stopInDoubt(c)
	p.received[o]++
	if p.day != nil {
		p.day.drive(p, o, c.Cancel)
	}
	c.Left()
}

// stopInDoubt reports whether a command repeats a stop that the log does not show to have left.
func (p *process) stopInDoubt(c driver.Command) bool {
	i := slices.IndexFunc(p.log, func(e journal.Entry) bool { return e.Kind == journal.Command && e.Text == c.Event })
	left := func(e journal.Entry) bool { return e.Kind == journal.Left && e.Number == p.log[i].Number }
	return c.Action == driver.Stop && i >= 0 && !slices.ContainsFunc(p.log, left)
}

// leftRunning reports whether the machine has begun timed work that it was never told to stop.
func (p *process) leftRunning() bool {
	share := p.core.Share()
	return slices.ContainsFunc(share.Activities, func(a timelines.Activity) bool {
		timed := !share.Constraints[a.Duration].Contingent && a.Start != a.End
		return timed && p.received[order{driver.Begin, a.StartName()}] > 0 && p.received[order{driver.Stop, a.EndName()}] == 0
	})
}

// showRow makes an event of the agent's own doing happen, no sooner than its command has left.
func (p *process) showRow(row journal.Entry) {
	if p.mute() || p.shown[row.Event] || !p.mission.Owns(p.part, row.Event) {
		return
	}
	p.shown[row.Event] = true
	e, how := p.part.Whole[row.Event], dispatch.How(row.Word)
	p.settled = append(p.settled, mission.Settlement{Event: e, At: row.At, How: how})
	if how == dispatch.Executed && e != timelines.Start && p.day == nil {
		p.occur(e, max(p.nature.draw(e, forReaction, row.Known), p.now))
	}
}

func (p *process) showNote(n mission.Note) {
	// Most restarts raise one of these, so they would make the test for silence too easy to pass unseen.
	doubt := strings.HasPrefix(n.Text, "in doubt:") || strings.Contains(n.Text, "may have ended while this agent was down")
	p.doubted = p.doubted || n.Alarm && doubt
	p.alarmed = p.alarmed || n.Alarm && !doubt
}

// attend is the person, who confirms each prompt within their reaction time, and accepts every repair at once.
func (p *process) attend() {
	d := p.core.Dispatcher()
	for e, asked := range p.asked {
		p.asked[e] = asked && slices.ContainsFunc(d.Prompts(), func(q dispatch.Pending) bool { return int(q.Event) == e })
	}
	for _, prompt := range d.Prompts() {
		if p.asked[prompt.Event] {
			continue
		}
		p.asked[prompt.Event] = true
		e, whole := p.part.Whole[prompt.Event], p.mission.Plan
		reaction := p.nature.draw(e, forWindow, timelines.Bounds{Max: whole.Agent(whole.Events[e].Agent).Reaction})
		p.tell(max(prompt.Window.Min, p.now)+reaction, p.index, runner.Intent{Kind: status.Confirm, Event: prompt.Event})
	}
	if p.day != nil {
		p.day.attend(p)
	} else if t := d.Trouble(); t != nil && t.ID != p.accepted {
		p.accepted = t.ID
		p.tell(p.now, p.index, runner.Choose{Choice: string(dispatch.Accept)})
	}
}
