package main

import (
	"bytes"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/internal/outfile"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/timelines/split"
)

// writePlan writes what was placed to where -o says.
func (f *scheduleFlags) writePlan(cmd *cobra.Command, p *resource.Problem, s resource.Schedule) error {
	plan := p.Plan(s)
	var text bytes.Buffer
	if err := heed(cmd, radioWarnings(p, plan), planfile.WriteYAML(&text, plan)); err != nil {
		return err
	}
	if f.output == "-" {
		_, err := text.WriteTo(cmd.OutOrStdout())
		return err
	}
	return outfile.Replace(f.output, text.Bytes())
}

// radioWarnings says what the links, which play no part in placing, do to a schedule's plan.
func radioWarnings(p *resource.Problem, plan *timelines.Plan) (warnings timelines.Problems) {
	const most = 5
	if !plan.IsTeam() || len(plan.Links) == 0 {
		return nil
	}
	shares, err := split.Split(plan)
	if err != nil {
		warnings.Addf(p.File, plan.Links[0].Pos, "the team cannot fly this schedule over these links; 'cuff check' on the plan says why")
		return warnings
	}
	for _, share := range shares {
		for _, h := range share.Handovers {
			if h.Basis != timelines.ByClock || len(warnings) == most {
				continue
			}
			var pos timelines.Pos
			if i := slices.IndexFunc(plan.Activities, func(a timelines.Activity) bool { return a.Start == h.To || a.End == h.To }); i >= 0 {
				pos = plan.Activities[i].Pos
			}
			warnings.Addf(p.File, pos, "%s follows %s by the clock, with no wait for word, so an overrun can break that order; 'cuff check' on the plan says what would confirm it",
				plan.Phrase(h.To), plan.Phrase(h.From))
		}
	}
	return warnings
}
