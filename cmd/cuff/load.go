package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/split"
)

// planFlags are the flags of every command that reads a plan.
type planFlags struct {
	cmd   *cobra.Command
	pkg   string
	sheet string
	// timing holds what --spread and --delay ask for.
	timing []planfile.Option
}

func (f *planFlags) register(cmd *cobra.Command) {
	f.cmd = cmd
	cmd.Flags().StringVarP(&f.pkg, "package", "P", "", "the RMPL `PACKAGE` whose main program is the plan")
	cmd.Flags().Func("spread", "let a Maestro procedure's durations run short or long by `PERCENT`, such as 20%", f.setSpread)
	cmd.Flags().Func("delay", "the radio's delay in a Maestro procedure: `MIN,MAX` or one time; MAX may be inf", f.setDelay)
	cmd.Flags().StringVar(&f.sheet, "sheet", "", "the `NAME` of the workbook's sheet that holds the plan")
	groupFlags(cmd, readingFlags, "package", "sheet", "spread", "delay")
}

func (f *planFlags) setSpread(text string) error {
	number, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	fraction, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if percent {
		fraction /= 100
	}
	if inRange := fraction >= 0 && fraction <= 1; err != nil || !inRange {
		return errors.New("it must be from 0% to 100%, written as 20% or 0.2")
	}
	f.timing = append(f.timing, planfile.WithSpread(fraction))
	return nil
}

func (f *planFlags) setDelay(text string) error {
	delay, err := parseDelay(f.cmd, text)
	if err == nil {
		f.timing = append(f.timing, planfile.WithDelay(delay))
	}
	return err
}

// parseDelay reads the range that --delay gives, in which a comma always parts two times.
func parseDelay(cmd *cobra.Command, text string) (timelines.Bounds, error) {
	if !strings.Contains(text, ", ") {
		text = strings.Replace(text, ",", ", ", 1)
	}
	delay, doubt, err := timelines.ParseBounds(text)
	if doubt != "" {
		fmt.Fprintln(cmd.ErrOrStderr(), timelines.Printable("cuff: warning: --delay: "+doubt))
	}
	if err == nil && delay.Min < 0 {
		err = errors.New("a delay cannot be negative")
	}
	return delay, err
}

// reading returns the flags as options for package planfile.
func (f *planFlags) reading() []planfile.Option {
	return append([]planfile.Option{planfile.WithPackage(f.pkg), planfile.WithSheet(f.sheet)}, f.timing...)
}

// load reads a plan, and prints any warnings about it.
func (f *planFlags) load(cmd *cobra.Command, path string) (*timelines.Plan, error) {
	plan, warnings, err := planfile.Load(path, f.reading()...)
	warn(cmd, warnings)
	return plan, err
}

func warn(cmd *cobra.Command, warnings timelines.Problems) {
	for i := range warnings {
		warnings[i].Cause = "warning: " + warnings[i].Cause
	}
	if err := warnings.Err(); err != nil {
		fmt.Fprintln(cmd.ErrOrStderr(), err)
	}
}

// prepare makes a plan ready to fly, and refuses one that is not shown to be safe.
func prepare(cmd *cobra.Command, plan *timelines.Plan) (*mission.Mission, error) {
	m, err := mission.New(plan)
	if errors.Is(err, check.ErrNotControllable) || errors.Is(err, split.ErrUnproven) {
		fmt.Fprintln(cmd.ErrOrStderr(), timelines.Problem{File: plan.File, Cause: fmt.Sprintf("%v, so it is not flown; 'cuff check' says why", err)})
		return nil, errNo
	}
	return m, err
}
