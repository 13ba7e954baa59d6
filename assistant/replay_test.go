package assistant_test

import (
	"testing"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/journal"
)

func TestASteeredReplayComesOutTheSame(t *testing.T) {
	r := must(journal.Read("../cmd/cuff/testdata/journal-v1/rover.journal"))
	defer r.Close()
	straight := must(must(assistant.NewReplay(r, 0, false)).Run(t.Context(), func(journal.Entry) {}))

	replay, done := must(assistant.NewReplay(r, 1, true)), make(chan assistant.Replayed, 1)
	go func() { done <- must(replay.Run(t.Context(), func(journal.Entry) {})) }()
	steer := func(m assistant.Move) assistant.Snapshot {
		replay.Steer(m)
		s := <-replay.Snapshots()
		for !s.Paused && s.Summary == nil {
			s = <-replay.Snapshots()
		}
		return s
	}
	steer(assistant.PauseOrPlay)
	first, second := steer(assistant.StepForward), steer(assistant.StepForward)
	if again := steer(assistant.StepBack); second.Now <= first.Now || again.Now != first.Now || len(again.Log) != len(first.Log) {
		t.Errorf("it stepped to %s and %s, and back to %s", first.Now, second.Now, again.Now)
	}
	for range 21 {
		steer(assistant.SeekForward)
	}
	if s := steer(assistant.PauseOrPlay); s.Summary == nil {
		t.Fatalf("it stands at %s", s.Now)
	}
	if got := <-done; got.Difference != nil || got.Stopped || got.Decisions != straight.Decisions {
		t.Errorf("got %+v, want %d decisions", got, straight.Decisions)
	}
}
