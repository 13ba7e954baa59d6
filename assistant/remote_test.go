package assistant_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/internal/agenttest"
	"github.com/cuff/cuff/assistant/journal"
)

func TestRemoteWordConfirmsReportsAndRepeatsOnlyWhenItCan(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := agenttest.Fly(t, `
agents: {ev1: {kind: human}}
activities:
  - {name: dig, agent: ev1, duration: [0, 100], contingent: true}
  - {name: bag, agent: ev1, duration: [5, 100]}
constraints: [{from: "dig:end", to: "bag:start", min: 7}]`, assistant.Config{})
		for _, step := range []struct {
			events   []string
			untimely bool
			awaiting []string
		}{
			{[]string{"dig:end"}, true, []string{"dig:start"}},
			{[]string{"+DIG::START+", "dig:start"}, false, []string{"dig:end"}},
			{[]string{"dig:end", "bag:start"}, true, []string{"dig:end"}},
			{[]string{"dig:start", "dig:end"}, false, nil},
			{[]string{"dig:end"}, false, nil},
		} {
			time.Sleep(time.Second)
			err := f.Observe(t.Context(), step.events)
			refusal, refused := errors.AsType[*assistant.Refusal](err)
			synctest.Wait()
			if s := must(f.State(t.Context())); (err != nil) != step.untimely || (refused && refusal.Untimely) != step.untimely || !slices.Equal(s.Awaiting, step.awaiting) {
				t.Fatalf("%q: got %v, awaiting %q", step.events, err, s.Awaiting)
			}
		}
		if next := must(f.State(t.Context())).Next; next == nil || next.Time != 11*second || !slices.Equal(next.Events, []string{"bag:start"}) {
			t.Errorf("next is %+v", next)
		}
		if f.Fail(t.Context(), "dig:end", "") == nil || f.Fail(t.Context(), "bag:end", "") == nil {
			t.Error("an activity that is not running has failed")
		}
		if err := f.Choose(t.Context(), nil, "abort"); err != nil || f.Record().OK() {
			t.Errorf("the abort gave %v", err)
		}
		if _, err := f.State(t.Context()); err == nil {
			t.Error("an agent that has landed still answers")
		}
	})
}

func TestRemoteWordIsAcknowledgedOnlyOnceItIsInTheJournal(t *testing.T) {
	for _, broken := range []bool{false, true} {
		m := agenttest.Mission(agenttest.Steps)
		j := must(journal.Open(t.TempDir(), journal.Identity{Mission: m, Speed: 1}))
		defer j.Close()
		agent := assistant.New(assistant.Config{Mission: m, Clock: agenttest.Clock(), Journal: j})
		ctx, stop := context.WithCancel(t.Context())
		landed := make(chan error, 1)
		go func() {
			_, err := agent.Fly(ctx)
			landed <- err
			if err != nil {
				stop()
			}
		}()
		agenttest.Eventually(t, "the last event", func() bool { return len(must(agent.State(ctx)).Awaiting) > 0 })
		if broken {
			j.Close()
		}
		err := agent.Observe(ctx, []string{"over"})
		r := must(journal.Read(j.Path))
		written := false
		for e, err := range r.Entries() {
			written = written || must(e, err).Kind == journal.Input && e.Word == "report"
		}
		r.Close()
		if failed := <-landed; (err != nil) != broken || (failed != nil) != broken || written == broken {
			t.Errorf("broken %v: got %v and %v, written %v", broken, err, failed, written)
		}
		stop()
	}
}
