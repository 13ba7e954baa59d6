package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/port"
	"github.com/cuff/cuff/timelines"
)

// portFlags name an agent's HTTP port, for the agent and its clients alike.
type portFlags struct{ addr, tokenFile string }

const tokenVariable = "CUFF_PORT_TOKEN"

func (f *portFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.addr, "port", "p", "", "the agent takes reports by HTTP on `PORT`, or HOST:PORT")
	cmd.Flags().StringVar(&f.tokenFile, "token-file", "", "read the port's bearer token from `FILE` (default $"+tokenVariable+")")
}

func (f *portFlags) token() (string, error) {
	if f.tokenFile == "" {
		return strings.TrimSpace(os.Getenv(tokenVariable)), nil
	}
	file, err := os.Open(f.tokenFile)
	if err != nil {
		return "", fmt.Errorf("--token-file: %w", err)
	}
	defer file.Close()
	const longest = 4096
	data, err := io.ReadAll(transform.NewReader(io.LimitReader(file, longest+1), unicode.BOMOverride(transform.Nop)))
	token := strings.TrimSpace(string(data))
	if err == nil && (token == "" || len(data) > longest) {
		err = fmt.Errorf("%s must hold one token, of at most %d bytes", f.tokenFile, longest)
	}
	if err != nil {
		return "", fmt.Errorf("--token-file: %w", err)
	}
	return token, nil
}

// listen opens the port, or returns nil if none was asked for.
func (f *portFlags) listen() (*port.Server, error) {
	if f.addr == "" {
		return nil, nil
	}
	token, err := f.token()
	if err != nil {
		return nil, err
	}
	server, err := port.Listen(f.addr, token)
	if errors.Is(err, port.ErrNeedsToken) {
		err = fmt.Errorf("%w: give --token-file, or set %s", err, tokenVariable)
	}
	if err != nil {
		return nil, fmt.Errorf("--port: %w", err)
	}
	return server, nil
}

type observeFlags struct {
	port           portFlags
	reason, choice string
	ended          string
	question       int
	json           bool
}

// datedObserver is what the port's client can do beyond port.Agent.
type datedObserver interface {
	ObserveAt(ctx context.Context, events []string, ended string) error
}

func newObserve() *cobra.Command {
	var f observeFlags
	cmd := &cobra.Command{
		Use:   "observe [EVENT...] -p PORT",
		Short: "Report events to a running agent, or see how it stands",
		Example: `  cuff observe drill:end -p 8000
  cuff observe drill:end --fail "the bit is stuck" -p 8000
  cuff observe --answer retry -p 8000
  cuff observe -p 8000`,
		RunE: f.run,
	}
	f.port.register(cmd)
	cmd.Flags().StringVar(&f.reason, "fail", "", "say that the activity that should end with EVENT has failed, for `REASON`")
	cmd.Flags().StringVar(&f.ended, "ended", "", "say that the work ended at `TIME`: of the plan, in seconds since 1970, or by RFC 3339")
	cmd.Flags().StringVar(&f.choice, "answer", "", "answer the open question with `CHOICE`: accept, retry, skip or abort")
	cmd.Flags().IntVar(&f.question, "question", 0, "answer only if the open question has this `ID`")
	cmd.Flags().BoolVar(&f.json, "json", false, "print the state as one JSON object")
	return cmd
}

func (f *observeFlags) run(cmd *cobra.Command, events []string) error {
	given := cmd.Flags().Changed
	switch {
	case f.port.addr == "":
		return errors.New("say where the agent listens with -p PORT, as given to cuff run")
	case given("answer") && (given("fail") || len(events) > 0):
		return errors.New("--answer takes no event and no --fail")
	case given("ended") && (given("fail") || len(events) == 0):
		return errors.New("--ended takes the events that have happened, and no --fail")
	case given("question") && !given("answer"):
		return errors.New("--question needs --answer")
	case given("fail") && len(events) != 1:
		return errors.New("--fail takes one event: the end of the activity that has failed")
	}
	token, err := f.port.token()
	if err != nil {
		return err
	}
	agent, err := port.Dial(f.port.addr, token)
	if err != nil {
		return err
	}
	switch ctx := cmd.Context(); {
	case given("question"):
		err = agent.Choose(ctx, &f.question, f.choice)
	case given("answer"):
		err = agent.Choose(ctx, nil, f.choice)
	case given("fail"):
		err = agent.Fail(ctx, events[0], f.reason)
	case len(events) > 0:
		err = agent.(datedObserver).ObserveAt(ctx, events, f.ended)
	default:
		return f.show(cmd, agent)
	}
	if err != nil || !f.json {
		return err
	}
	return writeJSON(cmd.OutOrStdout(), map[string]bool{"ok": true})
}

func (f *observeFlags) show(cmd *cobra.Command, agent port.Agent) error {
	s, err := agent.State(cmd.Context())
	if err != nil {
		return err
	}
	if f.json {
		return writeJSON(cmd.OutOrStdout(), s)
	}
	line := func(label string, items ...string) {
		if len(items) > 0 {
			fmt.Fprintf(cmd.OutOrStdout(), "%-9s %s\n", label, timelines.Printable(strings.Join(items, ", ")))
		}
	}
	line("state", string(s.Phase))
	if s.Phase == assistant.Meeting {
		line("missing", s.Missing...)
		return nil
	}
	line("agent", s.Agent)
	line("time", s.Now.Round(100*timelines.Millisecond).String())
	for _, alarm := range s.Alarms {
		line("alarm", alarm)
	}
	line("awaiting", s.Awaiting...)
	if s.Next != nil && len(s.Next.Events) > 0 {
		line("next", strings.Join(s.Next.Events, ", ")+" at "+s.Next.Time.Round(timelines.Millisecond).String())
	}
	if q := s.Question; q != nil {
		line("question", q.Title)
		for _, detail := range q.Detail {
			line("", detail)
		}
		line("answer", fmt.Sprintf("cuff observe -p %s --question=%d --answer %s", f.port.addr, q.ID, strings.Join(q.Choices, "|")))
	}
	return nil
}
