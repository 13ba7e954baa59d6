package teamsim

import (
	"iter"
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/moon"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/internal/teamrow"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/team"
	"github.com/cuff/cuff/assistant/team/internal/core"
	"github.com/cuff/cuff/comms/state"
	"github.com/cuff/cuff/timelines"
)

// process is one agent's program, the very runner and core that fly, with its disk and its machine.
type process struct {
	world *World
	id    timelines.AgentID
	// These survive a restart.
	store state.Memory
	log   memoryLog

	member  *team.Member // nil while it is dead
	runner  *runner.Runner[core.Message]
	machine *watched
	posted  []func()
	outbox  []team.Packet
	wake    timelines.Time
}

// boot starts the program, with nothing but what it has stored.
func (p *process) boot() {
	w := p.world
	c, _ := core.New(core.Config{Network: w.config.Network, Self: p.id, Store: &p.store, Machine: journal.SimulatedMachine}) // a store in memory cannot fail
	p.member = c.Member()
	p.machine = w.judge.watch(p.id, moon.NewMachine(w.ground, p.id, c.Board(), w.now))
	p.machine.worked = w.now
	p.runner = runner.New(runner.Config[core.Message]{
		Core: c, Agent: w.name(p.id), Clock: w, Log: &p.log, Machine: p.drive, Simulated: p, Send: p.send,
		Enqueue: func(do func()) { p.posted = append(p.posted, do) },
		Output:  func(do func()) { do() },
		OnNote:  func(n mission.Note) { w.notes = append(w.notes, n) },
	})
	if err := p.runner.Resume(&p.log, w.name(p.id)); err != nil {
		p.machine.broke(unresumable, w.now, err.Error())
	}
	p.wake = timelines.Inf
	p.wakeAt(w.now)
}

// Resume implements driver.Resumer. The machine has taken itself up from the shared state.
func (p *process) Resume([]driver.Command) []driver.Report { return nil }

func (p *process) drive(c driver.Command) {
	p.machine.Do(p.world.now, c)
	c.Left()
}

func (p *process) send(m core.Message) error {
	if m.Packet != nil {
		p.outbox = append(p.outbox, *m.Packet)
	}
	return nil
}

// step gives the runner what the machine has to say, then any input, and lets out all that comes of them.
func (p *process) step(in runner.Input) {
	w := p.world
	for _, r := range p.machine.Poll(w.now) {
		_ = p.runner.Step(w.now, runner.Report(r)) // only requests are refused
	}
	if in != nil {
		_ = p.runner.Step(w.now, in)
	}
	p.runner.CatchUp()
	for again := true; again; {
		_ = p.runner.Flush() // this log never fails
		posted := p.posted
		p.posted = nil
		for _, do := range posted {
			do()
		}
		again = len(posted) > 0
	}
	w.transmit(p.outbox)
	p.outbox = p.outbox[:0]
	w.judge.lead(w.now, p.id, p.member)
	p.wakeAt(min(p.runner.Wake(), p.machine.Next()))
}

func (p *process) wakeAt(at timelines.Time) {
	at = max(at, p.world.now)
	if at < p.wake {
		p.wake = at
		p.world.schedule(at, event{agent: p.id})
	}
}

// memoryLog is a journal in memory.
type memoryLog []journal.Entry

func (l *memoryLog) Commit(entries ...journal.Entry) error { return l.Jot(entries...) }

func (l *memoryLog) Jot(entries ...journal.Entry) error {
	*l = append(*l, entries...)
	return nil
}

func (l *memoryLog) Entries() iter.Seq2[journal.Entry, error] {
	return func(yield func(journal.Entry, error) bool) {
		for e := range slices.Values(*l) {
			if !yield(e, nil) {
				return
			}
		}
	}
}

func (l *memoryLog) tasks() (tasks []mission.TaskRun) {
	var rows []teamrow.Row
	for _, e := range *l {
		if e.Kind == journal.Row {
			rows = append(rows, teamrow.Parse(e.Text))
		}
	}
	for _, run := range teamrow.Runs(rows) {
		tasks = append(tasks, run.Summary())
	}
	return tasks
}

func (*memoryLog) Describe(e journal.Entry) string { return e.Word + " " + e.Text }
