package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/robot"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/hollow"
	"github.com/cuff/cuff/internal/outfile"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/source"
	"github.com/cuff/cuff/timelines/split"
)

// planFlags are the flags of every command that reads a plan.
type planFlags struct {
	pkg   string
	sheet string
	// timing holds what --spread, --delay and --reaction ask for.
	timing []planfile.Option
	// doubt is a warning about --delay.
	doubt string
}

func (f *planFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.pkg, "package", "P", "", "the RMPL `PACKAGE` whose main program is the plan")
	cmd.Flags().Func("spread", "let a Maestro procedure's durations run short or long by `PERCENT`, such as 20%", f.setSpread)
	cmd.Flags().Func("delay", "the radio's delay in a Maestro procedure: `MIN,MAX` or one time; MAX may be inf", f.setDelay)
	cmd.Flags().StringVar(&f.sheet, "sheet", "", "the `NAME` of the workbook's sheet that holds the plan")
	cmd.Flags().Func("reaction", "the `TIME` that a Maestro procedure's actors may take to act on a prompt (default 5s with --spread, or else 0)", f.setReaction)
	groupFlags(cmd, readingFlags, "package", "sheet", "spread", "delay", "reaction")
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

func (f *planFlags) setReaction(text string) error {
	var reaction timelines.Time
	err := timeFlag{&reaction}.Set(text)
	f.timing = append(f.timing, planfile.WithReaction(reaction))
	return err
}

// allowForSpeed lengthens the usual reaction time of Maestro's actors, since a person at a screen does not speed up with the clock.
func (f *planFlags) allowForSpeed(cmd *cobra.Command, s speed) {
	const realSeconds, noticeable = 2, 2.5
	if given := cmd.Flags().Changed; given("spread") && !given("reaction") && s > noticeable {
		f.timing = append(f.timing, planfile.WithReaction(timelines.Seconds(realSeconds*float64(s))))
	}
}

func (f *planFlags) setDelay(text string) error {
	delay, doubt, err := parseDelay(text)
	if err == nil {
		f.timing, f.doubt = append(f.timing, planfile.WithDelay(delay)), doubt
	}
	return err
}

// parseDelay reads the range that --delay gives, in which a comma always parts two times.
func parseDelay(text string) (delay timelines.Bounds, doubt string, err error) {
	if !strings.Contains(text, ", ") {
		text = strings.Replace(text, ",", ", ", 1)
	}
	delay, doubt, err = timelines.ParseBounds(text)
	if err == nil && delay.Min < 0 {
		err = errors.New("a delay cannot be negative")
	}
	return delay, doubt, err
}

// reading returns the flags as options for package planfile.
func (f *planFlags) reading() []planfile.Option {
	return append([]planfile.Option{planfile.WithPackage(f.pkg), planfile.WithSheet(f.sheet)}, f.timing...)
}

// load is parse on the contents of a file.
func (f *planFlags) load(cmd *cobra.Command, path string) (*timelines.Plan, error) {
	text, err := source.Read(path)
	if err != nil {
		return nil, err
	}
	return f.parse(cmd, path, text)
}

// parse reads a plan, and heeds any warnings about it. It refuses a command whose -o names a file of the plan.
func (f *planFlags) parse(cmd *cobra.Command, path string, text []byte) (*timelines.Plan, error) {
	files := []string{path}
	plan, warnings, err := planfile.Parse(path, text, append(f.reading(), planfile.OnRead(func(file string) { files = append(files, file) }))...)
	if output, _ := cmd.Flags().GetString("output"); slices.ContainsFunc(files, func(file string) bool { return outfile.Same(file, output) }) {
		return nil, fmt.Errorf("%s is what the plan is read from, and is not overwritten; give -o another name", output)
	}
	if err == nil {
		warnings = append(warnings, hollow.Motions(plan, func(kind timelines.AgentKind) hollow.Body { return robot.New(kind, 0) })...)
	}
	warnings = append(warnings, lostAddresses(cmd, path, text)...)
	if f.doubt != "" {
		warnings.Addf(path, timelines.Pos{}, "--delay: %s", f.doubt)
	}
	return plan, heed(cmd, warnings, err)
}

// prepare makes a plan ready to fly, and refuses one that is not shown to be safe.
func prepare(_ *cobra.Command, plan *timelines.Plan) (*mission.Mission, error) {
	return prepareWith(mission.New, plan)
}

// prepareTeam is prepare for a command that flies every agent, and so knows that all have the same options.
func prepareTeam(plan *timelines.Plan, options dispatch.Options) (*mission.Mission, error) {
	if options.Assume {
		return prepareWith(mission.ByClock, plan)
	}
	return prepareWith(mission.New, plan)
}

func prepareWith(build func(*timelines.Plan) (*mission.Mission, error), plan *timelines.Plan) (*mission.Mission, error) {
	m, err := build(plan)
	if errors.Is(err, check.ErrNotControllable) || errors.Is(err, split.ErrUnproven) {
		return nil, refusal{split.Decide(plan), timelines.Problems{{File: plan.File, Cause: fmt.Sprintf("%v, so it is not flown; 'cuff check' says why", err)}}}
	}
	return m, err
}
