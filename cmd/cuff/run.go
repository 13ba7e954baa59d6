package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/field"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/internal/filekind"
	"github.com/cuff/cuff/internal/launch"
	"github.com/cuff/cuff/internal/wording"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/crew"
)

type runFlags struct {
	plans    planFlags
	dispatch dispatchFlags
	network  networkFlags
	drivers  driverFlags
	port     portFlags
	flex     flexFlags

	text                    []byte // of the file
	speed                   speed
	seed                    uint64
	agent, journal, startAt string
	owns                    []string
	lead, tolerance         timelines.Time
	onFailure               assistant.FailurePolicy
	headless, manual        bool
	virtual, verbose, eager bool
}

func newRun() *cobra.Command {
	f := runFlags{onFailure: assistant.AbortOnFailure}
	cmd := &cobra.Command{
		Use:   "run PLAN|REQUESTS|NETWORK",
		Short: "Fly one agent on the real clock",
		Long: `Fly one agent of a plan, a request file or a task network on the real clock.
A person gets the crew screen. A machine gets its commands through a driver, and
is simulated if it has none. Teammates each run this command, and meet at the
addresses in the plan, or by --peer.`,
		Example: `  cuff run airlock.rmpl
  cuff run sol.yaml --speed 600 --journal runs
  cuff run team.yaml --agent ev1 --journal runs
  cuff run team.yaml --agent rover --listen 7002 --peer 7001 --journal runs --headless
  cuff run airlock.rmpl --driver-command 'echo ~A ~A' -p 8000 --headless`,
		Args: needs("one plan, request file or task network"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.agent, "agent", "", "fly the agent `NAME`")
	flags.BoolVar(&f.headless, "headless", false, "show no screen, and print a JSON line for each settled event")
	flags.StringVar(&f.journal, "journal", "", "record the run in `DIR`; the same command resumes it (default: a new folder in the user's cache)")
	flags.StringVar(&f.startAt, "start-at", "", "start at this `TIME` of day (14:30:00) or date (RFC 3339), without meeting")
	f.speed.register(cmd)
	flags.Uint64Var(&f.seed, "seed", 1, "draws simulated durations and injected delays")
	f.network.register(cmd)
	f.port.register(cmd)
	flags.BoolVar(&f.manual, "manual", false, "with no screen, take a person's confirmations at the port, or from a console, instead of simulating them")
	f.drivers.register(cmd)
	flags.Var(timeFlag{&f.lead}, "lead", "hand commands to the driver this much before their time")
	flags.Var(timeFlag{&f.tolerance}, "tolerance", "how late a timer or report may be and count as on time (default 0.1 real seconds)")
	f.dispatch.register(cmd)
	addChoice(cmd, &f.onFailure, "on-failure", "when an activity fails and nobody is at a screen",
		assistant.AbortOnFailure, assistant.RetryOnFailure, assistant.SkipOnFailure, assistant.AskOnFailure)
	f.flex.register(cmd)
	f.plans.register(cmd)
	flags.StringArrayVar(&f.owns, "owns", nil, "only the activities that match `GLOB` are this agent's (repeatable)")
	flags.BoolVar(&f.virtual, "simulate", false, "play the run at once, in virtual time, with no peers or journal")
	flags.BoolVar(&f.eager, "optimistic", false, "check the rest of the plan again after an early report, as is the default")
	flags.BoolVar(&f.verbose, "verbose", false, "with no screen, also log each event to standard error")
	groupFlags(cmd, "Flags for joining a team", "listen", "peer", "listen-clients", "server", "keys", "addresses", "allow-programs", "mission", "route-timeout", "link-rate",
		"team-size", "clock-allowance", "linger", "wait-for-go", "remote", "inject", "fault")
	groupFlags(cmd, "Flags for taking reports", "port", "token-file", "manual")
	groupFlags(cmd, "Flags for driving a machine", "driver-command", "driver-all", "driver-ends", "driver-timeout",
		"webhook", "rosbridge", "ros-commands", "ros-done", "ros-failed", "ros-settle", "lead")
	groupFlags(cmd, "Flags for early, late and failed activities", "tolerance", "optimistic", "no-optimistic", "on-overdue", "on-broken", "on-failure")
	groupFlags(cmd, readingFlags, "owns")
	cmd.MarkFlagsMutuallyExclusive("optimistic", "no-optimistic")
	return cmd
}

// takesReports says that a port or a console can report the agent's own events.
func (f *runFlags) takesReports() bool { return f.port.addr != "" || f.network.remote }

// launch returns what the flags ask of the run of a file.
func (f *runFlags) launch(path string) launch.Options {
	return launch.Options{
		Agent: f.agent, DefaultName: f.network.defaultName(path), Owns: f.owns, Journal: f.journal, Seed: f.seed,
		Driven: f.drivers.given(), Reports: f.takesReports(), Remote: f.network.remote, Manual: f.manual,
		NeedsPort: f.drivers.needsPort(), StartsOnly: f.drivers.command.Line != "" && !f.drivers.command.All,
	}
}

// mission reads the plan, and makes it this agent's.
func (f *runFlags) mission(cmd *cobra.Command, path string, screen bool) (*mission.Mission, error) {
	plan, err := f.plans.parse(cmd, path, f.text)
	if err != nil {
		return nil, err
	}
	if plan, err = f.launch(path).Own(plan, screen); err != nil {
		return nil, err
	}
	return prepare(cmd, plan)
}

func (f *runFlags) run(cmd *cobra.Command, path string) error {
	// Go would otherwise end the program, with work under way, when a reader of its output goes.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	if err := f.drivers.validate(); err != nil {
		return err
	}
	only := map[filekind.Kind][]string{filekind.Requests: flexFlagNames()}
	return byKind{f.runPlan, f.runRequests, f.runTeam, only}.open(cmd, path)
}

