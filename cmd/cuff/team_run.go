package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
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
		"route-timeout", "link-rate", "clock-allowance", "linger", "wait-for-go", "port", "token-file", "addresses", "allow-programs",
	}
	takes = append(takes, driverFlagNames()...)
	n, err := readNetwork(cmd, path, text, takes...)
	if err != nil {
		return err
	}
	flight, err := f.teamFlight(cmd, n, text)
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
	defer closeServer(cmd, flight.Server)
	if flight.Dir, err = f.launch(path).JournalDir(); err != nil {
		return err
	}
	for _, text := range f.launch(path).MemberRemarks(flight.Dir) {
		say(text)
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

func (f *runFlags) teamFlight(cmd *cobra.Command, n *tasknet.Network, text []byte) (flight teamlive.Flight, err error) {
	self, err := f.launch(n.File).Member(n)
	if err != nil {
		return flight, err
	}
	if err := f.network.useAddresses(cmd, addressed{n.File, text, agentsOf(n)}, n.Agents[self].Name); err != nil {
		return flight, err
	}
	if len(n.Agents) > 1 && !f.network.given() {
		return flight, fmt.Errorf("say where the others are, with addresses in the file, --listen and --peer, or --server; 'cuff demo %s' flies them all in one process", n.File)
	}
	flight = teamlive.Flight{
		Network: n, Self: self, Speed: float64(f.speed), Seed: f.seed,
		Mission:   cmp.Or(f.network.mission, launch.TeamMission(n)),
		Allowance: realTime(f.network.allowance), Linger: realTime(f.network.linger), WaitForGo: f.network.waitForGo,
		OnEvent: func(e teamlive.Event) { _ = writeJSON(cmd.OutOrStdout(), e) }, // a closed pipe must not stop the flight
		OnNote:  func(n mission.Note) { printNote(cmd.ErrOrStderr(), n) },
	}
	f.network.long.Mission, f.network.long.Agent = flight.Mission, n.Agents[self].Name
	for _, a := range n.Agents {
		f.network.long.Team = append(f.network.long.Team, a.Name)
	}
	if f.drivers.given() {
		flight.Driver = func(c *clock.Clock) (driver.Driver, error) {
			return f.drivers.build(n.Agents[self].Name, c, f.port.addr != "")
		}
	}
	flight.StartAt, err = launch.ParseStart(f.startAt, time.Now())
	return flight, err
}
