package main

import (
	"cmp"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/team/teamsim"
	"github.com/cuff/cuff/internal/postmortem"
)

// plan says why a plan is safe or is not, as check does.
func (f *explainFlags) plan(cmd *cobra.Command, path string, text []byte) error {
	check := checkFlags{asJSON: f.format() == jsonReport}
	plan, err := check.parse(cmd, path, text)
	switch {
	case err != nil:
		return err
	case len(f.names) > 0:
		return errors.New("a plan is explained whole; to ask about one activity, give the journal of a run")
	case f.format() == htmlReport:
		return errors.New("a plan is explained as text or JSON; 'cuff show' draws it")
	}
	var verdict error
	out := cmd.OutOrStdout()
	err = deliver(cmd, f.output, func(w io.Writer) error {
		cmd.SetOut(w)
		defer cmd.SetOut(out)
		verdict = check.judge(cmd, plan, 0, startProgress(cmd.ErrOrStderr(), "Checking"))
		if errors.Is(verdict, errNo) {
			return nil
		}
		return verdict
	})
	return cmp.Or(err, verdict)
}

// network says which of a network's tasks a simulated team does not complete, and why.
func (f *explainFlags) network(cmd *cobra.Command, path string, text []byte) error {
	network, err := readNetwork(cmd, path, text, "output", "headless", "json")
	if err != nil {
		return err
	}
	return f.activities(cmd, postmortem.Simulated(teamsim.Config{Network: network, Seed: 1}))
}
