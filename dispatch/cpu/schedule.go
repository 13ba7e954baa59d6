package cpu

import "github.com/cuff/cuff/timelines"

const (
	// LeastSlice is the shortest turn on a shared core, so that switching stays cheap.
	LeastSlice = timelines.Millisecond
	// Slack is the least part of a shared core's period that no slice takes.
	Slack = 0.05
)

// Allocation lists each subchain's cores, by SubchainID. Cores count from 0. A
// subchain has its cores to itself, or shares a single core with others.
type Allocation [][]int

// Schedule says where and how often everything runs.
type Schedule struct {
	// Cores is how many cores it is for.
	Cores int
	// Subchains is by SubchainID.
	Subchains []Placement
	// Shared has each core that several subchains share, in order of core.
	Shared []SharedCore
	// Responses is each chain's predicted response time, in the order of App.Chains:
	// the longest from a change in the world to the reaction.
	Responses []timelines.Time
	// Cost is the weighted sum, in seconds, that the solver made least.
	Cost float64
	// Misses lists the bounds that the schedule does not meet.
	Misses []Miss
	// Heuristic reports that Stage I gave up before it had ruled out every other allocation.
	Heuristic bool
}

// Placement is where and how often one subchain runs.
type Placement struct {
	Cores []int
	// Shared reports that its one core is in Schedule.Shared, whose slices then drive it.
	Shared bool
	// Period is the time between triggers of its first node; an average if it batches.
	// On several cores it may be less than Compute: runs then overlap, though no
	// node overlaps itself.
	Period timelines.Time
	// Parallelism is the most cores that one node uses at once; 1 on a shared core.
	Parallelism int
	// Compute is the sum of its nodes' times at that parallelism.
	Compute timelines.Time
}

// SharedCore is a round of slices that repeats each Period. What the slices
// leave over at the end, at least Slack of it, is free.
type SharedCore struct {
	Core   int
	Period timelines.Time
	// Slices are in the order in which they run, one for each subchain.
	Slices []Slice
}

// Slice is a subchain's turn in every period of a shared core.
type Slice struct {
	Subchain SubchainID
	// Fraction is how much of a run it gets through in a period. It is 1/Every,
	// unless the subchain batches: then it is any number above 0, even above 1.
	Fraction float64
	// Every is how many periods lie between triggers: 1/Fraction, rounded up.
	Every int
	// Start counts from the start of the period. Length is Fraction of the
	// subchain's Compute, and at least LeastSlice.
	Start, Length timelines.Time
	// Priority counts from 1. A subchain that is late may take the time of those
	// with a lower one. It compares across all cores.
	Priority int
}

// Bound is a kind of limit that a schedule may miss. A greatest rate is never
// missed, since a subchain can always wait.
type Bound string

// The bounds, named as in a file.
const (
	MinRate     Bound = "min_rate"
	MaxResponse Bound = "max_response"
)

// Miss is a bound that is not met.
type Miss struct {
	Bound Bound
	// Name is the node's for MinRate, and the chain's for MaxResponse.
	Name string
	// Want and Got are in runs a second for MinRate, and in seconds for MaxResponse.
	Want, Got float64
}

// Allocation returns the cores of each subchain, for Retime.
func (s *Schedule) Allocation() Allocation {
	a := make(Allocation, len(s.Subchains))
	for i, p := range s.Subchains {
		a[i] = p.Cores
	}
	return a
}
