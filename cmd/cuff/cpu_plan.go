package main

import (
	"cmp"
	"fmt"
	"math"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/dispatch/cpu"
	"github.com/cuff/cuff/timelines"
)

func newCPUPlan() *cobra.Command {
	var cores int
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "plan APP",
		Short: "Work out which core each part of a pipeline gets, and how often it runs",
		Long: `Give cores to the subchains of a pipeline file, set their periods, and predict each
chain's response time. Bounds are soft: one that is missed gives a warning that says
by how much, and the status is still 0, or with --strict 1.`,
		Example: "  cuff examples face-tracking -o . && cuff cpu plan face-tracking.yaml --cores 2",
		Args:    needs("one pipeline file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			app, err := loadPipeline(cmd, args[0])
			if err != nil {
				return err
			}
			schedule, err := cpu.Solve(app, cores)
			if err != nil {
				return err
			}
			if asJSON {
				err = writeJSON(cmd.OutOrStdout(), newCPUPlanResult(app, schedule))
			} else {
				err = printCPUPlan(cmd.OutOrStdout(), app, schedule)
			}
			for _, miss := range schedule.Misses {
				fmt.Fprintln(cmd.ErrOrStderr(), timelines.Printable(args[0]+": warning: "+missedBound(miss)))
			}
			return cmp.Or(err, answer(len(schedule.Misses) == 0 || !isStrict(cmd)))
		},
	}
	cmd.Flags().IntVar(&cores, "cores", min(runtime.NumCPU(), cpu.MaxCores), "plan for `N` cores, rather than this machine's")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func missedBound(m cpu.Miss) string {
	by := math.Abs(m.Got - m.Want)
	if m.Bound == cpu.MinRate {
		return fmt.Sprintf("node %q runs at %.4gHz, which is %.4gHz (%.1f%%) under its min_rate of %gHz", m.Name, m.Got, by, 100*by/m.Want, m.Want)
	}
	spell := func(s float64) string { return briefTime(timelines.Seconds(s)) }
	return fmt.Sprintf("chain %q responds in %s, which is %s (%.1f%%) over its max_response of %s", m.Name, spell(m.Got), spell(by), 100*by/m.Want, spell(m.Want))
}

type cpuPlanResult struct {
	Subchains []plannedSubchain `json:"subchains"`
	Chains    []plannedChain    `json:"chains"`
	Shared    []plannedCore     `json:"shared,omitempty"`
	Missed    []plannedMiss     `json:"missed,omitempty"`
	Heuristic bool              `json:"heuristic,omitempty"`
}

type plannedSubchain struct {
	Name   string         `json:"name"`
	Cores  []int          `json:"cores"`
	Period timelines.Time `json:"period"`
	// Parallelism is left out where it is 1.
	Parallelism int `json:"parallelism,omitempty"`
}

type plannedChain struct {
	Name     string         `json:"name"`
	Response timelines.Time `json:"response"`
}

type plannedCore struct {
	Core   int            `json:"core"`
	Period timelines.Time `json:"period"`
	Slices []plannedSlice `json:"slices"`
}

type plannedSlice struct {
	Subchain string         `json:"subchain"`
	Fraction float64        `json:"fraction"`
	Start    timelines.Time `json:"start"`
	Length   timelines.Time `json:"length"`
	Priority int            `json:"priority"`
}

type plannedMiss struct {
	Bound cpu.Bound `json:"bound"`
	Name  string    `json:"name"`
	Want  float64   `json:"want"`
	Got   float64   `json:"got"`
}

func newCPUPlanResult(app *cpu.App, s *cpu.Schedule) cpuPlanResult {
	r := cpuPlanResult{Chains: []plannedChain{}, Heuristic: s.Heuristic}
	for i, p := range s.Subchains {
		sub := plannedSubchain{Name: app.Subchains[i].Name, Cores: p.Cores, Period: p.Period}
		if p.Parallelism > 1 {
			sub.Parallelism = p.Parallelism
		}
		r.Subchains = append(r.Subchains, sub)
	}
	for i, c := range app.Chains {
		r.Chains = append(r.Chains, plannedChain{c.Name, s.Responses[i]})
	}
	for _, core := range s.Shared {
		planned := plannedCore{Core: core.Core, Period: core.Period}
		for _, slice := range core.Slices {
			planned.Slices = append(planned.Slices, plannedSlice{app.Subchains[slice.Subchain].Name, slice.Fraction, slice.Start, slice.Length, sliceRank(core, slice)})
		}
		r.Shared = append(r.Shared, planned)
	}
	for _, m := range s.Misses {
		r.Missed = append(r.Missed, plannedMiss(m))
	}
	return r
}

// sliceRank is a slice's priority as files count it: 1 matters most on its core.
func sliceRank(core cpu.SharedCore, slice cpu.Slice) int {
	rank := 1
	for _, other := range core.Slices {
		if other.Priority > slice.Priority {
			rank++
		}
	}
	return rank
}
