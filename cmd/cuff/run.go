package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/field"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/internal/filekind"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/split"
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
is simulated if it has none. Teammates each run this command, and meet by --peer.`,
		Example: `  cuff run airlock.rmpl
  cuff run sol.yaml --speed 600 --journal runs
  cuff run team.yaml --agent ev1 --listen 7001 --peer 7002 --journal runs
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
	groupFlags(cmd, "Flags for joining a team", "listen", "peer", "listen-clients", "server", "keys", "mission", "route-timeout",
		"team-size", "clock-allowance", "linger", "wait-for-go", "remote", "inject", "fault")
	groupFlags(cmd, "Flags for taking reports", "port", "token-file", "manual")
	groupFlags(cmd, "Flags for driving a machine", "driver-command", "driver-all", "driver-ends", "driver-timeout",
		"webhook", "rosbridge", "ros-commands", "ros-done", "ros-failed", "ros-settle", "lead")
	groupFlags(cmd, "Flags for early, late and failed activities", "tolerance", "optimistic", "no-optimistic", "on-overdue", "on-broken", "on-failure")
	groupFlags(cmd, readingFlags, "owns")
	cmd.MarkFlagsMutuallyExclusive("optimistic", "no-optimistic")
	return cmd
}

// part returns which part of the mission is this agent's.
func (f *runFlags) part(m *mission.Mission) (int, error) {
	if f.agent == "" && m.Plan.IsTeam() {
		return 0, fmt.Errorf("%s is a team's plan; say who this is with --agent: %s", timelines.Printable(m.Plan.File), timelines.Printable(strings.Join(teamOf(m.Plan), ", ")))
	}
	if f.agent == "" || !m.Plan.NamesAgents() || len(f.owns) > 0 {
		return 0, nil
	}
	id, err := m.Plan.FindAgent(f.agent)
	if err != nil || m.Plan.IsTeam() {
		return int(id), err
	}
	if id != m.Parts[0].Agent {
		return 0, fmt.Errorf("%s is the share of %s, not of %s", m.Plan.File, m.Plan.Agent(m.Parts[0].Agent).Name, f.agent)
	}
	return 0, nil
}

// mission reads the plan, and makes it this agent's.
func (f *runFlags) mission(cmd *cobra.Command, path string, screen bool) (*mission.Mission, error) {
	plan, err := f.plans.parse(cmd, path, f.text)
	if err != nil {
		return nil, err
	}
	if len(f.owns) > 0 && plan.HasClaims() { // before the agents' plans differ, so that all get the same orders
		plan, _ = split.Order(plan)
	}
	if f.manual || screen && !f.drivers.given() {
		plan = withPerson(plan)
	}
	if len(f.owns) > 0 {
		if plan, err = plan.Owning(f.owns); err != nil {
			return nil, fmt.Errorf("--owns: %w", err)
		}
	}
	return prepare(cmd, plan)
}

func (f *runFlags) run(cmd *cobra.Command, path string) error {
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
	config, err := f.configure(cmd, m, screen)
	if err != nil {
		return err
	}
	if config.Port, err = f.port.listen(); err != nil {
		return err
	}
	defer config.Port.Close()
	return f.fly(cmd, config)
}

func (f *runFlags) configure(cmd *cobra.Command, m *mission.Mission, screen bool) (c field.Config, err error) {
	c = field.Config{Speed: float64(f.speed)}
	c.Agent = assistant.Config{Mission: m, Options: f.dispatch.options(), OnFailure: f.onFailure, Screen: screen}
	if c.Agent.Part, err = f.part(m); err != nil {
		return c, err
	}
	if c.StartAt, err = parseStart(f.startAt, time.Now()); err != nil {
		return c, err
	}
	if c.Network, err = f.network.network(m.Plan, f.team(m.Plan), f.name(m, c.Agent.Part), f.seed); err != nil {
		return c, err
	}
	c.Agent.Options.Lead, c.Agent.Options.Tolerance = f.lead, f.tolerance
	if !cmd.Flags().Changed("tolerance") {
		c.Agent.Options.Tolerance = f.speed.tolerance()
	}
	f.equip(&c)
	if screen {
		c.Countdown, c.Agent.Options.Ask, c.Agent.OnFailure = countdown, true, assistant.AskOnFailure
		return c, nil
	}
	if c.Countdown = 50 * time.Millisecond; c.Network != nil {
		c.Countdown = 500 * time.Millisecond // for the word to get round, and the radios to join
	}
	c.Countdown += f.drivers.warmUp()
	c.Agent.OnRow = func(r mission.Row) { f.printRow(cmd, r) }
	c.Agent.OnNote = func(n mission.Note) { printNote(cmd.ErrOrStderr(), n) }
	return c, nil
}

