package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/diagnose"
	"github.com/cuff/cuff/timelines/split"
)

// checkResult is all that check --brief prints, and the head of its other answers.
type checkResult struct {
	Verdict check.Verdict    `json:"verdict"`
	Assume  check.Assumption `json:"assume,omitempty"`
	Timing  checkTiming      `json:"timing"`
}

type checkTiming struct {
	ReadMS  float64 `json:"read_ms"`
	CheckMS float64 `json:"check_ms"`
}

type checkRefusal struct {
	checkResult
	diagnose.Refusal
}

type checkPass struct {
	checkResult
	Conflict [0]diagnose.Item   `json:"conflict"`
	Repairs  [0]diagnose.Repair `json:"repairs"`
	diagnose.Report
}

type checkFlags struct {
	planFlags
	assume        check.Assumption
	brief, asJSON bool
}

func newCheck() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check PLAN...",
		Short: "Prove that a plan survives every duration and delay",
		Long: `Prove that a plan survives every duration and delay. A refusal names the
constraints that clash and offers repairs. A pass says how much room there is.

Given several agents' plans, also check that what each assumes of a peer's
event is what that peer guarantees.`,
		Example: "  cuff check late-report.yaml\n  cuff check handoff.yaml --assume blind --brief\n  cuff check astronaut.yaml rover.yaml",
		Args: func(cmd *cobra.Command, args []string) error {
			return needs("one plan file")(cmd, args[:min(len(args), 1)])
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 1 {
				return f.runTogether(cmd, args)
			}
			return f.run(cmd, args[0], f.judge)
		},
	}
	f.planFlags.register(cmd)
	addChoice(cmd, &f.assume, "assume", "check as if every delay were zero, endless, or fixed at its min, mean or max",
		check.AssumeInstant, check.AssumeBlind, check.AssumeMin, check.AssumeMean, check.AssumeMax)
	cmd.Flags().BoolVar(&f.brief, "brief", false, "give the verdict alone")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print one JSON object")
	return cmd
}

// planAction is what a command does with the plan that it has read.
type planAction func(cmd *cobra.Command, plan *timelines.Plan, readTime time.Duration, busy *progress) error

func (f *checkFlags) run(cmd *cobra.Command, path string, act planAction) error {
	busy := startProgress(cmd.ErrOrStderr(), "Reading")
	defer busy.stop()
	cmd.SetErr(busy)
	began := time.Now()
	plan, err := f.load(cmd, path)
	if err != nil {
		return err
	}
	return act(cmd, plan, time.Since(began), busy)
}

// judge prints the verdict on one plan, and explains it.
func (f *checkFlags) judge(cmd *cobra.Command, plan *timelines.Plan, readTime time.Duration, busy *progress) error {
	busy.set("Checking")
	began := time.Now()
	plan, verdict := split.Order(f.assume.Apply(plan))
	result := checkResult{Verdict: verdict, Assume: f.assume}
	result.Timing = checkTiming{readTime.Seconds() * 1000, time.Since(began).Seconds() * 1000}

	full, err := f.explain(plan, result, busy)
	if busy.stop(); err != nil {
		return err
	}
	if err := f.show(cmd, plan.File, full); err != nil {
		return err
	}
	return answer(result.Verdict == check.Controllable)
}

func (f *checkFlags) show(cmd *cobra.Command, file string, a checkAnswer) error {
	if f.asJSON {
		return writeJSON(cmd.OutOrStdout(), a)
	}
	page := newCheckPage(cmd.OutOrStdout(), file)
	a.print(page)
	return page.Flush()
}

// checkAnswer is a verdict with as much explanation as was asked for.
type checkAnswer interface{ print(*checkPage) }

func (f *checkFlags) explain(plan *timelines.Plan, result checkResult, busy *progress) (checkAnswer, error) {
	switch {
	case f.brief:
		return result, nil
	case result.Verdict == check.Controllable:
		busy.set("Controllable; measuring the margins")
		report, err := diagnose.Assess(plan)
		return checkPass{checkResult: result, Report: report}, err
	}
	busy.set("The plan is " + string(result.Verdict) + "; looking for repairs")
	return checkRefusal{result, diagnose.Explain(plan)}, nil
}
