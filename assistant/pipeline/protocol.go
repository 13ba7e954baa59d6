package pipeline

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

const (
	version  = "1"
	greeting = "ready " + version
	maxLine  = MaxOutput + len("done \r\n")
)

var errClosed = errors.New("closed its standard input or output")

// conversation is cuff's side of the line protocol in docs/cpu-nodes.md.
type conversation struct {
	from *bufio.Scanner
	to   *bufio.Writer
}

func newConversation(from io.Reader, to io.Writer) *conversation {
	c := &conversation{bufio.NewScanner(from), bufio.NewWriter(to)}
	c.from.Buffer(nil, maxLine)
	return c
}

func (c *conversation) hear() (string, error) {
	switch {
	case c.from.Scan() && c.from.Err() == nil:
		return c.from.Text(), nil
	case errors.Is(c.from.Err(), bufio.ErrTooLong):
		return "", fmt.Errorf("wrote a line of over %d bytes", MaxOutput)
	}
	return "", errClosed
}

func (c *conversation) greet() error {
	line, err := c.hear()
	if err == nil && strings.TrimSpace(strings.TrimPrefix(line, "\uFEFF")) != greeting {
		return unexpected(line, greeting)
	}
	return err
}

// exchange triggers one run and waits until it is done.
func (c *conversation) exchange(in Trigger) (out Result, err error) {
	for _, name := range slices.Sorted(maps.Keys(in.Inputs)) {
		c.tell(name, in)
	}
	fmt.Fprintf(c.to, "run %d %d\n", in.Run, in.Cores)
	if c.to.Flush() != nil {
		return out, errClosed
	}
	line, err := c.hear()
	if mode, ok := strings.CutPrefix(line, "mode "); ok {
		out.Mode = strings.TrimSpace(mode)
		line, err = c.hear()
	}
	if err != nil {
		return out, err
	}
	word, output, _ := strings.Cut(line, " ")
	if word != "done" {
		return out, unexpected(line, "done")
	}
	out.Output = []byte(output)
	return out, nil
}

// tell writes one input's lines. The last is always its latest output, which is all that a program need know.
func (c *conversation) tell(name string, in Trigger) {
	word := strings.Join(strings.Fields(name), "_")
	batch, batches := in.Batches[name]
	if batches {
		fmt.Fprintf(c.to, "batch %s %d %d\n", word, len(batch.Outputs), batch.Lost)
	}
	outputs := batch.Outputs
	if len(outputs) == 0 {
		outputs = [][]byte{in.Inputs[name]}
	}
	for _, output := range outputs {
		fmt.Fprintf(c.to, "input %s %s\n", word, oneLine.Replace(string(output)))
	}
}

var oneLine = strings.NewReplacer("\n", " ", "\r", " ")

func unexpected(line, want string) error {
	return fmt.Errorf("said %q in place of %q (logs belong on standard error)", excerpt(line), want)
}

func excerpt(s string) string {
	const most = 200
	if len(s) > most {
		return strings.ToValidUTF8(s[:most], "") + "…"
	}
	return s
}
