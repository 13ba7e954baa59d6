package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/assistant/field"
	"github.com/cuff/cuff/internal/keyring"
	"github.com/cuff/cuff/internal/launch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/timelines/tasknet"
	consolescreen "github.com/cuff/cuff/tui/console"
)

type consoleFlags struct {
	plans                                  planFlags
	server                                 serverFlags
	file                                   addressed
	readOnly, headless, asJSON, giveGo     bool
	texts, reports, holds, resumes, aborts []string
	wait                                   timelines.Time
	beside                                 string
}

func newConsole() *cobra.Command {
	f := consoleFlags{wait: 10 * timelines.Second}
	cmd := &cobra.Command{
		Use:   "console [PLAN|REQUESTS|NETWORK]",
		Short: "Watch a mission as its operator",
		Long: `Watch a running mission, from before its start or from any time after. The agents
supply the plan and all that has happened. Leaving never affects the mission.
With --headless, or with no terminal, the log is printed until the mission ends.`,
		Example: `  cuff console team.yaml
  cuff console --peer 7001 --peer 7002
  cuff console --server nats://127.0.0.1:4222 --read-only
  cuff console --peer 7001 --go --say 'ev1=Stay clear of the arm'`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	f.server.register(cmd)
	flags.Lookup("mission").Usage = "watch the mission `NAME` (default: a team plan's name, or else the only one there is)"
	flags.BoolVar(&f.readOnly, "read-only", false, "send nothing but the request to watch")
	flags.BoolVar(&f.headless, "headless", false, "show no screen, and print the log")
	flags.BoolVar(&f.asJSON, "json", false, "print the mission's status as one JSON object, and leave")
	flags.BoolVar(&f.giveGo, "go", false, "give the go, and leave")
	flags.StringArrayVar(&f.texts, "say", nil, "send `AGENT=TEXT`, or *=TEXT to all, and leave (repeatable)")
	flags.StringArrayVar(&f.reports, "report", nil, "report the ground's `EVENT`, and leave (repeatable)")
	flags.StringArrayVar(&f.holds, "hold", nil, "keep `AGENT`, or * for all, from starting anything, and leave (repeatable)")
	flags.StringArrayVar(&f.resumes, "resume", nil, "end the hold on `AGENT`, or * for all, and leave (repeatable)")
	flags.StringArrayVar(&f.aborts, "abort", nil, "abort the run of `AGENT`, or * for all, and leave (repeatable)")
	flags.Var(timeFlag{&f.wait}, "wait", "how long, in real time, those wait to hear the mission; if not given, slow links add to it")
	flags.StringVar(&f.beside, "beside", "", "in a rehearsal, hear and reach the others through the plan's delay from `AGENT`; needs the PLAN")
	f.plans.register(cmd)
	for _, request := range []string{"go", "say", "report", "hold", "resume", "abort"} {
		cmd.MarkFlagsMutuallyExclusive("read-only", request)
	}
	cmd.MarkFlagsMutuallyExclusive("hold", "resume", "abort")
	return cmd
}

func (f *consoleFlags) intents() (intents []console.Intent, err error) {
	if f.giveGo {
		intents = append(intents, console.Intent{Kind: console.Go})
	}
	for kind, agents := range map[console.IntentKind][]string{console.Hold: f.holds, console.Resume: f.resumes, console.Abort: f.aborts} {
		for _, agent := range agents {
			switch agent {
			case "":
				return nil, errors.New("an order needs an agent's name, or * for all")
			case "*":
				agent = ""
			}
			intents = append(intents, console.Intent{Kind: kind, Agent: agent})
		}
	}
	for _, event := range f.reports {
		intents = append(intents, console.Intent{Kind: console.Report, Event: event})
	}
	for _, say := range f.texts {
		agent, text, ok := strings.Cut(say, "=")
		if !ok || agent == "" {
			return nil, fmt.Errorf("--say %.40q: write AGENT=TEXT, or *=TEXT for all", say)
		}
		if agent == "*" {
			agent = ""
		}
		intents = append(intents, console.Intent{Kind: console.Say, Agent: agent, Text: text})
	}
	return intents, nil
}

func (f *consoleFlags) run(cmd *cobra.Command, args []string) error {
	intents, err := f.intents()
	if err != nil {
		return err
	}
	config := console.Config{Mission: f.server.mission, ReadOnly: f.readOnly, Beside: f.beside}
	if len(args) > 0 {
		if err := f.readMission(cmd, args[0], &config); err != nil {
			return err
		}
		if config.Plan != nil {
			f.server.roundTrip = field.RoundTrip(config.Plan.Links, 1)
		}
	}
	f.server.long.Mission = config.Mission
	if err := f.server.useAddresses(cmd, f.file, keyring.Operator); err != nil {
		return err
	}
	if !f.server.given() {
		return errors.New("say where the mission is: a plan with addresses, --peer ADDR for each agent's --listen, or --server URL")
	}
	show, warn := consolescreen.Run, func(text string) { fmt.Fprintln(cmd.ErrOrStderr(), timelines.Printable(text)) }
	switch {
	case len(intents) > 0 || f.asJSON:
		show = func(ctx context.Context, s console.Session) error { return f.once(ctx, cmd, s, intents) }
	case f.headless || !hasScreen(cmd.OutOrStdout()):
		config.OnEntry = func(e console.Entry) { printLogLine(cmd.OutOrStdout(), e) }
		show = func(_ context.Context, s console.Session) error { return follow(s, warn) }
	default:
		warnings := make(chan string, 1)
		config.Warnings, warn = warnings, func(text string) { warnings <- text }
	}
	if config.Server, err = f.server.open(warn); err != nil {
		return err
	}
	defer closeServer(cmd, config.Server)
	ctx, stop := interruptible(cmd)
	defer stop()
	return launch.ConsoleScreen(show).Watch(ctx, config)
}

// readMission takes from a file the name of the mission to watch, and any plan to show until the agents are heard.
func (f *consoleFlags) readMission(cmd *cobra.Command, path string, c *console.Config) error {
	return byKind{
		plan: func(cmd *cobra.Command, path string, text []byte) (err error) {
			if c.Plan, err = f.plans.parse(cmd, path, text); err == nil && launch.TeamOf(c.Plan) != nil {
				c.Mission = f.server.missionName(c.Plan, launch.TeamOf(c.Plan))
				f.server.long.Team, f.server.long.Plan = launch.TeamOf(c.Plan), c.Plan
			}
			if err == nil {
				f.file = addressed{path, text, launch.TeamOf(c.Plan)}
			}
			return err
		},
		requests: func(_ *cobra.Command, path string, text []byte) error {
			problem, _, err := requestfile.Parse(path, text)
			if err == nil {
				c.Mission = cmp.Or(c.Mission, launch.RequestsMission(problem))
			}
			return err
		},
		network: func(_ *cobra.Command, path string, text []byte) error {
			network, err := tasknet.Parse(path, text)
			if err == nil {
				c.Mission = cmp.Or(c.Mission, launch.TeamMission(network))
				f.file = addressed{path, text, agentsOf(network)}
			}
			return err
		},
	}.open(cmd, path)
}

func printLogLine(w io.Writer, e console.Entry) {
	kind := map[assistant.EntryKind]string{
		assistant.Confirmed: "event", assistant.Heard: "heard", assistant.Assumed: "assumed", assistant.Noted: "note", assistant.Alarmed: "ALARM",
	}[e.Kind]
	fmt.Fprintln(w, timelines.Printable(fmt.Sprintf("%s %-8s %-7s %s", e.At.Clock(), cmp.Or(e.Agent, "console"), kind, e.Text)))
}

// follow waits for the mission's end, and says when an agent falls silent, is back or is gone, and what is broken.
func follow(session console.Session, say func(string)) error {
	silent, gone, told, began := map[string]bool{}, map[string]bool{}, "", time.Now()
	broken := map[string]bool{}
	for s := range session.Snapshots() {
		if s.Phase == console.Absent && s.Notice != told && time.Since(began) > 2*time.Second {
			say("waiting: " + s.Notice)
			told = s.Notice
		}
		for _, a := range s.Agents {
			switch {
			case a.Gone && !gone[a.Name]:
				say(a.Name + " is gone: it stopped with work left")
			case a.Stale && !silent[a.Name]:
				say(a.Name + " has fallen silent")
			case silent[a.Name] && !a.Stale:
				say(a.Name + " is heard again")
			}
			silent[a.Name], gone[a.Name] = a.Stale, a.Gone
		}
		for _, text := range s.Broken {
			if !broken[text] {
				say("BROKEN: " + text)
			}
			broken[text] = true
		}
		if s.CaughtUp && s.Phase >= console.Finished {
			for _, text := range s.Unconfirmed {
				say("Not confirmed: " + text)
			}
			for _, work := range s.Skipped {
				say("Skipped, and so NOT done, by " + work)
			}
			say(fmt.Sprintf("The mission %s at %s.", s.Phase, s.Now.Clock()))
			return answer(s.Phase == console.Finished && len(s.Broken) == 0)
		}
	}
	return nil
}

// catchUpTrips is how many round trips it may take to connect, find the mission and fetch its past.
const catchUpTrips = 12

// slowTrip is the round trip past which a mission's history takes long to come.
const slowTrip = 250 * time.Millisecond

// sendUrgent sends the holds and aborts ahead of the history on a slow link, once the
// run is seen to be under way and the plan has named the team. It returns the rest.
func (f *consoleFlags) sendUrgent(session console.Session, s console.Snapshot, intents []console.Intent) (rest []console.Intent) {
	team := f.server.long.Team
	if s.RoundTrip < slowTrip || s.Phase <= console.Meeting || len(team) == 0 || len(s.Agents) < len(team) {
		return intents
	}
	for _, intent := range intents {
		if intent.Kind == console.Hold || intent.Kind == console.Abort {
			session.Do(intent)
		} else {
			rest = append(rest, intent)
		}
	}
	return rest
}

// once waits until the console has caught up, makes its requests, and says how they went.
func (f *consoleFlags) once(ctx context.Context, cmd *cobra.Command, session console.Session, intents []console.Intent) error {
	stopped := refusal{cause: errors.New("stopped before the mission answered")}
	var s console.Snapshot
	unsent := slices.Clone(intents)
	for began := time.Now(); !s.CaughtUp; {
		var open bool
		if s, open = <-session.Snapshots(); !open || ctx.Err() != nil {
			return stopped
		}
		unsent = f.sendUrgent(session, s, unsent)
		limit := realTime(f.wait)
		if !cmd.Flags().Changed("wait") {
			limit += catchUpTrips * s.RoundTrip
		}
		if !s.CaughtUp && time.Since(began) > limit {
			return refusal{cause: fmt.Errorf("gave up after %s: %s", limit.Round(100*time.Millisecond), timelines.Printable(cmp.Or(s.Notice, "the history is still coming")))}
		}
	}
	for _, intent := range unsent {
		session.Do(intent)
	}
	pending := func(r console.Request) bool { return r.Outcome == console.Pending }
	for n := len(intents); n > 0 && (len(s.Requests) == 0 || s.Requests[len(s.Requests)-1].ID < n || slices.ContainsFunc(s.Requests, pending)); {
		var open bool
		if s, open = <-session.Snapshots(); !open {
			return stopped
		}
	}
	done := !slices.ContainsFunc(s.Requests, func(r console.Request) bool { return r.Outcome != console.Done })
	if f.asJSON {
		return cmp.Or(writeJSON(cmd.OutOrStdout(), s.Status()), answer(done))
	}
	for _, r := range s.Requests {
		fmt.Fprintln(cmd.OutOrStdout(), timelines.Printable(strings.TrimSuffix(fmt.Sprintf("%s: %s: %s", r.What, r.Outcome, r.Reason), ": ")))
	}
	return answer(done)
}
