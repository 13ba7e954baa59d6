package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/port"
	"github.com/cuff/cuff/assistant/sol"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/internal/launch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/tui/crew"
)

// flexFlagNames lists the flags that only a request file takes.
func flexFlagNames() []string {
	var cmd cobra.Command
	new(flexFlags).register(&cmd)
	return givenFlags(&cmd, true)
}

// givenFlags lists the flags that the user gave, or all.
func givenFlags(cmd *cobra.Command, all bool) (names []string) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if all || f.Changed {
			names = append(names, f.Name)
		}
	})
	return names
}

// readRequests reads what is to be flown, and refuses each flag but those for requests and those named.
func readRequests(cmd *cobra.Command, path string, text []byte, f *flexFlags, takes ...string) (*journal.Requests, error) {
	for _, name := range givenFlags(cmd, false) {
		if name == "simulate" {
			return nil, fmt.Errorf("--simulate is for plans; 'cuff simulate %s' plays requests in virtual time", path)
		}
		if !slices.Contains(takes, name) && !slices.Contains(flexFlagNames(), name) && cmd.InheritedFlags().Lookup(name) == nil {
			return nil, fmt.Errorf("--%s is for plans, and %s is a request file, whose agents one scheduler flies with no peers; 'cuff schedule -o' makes a plan of it", name, path)
		}
	}
	options, err := f.options()
	if err != nil {
		return nil, err
	}
	problem, warnings, err := requestfile.Parse(path, text)
	err = heed(cmd, warnings, err)
	return &journal.Requests{File: path, Text: text, Options: options, Problem: problem, Simulated: true}, err
}

func (f *runFlags) runRequests(cmd *cobra.Command, path string, text []byte) error {
	takes := []string{"headless", "journal", "start-at", "speed", "seed", "port", "token-file", "tolerance", "verbose"}
	takes = append(takes, driverFlagNames()...)
	requests, err := readRequests(cmd, path, text, &f.flex, takes...)
	if err != nil {
		return err
	}
	start, err := launch.ParseStart(f.startAt, time.Now())
	if err != nil {
		return err
	}
	if !cmd.Flags().Changed("tolerance") {
		f.tolerance = f.speed.tolerance()
	}
	requests.Options.Tolerance, requests.Simulated = f.tolerance, !f.drivers.given() && !f.takesReports()
	server, err := f.port.listen()
	if err != nil {
		return err
	}
	defer server.Close()
	config := sol.Config{Requests: requests, Screen: !f.headless && hasScreen(cmd.OutOrStdout())}
	countdown := launch.Countdown(config.Screen, false) + f.drivers.warmUp()
	if config.Journal, config.Clock, err = f.launch(path).OpenRequests(requests, float64(f.speed), start, countdown); err != nil {
		return err
	}
	defer config.Journal.Close()
	return f.flyRequests(cmd, config, server)
}

func (f *runFlags) flyRequests(cmd *cobra.Command, c sol.Config, server *port.Server) (err error) {
	if c.Requests.Simulated {
		c.Simulate(f.seed)
	} else if c.Driver, err = f.drivers.build(sol.Name(c.Requests.Problem), c.Clock, server != nil); err != nil {
		return err
	}
	if !c.Screen {
		c.OnRow = func(r mission.Row) { f.printRow(cmd, r) }
		c.OnNote = func(n mission.Note) { printNote(cmd.ErrOrStderr(), n) }
	}
	c.Remarks = f.requestRemarks(c)
	agent := sol.New(c)
	server.Attach(agent)
	if c.Screen {
		f.drivers.log = agent.Remark
	}
	outcome, err := flySol(cmd, agent, c.Screen)
	if err != nil {
		printCommandFaults(cmd.ErrOrStderr(), outcome.Faults)
		return err
	}
	printSolOutcome(cmd.ErrOrStderr(), outcome)
	if c.Screen {
		fmt.Fprintln(cmd.ErrOrStderr(), timelines.Printable("The journal is "+c.Journal.Path))
	}
	return answer(outcome.OK())
}

// requestRemarks says what about the set-up a user could otherwise overlook.
func (f *runFlags) requestRemarks(c sol.Config) (remarks []string) {
	remarks = f.launch(c.Requests.File).ResumeHint(c.Journal)
	if c.Requests.Simulated {
		remarks = append(remarks, "nothing real reports the activities, so they are SIMULATED")
	}
	if !f.takesReports() && (f.drivers.webhook.URL != "" || f.drivers.ends == endsReport) {
		remarks = append(remarks, "warning: with no -p PORT, the machine cannot report that a request has ended")
	}
	if f.drivers.command.Line != "" && !f.drivers.command.All && len(c.Requests.Problem.Heaters) > 0 {
		remarks = append(remarks, "warning: without --driver-all, the driver command is not told to switch a heater off")
	}
	return remarks
}

func flySol(cmd *cobra.Command, agent *sol.Agent, screen bool) (outcome sol.Outcome, err error) {
	ctx, stop := interruptible(cmd)
	defer stop()
	var session assistant.Session
	if screen {
		session = agent
	}
	_, err = fly(ctx, crew.Watch, session, func(ctx context.Context) (_ mission.Record, err error) {
		outcome, err = agent.Fly(ctx)
		return mission.Record{}, err
	})
	return outcome, err
}

func printSolOutcome(w io.Writer, o sol.Outcome) {
	for _, v := range o.Violations {
		fmt.Fprintln(w, "Broken:", v)
	}
	printCommandFaults(w, o.Faults)
	counts := map[flex.State]int{}
	for _, s := range o.Requests {
		counts[s.State]++
	}
	parts := []string{fmt.Sprintf("%d of %d requests done (%d let in during the run)", counts[flex.Done], len(o.Requests), len(o.LetIn))}
	for _, state := range []flex.State{flex.Running, flex.Scheduled, flex.Failed, flex.Cancelled, flex.Dropped} {
		if counts[state] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[state], state))
		}
	}
	verb := "Finished"
	if o.Stopped {
		verb = "Stopped"
	}
	fmt.Fprintf(w, "%s at %s: %s.\n", verb, o.End.Clock(), strings.Join(parts, ", "))
}