func (f *runFlags) runPlan(cmd *cobra.Command, path string, text []byte) error {
	f.text = text
	if f.manual && !f.takesReports() {
		return errors.New("--manual needs -p PORT or --remote, where the confirmations come from")
	}
	screen := !f.headless && !f.virtual && hasScreen(cmd.OutOrStdout())
	m, err := f.mission(cmd, path, screen)
	if err != nil {
		return err
	}
	if f.virtual {
		return f.simulate(cmd, m)
	}
	if err := f.findPeers(cmd, m); err != nil {
		return err
	}
	config, err := f.configure(cmd, m, screen)
	if err != nil {
		return err
	}
	if config.ByClock, err = f.byClock(cmd, config); err != nil {
		return err
	}
	if config.Port, err = f.port.listen(); err != nil {
		return err
	}
	defer config.Port.Close()
	return f.fly(cmd, config)
}

// findPeers takes the agent's addresses from the plan, or from the file beside it.
func (f *runFlags) findPeers(cmd *cobra.Command, m *mission.Mission) error {
	asked := f.launch(m.Plan.File)
	part, err := asked.Part(m)
	if err != nil {
		return err
	}
	return f.network.useAddresses(cmd, addressed{m.Plan.File, f.text, asked.Team(m.Plan)}, asked.Name(m, part))
}

