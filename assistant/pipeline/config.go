// Package pipeline runs a sense-and-react application under the schedule that
// package cpu works out. It triggers the nodes, measures them, shares out the
// cores with the best means that the system allows, and solves again as costs
// and cores change.
package pipeline

import (
	"context"
	"time"

	"github.com/cuff/cuff/dispatch/cpu"
)

// Mode says who decides when nodes run.
type Mode int

// The modes. All but Adaptive are there to be compared with it.
const (
	// Adaptive solves again and again from measured compute times.
	Adaptive Mode = iota
	// Static solves once, from the compute times in the app.
	Static
	// HandSet triggers each subchain at its entry in Config.Periods, and leaves
	// the rest to the system's default scheduler on the given cores.
	HandSet
)

// Config describes a pipeline. Only App is needed.
type Config struct {
	App *cpu.App
	// Funcs holds nodes' work, by node name. A node with no entry runs its
	// Command, and one with neither burns its stated compute time.
	Funcs map[string]Func
	// Cores are the system's numbers of the cores to use. None means all that
	// the process may use, which is looked up again as it runs.
	Cores []int
	Mode  Mode
	// Periods fixes the time between triggers, by subchain name. HandSet needs
	// one for every subchain; in other modes it holds for a subchain while that
	// has cores to itself.
	Periods map[string]time.Duration
	// NoStealing keeps a late subchain from taking a lesser one's time.
	NoStealing bool
	// NoRealTime does without SCHED_FIFO even where it is permitted.
	NoRealTime bool
	// Retime and Reallocate are the times between solutions of Stage II and of
	// Stage I: 1 s and 20 s if zero.
	Retime, Reallocate time.Duration
	// Hang is how long a run may last before its node is restarted. If zero, it
	// is 10 s or ten of the subchain's periods, whichever is longer.
	Hang time.Duration
	// Warmup is how long after the start responses are left out of Overall.
	Warmup time.Duration
	// Dir is where programs run; empty means the current directory.
	Dir string
	// Notify, if set, is told of each Event, one at a time. It must not block.
	Notify func(Event)
}

// Func is one run of a node. All of a node's runs share one thread, and only that
// thread is scheduled and measured. It should return soon after ctx is done.
// After an error or a panic the node is restarted.
type Func func(ctx context.Context, in Trigger) (Result, error)

// Trigger is what a run starts from.
type Trigger struct {
	// Run counts the node's runs from 1.
	Run int
	// Elapsed is the time since the pipeline started.
	Elapsed time.Duration
	// Cores is how many cores the run may use at once.
	Cores int
	// Inputs holds the latest output of each input that has had one, by node
	// name. The bytes are shared: do not change them.
	Inputs map[string][]byte
	// Batches holds, for a node that batches, all that is new from each input, by node name.
	Batches map[string]Batch
}

// Result is what a run ends with.
type Result struct {
	// Output is at most MaxOutput bytes, which must not be changed afterwards.
	Output []byte
	// Mode names the kind of run, for a node whose kinds differ much in cost.
	Mode string
}

// MaxOutput is the most bytes in a node's output.
const MaxOutput = 1 << 20
