// Command cuff checks and flies a team's timeline over a delayed radio.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/termguard"
)

// Exit statuses.
const (
	exitOK  = 0
	exitNo  = 1
	exitBad = 2
)

// errNo ends a command whose answer is no, once it has said why.
var errNo = errors.New("the answer is no")

func main() {
	termguard.Restore()
	os.Exit(execute(os.Args[1:], os.Stdout, os.Stderr))
}

func execute(args []string, stdout, stderr io.Writer) int {
	root := newRoot()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	cmd, err := root.ExecuteC()
	switch {
	case err == nil:
		return exitOK
	case errors.Is(err, errNo):
		return exitNo
	}
	failed := explainFailure(cmd, err, stderr)
	if wantsJSON(args) {
		_ = writeJSON(stdout, failed) // standard error has it too
	}
	return failed.Status
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "cuff",
		Short: "Keep people and robots on one timeline over a radio that is late, or dead",
		Long: `cuff proves that a plan survives every delay of the radio, and then tells each
agent when to act. To see it work, run:  cuff demo`,
		Example:       "  cuff demo\n  cuff examples -o plans\n  cuff check plans/handoff.yaml",
		Version:       buildVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%s\nRun '%s --help' for usage", timelines.Printable(err.Error()), cmd.CommandPath())
	})
	root.SetVersionTemplate("cuff {{.Version}}\n")
	root.Flags().Bool("version", false, "print cuff's version")
	root.PersistentFlags().Bool(strictFlag, false, "treat warnings about a file as errors")
	addGroup(root, "Get started", newDemo(), newExamples())
	addGroup(root, "Prove a plan", newCheck(), newShow(), newSimulate(), newSplit())
	addGroup(root, "Fly it", newRun(), newConsole(), newObserve(), newKeygen())
	addGroup(root, "Look back at a run", newReplay(), newReport())
	addGroup(root, "Share out resources", newSchedule(), newExplain(), newCPU())
	addGroup(root, "Make plans, and measure", newConvert(), newGenerate(), newSchema(), newBench())
	root.AddCommand(newVersion())
	addCompletionCommand(root)
	completeFlags(root)
	sectionFlags(root)
	return root
}

// interruptible returns a context that ends on the first signal to stop. A
// second signal ends the process. Commands with nothing to tidy up do without.
func interruptible(cmd *cobra.Command) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
