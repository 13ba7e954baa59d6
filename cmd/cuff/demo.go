package main

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/internal/filekind"
	"github.com/cuff/cuff/internal/launch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
	"github.com/cuff/cuff/tui/crew"
)

// defaultDemo is the example that is flown when none is named.
const defaultDemo = "handoff"

type demoFlags struct {
	planFlags
	dispatchFlags
	flex             flexFlags
	faults           teamFaults
	speed            speed
	seed             uint64
	agent            string
	blackout         timelines.Bounds
	overrunAt        timelines.Time
	headless, asJSON bool
	console          bool
}

func newDemo() *cobra.Command {
	f := demoFlags{blackout: timelines.Exactly(timelines.Inf), overrunAt: timelines.Inf}
	cmd := &cobra.Command{
		Use:   "demo [NAME]",
		Short: "Fly an example as the astronaut, with simulated teammates",
		Long: `Fly an example, or a plan file of your own, with the whole team in this process.
You are the astronaut. The robots are simulated, and the radio's delay is injected.
Press c to cut the radio, and o to make a robot's work run long.
With --headless, or with no terminal, the astronaut is simulated too.
A request file, such as the example sol, is flown by a simulated machine, and
reaches its horizon in three minutes unless --speed is given.
A task network, such as survey or formation, is flown by a robot team under the
console, in about two minutes.`,
		Example:           "  cuff demo\n  cuff demo sol\n  cuff demo survey --fault lose-leader@120\n  cuff demo --headless --speed 20 --cut-at 30 --json",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeExample(examples.Plan, examples.Requests, examples.Tasks),
		RunE:              func(cmd *cobra.Command, args []string) error { return f.run(cmd, append(args, defaultDemo)[0]) },
	}
	f.planFlags.register(cmd)
	f.dispatchFlags.register(cmd)
	f.speed.register(cmd)
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "draws the terrain, the durations and the delays")
	cmd.Flags().StringVar(&f.agent, "agent", "", "take the place of the agent `NAME` (default: the first person)")
	cmd.Flags().Var(timeFlag{&f.blackout.Min}, "cut-at", "cut the radio at this plan time")
	cmd.Flags().Var(timeFlag{&f.blackout.Max}, "restore-at", "restore it at this plan time")
	cmd.Flags().Var(timeFlag{&f.overrunAt}, "overrun-at", "make the work that a robot is doing at this plan time, or else its next, run 15s past its longest")
	cmd.Flags().BoolVar(&f.headless, "headless", false, "show no screen, and simulate everyone")
	cmd.Flags().BoolVar(&f.console, "console", false, "show the operator's console; everyone is simulated but --agent, whose events you report")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "end with one JSON object, as simulate prints")
	f.faults.register(cmd)
	f.flex.register(cmd)
	cmd.MarkFlagsMutuallyExclusive("console", "headless")
	return cmd
}

func (f *demoFlags) seat(cmd *cobra.Command, plan *timelines.Plan) (timelines.AgentID, error) {
	seat := timelines.AgentID(max(0, slices.IndexFunc(plan.Agents, func(a timelines.Agent) bool { return a.Kind == timelines.Human })))
	var err error
	if f.agent != "" {
		seat, err = plan.FindAgent(f.agent)
	}
	if f.headless || !hasScreen(cmd.OutOrStdout()) {
		seat = timelines.NoAgent
	}
	return seat, err
}

func (f *demoFlags) run(cmd *cobra.Command, name string) error {
	only := map[filekind.Kind][]string{filekind.Requests: flexFlagNames(), filekind.Network: {"fault"}}
	return byKind{f.runPlan, f.runRequests, f.runTeam, only}.openExample(cmd, name)
}

func (f *demoFlags) runPlan(cmd *cobra.Command, path string, text []byte) error {
	if f.blackout.Max < f.blackout.Min {
		return errors.New("--restore-at needs an earlier --cut-at")
	}
	if !f.headless && hasScreen(cmd.OutOrStdout()) {
		f.allowForSpeed(cmd, f.speed)
	}
	plan, err := f.parse(cmd, path, text)
	if err != nil {
		return err
	}
	config := assistant.RehearsalConfig{Options: f.options(), Speed: float64(f.speed), Seed: f.seed, Blackout: f.blackout}
	if f.overrunAt.Finite() {
		config.OverrunAt = &f.overrunAt
	}
	config.Options.Tolerance = f.speed.tolerance()
	if config.Seat, err = f.seat(cmd, plan); err != nil {
		return err
	}
	if f.console {
		return f.runConsole(cmd, plan, config)
	}
	out := cmd.OutOrStdout()
	if config.Seat != timelines.NoAgent {
		config.Countdown, plan = launch.Countdown(true, true), launch.WithPerson(plan)
	} else {
		config.OnNote = func(n mission.Note) { printNote(cmd.ErrOrStderr(), n) }
		if !f.asJSON {
			config.OnRow = func(r mission.Row) { printRow(out, r) }
		}
	}
	if config.Mission, err = prepareTeam(plan, config.Options); err != nil {
		return err
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	rehearsal, err := assistant.NewRehearsal(config)
	if err != nil {
		return err
	}
	record, err := fly(ctx, crew.Run, rehearsal.Session(), rehearsal.Run)
	if err != nil {
		return err
	}
	return f.conclude(cmd, record)
}

func (f *demoFlags) conclude(cmd *cobra.Command, record mission.Record) error {
	if f.asJSON {
		return printRecord(cmd.OutOrStdout(), record, true)
	}
	printOutcome(cmd.OutOrStdout(), record)
	return answer(record.OK())
}

// crewScreen is crew.Run or crew.Watch.
type crewScreen func(context.Context, assistant.Session) error

// fly runs a flight, under the crew screen if there is a session to show.
func fly(ctx context.Context, show crewScreen, session assistant.Session, run func(context.Context) (mission.Record, error)) (mission.Record, error) {
	if session == nil {
		return run(ctx)
	}
	flightCtx, stop := context.WithCancel(ctx)
	defer stop()
	screen := make(chan error, 1)
	go func() {
		screen <- show(ctx, crew.WithWarnings(session, warningsOf(ctx)))
		stop()
	}()
	record, err := run(flightCtx)
	if failure := <-screen; err == nil && !errors.Is(failure, context.Canceled) {
		err = failure
	}
	return record, err
}
