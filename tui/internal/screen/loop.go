package screen

import (
	"fmt"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/cuff/cuff/tui/internal/look"
)

// The smallest terminal that a screen is laid out for.
const (
	MinWidth  = 60
	MinHeight = 16
)

// FrameEvery is how often the clocks on a screen move.
const FrameEvery = 100 * time.Millisecond

type (
	// Tick is the message that moves the clocks.
	Tick struct{}
	// Closed is the message that no more snapshots will come.
	Closed struct{}
)

// NextTick is a command that yields a Tick when the next frame is due.
func NextTick() tea.Cmd {
	return tea.Tick(FrameEvery, func(time.Time) tea.Msg { return Tick{} })
}

// Receive waits for the next snapshot, or Closed. It gives up when done is closed.
func Receive[S any](snapshots <-chan S, done <-chan struct{}) tea.Msg {
	select {
	case snap, ok := <-snapshots:
		if !ok {
			return Closed{}
		}
		return snap
	case <-done:
		return nil
	}
}

// TooSmall says that the terminal is, along with anything too urgent to wait for a larger one.
func TooSmall(width, height int, urgent ...string) []string {
	paragraphs := append([]string{
		"Terminal too small",
		fmt.Sprintf("It is %dx%d; cuff needs %dx%d.", width, height, MinWidth, MinHeight),
	}, urgent...)
	var lines []string
	for _, text := range append(paragraphs, "Enlarge it to go on, or press q to quit.") {
		lines = append(lines, look.Wrap(text, width, height)...)
	}
	return lines
}
