package moon

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/cuff/cuff/timelines"
)

// A machine's keys on its board. Each ends in the version of its value's form.
const (
	bodyKey = "body.1"
	mapKey  = "map.1"
)

// How much a crash may lose. Each save also crosses the radio.
const (
	saveDriving = 20 * timelines.Second
	saveResting = timelines.Minute
)

type savedBody struct {
	Time     timelines.Time     `json:"time"`
	At       place              `json:"at"`
	Readings Readings           `json:"readings"`
	Others   map[string]float64 `json:"others,omitempty"`
}

// encode is for this package's own values, which hold nothing that JSON cannot.
func encode[T any](value T) json.RawMessage {
	data, _ := json.Marshal(value)
	return data
}

func (m *Machine) save() {
	if seen := m.known.Seen.common(m.known.Seen); seen != m.savedCells {
		m.board.Put(mapKey, encode(m.known))
		m.savedCells = seen
	}
	if m.rover || len(m.others) > 0 {
		m.board.Put(bodyKey, encode(savedBody{m.now, m.at, m.readings, m.others}))
	}
	m.savedAt = m.now
}

func (m *Machine) saveIfStale() {
	every := saveResting
	if m.drive != nil {
		every = saveDriving
	}
	// Over a slow link, fresh saves could keep a sync from ever catching up.
	if m.now >= m.savedAt+every && !slices.ContainsFunc(m.jobs, func(j *job) bool { return j.Command == doSync }) {
		m.save()
	}
}

func (m *Machine) restore(now timelines.Time) {
	m.learn(m.id)
	m.savedCells = m.known.Seen.common(m.known.Seen)
	if saved, ok := m.bodyOf(m.id); ok {
		maps.Copy(m.others, saved.Others)
		m.now, m.at, m.readings, m.sleepsUntil = min(max(saved.Time, 0), now), saved.At, saved.Readings, now
		m.pass(now)
	}
}

// bodyOf returns a rover's last save, or where it landed if the board has none.
func (m *Machine) bodyOf(id timelines.AgentID) (saved savedBody, ok bool) {
	if json.Unmarshal(m.board.Get(id, bodyKey), &saved) != nil || !m.ground.holds(saved.At) {
		return savedBody{At: m.ground.landing.plus(m.ground.slots[id])}, false
	}
	return saved, true
}

// learn merges an agent's map from the board into this machine's.
func (m *Machine) learn(id timelines.AgentID) {
	var theirs Map
	if json.Unmarshal(m.board.Get(id, mapKey), &theirs) == nil {
		m.known.merge(theirs)
	}
}

// gather merges every map on the board, a lost agent's too, and returns where the crew are.
func (m *Machine) gather(crew []timelines.AgentID) []place {
	for id := range m.ground.net.Agents {
		m.learn(timelines.AgentID(id))
	}
	m.save()
	places := make([]place, len(crew))
	for i, id := range crew {
		saved, _ := m.bodyOf(id)
		places[i] = saved.At
	}
	return places
}
