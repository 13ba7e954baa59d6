package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/sim/flexsim"
	"github.com/cuff/cuff/assistant/sol"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/launch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/crew"
)

type replayFlags struct {
	speed            speed
	agent            string
	headless, asJSON bool
}

// replayJSON is the outcome of one journal's replay.
type replayJSON struct {
	Agent      string                `json:"agent"`
	Journal    string                `json:"journal"`
	Identical  bool                  `json:"identical"`
	Inputs     int                   `json:"inputs"`
	Decisions  int                   `json:"decisions"`
	Difference *assistant.Difference `json:"difference,omitempty"`
	InDoubt    []string              `json:"in_doubt"`
	Unchecked  bool                  `json:"unchecked,omitempty"`
}

// unchecked reports whether a journal is a member's that has no inputs, as those of the first format.
func unchecked(j *journal.Reader) bool { return j.Team && j.Network.Parsed == nil }

// replayed is what a replay found. requests is set for a run of a request file.
type replayed struct {
	assistant.Replayed
	requests *sol.Outcome
}

func (r replayed) writeJSON(w io.Writer, j *journal.Reader, same bool) error {
	verdict := replayJSON{j.Agent, j.Path, same, r.Inputs, r.Decisions, r.Difference, append([]string{}, r.InDoubt...), unchecked(j)}
	if r.requests != nil {
		return writeJSON(w, struct {
			replayJSON
			flexsim.Record
		}{verdict, r.requests.Record})
	}
	return writeJSON(w, struct {
		replayJSON
		mission.Record
	}{verdict, r.Record})
}

func newReplay() *cobra.Command {
	var f replayFlags
	cmd := &cobra.Command{
		Use:   "replay DIR|FILE",
		Short: "Play a journal again, and check that every decision comes out the same",
		Long: `Give a journal's inputs to the dispatcher again, and hold each decision against
the one recorded. Nothing is commanded or sent. On a terminal the run is shown on
the crew screen; otherwise it is printed as text.`,
		Example: "  cuff replay run1 --agent ev1 --speed 10\n  cuff replay run1/rover.journal --headless",
		Args:    needs("one journal, or a directory of them"),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	cmd.Flags().Var(&f.speed, "speed", "plan seconds for each real second (default: the run's on the screen, and no waiting as text)")
	cmd.Flags().StringVar(&f.agent, "agent", "", "replay the journal of the agent `NAME`")
	cmd.Flags().BoolVar(&f.headless, "headless", false, "show no screen, and print the run as text")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print one JSON object")
	return cmd
}

func (f *replayFlags) run(cmd *cobra.Command, path string) error {
	out := cmd.OutOrStdout()
	screen := !f.headless && !f.asJSON && hasScreen(out)
	journals, err := launch.ReadJournals([]string{path})
	defer launch.CloseJournals(journals) // all of them, whichever are chosen
	if err == nil {
		journals, err = launch.Choose(journals, path, f.agent, !screen && !f.asJSON)
	}
	if err != nil {
		return err
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	identical := true
	for _, j := range journals {
		result, err := f.replay(ctx, out, j, screen)
		if err != nil {
			return err
		}
		same := result.Difference == nil && !result.Stopped
		identical = identical && (same || screen && result.Difference == nil)
		if f.asJSON {
			err = result.writeJSON(out, j, same)
		} else {
			printReplayed(out, j, result.Replayed)
		}
		if err != nil {
			return err
		}
	}
	return answer(identical)
}

func (f *replayFlags) replay(ctx context.Context, out io.Writer, j *journal.Reader, screen bool) (result replayed, err error) {
	pace := float64(f.speed)
	if screen && pace == 0 {
		pace = j.Speed
	}
	replay, requests, err := launch.NewReplay(j, pace, screen)
	if err != nil {
		return result, err
	}
	result.requests = requests
	var show launch.CrewScreen
	if screen {
		show = withWarnings(crew.Run)
	}
	err = show.Over(ctx, replay, func(ctx context.Context) (err error) {
		result.Replayed, err = replay.Run(ctx, func(e journal.Entry) {
			if !screen && !f.asJSON {
				printEntry(out, j, e)
			}
		})
		return err
	})
	return result, err
}

// printEntry prints the facts, decisions and notes, and leaves out the bookkeeping.
func printEntry(w io.Writer, j *journal.Reader, e journal.Entry) {
	switch {
	case e.Kind == journal.Left, e.Kind == journal.Shown:
	case e.Kind == journal.Input && (e.Word == string(dispatch.Tick) || e.Word == string(dispatch.Switch)):
	case e.Kind == journal.Input && j.Team: // packets and readings, many each second
	case e.Kind == journal.Row && j.Share != nil && j.Share.Events[e.Event].Hidden:
	default:
		fmt.Fprintln(w, timelines.Printable(fmt.Sprintf("%9s %-8s %-8s %s", seconds(e.At), j.Agent, e.Kind, j.Describe(e))))
	}
}

func printReplayed(w io.Writer, j *journal.Reader, r assistant.Replayed) {
	say := func(format string, args ...any) {
		fmt.Fprintln(w, timelines.Printable(j.Agent+": "+fmt.Sprintf(format, args...)))
	}
	for _, doubt := range r.InDoubt {
		say("%s.", doubt)
	}
	switch {
	case r.Difference != nil:
		say("the replay DIFFERS from the run: %s.", r.Difference)
	case r.Stopped:
		say("the replay was stopped; the %d decisions up to then are identical to the run's.", r.Decisions)
	case unchecked(j):
		say("the journal holds commands but no inputs, so nothing was decided again.")
	case j.Ending == "":
		say("all %d decisions are identical to the run's, which is not over: its journal ends at %s.", r.Decisions, j.Last.Clock())
	default:
		say("all %d decisions are identical to the run's.", r.Decisions)
	}
}
