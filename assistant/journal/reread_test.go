package journal

import (
	"errors"
	"testing"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines/planfile"
)

func TestARunResumesThoughItsFileIsNowReadDifferently(t *testing.T) {
	const (
		vent = "agents: {ev: {kind: human}}\nactivities: [{name: vent, duration: 10, steps: [open]}]"
		text = "the file"
	)
	identity := func(reading, text string) Identity {
		p, _, err := planfile.Parse("f", []byte(reading))
		if err != nil {
			t.Fatal(err)
		}
		m, err := mission.New(p)
		if err != nil {
			t.Fatal(err)
		}
		return Identity{Mission: m, Text: []byte(text), Speed: 1}
	}
	const never = "agents: {ev: {kind: human, reaction: 5}}\nactivities: [{name: vent, duration: 10..15, steps: [!NEVER open]}]"
	for _, c := range []struct {
		was, is, text string
		resumes       bool
	}{
		{vent, never, text, true},
		{vent, never, "an edited file", false},
		{vent, "agents: {ev: {kind: human}}\nactivities: [{name: vent, duration: 11, steps: [open]}]", text, false},
		{never, vent, text, false},
		{`{"nodes": [{"node_id": 1}], "constraints": []}`, "# Time-Point Names\n0 1\n", text, true},
	} {
		dir := t.TempDir()
		first, err := Open(dir, identity(c.was, text))
		if err != nil || first.Close() != nil {
			t.Fatal(err)
		}
		j, err := Open(dir, identity(c.is, c.text))
		if err != nil {
			if c.resumes || !errors.Is(err, ErrChanged) {
				t.Errorf("%s: %v", c.is, err)
			}
			continue
		}
		if !c.resumes {
			t.Errorf("%s resumes a run of %s", c.is, c.was)
		}
		if p := j.Share; c.is == never && (p.Activities[0].Steps[0].Text != "!NEVER open" || p.Agents[0].Reaction != 0) {
			t.Errorf("want the recorded timing and the new words, got %+v", p)
		}
		_ = j.Close()
	}
}
