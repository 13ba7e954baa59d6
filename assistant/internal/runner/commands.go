package runner

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/internal/wording"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/queue"
)

// keptStops is how many of the latest stops a refusal is looked for among.
const keptStops = 256

// commands is what a runner knows of its machine.
type commands struct {
	commandCount int
	// unsent are the commands that are yet to leave, in order.
	unsent []*command
	// stopped are the stops that have left. The machine may yet refuse one.
	stopped []*command
	// underway are the activities that were begun, and are not known to be over.
	underway []*work
	// trueTimes has when each late command left, or Inf if it never did.
	trueTimes map[scheduled]timelines.Time
	faults    []string
	// lastLate is when the latest late command left. The driver's goroutines set it.
	lastLate atomic.Int64
	// cancelled has a failure for each activity that an earlier process called off.
	cancelled []driver.Report
	// lapsed has the work that a restart found past its end.
	lapsed queue.Queue[*work]
	// doubts are about the commands that an earlier process may not have sent.
	doubts []doubt

	stopping, interrupted bool
}

// scheduled is an event, as journal entries number it, and its time in the schedule.
type scheduled struct {
	event timelines.EventID
	at    timelines.Time
}

type command struct {
	driver.Command
	entry journal.Entry
	// work is what it begins or stops, or nil.
	work *work
	// withdrawn is its Withdrawn, unless it is a stop or cleans up.
	withdrawn chan struct{}
	// by is the last time at which it leaves on time.
	by timelines.Time
	// lines are for the screen's log once it has left.
	lines []status.Entry
	// driven says that the machine, or that of an earlier process, was given it.
	driven bool
	// heldUp says that it has had its alarm. It has failed if the driver gave it
	// up, and was dropped if the runner did.
	heldUp, failed, dropped bool
}

// awaited reports whether an unsent command may yet leave.
func (c *command) awaited() bool { return !c.failed && !c.dropped }

// withdraw asks the driver not to send a command after all.
func (c *command) withdraw() {
	if c.withdrawn != nil && !c.dropped {
		close(c.withdrawn)
	}
	c.dropped = true
}

type work struct {
	begin *command
	// end names its last event.
	end string
	// stop is the latest command to end it, or nil.
	stop *command
	// neverBegun is closed if the driver drops its start, which withdraws its stops.
	neverBegun chan struct{}
	// unstoppable says that a stop has failed, and had its alarm.
	unstoppable bool
}

// Faults words each command that was late or never sent, and each activity that could not be stopped.
func (c *commands) Faults() []string { return c.faults }

// TrueTime says whether the command for an event that was due at a time was
// late, and if so when it left, or Inf.
func (c *commands) TrueTime(event timelines.EventID, due timelines.Time) (at timelines.Time, late bool) {
	at, late = c.trueTimes[scheduled{event, due}]
	return at, late
}

func (c *commands) setTrueTime(e journal.Entry, at timelines.Time) {
	if c.trueTimes == nil {
		c.trueTimes = map[scheduled]timelines.Time{}
	}
	c.trueTimes[scheduled{e.Event, e.At}] = at
}

func (c *commands) find(end string) *work {
	for _, w := range c.underway {
		if w.end == end {
			return w
		}
	}
	return nil
}

func (c *commands) forget(end string) {
	c.underway = slices.DeleteFunc(c.underway, func(w *work) bool { return w.end == end })
	c.cancelled = slices.DeleteFunc(c.cancelled, func(r driver.Report) bool { return r.Event == end })
}

