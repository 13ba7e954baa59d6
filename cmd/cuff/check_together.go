package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/agree"
	"github.com/cuff/cuff/timelines/check"
)

// checkTogether is the answer about several agents' plans.
type checkTogether struct {
	checkResult
	Findings []agree.Finding `json:"findings"`
	Matches  []agree.Match   `json:"matches"`
	Radios   []agree.Radio   `json:"radios"`
}

func (f *checkFlags) runTogether(cmd *cobra.Command, paths []string) error {
	busy := startProgress(cmd.ErrOrStderr(), "Reading")
	defer busy.stop()
	cmd.SetErr(busy)
	began := time.Now()
	var plans []*timelines.Plan
	for _, path := range paths {
		plan, err := f.load(cmd, path)
		if err != nil {
			return err
		}
		plans = append(plans, f.assume.Apply(plan))
	}
	readTime := time.Since(began)
	busy.set("Checking")
	fit, err := agree.Check(plans)
	if busy.stop(); err != nil {
		return err
	}
	result := checkResult{fit.Verdict, f.assume, checkTiming{readTime.Seconds() * 1000, (time.Since(began) - readTime).Seconds() * 1000}}
	var full checkAnswer = checkTogether{result, fit.Findings, fit.Matches, fit.Radios}
	if f.brief {
		full = result
	}
	if err := f.show(cmd, strings.Join(paths, ", "), full); err != nil {
		return err
	}
	return answer(fit.Verdict == check.Controllable)
}

func (r checkTogether) print(p *checkPage) {
	r.checkResult.print(p)
	switch {
	case len(r.Findings) > 0:
		p.heading("The plans are not shown to fit together:")
	case len(r.Matches) == 0:
		p.heading("No plan awaits an event of another, so each stands alone. Events are matched by name.")
	default:
		p.heading("What each plan assumes of a peer's event is what that peer guarantees:")
		for _, m := range r.Matches[:min(len(r.Matches), shownConstraints)] {
			p.say("  ", fmt.Sprintf("%s: %s", m.Places[0], m.Text))
		}
		p.more(len(r.Matches), shownConstraints)
	}
	for _, f := range r.Findings[:min(len(r.Findings), shownConstraints)] {
		p.say("  ", fmt.Sprintf("%s: %s", f.Places[0], f.Text))
	}
	p.more(len(r.Findings), shownConstraints)
	if len(r.Radios) > 0 {
		p.heading("No link says how late the radio is. The plans need its delay to stay within:")
	}
	for _, radio := range r.Radios {
		p.say("  ", fmt.Sprintf("%s from %s to %s", radio.Delay, radio.From, radio.To))
	}
}
