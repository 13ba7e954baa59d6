package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/robot"
	"github.com/cuff/cuff/timelines"
)

type runFlags struct {
	planFlags
	dispatchFlags
	speed           speed
	seed            uint64
	agent           string
	lead, tolerance timelines.Time
	onFailure       assistant.FailurePolicy
	headless        bool
}

func newRun() *cobra.Command {
	f := runFlags{onFailure: assistant.AbortOnFailure}
	cmd := &cobra.Command{
		Use:     "run PLAN",
		Short:   "Fly one agent on the real clock",
		Example: "  cuff run airlock.rmpl\n  cuff run handoff.yaml --agent rover --headless",
		GroupID: groupFly,
		Args:    needs("one plan file"),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.planFlags.register(cmd)
	f.dispatchFlags.register(cmd)
	f.speed.register(cmd)
	cmd.Flags().StringVar(&f.agent, "agent", "", "fly the agent `NAME` of a team plan")
	cmd.Flags().BoolVar(&f.headless, "headless", false, "show no screen, and print a JSON line for each settled event")
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "draws a simulated agent's durations")
	cmd.Flags().Var(timeFlag{&f.lead}, "lead", "hand commands to the driver this much before their time")
	cmd.Flags().Var(timeFlag{&f.tolerance}, "tolerance", "how late a timer or report may be and count as on time (default 0.1 real seconds)")
	addChoice(cmd, &f.onFailure, "on-failure", "when an activity fails and nobody is at a screen",
		assistant.AbortOnFailure, assistant.RetryOnFailure, assistant.SkipOnFailure, assistant.AskOnFailure)
	return cmd
}

// part returns which part of the mission is this agent's.
func (f *runFlags) part(m *mission.Mission) (int, error) {
	if f.agent == "" && len(m.Parts) > 1 {
		var names []string
		for _, a := range m.Plan.Agents {
			names = append(names, a.Name)
		}
		return 0, fmt.Errorf("%s is a team's plan; say who this is with --agent: %s", m.Plan.File, strings.Join(names, ", "))
	}
	if f.agent == "" || len(m.Plan.Agents) == 0 {
		return 0, nil
	}
	id, err := m.Plan.FindAgent(f.agent)
	if err != nil || len(m.Parts) > 1 {
		return int(id), err
	}
	if id != m.Parts[0].Agent {
		return 0, fmt.Errorf("%s is the share of %s, not of %s", m.Plan.File, m.Plan.Agent(m.Parts[0].Agent).Name, f.agent)
	}
	return 0, nil
}

func (f *runFlags) run(cmd *cobra.Command, path string) error {
	plan, err := f.load(cmd, path)
	if err != nil {
		return err
	}
	config := assistant.Config{Options: f.options(), OnFailure: f.onFailure, Screen: !f.headless && hasScreen(cmd.OutOrStdout())}
	if config.Screen {
		plan = withPerson(plan)
	}
	if config.Mission, err = prepare(cmd, plan); err != nil {
		return err
	}
	if config.Part, err = f.part(config.Mission); err != nil {
		return err
	}
	config.Options.Lead, config.Options.Tolerance = f.lead, f.tolerance
	if !cmd.Flags().Changed("tolerance") {
		config.Options.Tolerance = f.speed.tolerance()
	}
	start := time.Now()
	if config.Screen {
		start, config.Options.Ask, config.OnFailure = start.Add(countdown), true, assistant.AskOnFailure
	} else {
		config.OnRow = func(r mission.Row) { _ = writeJSON(cmd.OutOrStdout(), r) } // a closed pipe must not stop the flight
		config.OnNote = func(n mission.Note) { printNote(cmd.ErrOrStderr(), n) }
	}
	config.Clock = clock.New(start, float64(f.speed))
	part := config.Mission.Parts[config.Part]
	if kind := plan.Agent(part.Agent).Kind; kind != timelines.Human || !config.Screen {
		config.Driver = robot.NewDriver(robot.New(kind, f.seed), config.Clock, nil)
		config.StandIn = assistant.StandIn(part.Program.Plan(), f.seed)
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	agent := assistant.New(config)
	var session assistant.Session
	if config.Screen {
		session = agent
	}
	record, err := fly(ctx, session, agent.Fly)
	if err != nil {
		return err
	}
	printOutcome(cmd.ErrOrStderr(), record)
	return answer(record.OK())
}
