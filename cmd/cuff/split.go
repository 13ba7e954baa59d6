package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/internal/outfile"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/split"
)

type splitResult struct {
	Verdict   check.Verdict   `json:"verdict"`
	Shares    []outfile.Share `json:"shares"`
	Contracts []splitContract `json:"contracts"`
}

// splitContract is one agent's promise to another.
type splitContract struct {
	From   string `json:"from"`
	To     string `json:"to"`
	Event  string `json:"event"`
	Anchor string `json:"anchor"`
	timelines.Bounds
	Delay timelines.Bounds `json:"delay"`
}

type splitFlags struct {
	checkFlags
	dir string
}

func newSplit() *cobra.Command {
	var f splitFlags
	cmd := &cobra.Command{
		Use:   "split TEAM -o DIR",
		Short: "Write each agent's share of a team's plan, with its contracts",
		Long: `Write each agent's share of a team's plan as DIR/AGENT.yaml. A contract is one
agent's promise that an event comes within a window. The team is safe if every
agent keeps to its own share.`,
		Example: "  cuff split handoff.yaml -o shares\n  cuff check shares/*.yaml",
		Args:    needs("one plan file"),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0], f.split) },
	}
	f.register(cmd)
	cmd.Flags().StringVarP(&f.dir, "output", "o", "", "write the shares into `DIR`; without it, only list the contracts")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print one JSON object")
	return cmd
}

func (f *splitFlags) split(cmd *cobra.Command, plan *timelines.Plan, readTime time.Duration, busy *progress) error {
	busy.set("Splitting")
	if !plan.IsTeam() {
		return timelines.Problems{{File: plan.File, Cause: "there is nothing to split: a team's plan has two or more `agents`, and no `self`"}}
	}
	shares, err := split.Split(plan)
	if err != nil {
		return f.judge(cmd, plan, readTime, busy)
	}
	result := splitResult{check.Controllable, []outfile.Share{}, contractsOf(shares)}
	if f.dir != "" {
		result.Shares, err = outfile.WriteShares(f.dir, plan.File, shares)
	}
	busy.stop()
	if err != nil {
		return err
	}
	return f.show(cmd, plan.File, result)
}

func contractsOf(shares []split.Share) []splitContract {
	contracts := []splitContract{}
	for _, s := range shares {
		p := s.Plan
		for _, c := range p.Constraints {
			if c.Contingent && p.Foreign(c.To) {
				event := p.Events[c.To]
				contracts = append(contracts, splitContract{p.Agent(event.Agent).Name, p.Agent(p.Self).Name, event.Name, p.Events[c.From].Name, c.Bounds, c.Delay})
			}
		}
	}
	return contracts
}

func (r splitResult) print(p *checkPage) {
	p.say("", fmt.Sprintf("%s: %s", p.file, r.Verdict))
	if len(r.Contracts) == 0 {
		p.heading("No agent depends on another, so there are no contracts.")
	} else {
		p.heading("Contracts:")
	}
	for _, c := range r.Contracts[:min(len(r.Contracts), shownConstraints)] {
		p.say("  ", fmt.Sprintf("%s promises %s %s %s after %s, heard %s late", c.From, c.To, c.Event, c.Bounds, c.Anchor, c.Delay))
	}
	p.more(len(r.Contracts), shownConstraints)
	if len(r.Shares) == 0 {
		p.heading("To write each agent's plan, add -o DIR.")
	} else {
		p.heading("Written:")
	}
	for _, s := range r.Shares {
		p.say("  ", s.File+" for "+s.Agent)
	}
}
