package comms

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// counter has a feed of large records, and counts its orders, which are slow enough to be repeated.
type counter struct{ length, orders atomic.Int64 }

func record(i int) json.RawMessage { return fmt.Appendf(nil, `"%d%s"`, i, strings.Repeat(".", 1000)) }

func (c *counter) Look(context.Context) View {
	return View{Feeds: map[string]Feed{"f": {Len: int(c.length.Load()), Record: record}}}
}

func (c *counter) Obey(context.Context, json.RawMessage) error {
	c.orders.Add(1)
	time.Sleep(2 * watchRetry)
	return nil
}

func TestWatcherCatchesUpAndOrdersOnce(t *testing.T) {
	t.Parallel()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	server, err := Serve(ServerConfig{})
	check(err)
	defer server.Close()
	source := &counter{}
	for _, mission := range []string{"a.*", "b"} {
		beacon, err := OpenBeacon(server, mission, "rover", source)
		check(err)
		defer beacon.Close()
	}
	w, err := Watch(server, "a.*")
	check(err)
	defer w.Close()
	for _, length := range []int{300, 301, 500} { // the past, a delta, and more than a bulletin holds
		source.length.Store(int64(length))
		for held := 0; held < length; {
			select {
			case <-w.Changed():
			case <-time.After(time.Minute):
				t.Fatalf("the watcher has %d records of %d", held, length)
			}
			w.Follow("rover", "f", true)
			held = len(w.Sightings()[0].Feeds["f"].Records)
		}
	}
	rover := w.Sightings()[0]
	for i, got := range rover.Feeds["f"].Records {
		if !slices.Equal(got, record(i)) {
			t.Fatalf("record %d is %.10s", i, got)
		}
	}
	for range 2 {
		check(w.Order(t.Context(), rover.Process, []byte("1")))
	}
	if n := source.orders.Load(); n != 2 {
		t.Errorf("2 orders were carried out %d times", n)
	}
	if names, err := Missions(t.Context(), server); err != nil || !slices.Equal(names, []string{"a.*", "b"}) {
		t.Errorf("found the missions %q, %v", names, err)
	}
}
