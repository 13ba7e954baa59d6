package crew

import (
	"maps"
	"slices"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
)

// ringAgain is how often an alarm rings until it is acknowledged.
const ringAgain = 10 * time.Second

// bell is what the screen has rung for.
type bell struct {
	// acknowledged holds those of the present alarms that the user has acknowledged.
	acknowledged map[string]bool
	rung         time.Time
	// warned holds, for each activity that has neared its end, what that end was.
	warned map[timelines.EventID]timelines.Time
}

// takeAlarms reports whether any alarm is new. One that has cleared must be acknowledged anew if it returns.
func (m *model) takeAlarms(old []string) bool {
	maps.DeleteFunc(m.acknowledged, func(alarm string, _ bool) bool { return !slices.Contains(m.snap.Alarms, alarm) })
	return slices.ContainsFunc(m.snap.Alarms, func(alarm string) bool { return !slices.Contains(old, alarm) })
}

func (m *model) unacknowledged() bool {
	return !m.replay && slices.ContainsFunc(m.snap.Alarms, func(alarm string) bool { return !m.acknowledged[alarm] })
}

func (m *model) acknowledge() {
	for _, alarm := range m.snap.Alarms {
		if !m.acknowledged[alarm] && !m.replay {
			m.acknowledged[alarm] = true
			m.record(assistant.SaidAcknowledged, alarm)
		}
	}
}

// remind rings for what the passing of time brings: work near its end, and an alarm that nobody has acknowledged.
func (m *model) remind() {
	for i, r := range m.snap.Running {
		by := m.endBy(&m.snap.Running[i])
		if m.acts() && m.now() >= warnAt(r.Since, by) && m.warned[r.Event] != by {
			m.warned[r.Event], m.ring = by, true
		}
	}
	m.ring = m.ring || m.unacknowledged() && m.wall.Sub(m.rung) >= ringAgain
}