// command numbers a command, and has it sent once its entry is in the log.
func (r *Runner[M]) command(order driver.Command, e journal.Entry) {
	e.Number = r.commandCount
	r.commandCount++
	r.write(e)
	c := &command{Command: order, entry: e, by: max(order.Due, r.config.Clock.Now()).Add(r.config.Patience)}
	if c.Action != driver.Stop && !r.stopping {
		c.withdrawn = make(chan struct{})
		c.Withdrawn = c.withdrawn
	}
	r.unsent = append(r.unsent, c)
	switch end := c.Activity.EndName(); c.Action {
	case driver.Begin:
		r.forget(end) // this is another try
		r.stopped = slices.DeleteFunc(r.stopped, func(s *command) bool { return s.Event == end })
		c.work = &work{begin: c, end: end, neverBegun: make(chan struct{})}
		r.underway = append(r.underway, c.work)
	case driver.Stop:
		c.work = r.find(end)
		if c.work != nil {
			c.work.stop, c.Withdrawn = c, c.work.neverBegun
		}
		// A team calls its tasks off itself, and one that is still held up must not start after that.
		if w := c.work; w != nil && c.Task != nil && w.begin.heldUp && slices.Contains(r.unsent, w.begin) {
			w.begin.withdraw()
		}
	}
	switch {
	case r.past != nil:
		c.driven = true
		r.past.Commands = append(r.past.Commands, order)
	case r.config.Machine == nil:
		r.write(journal.Entry{Kind: journal.Left, At: c.Due, Number: e.Number})
		r.remove(e.Number)
	default:
		r.mustSync, r.hasCommand = true, true
		r.After(func() { r.drive(c) })
	}
}

func (r *Runner[M]) drive(c *command) {
	c.driven = true
	order, simulated := c.Command, r.config.Simulated != nil
	order.OnLeft = func() {
		sent := journal.Entry{Kind: journal.Left, At: r.config.Clock.Now(), Number: c.entry.Number}
		// One that was due before a late one left is late too, or their true times would be out of order.
		late := sent.At > c.by || int64(c.Due) < r.lastLate.Load()
		if late && !simulated && c.entry.Kind == journal.Command {
			sent.Word = journal.Late
			r.lastLate.Store(int64(sent.At))
		}
		r.appendNow(sent)
		r.config.Enqueue(func() {
			r.config.CallsLeft = true
			r.takeSent(sent)
		})
	}
	order.OnDrop = sync.OnceFunc(func() {
		if c.Action == driver.Begin {
			close(c.work.neverBegun)
		}
		r.config.Enqueue(func() { r.takeDrop(c) })
	})
	if simulated {
		r.remove(c.entry.Number)
	}
	r.config.Machine(order)
}

// taken says that the driver has taken a command. That must serve for Left
// while the driver is not known to call it.
func (r *Runner[M]) taken(order driver.Command) {
	i := slices.IndexFunc(r.unsent, func(c *command) bool { return c.Event == order.Event && c.Due == order.Due })
	if i >= 0 && !r.config.CallsLeft {
		r.remove(r.unsent[i].entry.Number)
	}
}

// remove takes a command off the unsent ones, and returns it, or nil if it is not there.
func (c *commands) remove(number int) *command {
	i := slices.IndexFunc(c.unsent, func(u *command) bool { return u.entry.Number == number })
	if i < 0 {
		return nil
	}
	sent := c.unsent[i]
	sent.failed = false
	c.unsent = slices.Delete(c.unsent, i, i+1)
	if sent.Action == driver.Stop {
		c.stopped = append(c.stopped[max(0, len(c.stopped)-keptStops):], sent)
		c.underway = slices.DeleteFunc(c.underway, func(w *work) bool { return w.stop == sent })
	}
	return sent
}

// takeSent takes a Left entry.
func (r *Runner[M]) takeSent(e journal.Entry) {
	c := r.remove(e.Number)
	r.revision.Add(1)
	if c == nil {
		return
	}
	for _, line := range c.lines {
		if e.Word == journal.Late {
			line.At = e.At
		}
		r.Log(line)
	}
	switch {
	case e.Word == journal.Late:
		r.sentLate(c, e.At)
	case c.entry.Kind == journal.Cancel:
		r.Note(false, "told the machine to stop "+c.Activity.Label())
	}
}

