package crew

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/keys"
)

// onButton is the cursor's place when it is on no step of the checklist.
const onButton = -1

// focus is which task is dominant, and what the user has done with each.
type focus struct {
	// shown is the dominant task, and chosen says that the user picked it.
	shown  taskID
	chosen bool
	step   int
	// ticks holds the user's ticks, and unticks, that no snapshot has yet borne out.
	ticks map[tick]bool
	// numbers holds the activity that each number key reports. An activity
	// keeps its key to the end, so that keys never shift under a finger.
	numbers [keys.Nine - keys.One + 1]number
}

// tick is a step of an activity.
type tick struct {
	activity string
	step     int
}

type number struct {
	used  bool
	event timelines.EventID
	since time.Time
}

type taskID struct {
	event   timelines.EventID
	running bool
}

// task is the prompt, another action that is held, or a running activity.
type task struct {
	taskID
	// steps are those of the activity that list names.
	list     string
	steps    []timelines.Step
	activity *assistant.Running
}

// tasks lists what the user could attend to, the most pressing first.
func (m *model) tasks() []task {
	var all []task
	for i, r := range m.snap.Running {
		list := fmt.Sprint(r.Steps)
		if w := m.workEnding(r.Event); w != nil {
			list = w.Activity
		}
		all = append(all, task{taskID{r.Event, true}, list, r.Steps, &m.snap.Running[i]})
	}
	if p := m.snap.Prompt; p != nil {
		at := len(all)
		if p.Due {
			at = 0
		}
		all = slices.Insert(all, at, task{taskID: taskID{event: p.Event}, list: cmp.Or(p.Activity, fmt.Sprint(p.Steps)), steps: p.Steps})
	}
	for _, h := range m.snap.Holds { // a later action of which a peer is merely behind is not yet the user's concern
		if id := (taskID{event: h.Event}); (h.Grave || len(all) == 0) && !slices.ContainsFunc(all, func(t task) bool { return t.taskID == id }) {
			all = append(all, task{taskID: id})
		}
	}
	return all
}

func (m *model) dominant() (task, bool) {
	for _, t := range m.tasks() {
		if t.taskID == m.shown {
			return t, true
		}
	}
	return task{}, false
}

func (m *model) running(event timelines.EventID) *assistant.Running {
	for i, r := range m.snap.Running {
		if r.Event == event {
			return &m.snap.Running[i]
		}
	}
	return nil
}

// refocus follows a new snapshot. The user's choice of task stands until it ends or a prompt falls due.
func (m *model) refocus(fellDue bool) {
	tasks := m.tasks()
	for t, ticked := range m.ticks {
		if m.recorded(t) == ticked {
			delete(m.ticks, t)
		}
	}
	m.renumber()

	if t, ok := m.dominant(); !ok || fellDue || m.step >= len(t.steps) {
		m.chosen, m.step = false, onButton
	}
	if !m.chosen && len(tasks) > 0 {
		m.shown = tasks[0].taskID
	}
}

func (m *model) renumber() {
	for i, n := range m.numbers {
		m.numbers[i].used = n.used && m.running(n.event) != nil
	}
	for _, r := range m.snap.Running {
		free := slices.IndexFunc(m.numbers[:], func(n number) bool { return !n.used })
		if free >= 0 && !m.replay && m.numberKey(r.Event) == keys.None {
			m.numbers[free] = number{true, r.Event, m.wall}
		}
	}
}

func (m *model) numberKey(event timelines.EventID) keys.Key {
	for k := keys.One; k <= keys.Nine; k++ {
		if n := m.numbers[k-keys.One]; n.used && n.event == event {
			return k
		}
	}
	return keys.None
}

// switchTask makes the next task dominant, or the one before.
func (m *model) switchTask(by int) {
	if tasks := m.tasks(); len(tasks) > 0 {
		at := slices.IndexFunc(tasks, func(t task) bool { return t.taskID == m.shown })
		m.shown, m.chosen, m.step = tasks[(at+by+len(tasks))%len(tasks)].taskID, true, onButton
	}
}

// moveStep walks through the checklist, and on from its ends to the other tasks.
func (m *model) moveStep(by int) {
	t, _ := m.dominant()
	switch to := m.step + by; {
	case to < onButton || to >= len(t.steps):
		m.switchTask(by)
	default:
		m.step, m.chosen = to, true
	}
}