// team lists the agents that the file names, if there are several.
func (f *runFlags) team(plan *timelines.Plan) []string {
	if len(f.owns) > 0 {
		return nil
	}
	return teamOf(plan)
}

func (f *runFlags) name(m *mission.Mission, part int) string {
	if m.Plan.NamesAgents() && len(f.owns) == 0 {
		return m.Plan.Agent(m.Parts[part].Agent).Name
	}
	return cmp.Or(f.agent, f.network.defaultName(m.Plan.File))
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
		defer server.Close()
		config.Network.Server = server
	}
	journal, err := f.openJournal(config)
	if err != nil {
		return err
	}
	defer journal.Close()
	config.Agent.Journal = journal
	ctx, stop := interruptible(cmd)
	defer stop()
	flight := field.New(config)
	go func() {
		for text := range early {
			flight.Remark(text)
		}
	}()
	for _, text := range f.remarks(config) {
		flight.Remark(text)
	}
	var session assistant.Session
	if config.Agent.Screen {
		session, f.drivers.log = flight, flight.Remark
	}
	show := crew.Watch
	if m := config.Agent.Mission; m.Plan.Agent(m.Parts[config.Agent.Part].Agent).Kind == timelines.Human {
		show = crew.Run
	}
	record, err := fly(ctx, show, session, flight.Run)
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(cmd.ErrOrStderr(), "Stopped before the start.")
		return errNo
	} else if err != nil {
		return err
	}
	printOutcome(cmd.ErrOrStderr(), record)
	if config.Agent.Screen {
		fmt.Fprintln(cmd.ErrOrStderr(), timelines.Printable("The journal is "+journal.Path))
	}
	return answer(record.OK())
}

// remarks says what about the set-up a user could otherwise overlook.
func (f *runFlags) remarks(c field.Config) []string {
	var remarks []string
	if f.journal == "" {
		remarks = append(remarks, "to resume after a crash, add --journal "+journalDir(c.Agent.Journal))
	}
	plan := c.Agent.Mission.Parts[c.Agent.Part].Program.Plan()
	if c.Network == nil && f.team(plan) != nil {
		remarks = append(remarks, "warning: with no --peer or --server this agent flies alone, as if the radio were dead")
	}
	if slices.ContainsFunc(plan.Activities, func(a timelines.Activity) bool { return f.simulates(c, a) }) {
		remarks = append(remarks, "nothing real reports this agent's activities, so they are SIMULATED")
	}
	return remarks
}

// parseStart reads --start-at. A time of day is the nearest one to now.
func parseStart(text string, now time.Time) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	for _, layout := range []string{time.RFC3339Nano, "2006-01-02T15:04:05", time.DateTime} {
		if t, err := time.ParseInLocation(layout, text, now.Location()); err == nil {
			return t, nil
		}
	}
	for _, layout := range []string{time.TimeOnly, "15:04", "15:04:05Z07:00", "15:04Z07:00"} {
		if t, err := time.ParseInLocation(layout, text, now.Location()); err == nil {
			day := now.Add(-12 * time.Hour).In(t.Location())
			if t = time.Date(day.Year(), day.Month(), day.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), t.Location()); t.Before(day) {
				t = t.AddDate(0, 0, 1)
			}
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf("--start-at %q: write a time of day as 14:30:00, or a date as 2030-01-31T14:30:00Z", text)
}
