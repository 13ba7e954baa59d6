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

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/team/teamlive"
	"github.com/cuff/cuff/internal/launch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// runTeam flies one member of a robot team.
func (f *runFlags) runTeam(cmd *cobra.Command, path string, text []byte) error {
	takes := []string{
		"agent", "headless", "journal", "start-at", "speed", "seed", "listen", "peer", "listen-clients", "server", "keys", "mission",
		"route-timeout", "clock-allowance", "linger", "wait-for-go", "port", "token-file",
	}
	takes = append(takes, driverFlagNames()...)
	n, err := readNetwork(cmd, path, text, takes...)
	if err != nil {
		return err
	}
	flight, err := f.teamFlight(cmd, n)
	if err != nil {
		return err
	}
	flight.Text = text
	if flight.Port, err = f.port.listen(); err != nil {
		return err
	}
	defer flight.Port.Close()
	say := func(text string) { flight.OnNote(mission.Note{Agent: n.Agents[flight.Self].Name, Text: text}) }
	if flight.Server, err = f.network.open(say); err != nil {
		return err
	}
	defer flight.Server.Close()
	if flight.Dir, err = f.launch(path).JournalDir(); err != nil {
		return err
	}
	if f.journal == "" {
		say("warning: " + launch.NoJournal(flight.Dir))
	}
	switch reports := flight.Port != nil; {
	case !reports && !f.drivers.given():
		say("the ground, the readings and the ends of tasks are SIMULATED")
	case !reports && (f.drivers.webhook.URL != "" || f.drivers.ends == endsReport):
		say("warning: with no -p PORT, the machine cannot report that a task has ended")
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	outcome, err := flight.Fly(ctx)
	if err != nil && !errors.Is(err, context.Canceled) {
		return err
	}
	printTeamOutcome(cmd.ErrOrStderr(), outcome)
	return answer(outcome.OK())
}

func printTeamOutcome(w io.Writer, o teamlive.Outcome) {
	printCommandFaults(w, o.Faults)
	switch {
	case o.GoalMet:
		fmt.Fprintln(w, "The goal is met.")
	case o.GaveUp != "":
		fmt.Fprintf(w, "The team gave up, since %s. The same command tries again what is left.\n", timelines.Printable(o.GaveUp))
	default:
		fmt.Fprintln(w, "Stopped before the goal was met.")
	}
}

func (f *runFlags) teamFlight(cmd *cobra.Command, n *tasknet.Network) (flight teamlive.Flight, err error) {
	var names []string
	for _, a := range n.Agents {
		names = append(names, a.Name)
	}
	self := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, f.agent) || f.agent == "" && len(names) == 1 })
	if self < 0 {
		return flight, fmt.Errorf("%s is a robot team's; say which of its agents this is with --agent: %s", n.File, strings.Join(names, ", "))
	}
	if len(names) > 1 && !f.network.given() {
		return flight, fmt.Errorf("say where the others are, with --listen and --peer, or --server; 'cuff demo %s' flies them all in one process", n.File)
	}
	flight = teamlive.Flight{
		Network: n, Self: timelines.AgentID(self), Speed: float64(f.speed), Seed: f.seed,
		Mission:   cmp.Or(f.network.mission, n.Name, strings.Join(names, "+")),
		Allowance: realTime(f.network.allowance), Linger: realTime(f.network.linger), WaitForGo: f.network.waitForGo,
		OnEvent: func(e teamlive.Event) { _ = writeJSON(cmd.OutOrStdout(), e) }, // a closed pipe must not stop the flight
		OnNote:  func(n mission.Note) { printNote(cmd.ErrOrStderr(), n) },
	}
	if f.drivers.given() {
		flight.Driver = func(c *clock.Clock) (driver.Driver, error) { return f.drivers.build(names[self], c, f.port.addr != "") }
	}
	flight.StartAt, err = launch.ParseStart(f.startAt, time.Now())
	return flight, err
}
