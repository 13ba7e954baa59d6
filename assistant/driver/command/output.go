package command

import (
	"bufio"
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"strings"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/driver/internal/wire"
	"github.com/cuff/cuff/timelines"
)

// The longest line that is logged whole, and the longest that a team's task may print.
const maxLine, maxFeedback = 4 << 10, 64 << 10

// output is the pipe that a program prints to.
type output struct {
	reader, writer *os.File
	// marker is a line that follows all that the program printed before its exit.
	marker string
	// caughtUp yields, once the marker is read, what was wrong with any feedback before it.
	caughtUp chan error
}

func newOutput() (*output, error) {
	reader, writer, err := os.Pipe()
	return &output{reader: reader, writer: writer, marker: rand.Text(), caughtUp: make(chan error, 1)}, err
}

func (o *output) Close() {
	o.reader.Close()
	o.writer.Close()
}

// catchUp is called after the program's exit. For a team's task it waits until the
// feedback is through, which the end of the pipe cannot tell: a child may hold that open.
func (o *output) catchUp(c driver.Command) error {
	defer o.writer.Close()
	if c.Task == nil {
		return nil
	}
	_, _ = o.writer.WriteString("\n" + o.marker + "\n") // if the pipe is closed, relay has ended too
	return <-o.caughtUp
}

var feedbackKey = regexp.MustCompile(`^\s*\{.*"(readings|result|shares|goal_met)"\s*:`)

// relay logs a program's output by the line, and a long line in pieces. A team's task may print feedback too.
func (s *session) relay(ctx context.Context, c driver.Command, o *output) {
	defer close(o.caughtUp)
	size := maxLine
	if c.Task != nil {
		size = maxFeedback
	}
	var wrong error
	for lines := bufio.NewReaderSize(o.reader, size); ; {
		line, cut, err := lines.ReadLine()
		line = bytes.TrimPrefix(line, []byte("\ufeff"))
		switch {
		case err != nil:
			return
		case c.Task == nil:
		case len(line) == 0:
			continue
		case string(line) == o.marker:
			o.caughtUp <- wrong
			continue
		case !feedbackKey.Match(line):
		case cut:
			wrong = fmt.Errorf("it printed feedback of over %d KiB", maxFeedback>>10)
		default:
			var f driver.Feedback
			if err := json.Unmarshal(line, &f); err != nil {
				wrong = fmt.Errorf("it printed feedback that cannot be read: %w", err)
				break
			}
			wire.Tell(ctx, s.reports, driver.Report{Task: c.Task.ID, Feedback: &f})
			continue
		}
		s.Log(timelines.Printable(c.Event + ": " + strings.ReplaceAll(string(line), "\t", "  ")))
	}
}