func (r *Runner[M]) sentLate(c *command, at timelines.Time) {
	r.setTrueTime(c.entry, at)
	r.lastAct = at
	for _, next := range r.unsent { // these can leave no sooner, should their own times never be known
		if next.entry.Number > c.entry.Number && next.Due < at && next.awaited() {
			r.setTrueTime(next.entry, at)
		}
	}
	text := fmt.Sprintf("the command for %s left %s late, at %s", c.what(), wording.Amount(at-c.Due), wording.Amount(at))
	if at-c.Due > r.config.FaultAfter {
		r.fault(text)
	} else {
		r.Note(true, text)
	}
}

// what words the event that the command brings about.
func (c *command) what() string {
	return wording.TitlesOf(&timelines.Plan{Activities: []timelines.Activity{c.Activity}}).Event(c.Event)
}

// doubt says that the command may not have left.
func (c *command) doubt() string {
	e := c.entry
	e.Text = c.what()
	return e.Doubt()
}

// fault raises an alarm, and keeps the run from ending well.
func (r *Runner[M]) fault(text string) { r.recordFault(journal.Entry{Text: text}) }

// neverSent is the fault of a command whose event therefore did not happen.
func (r *Runner[M]) neverSent(c *command, word, why string) {
	r.setTrueTime(c.entry, timelines.Inf)
	r.recordFault(journal.Entry{Word: word, Number: c.entry.Number, Text: "the command for " + c.what() + " was never sent" + why})
}

func (r *Runner[M]) recordFault(e journal.Entry) {
	if r.past != nil { // the journal has the faults as they were
		return
	}
	e.Kind, e.At, e.Text = journal.Fault, r.config.Clock.Now(), Shorten(e.Text)
	r.listFault(e.Text)
	r.write(e)
	r.Note(true, e.Text)
}

// listFault lists a fault once, though a resumed run may meet it again.
func (c *commands) listFault(text string) {
	if !slices.Contains(c.faults, text) {
		c.faults = append(c.faults, text)
	}
}

// sentUpTo returns how many of the run's first commands are out of the way. A
// row waits until its command's fate is known. Peers must never hear of an event
// whose command was dropped, nor of the end of work that could not be stopped.
func (c *commands) sentUpTo() (forRows, forFacts int) {
	forRows, forFacts = c.commandCount, c.commandCount
	for _, u := range c.unsent {
		if !u.failed {
			forRows = min(forRows, u.entry.Number)
		}
		endedSince := u.entry.Kind == journal.Cancel && c.find(u.Event) == nil
		if !u.failed || u.dropped || u.Action == driver.Stop && !endedSince {
			forFacts = min(forFacts, u.entry.Number)
		}
	}
	return forRows, forFacts
}

// lastCommandOf returns the number of the latest unsent command for an event, or -1.
func (c *commands) lastCommandOf(event timelines.EventID) int {
	for _, u := range slices.Backward(c.unsent) {
		if u.entry.Event == event {
			return u.entry.Number
		}
	}
	return -1
}

// busy reports whether a command may yet leave.
func (c *commands) busy() bool { return slices.ContainsFunc(c.unsent, (*command).awaited) }

// nextHoldUp returns when a command will next be held up, unless it leaves.
func (c *commands) nextHoldUp() timelines.Time {
	next := timelines.Inf
	for _, u := range c.unsent {
		if !u.heldUp && u.awaited() {
			next = min(next, u.by.Add(1))
		}
	}
	return next
}

func (r *Runner[M]) watchCommands() {
	for _, c := range r.unsent {
		if !c.heldUp && c.awaited() && r.config.Clock.Now() > c.by {
			c.heldUp = true
			r.Note(true, c.holdUp())
		}
	}
}

func (c *command) holdUp() string {
	return fmt.Sprintf("held up: the command for %s, due at %s, has not left", c.what(), c.Due.Clock())
}

// commandAlarms lists what is wrong now between the agent and its machine.
func (r *Runner[M]) commandAlarms() (alarms []string) {
	for _, c := range r.unsent {
		if c.heldUp && c.awaited() {
			alarms = append(alarms, c.holdUp())
		}
	}
	for _, d := range r.doubts {
		if r.config.Core.Ending() == "" && (d.work == nil || slices.Contains(r.underway, d.work)) {
			alarms = append(alarms, d.text)
		}
	}
	return alarms
}
