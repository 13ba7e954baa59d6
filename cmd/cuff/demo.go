package main

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/internal/filekind"
	"github.com/cuff/cuff/internal/launch"
	"github.com/cuff/cuff/internal/wording"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
	consolescreen "github.com/cuff/cuff/tui/console"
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
	beside           string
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
	cmd.Flags().StringVar(&f.beside, "beside", "", "with --console, hear and reach the others through the plan's delay from `AGENT`")
	cmd.MarkFlagsMutuallyExclusive("console", "headless")
	return cmd
}

func (f *demoFlags) run(cmd *cobra.Command, name string) error {
	only := map[filekind.Kind][]string{filekind.Requests: flexFlagNames(), filekind.Network: {"fault"}}
	return byKind{f.runPlan, f.runRequests, f.runTeam, only}.openExample(cmd, name)
}

// demo chooses the screen: the console if it was asked for or the mission has no crew screen, which own is then nil.
func (f *demoFlags) demo(cmd *cobra.Command, own launch.CrewScreen) (launch.Demo, error) {
	d, out := launch.Demo{Seed: f.seed}, cmd.OutOrStdout()
	if cmd.Flags().Changed("speed") {
		d.Speed = float64(f.speed)
	}
	switch screen := !f.headless && hasScreen(out); {
	case f.beside != "" && !f.console:
		return d, errors.New("--beside needs --console")
	case screen && (f.console || own == nil):
		d.Console, d.Beside = consolescreen.Run, f.beside
	case screen:
		d.Crew = withWarnings(own)
	case f.console:
		return d, errors.New("--console needs a terminal")
	default:
		d.OnNote = func(n mission.Note) { printNote(cmd.ErrOrStderr(), n) }
		if !f.asJSON {
			d.OnRow = func(r mission.Row) { printRow(out, r) }
		}
	}
	return d, nil
}

func (f *demoFlags) runPlan(cmd *cobra.Command, path string, text []byte) error {
	if f.blackout.Max < f.blackout.Min {
		return errors.New("--restore-at needs an earlier --cut-at")
	}
	demo, err := f.demo(cmd, crew.Run)
	if err != nil {
		return err
	}
	if demo.OnScreen() {
		f.allowForSpeed(cmd, f.speed)
	}
	plan, err := f.parse(cmd, path, text)
	if err != nil {
		return err
	}
	voice := wording.Crew(plan)
	if log := demo.OnRow; log != nil {
		demo.OnRow = func(r mission.Row) {
			r.Event = voice.Event(r.Event)
			log(r)
		}
	}
	config := assistant.RehearsalConfig{Options: f.options(), Blackout: f.blackout}
	if f.overrunAt.Finite() {
		config.OverrunAt = &f.overrunAt
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	record, err := demo.Plan(ctx, plan, f.agent, config, func(p *timelines.Plan) (*mission.Mission, error) { return prepareTeam(p, config.Options) })
	switch {
	case err != nil:
		return err
	case f.asJSON:
		return printRecord(cmd.OutOrStdout(), record, true)
	}
	printOutcome(cmd.OutOrStdout(), record, voice)
	return answer(record.OK())
}

func (f *demoFlags) runRequests(cmd *cobra.Command, path string, text []byte) error {
	requests, err := readRequests(cmd, path, text, &f.flex, "headless", "console", "speed", "seed", "json")
	if err != nil {
		return err
	}
	demo, err := f.demo(cmd, crew.Watch)
	if err != nil {
		return err
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	outcome, err := demo.Requests(ctx, requests)
	switch {
	case err != nil:
		return err
	case f.asJSON:
		return cmp.Or(writeJSON(cmd.OutOrStdout(), outcome.Record), answer(outcome.OK()))
	}
	printSolOutcome(cmd.OutOrStdout(), outcome)
	return answer(outcome.OK())
}

func (f *demoFlags) runTeam(cmd *cobra.Command, path string, text []byte) error {
	world, err := f.faults.world(cmd, path, text, f.seed, "speed", "headless", "console")
	if err != nil {
		return err
	}
	demo, err := f.demo(cmd, nil)
	if err != nil {
		return err
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	result, err := demo.Team(ctx, world)
	if err != nil {
		return err
	}
	return concludeTeam(cmd.OutOrStdout(), result, f.asJSON)
}
