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
		Use:   "check PLAN",
		Short: "Prove that a plan survives every duration and delay",
		Long: `Prove that a plan survives every duration and delay. A refusal names the
constraints that clash and offers repairs. A pass says how much room there is.`,
		Example: "  cuff check late-report.yaml\n  cuff check handoff.yaml --assume blind --brief",
		GroupID: groupPlan,
		Args:    needs("one plan file"),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.planFlags.register(cmd)
	addChoice(cmd, &f.assume, "assume", "check as if every delay were zero, endless, or fixed at its min, mean or max",
		check.AssumeInstant, check.AssumeBlind, check.AssumeMin, check.AssumeMean, check.AssumeMax)
	cmd.Flags().BoolVar(&f.brief, "brief", false, "give the verdict alone")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print one JSON object")
	return cmd
}

func (f *checkFlags) run(cmd *cobra.Command, path string) error {
	busy := startProgress(cmd.ErrOrStderr(), "Reading")
	defer busy.stop()
	cmd.SetErr(busy)
	began := time.Now()
	plan, err := f.load(cmd, path)
	if err != nil {
		return err
	}
	readTime := time.Since(began)
	busy.set("Checking")
	began = time.Now()
	plan = f.assume.Apply(plan)
	result := checkResult{Verdict: split.Decide(plan), Assume: f.assume}
	result.Timing = checkTiming{readTime.Seconds() * 1000, time.Since(began).Seconds() * 1000}

	full, err := f.explain(plan, result, busy)
	if busy.stop(); err != nil {
		return err
	}
	if f.asJSON {
		err = writeJSON(cmd.OutOrStdout(), full)
	} else {
		page := newCheckPage(cmd.OutOrStdout(), plan.File)
		full.print(page)
		err = page.Flush()
	}
	if err != nil {
		return err
	}
	return answer(result.Verdict == check.Controllable)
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
