package dispatch

import "github.com/cuff/cuff/timelines"

// pauseState says whether a person has put the agent on hold.
type pauseState uint8

const (
	unpaused pauseState = iota
	pausing
	// resuming lasts until what is left has been checked.
	resuming
)

// Paused reports whether the agent is between a Pause and a Resume.
func (d *Dispatcher) Paused() bool { return d.holds.pause == pausing }

// starts reports whether an event sets something going.
func (p *Program) starts(e timelines.EventID) bool {
	role := &p.roles[e]
	return len(role.begins) > 0 || role.bare && !p.plan.Events[e].Hidden
}

// paused reports whether a pause keeps an executable event back. One that also
// stops a machine's work goes on time, and only its starts are withheld.
func (d *Dispatcher) paused(e timelines.EventID) bool {
	if d.holds.pause == unpaused || !d.prog.starts(e) {
		return false
	}
	stopsEarlier := false
	for _, a := range d.prog.roles[e].stops {
		stopsEarlier = stopsEarlier || d.prog.plan.Activities[a].Start != e
	}
	return !stopsEarlier || d.sched.signals[e].manual
}

func (d *Dispatcher) pause() {
	if d.Paused() || d.Done() {
		return
	}
	d.holds.pause = pausing
	d.notify(Paused, timelines.NoEvent)
	d.withdraw(func(e timelines.EventID) bool {
		if d.paused(e) {
			d.holds.add(d, e)
		}
		return d.paused(e)
	})
}

// withhold keeps back the command for an activity whose start is also another's end.
func (d *Dispatcher) withhold(id timelines.ActivityID) {
	if a := &d.prog.plan.Activities[id]; a.End != a.Start {
		d.records[a.End].withheld = true
		d.await(a.End)
	}
}

func (d *Dispatcher) resume() {
	if !d.Paused() {
		return
	}
	d.holds.pause = resuming
	d.notify(Resumed, timelines.NoEvent)
	d.checks.demand(false)
	for id, a := range d.prog.plan.Activities {
		if r := &d.records[a.End]; r.withheld && d.records[a.Start].how != "" {
			r.withheld = false
			d.beginLate(timelines.ActivityID(id))
		}
	}
}
