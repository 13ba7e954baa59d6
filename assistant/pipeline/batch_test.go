package pipeline

import (
	"context"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func TestABatchingProgramGetsEveryInputOnceAndInOrder(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh to serve as a node")
	}
	app := pair()
	app.Nodes[1].Batch = true
	app.Nodes[1].Command = []string{"sh", "-c", `echo ready 1; seen=0; most=0; while read -r word name a b; do case $word in
		batch) new=$a; [ $a -le $most ] || most=$a;;
		input) [ $new = 0 ] || { seen=$((seen + 1)); [ $a = $seen ] || exit 1; };;
		run) echo done $seen $most;; esac; done`}
	app.Nodes[0].Inputs = append(app.Nodes[0].Inputs, 1)
	var enough atomic.Bool
	p, _ := fly(t, Config{
		App: app, Mode: HandSet, NoRealTime: true, Periods: map[string]time.Duration{"in": 2 * ms, "out": 30 * ms},
		Funcs: map[string]Func{"sense": func(_ context.Context, in Trigger) (Result, error) {
			var seen, most int
			_, _ = fmt.Sscan(string(in.Inputs["act"]), &seen, &most) // there is none at first
			enough.Store(seen > 50 && most > 1)
			return Result{Output: []byte(strconv.Itoa(in.Run))}, nil
		}},
	})
	if s := await(t, p, func(s Stats) bool { return enough.Load() || s.Nodes[1].Down }); s.Nodes[1].Down || s.Nodes[1].Restarts > 0 {
		t.Errorf("an input was missed or repeated: %+v", s.Events)
	}
}

func TestABatchEndsWithTheLatestEvenIfNothingIsNew(t *testing.T) {
	var heard strings.Builder
	_, err := newConversation(strings.NewReader("done\n"), &heard).exchange(Trigger{
		Run: 2, Cores: 1, Inputs: map[string][]byte{"map": []byte("old"), "scan": []byte("b")},
		Batches: map[string]Batch{"map": {}, "scan": {Outputs: [][]byte{[]byte("a"), []byte("b")}, Lost: 3}},
	})
	if want := "batch map 0 0\ninput map old\nbatch scan 2 3\ninput scan a\ninput scan b\nrun 2 1\n"; err != nil || heard.String() != want {
		t.Errorf("the node heard %q: %v", &heard, err)
	}
}

func TestWhatOverflowsOrIsInAFailedRunIsCountedAsLost(t *testing.T) {
	app := pair()
	app.Nodes[1].Batch, app.Nodes[1].Command = true, []string{"unused"}
	act := wire(app, nil)[1]
	large := make([]byte, MaxOutput)
	for _, c := range []struct {
		output            []byte
		count, kept, lost int
		fails             bool
	}{
		{nil, maxBatch + 5, maxBatch, 5, false},
		{large, 20, 16, 4, true},
		{nil, 1, 1, 20, false},
		{nil, 0, 0, 0, false},
	} {
		for range c.count {
			act.backlogs[0].add(c.output)
		}
		if got := act.takeBatches()["sense"]; len(got.Outputs) != c.kept || got.Lost != c.lost {
			t.Errorf("of %d, %d were kept and %d lost", c.count, len(got.Outputs), got.Lost)
		}
		if !c.fails {
			act.finishBatches()
		}
	}
}
