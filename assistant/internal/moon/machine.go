package moon

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/cuff/cuff/assistant/driver"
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

// The commands that a machine knows. docs/task-networks.md says what each does.
const (
	doSync           = "sync"
	doDivide         = "divide"
	doExplore        = "explore"
	doPlanFormation  = "plan-formation"
	doDriveFormation = "drive-formation"
	doStop           = "stop"
	doSleep          = "sleep"
)

// Drives reports whether any of a network's tasks moves a simulated rover over the ground.
func Drives(n *tasknet.Network) bool {
	drives := func(t tasknet.Task) bool { return t.Command == doExplore || t.Command == doDriveFormation }
	return slices.ContainsFunc(n.Tasks, func(t tasknet.Task) bool { return drives(t) || slices.ContainsFunc(t.Subtasks, drives) })
}

// Board is a machine's view of the state that its team shares. It lasts across sleep and restarts.
type Board interface {
	Put(key string, value json.RawMessage)
	Get(origin timelines.AgentID, key string) json.RawMessage
	// Synced reports whether the leader holds all that this agent has put.
	Synced() bool
}

// Machine is a simulated rover or base station. It is a driver with no goroutine: it
// takes the commands that a real machine would, and gives the same reports when polled.
// It follows the network's wake cycle by itself: a drive ends when the power goes
// off, and Poll may cross the gap. It is not safe for concurrent use.
type Machine struct {
	ground *Ground
	id     timelines.AgentID
	board  Board
	// forms says that it is a rover in a network that drives in formation.
	forms bool

	body
	known Map
	jobs  []*job
	// drive is the one of the jobs that moves the rover, if any.
	drive *job
	ended []driver.Report
	// sampled is when it last reported its readings.
	sampled timelines.Time

	savedAt timelines.Time
	// savedCells is how many cells the map on the board shows.
	savedCells int
	search     search
}

// job is a task under way.
type job struct {
	driver.Task
	end string // the event to report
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
func NewMachine(ground *Ground, agent timelines.AgentID, board Board, now timelines.Time) *Machine {
	m := &Machine{ground: ground, id: agent, board: board, known: ground.blank(), body: newBody(ground, agent, now), sampled: -timelines.Inf}
	_, _, forms := ground.task("", doDriveFormation)
	m.forms = forms && m.rover
	m.restore(now)
	m.look()
	m.save()
	return m
}

// Readings returns the truth, as of the last command or poll.
func (m *Machine) Readings() Readings { return m.readings }

// Do starts or stops a task. A command that it does not know takes its task's duration, and ends well.
func (m *Machine) Do(now timelines.Time, c driver.Command) {
	m.run(now)
	if c.Action == driver.Begin {
		m.begin(c)
	} else {
		m.halt(c.Task.ID)
	}
}

func (m *Machine) begin(c driver.Command) {
	o := c.Task
	j := &job{Task: *o, end: c.Activity.EndName(), due: m.now + moment}
	var duration timelines.Time
	if !o.Cleanup {
		duration, j.rates, _ = m.ground.task(c.Activity.Name, o.Command)
	}
	m.jobs = append(m.jobs, j)
	if o.Command != doStop {
		m.sleepsUntil = 0
	}
	switch o.Command {
	case doSync:
		m.save()
	case doDivide, doPlanFormation:
	case doExplore, doDriveFormation:
		m.setOut(j)
	case doStop:
		m.park()
	case doSleep:
		m.park()
		m.save()
		cycle := m.ground.net.Cycle
		m.sleepsUntil = cycle.Window(m.now).Max
	default:
		j.due = m.now + max(duration, moment)
	}
}

// halt ends a task with no report.
func (m *Machine) halt(id string) {
	for _, j := range slices.Clone(m.jobs) {
		if j.ID == id {
			m.finish(j, driver.Report{})
		}
	}
	m.ended = slices.DeleteFunc(m.ended, func(r driver.Report) bool { return r.Task == id })
}

// Poll moves the machine on to a time. It returns its readings if they are due, and then the tasks that have ended.
func (m *Machine) Poll(now timelines.Time) []driver.Report {
	ended := m.advance(now)
	if m.now < m.nextSample() {
		return ended
	}
	m.sampled = m.now
	readings := map[string]float64{string(tasknet.Charge): m.readings.Charge, string(tasknet.Temperature): m.readings.Temperature}
	maps.Copy(readings, m.others)
	return append([]driver.Report{{Feedback: &driver.Feedback{Readings: readings}}}, ended...)
}

// nextSample is the next whole second with the power on. A base station's charge and temperature never change.
func (m *Machine) nextSample() timelines.Time {
	if !m.sampled.Finite() {
		return m.now
	}
	if !m.rover && len(m.others) == 0 {
		return timelines.Inf
	}
	next, cycle := m.sampled-m.sampled%moment+moment, m.ground.net.Cycle
	if window := cycle.Window(next); next > window.Max {
		return window.Min + cycle.Period
	}
	return next
}

func (m *Machine) advance(now timelines.Time) []driver.Report {
	m.run(now)
	m.saveIfStale()
	ended := m.ended
	m.ended = nil
	return ended
}

// Next returns when it next needs Poll.
func (m *Machine) Next() timelines.Time { return min(m.nextSample(), m.nextWork()) }

func (m *Machine) nextWork() timelines.Time {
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
	case j.Command == doSync && !m.board.Synced():
		j.due += moment
	case j.Command == doDivide:
		m.finish(j, m.divide(m.rovers(j.Crew)))
	case j.Command == doPlanFormation:
		m.finish(j, m.planFormation(m.rovers(j.Crew)))
	default:
		m.finish(j, driver.Report{})
	}
}

func (m *Machine) rovers(crew []string) (ids []timelines.AgentID) {
	for id, a := range m.ground.net.Agents {
		if a.Kind == tasknet.Rover && slices.Contains(crew, a.Name) {
			ids = append(ids, timelines.AgentID(id))
		}
	}
	return ids
}

func (m *Machine) finish(j *job, r driver.Report) {
	r.Event, r.Task = j.end, j.ID
	m.ended = append(m.ended, r)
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
		m.finish(m.drive, driver.Report{})
	}
}

func (m *Machine) setOut(j *job) {
	j.course = &corridor{start: j.Scheduled}
	if j.Command == doExplore {
		j.course = &region{}
	}
	switch {
	case !m.rover:
		m.finish(j, driver.Report{Failure: "a base station cannot drive"})
	case m.drive != nil:
		m.finish(j, driver.Report{Failure: "another drive is under way"})
	case len(j.Share) == 0:
		m.finish(j, driver.Report{})
	case json.Unmarshal(j.Share, j.course) != nil:
		m.finish(j, driver.Report{Failure: "the task before it gave it no way to go"})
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
		m.finish(j, driver.Report{Failure: failure})
	}
}

// look adds the ground in sight to the map. It is the only way that the truth reaches a machine.
func (m *Machine) look() {
	if !m.rover {
		return
	}
	g := m.ground
	g.around(g.cell(m.at), sight, func(c int) {
		m.known.Seen.add(c)
		if g.rocks.has(c) {
			m.known.Blocked.add(c)
		}
	})
}

// task finds what the network says of a task: by its name, or else by its command alone.
func (g *Ground) task(name, command string) (duration timelines.Time, rates []tasknet.Rates, found bool) {
	match := func(t *tasknet.Task) bool { return t.Command == command && (!found || t.Name == name) }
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