func (f *runFlags) configure(cmd *cobra.Command, m *mission.Mission, screen bool) (c field.Config, err error) {
	asked := f.launch(m.Plan.File)
	c = field.Config{Speed: float64(f.speed)}
	c.Agent = assistant.Config{Mission: m, Options: f.dispatch.options(), OnFailure: f.onFailure, Screen: screen}
	if c.Agent.Part, err = asked.Part(m); err != nil {
		return c, err
	}
	if c.StartAt, err = launch.ParseStart(f.startAt, time.Now()); err != nil {
		return c, err
	}
	if c.Network, err = f.network.network(m.Plan, asked.Team(m.Plan), asked.Name(m, c.Agent.Part), f.seed); err != nil {
		return c, err
	}
	if c.Network != nil {
		c.Network.LingerForLinks = !cmd.Flags().Changed("linger")
		f.network.roundTrip, f.network.long.Speed = field.RoundTrip(m.Plan.Links, c.Speed), c.Speed
	}
	c.Agent.Options.Lead, c.Agent.Options.Tolerance = f.lead, f.tolerance
	if !cmd.Flags().Changed("tolerance") {
		c.Agent.Options.Tolerance = launch.Tolerance(float64(f.speed))
	}
	asked.Equip(&c, func(plan *timelines.Plan, clock *clock.Clock) (driver.Driver, error) {
		return f.drivers.open(plan, clock, f.port.addr != "")
	})
	c.Countdown = launch.Countdown(screen, c.Network != nil) + f.drivers.warmUp()
	if screen {
		c.Agent.Options.Ask, c.Agent.OnFailure = true, assistant.AskOnFailure
		return c, nil
	}
	c.Agent.OnRow = func(r mission.Row) { f.printRow(cmd, r) }
	c.Agent.OnNote = func(n mission.Note) { printNote(cmd.ErrOrStderr(), n) }
	return c, nil
}

// byClock configures the run for a team with an agent that confirms no handovers, or returns nil if there is no team.
func (f *runFlags) byClock(cmd *cobra.Command, c field.Config) (*field.Config, error) {
	if c.Network == nil || len(c.Agent.Mission.Parts) < 2 || c.Agent.Mission.Plan.HasClaims() {
		return nil, nil
	}
	m, err := prepareWith(mission.ByClock, c.Agent.Mission.Plan)
	if err != nil {
		return nil, err
	}
	c, err = f.configure(cmd, m, c.Agent.Screen)
	return &c, err
}

func (f *runFlags) printRow(cmd *cobra.Command, r mission.Row) {
	if f.agent != "" && r.Agent == (&timelines.Plan{}).Agent(0).Name {
		r.Agent = f.agent
	}
	_ = writeJSON(cmd.OutOrStdout(), r) // a closed pipe must not stop the flight
	if f.verbose {
		printRow(cmd.ErrOrStderr(), r)
	}
}

func (f *runFlags) fly(cmd *cobra.Command, config field.Config) error {
	early := make(chan string, 16) // what the server says before there is a flight to log it
	if config.Network != nil {
		server, err := f.network.open(func(text string) { early <- text })
		if err != nil {
			return err
		}
		defer closeServer(cmd, server)
		config.Network.Server = server
	}
	asked := f.launch(config.Agent.Mission.Plan.File)
	journal, err := asked.OpenJournal(config, f.text, f.plans.pkg)
	if err != nil {
		return err
	}
	defer journal.Close()
	config.Agent.Journal = journal
	flight := field.New(config)
	if warning := asked.JournalWarning(config); warning != "" && config.Agent.Screen {
		remember(cmd, timelines.Problems{{Cause: warning}})
	} else if warning != "" {
		flight.Remark("warning: " + warning)
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	go func() {
		for text := range early {
			flight.Remark(text)
		}
	}()
	for _, text := range asked.Remarks(config) {
		flight.Remark(text)
	}
	var show launch.CrewScreen
	if m := config.Agent.Mission; config.Agent.Screen {
		show, f.drivers.log = withWarnings(crew.Watch), flight.Remark
		if m.Plan.Agent(m.Parts[config.Agent.Part].Agent).Kind == timelines.Human {
			show = withWarnings(crew.Run)
		}
	}
	var record mission.Record
	err = show.Over(ctx, flight, func(ctx context.Context) (err error) {
		record, err = flight.Run(ctx)
		return err
	})
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(cmd.ErrOrStderr(), "Stopped before the start.")
		return errNo
	} else if err != nil {
		printCommandFaults(cmd.ErrOrStderr(), record.Faults)
		return err
	}
	plan := config.Agent.Mission.Plan
	voice := wording.Crew(plan)
	voice.OfShare = len(plan.Agents) > 1
	printOutcome(cmd.ErrOrStderr(), record, voice)
	if config.Agent.Screen {
		fmt.Fprintln(cmd.ErrOrStderr(), timelines.Printable("The journal is "+journal.Path))
	}
	return answer(record.OK())
}
