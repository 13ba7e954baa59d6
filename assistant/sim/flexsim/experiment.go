package flexsim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// The synthetic schedules of Chi and others, "Embedding a Scheduler in Execution for a Planetary Rover" (2018).
const (
	serialActivities = 40
	meanDuration     = 1125.0
	durationSpread   = 1852.0
	// PaperEarly is the mean share by which that paper's activities end early.
	PaperEarly = 0.32
)

// Method is a way to reschedule. Each runs the scheduler at a cadence of twice its run time.
type Method string

// The methods.
const (
	Fixed          Method = "fixed"
	FixedFlexible  Method = "fixed+flexible"
	Events         Method = "events"
	EventsFlexible Method = "events+flexible"
)

func (m Method) options(runtime timelines.Time) flex.Options {
	opts := flex.Options{Cadence: 2 * runtime, Runtime: runtime, Threshold: runtime, Busy: flex.Queue, Events: m == Events || m == EventsFlexible}
	if m == FixedFlexible || m == EventsFlexible {
		opts.Flexible = flex.Committed
	}
	return opts
}

// Experiment is what each method gains at each run time of the scheduler.
type Experiment struct {
	Runs int    `json:"runs"`
	Seed uint64 `json:"seed"`
	// MeanDuration and Early are as drawn. Ideal is the mean of the time that early ends set free.
	MeanDuration timelines.Time `json:"mean_duration"`
	Early        float64        `json:"early"`
	Ideal        timelines.Time `json:"ideal_gain"`
	Results      []Result       `json:"results"`
	// Balanced says that in every run the gain and the two losses made up the ideal gain exactly.
	Balanced bool `json:"balanced"`
}

// Result holds the means for one method and run time.
type Result struct {
	Method         Method         `json:"method"`
	Runtime        timelines.Time `json:"scheduler_time"`
	Gain           timelines.Time `json:"gain"`
	InvocationLoss timelines.Time `json:"invocation_loss"`
	RuntimeLoss    timelines.Time `json:"runtime_loss"`
	SchedulerRuns  float64        `json:"scheduler_runs"`
	// Residual is the most by which any one run missed the ideal gain, with its losses added.
	Residual timelines.Time `json:"residual"`
}

// Reschedule flies the same serial schedules with every method at every run
// time, and tells progress how many schedules are done.
func Reschedule(runtimes []timelines.Time, seed uint64, runs int, progress func(done int)) Experiment {
	e := Experiment{Runs: runs, Seed: seed, Balanced: true}
	for _, runtime := range runtimes {
		for _, m := range []Method{Fixed, FixedFlexible, Events, EventsFlexible} {
			e.Results = append(e.Results, Result{Method: m, Runtime: runtime})
		}
	}
	for run := range runs {
		p := serial(seed + uint64(run))
		durations, ideal := Config{Early: PaperEarly}.Durations(p, seed+uint64(run)), timelines.Time(0)
		for i, r := range p.Requests {
			ideal += r.Duration - durations[i]
			e.MeanDuration += r.Duration
			e.Early += float64(r.Duration-durations[i]) / float64(r.Duration)
		}
		e.Ideal += ideal
		for i := range e.Results {
			r := &e.Results[i]
			r.add(p, fly(p, Config{Options: r.Method.options(r.Runtime)}, durations), ideal)
			e.Balanced = e.Balanced && r.Residual == 0
		}
		progress(run + 1)
	}
	n := timelines.Time(runs)
	e.Ideal, e.MeanDuration, e.Early = e.Ideal/n, e.MeanDuration/(n*serialActivities), e.Early/float64(runs*serialActivities)
	for i := range e.Results {
		r := &e.Results[i]
		r.Gain, r.InvocationLoss, r.RuntimeLoss, r.SchedulerRuns = r.Gain/n, r.InvocationLoss/n, r.RuntimeLoss/n, r.SchedulerRuns/float64(runs)
	}
	return e
}

// add measures one flight. The gain comes from the makespans, and the losses
// from when the scheduler ran. After each end, the wait for a run to begin is
// invocation loss, and the wait for that run is runtime loss, each only until
// the next start. Idling for any other reason is neither, and leaves a residual.
func (r *Result) add(p *resource.Problem, f flight, ideal timelines.Time) {
	runs, last := f.Runs(), resource.RequestID(len(p.Requests)-1)
	gain := runs[0].Solve().Placed[last].End - f.Status(last).End
	var invocation, runtime timelines.Time
	for id := range last {
		ended, next := f.Status(id).End, f.Status(id+1).Start
		began, over := timelines.Inf, timelines.Inf
		if i := slices.IndexFunc(runs, func(run *flex.Run) bool { return run.At >= ended }); i >= 0 {
			began = runs[i].At
			if at, ok := f.takenUp[i]; ok {
				over = at
			}
		}
		invocation += min(began, next) - ended
		runtime += min(over, next) - min(began, next)
	}
	r.Gain, r.InvocationLoss, r.RuntimeLoss = r.Gain+gain, r.InvocationLoss+invocation, r.RuntimeLoss+runtime
	r.SchedulerRuns += float64(len(runs) - 1)
	missed := ideal - gain - invocation - runtime
	r.Residual = max(r.Residual, missed, -missed)
}

// serial draws activities that run one after another on one resource. Their
// durations are log-normal: a normal law with the paper's figures is often negative.
func serial(seed uint64) *resource.Problem {
	random, variance := rand.New(rand.NewPCG(seed, 0x5e71a1)), math.Log1p(durationSpread*durationSpread/(meanDuration*meanDuration))
	p := &resource.Problem{
		Horizon:    timelines.MaxTime,
		Agents:     []resource.Agent{{Name: "rover", Battery: resource.None, Power: resource.None}},
		Capacities: []resource.Capacity{{Name: "rover", Limit: 1}},
	}
	for i := range serialActivities {
		seconds := math.Ceil(meanDuration * math.Exp(math.Sqrt(variance)*random.NormFloat64()-variance/2))
		r := resource.Request{Name: fmt.Sprint("a", i), Priority: i, Duration: timelines.Seconds(seconds), Claims: []resource.Claim{{Amount: 1}}}
		if i > 0 {
			r.After = []resource.RequestID{resource.RequestID(i - 1)}
		}
		p.Requests = append(p.Requests, r)
	}
	return p
}
