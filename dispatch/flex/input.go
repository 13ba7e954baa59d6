// Package flex flies a set of requests. It commands what the schedule holds,
// ripples start times as activities end early or late, and says when the
// scheduler should run again. It reads no clock and starts no goroutine, so the
// same inputs always give the same effects.
package flex

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// InputKind says what an executive is told. Journals store these values.
type InputKind string

// The kinds of input.
const (
	// Tick says only that time has passed. Nothing begins but on a Tick.
	Tick InputKind = "tick"
	// Report says that Request has ended.
	Report InputKind = "report"
	// Fail says that Request has stopped without doing its job.
	Fail InputKind = "fail"
	// TakeUp adopts the result of the scheduler's Run. It does nothing if that run was restarted.
	TakeUp InputKind = "takeup"
	// Abort ends the flight.
	Abort InputKind = "abort"
)

// Input is one fact and the time at which it was learnt. A time before that of
// the last input counts as that time.
type Input struct {
	Kind    InputKind          `json:"kind"`
	At      timelines.Time     `json:"at"`
	Request resource.RequestID `json:"request,omitempty"`
	Run     int                `json:"run,omitempty"`
}

// EffectKind says what an executive asks of its caller.
type EffectKind uint8

// The kinds of effect.
const (
	// Begin commands Request, once. A Report or a Fail must follow.
	Begin EffectKind = iota
	// BeginSupport commands a wake-up, shutdown, preheat or maintenance heating. It needs no report.
	BeginSupport
	// EndSupport says that one is over. For heating it is the command to switch off.
	EndSupport
	// Schedule asks for Run.Solve, on any goroutine, and then for a TakeUp no earlier than Run.Due.
	Schedule
	// Notify passes on a Notice about Request, which may be None.
	Notify
)

// Effect is one thing for the caller to do. A caller that keeps a journal must
// have the input on disk before it acts on the effects.
type Effect struct {
	Kind    EffectKind
	At      timelines.Time
	Request resource.RequestID
	Support resource.Support
	Run     *Run
	Notice  Notice
}

// Notice is something that people should hear of.
type Notice string

// The notices.
const (
	NoticeDropped   Notice = "dropped"
	NoticeLetIn     Notice = "let_in"
	NoticeOverrun   Notice = "overrun"
	NoticeFailed    Notice = "failed"
	NoticeCancelled Notice = "cancelled"
	NoticeAborted   Notice = "aborted"
)

// Describe puts a Notify effect in words, and says whether it is an alarm.
func (e Effect) Describe(p *resource.Problem) (text string, alarm bool) {
	if e.Notice == NoticeAborted {
		return "the run was aborted", true
	}
	name := p.Requests[e.Request].Name
	switch e.Notice {
	case NoticeDropped:
		return name + " no longer fits, and is dropped", false
	case NoticeLetIn:
		return name + " now fits, and is let in", false
	case NoticeOverrun:
		return name + " is running late", true
	case NoticeCancelled:
		return name + " will not run: it depends on an activity that failed", true
	}
	return name + " has failed", true
}

// Busy says what becomes of an event that comes while the scheduler runs.
type Busy string

// The choices. The zero value queues.
const (
	Ignore  Busy = "ignore"
	Queue   Busy = "queue"
	Restart Busy = "restart"
)

// Reach says which activities flexible execution may start ahead of their time.
type Reach string

// The choices. The zero value is Off.
const (
	Off       Reach = "off"
	Committed Reach = "committed"
	All       Reach = "all"
)

// Options say how to fly. The zero value keeps to the first schedule as far as it can.
type Options struct {
	// Cadence, if not zero, is the greatest gap from one run of the scheduler to the next.
	Cadence timelines.Time `json:"cadence"`
	// Events runs it after a failure, a drop, or an end that is off by Threshold
	// or more, but no sooner than MinGap after the last run began.
	Events    bool           `json:"events"`
	Threshold timelines.Time `json:"threshold"`
	MinGap    timelines.Time `json:"min_gap"`
	Busy      Busy           `json:"busy"`
	// Runtime is how long a run is allowed. Commit is how far ahead it must
	// leave the schedule alone, and is never less than Runtime.
	Runtime  timelines.Time `json:"runtime"`
	Commit   timelines.Time `json:"commit"`
	Flexible Reach          `json:"flexible"`
	// Tolerance is how late a timer or a report may be and still count as on time.
	Tolerance timelines.Time `json:"tolerance"`
	// Improve begins with the schedule that resource.Improve finds.
	Improve bool `json:"improve,omitempty"`
	// Lookahead is how many of the next requests are rescheduled after a change, so
	// that its cost does not grow with the flight. A negative number means all of
	// them. So does zero, but for a long flight, which then has a default.
	Lookahead int `json:"lookahead,omitempty"`
}

// A flight of more than longFlight requests has the defaultLookahead.
const longFlight, defaultLookahead = 200, 24

// lookahead returns how many scheduled requests are kept in view, or 0 for all.
func (o Options) lookahead(p *resource.Problem) int {
	switch {
	case p.Legacy || o.Lookahead >= len(p.Requests):
		return 0
	case o.Lookahead == 0 && len(p.Requests) > longFlight:
		return defaultLookahead
	}
	return max(o.Lookahead, 0)
}

// State is how far a request has come.
type State string

// The states. Only a Dropped request can come back.
const (
	Dropped   State = "dropped"
	Scheduled State = "scheduled"
	Running   State = "running"
	Done      State = "done"
	Failed    State = "failed"
	// Cancelled depends on a request that failed.
	Cancelled State = "cancelled"
)

// Status is a request's state, with its true or expected times if it has any.
type Status struct {
	State      State
	Start, End timelines.Time
	// LetIn says that it was once dropped, and came back. Overran says that it outlasted its duration.
	LetIn, Overran bool
}
