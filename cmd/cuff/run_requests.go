package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/port"
	"github.com/cuff/cuff/assistant/sol"
	"github.com/cuff/cuff/internal/launch"
	"github.com/cuff/cuff/internal/wording"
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
	takes := []string{
		"headless", "journal", "start-at", "speed", "seed", "port", "token-file", "tolerance", "verbose",
		"listen", "listen-clients", "server", "keys", "mission", "route-timeout", "link-rate", "remote",
	}
	requests, err := readRequests(cmd, path, text, &f.flex, append(takes, driverFlagNames()...)...)
	if err != nil {
		return err
	}
	if f.network.remote && !f.network.given() {
		return errors.New("--remote needs a way in for the console: give --listen or --server")
	}
	start, err := launch.ParseStart(f.startAt, time.Now())
	if err != nil {
		return err
	}
	if !cmd.Flags().Changed("tolerance") {
		f.tolerance = launch.Tolerance(float64(f.speed))
	}
	requests.Options.Tolerance, requests.Simulated = f.tolerance, f.launch(path).Simulated()
	server, err := f.port.listen()
	if err != nil {
		return err
	}
	defer server.Close()
	config := sol.Config{Requests: requests, Screen: !f.headless && hasScreen(cmd.OutOrStdout())}
	warnings := make(chan string, 16) // what the server says before there is an agent to log it
	if f.network.given() {
		config.Mission, config.Remote = cmp.Or(f.network.mission, launch.RequestsMission(requests.Problem)), f.network.remote
		f.network.long.Mission, f.network.long.Agent = config.Mission, sol.Name(requests.Problem)
		if config.Server, err = f.network.open(func(text string) { warnings <- text }); err != nil {
			return err
		}
		defer closeServer(cmd, config.Server)
	}
	countdown := launch.Countdown(config.Screen, false) + f.drivers.warmUp()
	if config.Journal, config.Clock, err = f.launch(path).OpenRequests(requests, float64(f.speed), start, countdown); err != nil {
		return err
	}
	defer config.Journal.Close()
	return f.flyRequests(cmd, config, server, warnings)
}

func (f *runFlags) flyRequests(cmd *cobra.Command, c sol.Config, server *port.Server, warnings <-chan string) (err error) {
	if c.Requests.Simulated {
		c.Simulate(f.seed)
	} else if c.Driver, err = f.drivers.build(sol.Name(c.Requests.Problem), c.Clock, server != nil); err != nil {
		return err
	}
	if !c.Screen {
		c.OnRow = func(r mission.Row) { f.printRow(cmd, r) }
		c.OnNote = func(n mission.Note) { printNote(cmd.ErrOrStderr(), n) }
	}
	c.Remarks = f.launch(c.Requests.File).RequestRemarks(c)
	agent := sol.New(c)
	server.Attach(agent)
	go func() {
		for text := range warnings {
			agent.Remark(text)
		}
	}()
	var show launch.CrewScreen
	if c.Screen {
		show, f.drivers.log = withWarnings(crew.Watch), agent.Remark
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	var outcome sol.Outcome
	err = show.Over(ctx, agent, func(ctx context.Context) (err error) {
		outcome, err = agent.Fly(ctx)
		return err
	})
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

func printSolOutcome(w io.Writer, o sol.Outcome) {
	for _, v := range o.Violations {
		fmt.Fprintln(w, "Broken:", wording.Crew(nil).Message(v.String()))
	}
	printCommandFaults(w, o.Faults)
	verb, end := "Finished", o.End.Clock()
	if o.Stopped {
		verb = "Stopped"
	}
	if o.End < timelines.Second { // a clock would show no time at all
		end = o.End.Round(timelines.Millisecond).String()
	}
	fmt.Fprintf(w, "%s at %s: %s.\n", verb, end, o.Tally())
}
