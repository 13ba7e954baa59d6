package dispatch_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
)

var update = flag.Bool("update", false, "rewrite the stories' outcomes")

// TestStories plays each file in testdata: a plan, a line of dashes, and then
// what is done to the dispatcher. Indented lines are what it does in return.
//
//	fly OPTION...     start afresh; "slow" leaves checks running until "switch"
//	TIME KIND EVENT   run until then, and give an input
//	TIME sleep        give a tick with none before it
//	TIME next         show the next decision
func TestStories(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.story")
	if len(paths) == 0 {
		t.Fatal("no stories")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			want := must(os.ReadFile(path))
			text, script, _ := strings.Cut(strings.ReplaceAll(string(want), "\r", ""), "----\n")
			plan, _, err := planfile.Parse(path, []byte(text))
			if err != nil {
				t.Fatal(err)
			}
			s := story{program: must(dispatch.Compile(plan)), plan: plan}
			s.WriteString(text + "----\n")
			for line := range strings.Lines(script) {
				if !strings.HasPrefix(line, " ") {
					s.WriteString(line)
					s.do(strings.Fields(line))
				}
			}
			if *update {
				must(0, os.WriteFile(path, []byte(s.String()), 0o644))
			} else if d := diff.Diff(path, want, "now", []byte(s.String())); d != nil {
				t.Errorf("%s", d)
			}
		})
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type story struct {
	strings.Builder
	plan    *timelines.Plan
	program *dispatch.Program
	d       *dispatch.Dispatcher
	slow    bool
}

func (s *story) do(words []string) {
	if len(words) == 0 || words[0] == "#" {
		return
	}
	if words[0] == "fly" {
		s.fly(words[1:])
		return
	}
	in := dispatch.Input{At: must(timelines.ParseTime(words[0])), Kind: dispatch.InputKind(words[1])}
	if len(words) > 2 {
		in.Event = must(s.plan.Index().Find(words[2]))
	}
	if in.Kind != "sleep" {
		s.runUntil(in.At - 1)
	}
	switch in.Kind {
	case "next":
		next := s.d.Next()
		for _, p := range next.Events {
			fmt.Fprintf(s, "    at %s: %s, no-op %v\n", next.At, s.plan.Events[p.Event].Name, p.NoOp)
		}
		return
	case "sleep":
		in.Kind = dispatch.Tick
	}
	s.step(in)
	if s.runUntil(in.At); s.d.Done() {
		s.WriteString("    done\n")
	}
}

func (s *story) fly(options []string) {
	var o dispatch.Options
	s.slow = false
	for _, option := range options {
		name, value, _ := strings.Cut(option, "=")
		if t, ok := map[string]*timelines.Time{"lead": &o.Lead, "tolerance": &o.Tolerance}[name]; ok {
			*t = must(timelines.ParseTime(value))
		} else {
			*map[string]*bool{"buffer": &o.Buffer, "assume": &o.Assume, "ask": &o.Ask, "slow": &s.slow}[name] = true
		}
	}
	s.d = dispatch.New(s.program, o)
}

func (s *story) runUntil(limit timelines.Time) {
	for s.d.Wake() <= limit {
		s.step(dispatch.Input{Kind: dispatch.Tick, At: s.d.Wake()})
	}
}

func (s *story) step(in dispatch.Input) {
	recheck := false
	for _, e := range s.d.Step(in) {
		recheck = recheck || e.Kind == dispatch.Recheck
		if text := s.describe(e); text != "" {
			fmt.Fprintf(s, "    %-5s %s\n", in.At.Number(), text)
		}
	}
	if recheck && !s.slow {
		s.step(dispatch.Input{Kind: dispatch.Switch, At: in.At})
	}
}

func (s *story) describe(e dispatch.Effect) string {
	switch e.Kind {
	case dispatch.Begin:
		return fmt.Sprintf("BEGIN %s at %s", s.plan.Activities[e.Activity].Name, e.At.Number())
	case dispatch.Stop:
		return fmt.Sprintf("STOP %s at %s", s.plan.Activities[e.Activity].Name, e.At.Number())
	case dispatch.Mark:
		return fmt.Sprintf("MARK %s at %s", s.plan.Events[e.Event].Name, e.At.Number())
	case dispatch.Prompt:
		for _, p := range s.d.Prompts() {
			if p.Event == e.Event {
				return fmt.Sprintf("PROMPT %s until %s", s.plan.Events[e.Event].Name, p.Window.Max.Number())
			}
		}
	case dispatch.Settled:
		if e.How != dispatch.Executed {
			return fmt.Sprintf("%s %s at %s", e.How, s.plan.Events[e.Event].Name, e.At.Number())
		}
	case dispatch.Recheck:
		return "check"
	case dispatch.Notify:
		return `"` + s.program.Describe(e) + `"`
	}
	return ""
}
