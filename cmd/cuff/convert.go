package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/internal/openmct"
	"github.com/cuff/cuff/internal/outfile"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/split"
	"github.com/cuff/cuff/tui/timeline"
)

// outputFormat is a word of --format.
type outputFormat string

const (
	asYAML    outputFormat = "yaml"
	asGraphML outputFormat = "graphml"
	asCSV     outputFormat = "csv"
	asOpenMCT outputFormat = "openmct"
)

var formatOfExtension = map[string]outputFormat{
	"": asYAML, ".yaml": asYAML, ".yml": asYAML, ".graphml": asGraphML, ".stnu": asGraphML, ".xml": asGraphML, ".csv": asCSV,
}

type convertFlags struct {
	planFlags
	output string
	to     outputFormat
	// start is when a timeline for Open MCT begins; zero means now.
	start time.Time
}

func newConvert() *cobra.Command {
	var f convertFlags
	cmd := &cobra.Command{
		Use:   "convert FILE",
		Short: "Write a plan as YAML or CSV, or for Open MCT or the CSTNU Tool",
		Long: `Write any plan that cuff reads in the YAML form, or as CSV for a spreadsheet.
Or write its timeline as Open MCT's plan JSON. Or write GraphML of the network
that the check runs on, with the delays worked in, for the CSTNU Tool to confirm.`,
		Example: "  cuff convert airlock.rmpl -o airlock.yaml\n  cuff convert handoff.yaml -o handoff.csv\n" +
			"  cuff convert handoff.yaml --format openmct --start 2030-01-31T14:00:00Z -o handoff.json\n  cuff convert late-report.yaml -o late-report.stnu",
		Args: needs("one plan file"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.register(cmd)
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write to `FILE` instead of standard output")
	addChoice(cmd, &f.to, "format", "what to write (default: by the extension of -o, or else yaml)", asYAML, asCSV, asOpenMCT, asGraphML)
	cmd.Flags().Func("start", "when the plan starts in Open MCT: a `TIME` such as 2030-01-31T14:00:00Z (default: now)", f.setStart)
	return cmd
}

func (f *convertFlags) setStart(text string) (err error) {
	text = strings.Replace(strings.ToUpper(strings.TrimSpace(text)), " ", "T", 1)
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if f.start, err = time.Parse(layout, text); err == nil {
			return nil
		}
	}
	return errors.New("write a date and time such as 2030-01-31T14:00:00Z; with no zone, it is UTC")
}

func (f *convertFlags) run(cmd *cobra.Command, path string) error {
	format := cmp.Or(f.to, formatOfExtension[strings.ToLower(filepath.Ext(f.output))])
	if format == "" {
		return fmt.Errorf("cannot tell the format from the name %q; end it in .yaml, .csv, .graphml or .stnu, or give --format, such as --format openmct", f.output)
	}
	if !f.start.IsZero() && format != asOpenMCT {
		return errors.New("--start is only for --format openmct; the other formats count time from the plan's start")
	}
	if outfile.Same(path, f.output) {
		return fmt.Errorf("%s is the file being converted; give -o another name", f.output)
	}
	plan, err := f.load(cmd, path)
	if err != nil {
		return err
	}
	var out bytes.Buffer
	switch format {
	case asGraphML:
		err = heed(cmd, lostInGraphML(plan), planfile.WriteGraphML(&out, check.Reduced(plan)))
	case asCSV:
		err = planfile.WriteCSV(&out, plan)
	case asOpenMCT:
		lanes, warnings := forecast(plan)
		err = heed(cmd, warnings, openmct.Write(&out, lanes, cmp.Or(f.start, time.Now().Truncate(time.Second))))
	default:
		err = planfile.WriteYAML(&out, plan)
	}
	if err != nil {
		return err
	}
	if f.output == "" || f.output == "-" {
		_, err = out.WriteTo(cmd.OutOrStdout())
		return err
	}
	return outfile.Replace(f.output, out.Bytes())
}

// forecast returns a plan's lanes, and says if they are not to be relied on.
func forecast(plan *timelines.Plan) (lanes []timelines.Lane, warnings timelines.Problems) {
	plan, verdict := split.Order(plan)
	lanes = timeline.Lanes(plan)
	if verdict == check.Controllable {
		return lanes, nil
	}
	for i := range lanes {
		lanes[i].Agent += fmt.Sprintf(" (%s plan)", verdict)
	}
	warnings.Addf(plan.File, timelines.Pos{}, "the plan is %s, so this timeline is a sketch and not a safe schedule; 'cuff check' says why", verdict)
	return lanes, warnings
}

// lostInGraphML says where the verdict on the reduced network may not be the plan's.
func lostInGraphML(plan *timelines.Plan) (warnings timelines.Problems) {
	if plan.IsTeam() && len(plan.Links) > 0 {
		warnings.Addf(plan.File, plan.Links[0].Pos, "GraphML has no agents, so this network leaves out the radio between them; convert each file that 'cuff split' writes to confirm the team's verdict")
	}
	if chains := check.Chains(plan); len(chains) > 0 && check.Decide(plan) == check.Unproven {
		warnings.Addf(plan.File, plan.Constraints[chains[0]].Pos, "another contingent duration starts at this one's delayed end, and the plan is unproven; its reduced network is stricter, and uncontrollable")
	}
	return warnings
}
