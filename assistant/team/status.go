package team

import (
	"maps"
	"slices"

	"github.com/cuff/cuff/assistant/team/internal/duty"
	"github.com/cuff/cuff/assistant/team/task"
)

// Status is how one member stands, as it would tell a console.
type Status struct {
	Agent string `json:"agent"`
	// Awake is false between wake cycles. Out says that an operator has taken the agent out.
	Awake bool `json:"awake"`
	Out   bool `json:"out"`
	// Leader and Survivor are empty while the member knows of none.
	Leader   string `json:"leader"`
	Survivor string `json:"survivor"`
	Epoch    uint64 `json:"epoch"`
	// Planning says that this member leads, and that every controller has acknowledged it.
	Planning bool `json:"planning"`
	// Done says that the mission's goal is met.
	Done bool `json:"done"`
	// GaveUp says why it cannot be.
	GaveUp string `json:"gave_up,omitempty"`
	task.Readings
	// Sensed has, by name, every reading that the machine has given. If it is not nil and lacks
	// the charge or the temperature, that figure in Readings only stands in for one.
	Sensed map[string]float64 `json:"readings,omitzero"`
	// Tasks are those under its controller, and on a leader also those only scheduled.
	Tasks []task.Status `json:"tasks"`
}

// Status returns how the member stands.
func (m *Member) Status() Status {
	s := Status{Agent: m.name(m.config.Self), Out: m.memory.Out, Done: m.memory.Done, GaveUp: m.gaveUp, Readings: m.machine.Readings(), Tasks: []task.Status{}}
	if sensor, ok := m.machine.(duty.Sensor); ok {
		s.Sensed = maps.Clone(sensor.Sensed())
	}
	if m.shift == nil {
		return s
	}
	s.Awake, s.Planning = !m.controller.Asleep(), m.planner.Active()
	if m.office.Epoch > 0 {
		s.Leader, s.Survivor, s.Epoch = m.name(m.office.Leader), m.name(m.office.Survivor), m.office.Epoch
	}
	tasks := m.controller.Tasks()
	for _, t := range m.planner.Tasks() {
		if !slices.ContainsFunc(tasks, func(own task.Status) bool { return own.Agent == t.Agent && own.Name == t.Name }) {
			tasks = append(tasks, t)
		}
	}
	s.Tasks = append(s.Tasks, tasks...)
	return s
}
