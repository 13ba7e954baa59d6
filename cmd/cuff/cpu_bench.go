package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/pipeline"
	"github.com/cuff/cuff/cmd/cuff/internal/cpubench"
	"github.com/cuff/cuff/dispatch/cpu"
	"github.com/cuff/cuff/timelines"
)

func newBenchCPU() *cobra.Command {
	var (
		length = 90 * timelines.Second
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "cpu",
		Short: "Measure the CPU scheduler against hand-set and fixed schedules",
		Long: `Run the navigation and face-tracking examples with real work on one core: against
hand-set rates, against fixed schedules as costs grow, with and without stealing,
and over a sweep of periods. This repeats experiments of "On-Device CPU Scheduling
for Sense-React Systems". The status is 1 if a target is missed.`,
		Example: "  cuff bench cpu --json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if length < 10*timelines.Second || length > timelines.Hour {
				return errors.New("--duration must be from 10s to 1h")
			}
			setup := cpubench.Setup{Core: slices.Max(pipeline.UsableCores()), Length: time.Duration(length.Seconds() * float64(time.Second))}
			for name, app := range map[string]**cpu.App{"navigation": &setup.Navigation, "face-tracking": &setup.FaceTracking} {
				var err error
				if *app, err = examplePipeline(name); err != nil {
					return err
				}
			}
			ctx, stop := interruptible(cmd)
			defer stop()
			line := startProgress(cmd.ErrOrStderr(), "Measuring")
			setup.Begin = func(trial string) { line.set("Measuring " + trial) }
			results, err := cpubench.Run(ctx, setup)
			line.stop()
			if ctx.Err() != nil {
				return errors.New("stopped before the experiments were done")
			} else if err != nil {
				return err
			}
			return conclude(cmd.OutOrStdout(), results, asJSON, printCPUBench, results.Met)
		},
	}
	cmd.Flags().Var(timeFlag{&length}, "duration", "how long all the experiments take; under 90s, the slowest nodes may not get to run twice")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func printCPUBench(w io.Writer, r cpubench.Results) error {
	t := newTable(w)
	target := func(met bool, format string, args ...any) {
		t.row()
		verdict := "MISSED: "
		if met {
			verdict = "Met: "
		}
		t.row(verdict + fmt.Sprintf(format, args...))
	}
	t.row(fmt.Sprintf("One core, enforced by %s.", r.Enforcement))

	n, starved := r.Navigation, "none"
	if len(n.Starved) > 0 {
		starved = strings.Join(n.Starved, ", ")
	}
	target(n.Met, "navigation reacts %.1f times as fast as by hand (target 3). Starved: %s.", n.Gain, starved)
	t.row("", "", "CUFF", "HAND-SET", "LOCAL AT 50 HZ")
	t.row("", "avoid, p95", span(n.Cuff.P95), span(n.HandSet.P95), span(n.Tuned.P95))
	for _, node := range slices.Sorted(maps.Keys(n.Cuff.Rates)) {
		rate := func(d cpubench.Drive) string { return fmt.Sprintf("%.2f Hz", d.Rates[node]) }
		t.row("", node, rate(n.Cuff), rate(n.HandSet), rate(n.Tuned))
	}

	a := r.Adaptation
	target(a.Met, "as costs grow, adapting should have the least weighted response time.")
	t.row("", "SCHEDULE", "MEAN", "QUARTER 1", "2", "3", "4")
	for i, c := range []cpubench.Cost{a.Adaptive, a.Early, a.Late} {
		name := [...]string{"adapting", "for the start", "for the end"}[i]
		t.row("", name, span(c.Mean), span(c.Quarters[0]), span(c.Quarters[1]), span(c.Quarters[2]), span(c.Quarters[3]))
	}

	target(r.Stealing.Met, "under spikes, stealing should cut the p99 of the chain follow by a tenth.")
	t.row("", "STEALING", "P95", "P99", "MAX", "STEALS")
	for i, s := range []cpubench.Tail{r.Stealing.On, r.Stealing.Off} {
		t.row("", [...]string{"on", "off"}[i], span(s.P95), span(s.P99), span(s.Max), strconv.Itoa(s.Steals))
	}

	f := r.FaceTracking
	target(f.Met, "face tracking is best every %s; %s is predicted (target within 10%%).", span(f.Best), span(f.Predicted))
	t.row("", "PERIOD", "MEAN", "P95")
	for _, p := range f.Sweep {
		t.row("", span(p.Period), span(p.Mean), span(p.P95))
	}

	target(r.Overhead.Met, "overhead is %.2f%% of a core (target under 2%%); the scheduler counts %.2f%% itself.", 100*r.Overhead.Share, 100*r.Overhead.Scheduler)
	return t.Flush()
}
