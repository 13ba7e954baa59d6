package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/pipeline"
	"github.com/cuff/cuff/assistant/robot/navigate"
	"github.com/cuff/cuff/dispatch/cpu"
	"github.com/cuff/cuff/dispatch/cpu/appfile"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
	"github.com/cuff/cuff/timelines/source"
	"github.com/cuff/cuff/tui/cpuview"
)

// pulseEvery is the time between a headless run's lines.
const pulseEvery = 2 * time.Second

// pipelineRun is the flags of 'cuff cpu run', and what they set going.
type pipelineRun struct {
	cores                   int
	duration                timelines.Time
	seed                    uint64
	drive, headless, asJSON bool

	rover    *navigate.Rover
	pipeline *pipeline.Pipeline
}

func newCPURun() *cobra.Command {
	var r pipelineRun
	cmd := &cobra.Command{
		Use:   "run APP|EXAMPLE",
		Short: "Run a pipeline, and keep its schedule fitted to what it costs",
		Long: `Run a pipeline until it is stopped, and show each chain's measured response time
against the predicted one. A node runs its command; one with none burns its stated
compute time. The status is 1 if a node is down at the end, or the rover hit a rock.`,
		Example:           "  cuff cpu run navigation --rover --cores 1\n  cuff cpu run robot.yaml --duration 1m --json",
		Args:              needs("a pipeline"),
		ValidArgsFunction: completeExample(examples.Pipeline),
		RunE:              func(cmd *cobra.Command, args []string) error { return r.run(cmd, args[0]) },
	}
	cmd.Flags().IntVar(&r.cores, "cores", 0, "use only `N` cores (default all that cuff may use)")
	cmd.Flags().Var(timeFlag{&r.duration}, "duration", "stop after this long")
	cmd.Flags().BoolVar(&r.drive, "rover", false, "let the navigation example's nodes drive the simulated rover")
	cmd.Flags().Uint64Var(&r.seed, "seed", 1, "draws the rover's ground and goals")
	cmd.Flags().BoolVar(&r.headless, "headless", false, "show no screen, and print the log")
	cmd.Flags().BoolVar(&r.asJSON, "json", false, "print one JSON object at the end, and events on standard error")
	return cmd
}

func (r *pipelineRun) run(cmd *cobra.Command, name string) error {
	config, err := r.configure(cmd, name)
	if err != nil {
		return err
	}
	// The screen reads events from the statistics, so one dropped here is lost only to a stalled pipe.
	events := make(chan pipeline.Event, 256)
	config.Notify = func(e pipeline.Event) {
		select {
		case events <- e:
		default:
		}
	}
	if r.pipeline, err = pipeline.New(config); err != nil {
		return err
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	ctx, end := context.WithCancel(ctx)
	defer end()
	if r.duration > 0 {
		defer time.AfterFunc(time.Duration(min(r.duration, 1e6*timelines.Hour))*time.Microsecond, end).Stop()
	}
	ended := make(chan error, 1)
	go func() {
		ended <- r.pipeline.Run(ctx)
		end()
	}()
	if r.headless || r.asJSON || !hasScreen(cmd.OutOrStdout()) {
		r.narrate(ctx, cmd, events)
	} else if err = cpuview.Run(ctx, config.App, r.snapshot); errors.Is(err, context.Canceled) {
		err = nil
	}
	end()
	if err := cmp.Or(<-ended, err); err != nil {
		return err
	}
	report := reportPipeline(r.pipeline.Stats(), r.rover)
	return conclude(cmd.OutOrStdout(), report, r.asJSON, printPipeline, report.well())
}

func (r *pipelineRun) configure(cmd *cobra.Command, name string) (c pipeline.Config, err error) {
	if c.App, c.Dir, err = openPipeline(cmd, name); err != nil {
		return c, err
	}
	if cmd.Flags().Changed("cores") {
		usable := pipeline.UsableCores()
		if r.cores < 1 || r.cores > len(usable) {
			return c, fmt.Errorf("--cores must be from 1 to %d, which is how many cuff may use here", len(usable))
		}
		// The last ones, since the first tends to serve the system's interrupts.
		c.Cores = usable[len(usable)-r.cores:]
	}
	if r.drive {
		r.rover = navigate.New(r.seed)
		c.Funcs, err = roverFuncs(r.rover, c.App)
	}
	return c, err
}

func roverFuncs(rover *navigate.Rover, app *cpu.App) (map[string]pipeline.Func, error) {
	steps, funcs := rover.Steps(), map[string]pipeline.Func{}
	for _, name := range slices.Sorted(maps.Keys(steps)) {
		if !slices.ContainsFunc(app.Nodes, func(n cpu.Node) bool { return n.Name == name }) {
			return nil, fmt.Errorf("--rover needs the nodes of the navigation example, and this pipeline has no %q", name)
		}
		funcs[name] = func(_ context.Context, in pipeline.Trigger) (pipeline.Result, error) {
			steps[name](in.Elapsed)
			return pipeline.Result{}, nil
		}
	}
	return funcs, nil
}

func (r *pipelineRun) snapshot() cpuview.Snapshot {
	s := cpuview.Snapshot{Stats: r.pipeline.Stats()}
	if r.rover != nil {
		s.Note = describeDrive(r.rover.Progress())
	}
	return s
}

// narrate prints events, and unless JSON is wanted a line now and then, until ctx ends.
func (r *pipelineRun) narrate(ctx context.Context, cmd *cobra.Command, events <-chan pipeline.Event) {
	w, pulse := cmd.OutOrStdout(), time.NewTicker(pulseEvery)
	defer pulse.Stop()
	if r.asJSON {
		w = cmd.ErrOrStderr()
		pulse.Stop()
	}
	for ctx.Err() == nil || len(events) > 0 {
		select {
		case e := <-events:
			if e.Node != "" {
				e.Text = e.Node + ": " + e.Text
			}
			printPipelineLine(w, e.At, e.Text)
		case <-pulse.C:
			printPulse(w, r.snapshot())
		case <-ctx.Done():
		}
	}
}

func examplePipeline(name string) (*cpu.App, error) {
	e, err := examples.Find(name)
	if err != nil {
		return nil, err
	}
	if e.Kind != examples.Pipeline {
		return nil, fmt.Errorf("the example %s is not a pipeline; 'cuff examples' lists those", e.Name)
	}
	return appfile.Parse(e.File, e.Text)
}

func loadPipeline(cmd *cobra.Command, path string) (*cpu.App, error) {
	text, err := source.Read(path)
	if err != nil {
		return nil, err
	}
	app, warnings, err := appfile.Read(path, text)
	return app, heed(cmd, warnings, err)
}

// openPipeline reads a file, or if there is none the example of that name. It also
// returns the folder in which the nodes' commands run.
func openPipeline(cmd *cobra.Command, name string) (app *cpu.App, dir string, err error) {
	_, absent := os.Stat(name)
	if e, err := examples.Find(name); absent != nil && err == nil && e.Name == name {
		app, err = examplePipeline(name)
		return app, "", err
	}
	app, err = loadPipeline(cmd, name)
	return app, filepath.Dir(name), err
}
