package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/sol"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/internal/postmortem"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/requestfile"
)

func jot(t *testing.T, dir string, id journal.Identity, entries ...journal.Entry) {
	t.Helper()
	id.Speed = 1
	j, err := journal.Open(dir, id)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(j.SetStart(time.Unix(1000, 0)), j.Jot(entries...), j.Close()); err != nil {
		t.Fatal(err)
	}
}

func whyNot(t *testing.T, dir, name string) (postmortem.Activity, string) {
	t.Helper()
	a := cuffJSON[postmortem.Run](t, exitNo, "explain", dir, name).Activities[0]
	text := string(a.State)
	for _, c := range a.Causes {
		text += fmt.Sprintf(", %s %s", c.Kind, c.Subject)
	}
	return a, text
}

func TestExplainSaysWhatHeldAnActivity(t *testing.T) {
	plan, _, err := planfile.Parse("p.yaml", []byte(`
agents: {arm: {}, rover: {}}
activities:
  - {name: drill, agent: arm, duration: [5, 10], contingent: true}
  - {name: stow, agent: arm, duration: 4, after: drill}
  - {name: leave, agent: rover, duration: 4, after: stow}`))
	if err != nil {
		t.Fatal(err)
	}
	m, err := mission.New(plan)
	if err != nil {
		t.Fatal(err)
	}
	drill := m.Parts[0].Program.Plan().Activities[0]
	input := func(kind dispatch.InputKind, at timelines.Time) journal.Entry {
		return journal.Entry{Kind: journal.Input, Word: string(kind), At: at * timelines.Second, Event: drill.End}
	}
	const held = "never_began, unheard stow:end, "
	for want, entries := range map[string][]journal.Entry{
		"under_way drill, open arm": {input(dispatch.Tick, 8)},
		"overran drill, open arm":   {input(dispatch.Fail, 3), input(dispatch.Retry, 4), input(dispatch.Tick, 15)},
		"failed drill, aborted arm": {input(dispatch.Fail, 3), {Kind: journal.End, Word: string(journal.Aborted)}},
		"overran drill, awaiting_repair arm, open arm": {
			input(dispatch.Tick, 30), {Kind: journal.Alarm, Text: m.Parts[0].Program.Describe(dispatch.Effect{Kind: dispatch.Notify, Notice: dispatch.Unsafe})},
		},
	} {
		dir, begun := t.TempDir(), []journal.Entry{{Kind: journal.Row, Word: "executed"}, {Kind: journal.Row, Word: "executed", Event: drill.Start}}
		jot(t, dir, journal.Identity{Mission: m}, append(begun, entries...)...)
		jot(t, dir, journal.Identity{Mission: m, Part: 1}, begun[0])
		if _, got := whyNot(t, dir, "leave"); got != held+want+", open rover" {
			t.Errorf("leave: %s, want %s", got, want)
		}
		if _, got := whyNot(t, dir, "drill"); got != "never_ended, "+want {
			t.Errorf("drill: %s, want %s", got, want)
		}
	}
	if stdout, _, status := cuff("explain", firstFormat); status != exitOK || !strings.Contains(stdout, "14 of 14") {
		t.Errorf("status %d: %s", status, stdout)
	}
}

func TestExplainFindsTheReschedulingThatDroppedARequest(t *testing.T) {
	const text = `
horizon: 1000
requests:
  - {name: dig, duration: 100, claims: [arm]}
  - {name: scoop, duration: 50, windows: [[100, 130]], claims: [arm]}
  - {name: never, duration: 10, windows: [[0, 10]], claims: [arm]}`
	p, _, err := requestfile.Parse("r.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	dir, requests := t.TempDir(), &journal.Requests{File: "r.yaml", Text: []byte(text), Problem: p, Options: flex.Options{Cadence: 40 * timelines.Second}}
	synctest.Test(t, func(t *testing.T) { // nobody reports the end of dig
		j, err := journal.Open(dir, journal.Identity{Requests: requests, Agent: "rover", Speed: 1})
		if err != nil {
			t.Fatal(err)
		}
		ctx, stop := context.WithTimeout(t.Context(), 300*time.Second)
		defer stop()
		started := j.SetStart(time.Now())
		_, err = sol.New(sol.Config{Requests: requests, Journal: j, Clock: clock.New(time.Now(), 1)}).Fly(ctx)
		if err := errors.Join(started, err, j.Close()); err != nil {
			t.Fatal(err)
		}
	})
	if _, got := whyNot(t, dir, "dig"); got != "never_ended, overran dig, open rover" {
		t.Errorf("dig: %s", got)
	}
	if a, got := whyNot(t, dir, "scoop"); got != "never_began, no_room scoop, overran dig" || a.Dropped == nil || a.Dropped.At <= 100*timelines.Second {
		t.Errorf("scoop: %s, %+v", got, a.Dropped)
	}
	if a, _ := whyNot(t, dir, "never"); a.Dropped == nil || a.Dropped.Number != 0 || !slices.Equal(a.Dropped.Failure.BlockedBy, []string{"dig"}) {
		t.Errorf("never: %+v", a.Dropped)
	}
	if stdout, _, _ := cuff("explain", dir, "scoop"); !strings.Contains(stdout, "Left out at rescheduling") {
		t.Error(stdout)
	}
}
