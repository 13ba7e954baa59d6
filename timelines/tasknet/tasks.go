package tasknet

import (
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

var (
	subtaskKeys = []string{"command", "cleanup", "who", "pre", "maintain", "impacts", "milestone"}
	taskKeys    = append([]string{"duration", "least", "priority", "after", "before_end", "goal", "subtasks"}, subtaskKeys...)
)

func (r *reader) readTasks(n source.Node) {
	list, ok := n.Entries()
	clean := len(r.doc.Problems)
	list = capped(n, list, maxItems)
	for _, e := range list {
		r.tasks = append(r.tasks, e.Key)
	}
	for i, e := range list {
		r.net.Tasks = append(r.net.Tasks, r.task(e, i))
	}
	for id := range r.net.Tasks {
		r.checkOrder(TaskID(id))
	}
	// A mistake in a task could make these two seem true.
	if !ok || len(r.doc.Problems) > clean {
		return
	}
	if !slices.ContainsFunc(r.net.Tasks, func(t Task) bool { return t.BeforeEnd == 0 }) {
		n.Errorf("a task network needs at least one task with no before_end")
	}
	r.checkStates()
	r.warnOfIdleTasks(list)
}

// warnOfIdleTasks warns of a task that will not run, though the file is sound.
func (r *reader) warnOfIdleTasks(list []source.Entry) {
	hasRover := slices.ContainsFunc(r.net.Agents, func(a Agent) bool { return a.Kind == Rover })
	for i, t := range r.net.Tasks {
		if goal := slices.IndexFunc(t.After, func(id TaskID) bool { return r.net.Tasks[id].Goal }); goal >= 0 {
			list[i].Value.Warnf("%s follows %s, which meets the goal and so ends the mission", source.Quote(t.Name), source.Quote(r.tasks[t.After[goal]]))
		}
		if t.Who == EachRover && !hasRover {
			list[i].Value.Warnf("%s is for each rover, but no agent is one", source.Quote(t.Name))
		}
	}
}

func (r *reader) task(e source.Entry, index int) Task {
	f := e.Value.Fields("a task", taskKeys...)
	t := r.shared(e, f)
	t.Duration, t.Least = length(f.Need("duration"), 0), length(f.Get("least"), 0)
	source.WarnOfUnits(f.Get("duration"), f.Get("least"), f.Get("before_end"))
	if t.Duration > 0 && t.Least > t.Duration {
		f.Get("least").Errorf("least is longer than the duration, which is %s", t.Duration)
	}
	var ok bool
	if t.Priority, ok = f.Get("priority").Int(); !ok {
		t.Priority = index + 1
	}
	for _, item := range capped(f.Get("after"), f.Get("after").Names(r.isTask), maxItems) {
		if id, ok := find(item, "task", r.tasks); ok && !slices.Contains(t.After, TaskID(id)) {
			t.After = append(t.After, TaskID(id))
		}
	}
	t.BeforeEnd = length(f.Get("before_end"), 0)
	t.Goal, _ = f.Get("goal").Bool()
	r.checkFit(t, f)
	if f.Get("subtasks").Present() {
		r.subtasks(&t, f)
	} else if !f.Excused("subtasks") {
		t.Command = command(f.Need("command"))
	}
	return t
}

func (r *reader) isTask(name string) bool {
	return slices.ContainsFunc(r.tasks, func(task string) bool { return strings.EqualFold(task, name) })
}

// shared reads what tasks and subtasks both have.
func (r *reader) shared(e source.Entry, f source.Fields) Task {
	if e.Key == "" || len(e.Key) > maxName {
		r.doc.Problems.Addf(r.doc.File, e.Pos, "a task's name must be from 1 to %d characters", maxName)
	}
	impacts := f.Get("impacts").Fields("a task's impacts", r.subjects()...)
	t := Task{
		Name: e.Key, Pos: e.Pos, Cleanup: command(f.Get("cleanup")), Who: Leader,
		Pre: r.constraints(f.Get("pre")), Maintain: r.constraints(f.Get("maintain")),
		Rates: r.rates(impacts), Sets: states(impacts.Get("team")),
	}
	t.Milestone, _ = f.Get("milestone").Bool()
	if f.Get("subtasks").Present() || f.Excused("subtasks") {
		return t
	}
	groups := []string{string(Leader), string(EachRover), string(EveryAgent)}
	switch i, ok := find(f.Need("who"), "agent", append(groups, r.agents...)); {
	case !ok:
		t.Who = Named
	case i < len(groups):
		t.Who = Who(groups[i])
	default:
		t.Who, t.Agent = Named, timelines.AgentID(i-len(groups))
	}
	return t
}

func (r *reader) subtasks(parent *Task, f source.Fields) {
	for _, key := range []string{"command", "cleanup", "who", "before_end"} {
		f.Get(key).Errorf("a task with subtasks cannot have %q", key)
	}
	n := f.Get("subtasks")
	list, ok := n.Entries()
	if ok && len(list) == 0 {
		n.Errorf("there must be at least one subtask")
	}
	for _, e := range capped(n, list, maxItems) {
		fields := e.Value.Fields("a subtask", subtaskKeys...)
		t := r.shared(e, fields)
		t.Command = command(fields.Need("command"))
		t.Duration, t.Least, t.Priority, t.After = parent.Duration, parent.Least, parent.Priority, parent.After
		parent.Subtasks = append(parent.Subtasks, t)
	}
}

// checkFit refuses a task that no wake cycle could hold.
func (r *reader) checkFit(t Task, f source.Fields) {
	c := r.net.Cycle
	if t.BeforeEnd > 0 {
		f.Get("after").Errorf("a task with before_end goes by the clock, and cannot follow another")
		if t.Goal {
			f.Get("goal").Errorf("a task with before_end closes every wake cycle, so it cannot be the goal")
		}
		if t.Who == Leader && !f.Get("subtasks").Present() {
			f.Get("who").Errorf("a task with before_end runs with or without a leader, so it cannot be the leader's")
		}
	}
	switch {
	case c.Awake >= c.Period:
	case t.BeforeEnd >= c.Awake:
		f.Get("before_end").Errorf("before_end must be shorter than the time awake, which is %s", c.Awake)
	case t.BeforeEnd > 0 && t.Duration > t.BeforeEnd:
		f.Get("before_end").Errorf("the task takes %s, so the power would go off before its end", t.Duration)
	case t.Least > c.Awake || t.Least == 0 && t.Duration > c.Awake:
		f.Get("duration").Errorf("the task cannot fit in the time awake, which is %s", c.Awake)
	}
}

// checkOrder refuses a task that waits for what never comes. A loop is reported at its first task.
func (r *reader) checkOrder(id TaskID) {
	tasks := r.net.Tasks
	t := tasks[id]
	for _, before := range t.After {
		if tasks[before].BeforeEnd > 0 {
			r.doc.Problems.Addf(r.doc.File, t.Pos, "%s cannot follow %s, which closes the wake cycle", source.Quote(t.Name), source.Quote(tasks[before].Name))
		}
	}
	seen := make([]bool, len(tasks))
	for stack := []TaskID{id}; len(stack) > 0; stack = stack[1:] {
		for _, before := range tasks[stack[0]].After {
			if before == id {
				r.doc.Problems.Addf(r.doc.File, t.Pos, "%s follows itself, by way of %s", source.Quote(t.Name), source.Quote(tasks[stack[0]].Name))
				return
			}
			if before > id && !seen[before] {
				seen[before], stack = true, append(stack, before)
			}
		}
	}
}

// checkStates refuses a constraint on the team that no task's impacts can meet.
func (r *reader) checkStates() {
	all, set := slices.Clone(r.net.Tasks), map[State]bool{}
	for _, t := range r.net.Tasks {
		all = append(all, t.Subtasks...)
	}
	for _, t := range all {
		for _, s := range t.Sets {
			set[s] = true
		}
	}
	for _, t := range all {
		for _, c := range slices.Concat(t.Pre, t.Maintain) {
			if c.On == Team && !set[c.State] && len(r.doc.Problems) < source.MaxProblems {
				r.doc.Problems.Addf(r.doc.File, t.Pos, "%s needs the team's %s to be %s, but no task's impacts make it so",
					source.Quote(t.Name), source.Quote(c.State.Name), source.Quote(c.State.Value))
			}
		}
	}
}
