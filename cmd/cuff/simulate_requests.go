package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/sim/flexsim"
	"github.com/cuff/cuff/internal/observefile"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/timelines/resource"
)

// requestWorld holds the flags of simulate that are only for requests.
type requestWorld struct {
	flexFlags
	early float64
	fail  []string
}

func (f *requestWorld) register(cmd *cobra.Command) {
	f.flexFlags.register(cmd)
	cmd.Flags().Float64Var(&f.early, "early", flexsim.PaperEarly, "the mean `SHARE` of its duration by which an activity ends early")
	cmd.Flags().StringArrayVar(&f.fail, "fail", nil, "the request of this `NAME` fails (repeatable)")
	groupFlags(cmd, requestsFlags, "early", "fail")
}

// refuseFlags is an error if any of some flags was given for the wrong kind of file.
func refuseFlags(cmd *cobra.Command, kind string, names ...string) error {
	for _, name := range names {
		if cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s does not apply to %s", name, kind)
		}
	}
	return nil
}

func (f *simulateFlags) runRequests(cmd *cobra.Command, path string, data []byte) error {
	if err := refuseFlags(cmd, "a request file", "draw", "wander", "no-optimistic", "on-overdue", "on-broken", "spread", "delay", "reaction"); err != nil {
		return err
	}
	p, warnings, err := requestfile.Parse(path, data)
	if err = heed(cmd, warnings, err); err != nil {
		return err
	}
	config, err := f.requestConfig(cmd, p)
	if err != nil {
		return err
	}
	if f.runs > 0 {
		line := startProgress(cmd.ErrOrStderr(), "Playing")
		summary := flexsim.Many(p, config, f.seed, f.runs, countRuns(line, f.runs))
		line.stop()
		return conclude(cmd.OutOrStdout(), summary, f.asJSON, printFlights, summary.Failed == 0)
	}
	record := flexsim.Play(p, config, f.seed)
	return conclude(cmd.OutOrStdout(), record, f.asJSON, printFlight, record.OK())
}

func (f *simulateFlags) requestConfig(cmd *cobra.Command, p *resource.Problem) (c flexsim.Config, err error) {
	c = flexsim.Config{Early: f.requests.early, Overrun: f.overrun}
	if isShare := c.Early >= 0 && c.Early < 1; !isShare {
		return c, errors.New("--early must be at least 0 and less than 1")
	}
	if c.Options, err = f.requests.options(); err != nil {
		return c, err
	}
	var warnings timelines.Problems
	c.Ends, warnings, err = observefile.ReadEnds(p, f.observe)
	if err = heed(cmd, warnings, err); err != nil {
		return c, err
	}
	for _, name := range f.requests.fail {
		id, ok := observefile.FindRequest(p, name)
		if !ok {
			return c, fmt.Errorf("--fail: no request is named %q", name)
		}
		c.Fail = append(c.Fail, id)
	}
	return c, nil
}

func printFlight(w io.Writer, r flexsim.Record) error {
	if err := printSchedule(w, r.Schedule); err != nil {
		return err
	}
	fmt.Fprintln(w)
	for _, n := range r.Notes {
		printNote(w, n)
	}
	list := func(title string, names []string) {
		if len(names) > 0 {
			fmt.Fprintf(w, "%s (%d): %s\n", title, len(names), timelines.Printable(strings.Join(names, ", ")))
		}
	}
	list("Let back in", r.LetIn)
	list("Dropped", r.Dropped)
	list("Failed", r.Failed)
	list("Cancelled", r.Cancelled)
	list("Unfinished", r.Unfinished)
	for _, v := range r.Violations {
		fmt.Fprintln(w, "Broken:", v)
	}
	if r.OK() {
		fmt.Fprintf(w, "Finished at %s with every constraint kept. Runs of the scheduler: %d.\n", r.Finish().Round(timelines.Millisecond), r.SchedulerRuns)
	}
	return nil
}

func printFlights(w io.Writer, s flexsim.Summary) error {
	fmt.Fprintf(w, "Runs: %d. Broke a constraint: %d.\nRequests in the first schedule: %d.\n", s.Runs, s.Violated, s.Planned)
	fmt.Fprintf(w, "On average: %.1f completed, %.1f let back in, %.1f runs of the scheduler.\n", s.Completed, s.LetIn, s.SchedulerRuns)
	t := newTable(w)
	if len(s.Dropped) > 0 {
		fmt.Fprintln(t)
		t.row("DROPPED", "RUNS")
	}
	names := slices.Sorted(maps.Keys(s.Dropped))
	slices.SortStableFunc(names, func(a, b string) int { return s.Dropped[b] - s.Dropped[a] })
	for _, name := range names {
		t.row(name, fmt.Sprint(s.Dropped[name]))
	}
	if shown := s.Failures[:min(len(s.Failures), summarized)]; len(shown) > 0 {
		fmt.Fprintf(t, "\nFailures (%d of %d); to replay one, give its --seed in place of --runs:\n", len(shown), s.Failed)
		for _, f := range shown {
			t.row(fmt.Sprintf("  --seed %d", f.Seed), f.Cause)
		}
	}
	return t.Flush()
}
