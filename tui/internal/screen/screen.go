// Package screen lends the terminal to a full-screen program, and gives it
// back as it was when it quits, is signalled or its model panics.
package screen

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	tea "github.com/charmbracelet/bubbletea"
	"golang.org/x/term"

	"github.com/cuff/cuff/tui/termguard"
)

// Bubble Tea has initialised by now, so no importer is left with a masked TERM.
func init() { termguard.Restore() }

// Run shows m on the alternate screen until it quits, ctx ends or a signal
// asks the process to stop. The error of a stop wraps context.Canceled.
func Run(ctx context.Context, m tea.Model) error {
	if !term.IsTerminal(int(os.Stdout.Fd())) {
		return errors.New("the screen needs a terminal, and standard output is not one")
	}
	// Bubble Tea's own handler misses SIGHUP and SIGQUIT, and passes SIGTERM off as a normal end.
	live, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)
	defer stop()
	program := tea.NewProgram(m, tea.WithAltScreen(), tea.WithoutSignalHandler())
	defer context.AfterFunc(live, program.Quit)()

	_, err := program.Run()
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case live.Err() != nil:
		return fmt.Errorf("stopped by a signal: %w", live.Err())
	case err != nil:
		return fmt.Errorf("the screen failed: %w", err)
	}
	return nil
}

// Bell is a command that rings the terminal's bell.
func Bell() tea.Msg {
	// Writes to one file take turns, so this cannot land inside a frame.
	_, _ = os.Stdout.WriteString("\a")
	return nil
}
