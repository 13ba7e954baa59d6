package moon

import (
	"encoding/json"
	"slices"

	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

const (
	// moment is how long the machine's own commands take, and how often it looks at its board.
	moment = timelines.Second
	// sight is how far a rover sees, in cells.
	sight = 3.2
	// topSpeed is in metres for each second.
	topSpeed = 0.12
)

// Machine is a simulated rover or base station, and implements task.Machine.
// It follows the network's wake cycle by itself: a drive ends when the power goes
// off, and Advance may cross the gap. It is not safe for concurrent use.
type Machine struct {
	ground *Ground
	id     timelines.AgentID
	board  task.Board
	// forms says that it is a rover in a network that drives in formation.
	forms bool

	body
	known Map
	jobs  []*job
	// drive is the one of the jobs that moves the rover, if any.
	drive *job
	ended []task.Outcome

	savedAt timelines.Time
	// savedCells is how many cells the map on the board shows.
	savedCells int
	search     search
}

var _ task.Machine = (*Machine)(nil)

// job is an order under way.
type job struct {
	task.Order
	// due is when it next needs work.
	due    timelines.Time
	rates  []tasknet.Rates
	course course
}

// course steers a drive.
type course interface {
	// steer sets the rover's next straight move. If there is none the drive is over, perhaps with a failure.
	steer(m *Machine) (moving bool, failure string)
	draw(m *Machine, p *Picture)
}

// NewMachine returns an agent's machine: as it last saved itself on the board, or
// else as it landed. It counts as powered off since that save.
func NewMachine(ground *Ground, agent timelines.AgentID, board task.Board, now timelines.Time) *Machine {
	m := &Machine{ground: ground, id: agent, board: board, known: ground.blank(), body: newBody(ground, agent, now)}
	_, _, forms := ground.task(task.Order{Command: task.DriveFormation})
	m.forms = forms && m.rover
	m.restore(now)
	m.look()
	m.save()
	return m
}

// Readings implements task.Machine.
func (m *Machine) Readings() task.Readings { return m.readings }

// Begin implements task.Machine. A command that it does not know takes its task's duration, and ends well.
func (m *Machine) Begin(now timelines.Time, o task.Order) {
	m.run(now)
	duration, rates, _ := m.ground.task(o)
	j := &job{Order: o, due: m.now + moment, rates: rates}
	m.jobs = append(m.jobs, j)
	if o.Command != task.Stop {
		m.sleepsUntil = 0
	}
	switch o.Command {
	case task.Sync:
		m.save()
	case task.Divide, task.PlanFormation:
	case task.Explore, task.DriveFormation:
		m.setOut(j)
	case task.Stop:
		m.park()
	case task.Sleep:
		m.park()
		m.save()
		cycle := m.ground.net.Cycle
		m.sleepsUntil = cycle.Window(m.now).Max
	default:
		j.due = m.now + max(duration, moment)
	}
}

// Halt implements task.Machine.
func (m *Machine) Halt(now timelines.Time, id task.ID) {
	m.run(now)
	for _, j := range slices.Clone(m.jobs) {
		if j.ID == id {
			m.finish(j, task.Outcome{})
		}
	}
	m.ended = slices.DeleteFunc(m.ended, func(o task.Outcome) bool { return o.ID == id })
}

// Advance implements task.Machine.
func (m *Machine) Advance(now timelines.Time) []task.Outcome {
	m.run(now)
	m.saveIfStale()
	ended := m.ended
	m.ended = nil
	return ended
}

// Next implements task.Machine.
func (m *Machine) Next() timelines.Time {
	if len(m.ended) > 0 {
		return m.now
	}
	if j := m.first(); j != nil {
		return j.due
	}
	return timelines.Inf
}

func (m *Machine) first() (first *job) {
	for _, j := range m.jobs {
		if first == nil || j.due < first.due {
			first = j
		}
	}
	return first
}

func (m *Machine) run(now timelines.Time) {
	for j := m.first(); j != nil && j.due <= now; j = m.first() {
		m.pass(j.due)
		m.work(j)
	}
	m.pass(now)
}

func (m *Machine) work(j *job) {
	switch {
	case j == m.drive:
		m.steer()
	case j.Command == task.Sync && !m.board.Synced():
		j.due += moment
	case j.Command == task.Divide:
		m.finish(j, m.divide(m.rovers(j.Crew)))
	case j.Command == task.PlanFormation:
		m.finish(j, m.planFormation(m.rovers(j.Crew)))
	default:
		m.finish(j, task.Outcome{})
	}
}

func (m *Machine) rovers(crew []timelines.AgentID) []timelines.AgentID {
	return slices.DeleteFunc(slices.Clone(crew), func(id timelines.AgentID) bool { return !m.ground.isRover(id) })
}

func (m *Machine) finish(j *job, o task.Outcome) {
	o.ID, o.Cleanup = j.ID, j.Cleanup
	m.ended = append(m.ended, o)
	m.jobs = slices.DeleteFunc(m.jobs, func(other *job) bool { return other == j })
	if j == m.drive {
		m.drive, m.move = nil, move{}
		m.look()
		m.save()
	}
}

// park ends any drive well.
func (m *Machine) park() {
	if m.drive != nil {
		m.finish(m.drive, task.Outcome{})
	}
}

func (m *Machine) setOut(j *job) {
	j.course = &corridor{start: j.Start}
	if j.Command == task.Explore {
		j.course = &region{}
	}
	switch {
	case !m.rover:
		m.finish(j, task.Outcome{Failure: "a base station cannot drive"})
	case m.drive != nil:
		m.finish(j, task.Outcome{Failure: "another drive is under way"})
	case len(j.Argument) == 0:
		m.finish(j, task.Outcome{})
	case json.Unmarshal(j.Argument, j.course) != nil:
		m.finish(j, task.Outcome{Failure: "the task before it gave it no way to go"})
	default:
		if j.Until == 0 {
			j.Until = timelines.Inf
		}
		j.Until = min(j.Until, m.ground.net.Cycle.Window(m.now).Max)
		m.drive = j
		m.steer()
	}
}

func (m *Machine) steer() {
	j := m.drive
	m.look()
	if m.now >= j.Until {
		m.park()
	} else if moving, failure := j.course.steer(m); moving {
		j.due = min(m.move.end, j.Until)
	} else {
		m.finish(j, task.Outcome{Failure: failure})
	}
}

// look adds the ground in sight to the map. It is the only way that the truth reaches a machine.
func (m *Machine) look() {
	if !m.rover {
		return
	}
	g := m.ground
	g.around(g.cell(m.at), sight, func(c int) {
		if m.known.Seen.add(c); g.rocks.has(c) {
			m.known.Blocked.add(c)
		}
	})
}

// task finds what the network says of an order: by its name, or else by its command alone.
func (g *Ground) task(o task.Order) (duration timelines.Time, rates []tasknet.Rates, found bool) {
	if o.Cleanup {
		return 0, nil, false
	}
	match := func(t *tasknet.Task) bool { return t.Command == string(o.Command) && (!found || t.Name == o.Name) }
	for i := range g.net.Tasks {
		t := &g.net.Tasks[i]
		if match(t) {
			duration, rates, found = t.Duration, []tasknet.Rates{t.Rates}, true
		}
		for k := range t.Subtasks {
			if sub := &t.Subtasks[k]; match(sub) {
				duration, rates, found = t.Duration, []tasknet.Rates{t.Rates, sub.Rates}, true
			}
		}
	}
	return duration, rates, found
}
