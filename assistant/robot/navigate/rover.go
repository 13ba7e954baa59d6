// Package navigate is a simulated rover's navigation, cut into the steps of a
// sense-and-react pipeline. A quick local chain steers round rocks, while a
// slower one localises, maps and plans. It reads no clock.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package navigate

import (
	"sync"
	"sync/atomic"
	"time"
)

// backlog is how many scans may wait for the localiser.
const backlog = 64

// Rover is a rover that drives from one drawn goal to the next. Each step reads the latest
// output of those before it. Different steps may run at once, but no step beside itself.
type Rover struct {
	// mu guards the body. Only the local chain takes it, so no slow step can hold that up.
	mu   sync.Mutex
	body body

	waiting chan *scan
	scan    atomic.Pointer[scan]
	local   atomic.Pointer[localMap]
	fix     atomic.Pointer[fix]
	global  atomic.Pointer[globalMap]
	path    atomic.Pointer[[]point]
	goal    atomic.Pointer[point]
	target  atomic.Pointer[point]
	log     atomic.Pointer[Progress]
}

// Progress is how a drive has gone.
type Progress struct {
	// Distance is in metres, and Mapped in square metres.
	Distance   float64 `json:"distance"`
	Mapped     float64 `json:"mapped"`
	Goals      int     `json:"goals"`
	Collisions int     `json:"collisions"`
}

// New lands a rover on the ground that a seed draws.
func New(seed uint64) *Rover {
	r := &Rover{body: newBody(seed), waiting: make(chan *scan, backlog)}
	r.fix.Store(&fix{})
	r.global.Store(&globalMap{})
	r.sweep(0)
	r.mapLocally()
	return r
}

// sweep lets the rover drive on until now, and sweeps the laser.
func (r *Rover) sweep(now time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.body.advance(now)
	s, goal, log := r.body.scan(), r.body.goal, r.body.log
	r.scan.Store(s)
	r.goal.Store(&goal)
	r.log.Store(&log)
	if len(r.waiting) == backlog {
		select {
		case <-r.waiting:
		default:
		}
	}
	r.waiting <- s
}

// mapLocally works out how far the way is clear on each heading.
func (r *Rover) mapLocally() { r.local.Store(mapLocally(r.scan.Load())) }

// planLocally steers for the last command's target, clear of rocks.
func (r *Rover) planLocally(now time.Duration) {
	target := r.target.Load()
	if target == nil {
		return
	}
	next := r.local.Load().steer(*target)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.body.advance(now)
	r.body.order, r.body.ordered = next, now
}

// localise corrects the odometer by all the scans that have come since it last ran.
func (r *Rover) localise() {
	f := *r.fix.Load()
	for range len(r.waiting) {
		select {
		case s := <-r.waiting:
			f.take(s)
		default:
		}
	}
	r.fix.Store(&f)
}

// mapGlobally redraws the map of all the ground seen.
func (r *Rover) mapGlobally() { r.global.Store(mapGlobally(r.fix.Load().keyframes)) }

// planGlobally finds a path over the map to the goal.
func (r *Rover) planGlobally() {
	path := r.global.Load().route(r.scan.Load().odometer.plus(r.fix.Load().correction), *r.goal.Load())
	r.path.Store(&path)
}

// command gives the local planner the next point of the path.
func (r *Rover) command() {
	if path := r.path.Load(); path != nil {
		correction := r.fix.Load().correction
		target := carrot(*path, r.scan.Load().odometer.plus(correction)).minus(correction)
		r.target.Store(&target)
	}
}

// Progress returns the drive as of the last scan. Any goroutine may call it.
func (r *Rover) Progress() Progress {
	p := *r.log.Load()
	p.Mapped = float64(r.global.Load().known) * grain * grain
	return p
}

// Steps returns the rover's steps by the names that the navigation example gives its
// nodes. Each takes the time since the drive began.
func (r *Rover) Steps() map[string]func(time.Duration) {
	untimed := func(step func()) func(time.Duration) { return func(time.Duration) { step() } }
	return map[string]func(time.Duration){
		"scan":        r.sweep,
		"local-map":   untimed(r.mapLocally),
		"local-plan":  r.planLocally,
		"localize":    untimed(r.localise),
		"global-map":  untimed(r.mapGlobally),
		"global-plan": untimed(r.planGlobally),
		"nav-command": untimed(r.command),
	}
}
