package pipeline

import (
	"time"

	"github.com/cuff/cuff/dispatch/cpu"
)

// Enforcement names the means by which the schedule is kept.
type Enforcement string

// The means, strongest first.
const (
	RealTime     Enforcement = "affinity and SCHED_FIFO"
	Nice         Enforcement = "affinity, nice, and stopping and continuing programs"
	Signals      Enforcement = "triggers, and stopping and continuing programs"
	AffinityOnly Enforcement = "affinity and triggers"
	TriggersOnly Enforcement = "triggers alone"
)

// Stats is a pipeline at one moment.
type Stats struct {
	Elapsed     time.Duration
	Enforcement Enforcement
	// Cores are the system's numbers of the cores in use: Schedule's core i is Cores[i].
	Cores []int
	// Schedule is the one in force, not to be changed. It is nil under HandSet.
	Schedule *cpu.Schedule
	// Chains and Nodes are in the app's order.
	Chains []ChainStats
	Nodes  []NodeStats
	// Solves counts schedules worked out, and Steals the slices taken by a late subchain.
	Solves, Steals int
	// Overhead is the CPU time spent on scheduling, solving and passing outputs on.
	Overhead time.Duration
	// Events are the latest few, oldest first.
	Events []Event
}

// ChainStats sets a chain's measured response time beside the predicted one. A
// response runs from one sample by the source to the sink's first output that
// rests on a later sample.
type ChainStats struct {
	Name string
	// Predicted is 0 under HandSet.
	Predicted time.Duration
	// Recent covers the last 200 responses. Overall covers the run after
	// Config.Warmup; its percentiles are at most 1% too high.
	Recent, Overall Summary
	// Silent is the time since the last response, or since the start if there was none.
	Silent time.Duration
}

// Summary describes a set of times.
type Summary struct {
	Count                    int
	Mean, P50, P95, P99, Max time.Duration
}

// NodeStats is what was measured of one node.
type NodeStats struct {
	Name string
	// Runs counts those that finished.
	Runs int
	// Rate is in runs a second, over the last 50.
	Rate float64
	// Compute is the 95th percentile of the CPU time of the last 50 runs, weighted by mode.
	Compute time.Duration
	// CPU is the CPU time of all finished runs.
	CPU time.Duration
	// LongestGap is the longest that it has gone without finishing a run.
	LongestGap time.Duration
	Restarts   int
	// Down reports that it has failed and has not finished a run since.
	Down bool
}

// Event is something that an operator should know of.
type Event struct {
	// At counts from the start.
	At time.Duration
	// Node is empty if the event is about the whole pipeline.
	Node string
	// Text is safe to print.
	Text string
}
