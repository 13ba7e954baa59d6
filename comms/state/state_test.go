package state

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/comms/election"
	"github.com/cuff/cuff/timelines"
)

type agent = timelines.AgentID

const (
	tick   = 50 * timelines.Millisecond
	second = timelines.Second
)

var errDisk = errors.New("the disk has failed")

type disk struct {
	Memory
	broken bool
}

func (d *disk) Save(e Entry) error {
	if d.broken {
		return errDisk
	}
	return d.Memory.Save(e)
}

type packet struct {
	from, to agent
	text     []byte
}

// team runs four replicas in virtual time, with every message passing through JSON.
type team struct {
	*testing.T
	rng      *rand.Rand
	now      timelines.Time
	air      map[timelines.Time][]packet
	loss     float64
	values   int // how many have been sent
	office   election.Office
	disks    [4]disk
	replicas [4]*Replica
	cut      [4]bool
}

func newTeam(t *testing.T, seed uint64) *team {
	w := &team{T: t, rng: rand.New(rand.NewPCG(seed, 2)), air: map[timelines.Time][]packet{}}
	for a := range agent(4) {
		w.start(a)
	}
	w.elect(0, 1)
	return w
}

func (w *team) start(a agent) {
	r, err := New(a, &w.disks[a])
	if err != nil {
		w.Fatal(err)
	}
	r.SetOffice(w.office)
	w.replicas[a] = r
}

func (w *team) elect(leader, survivor agent) {
	w.office = election.Office{Term: election.Term{Epoch: w.office.Epoch + 1, Leader: leader}, Survivor: survivor}
	for _, r := range w.replicas {
		r.SetOffice(w.office)
	}
}

func (w *team) run(d timelines.Time) {
	for end := w.now + d; w.now < end; w.now += tick {
		for _, p := range w.air[w.now] {
			var m Message
			if err := json.Unmarshal(p.text, &m); err != nil {
				w.Fatal(err)
			}
			w.replicas[p.to].Receive(w.now, p.from, m)
		}
		for a, r := range w.replicas {
			if r.Next() <= w.now {
				for _, e := range r.Outgoing(w.now) {
					w.send(agent(a), e)
				}
			}
			if r.Next() <= w.now {
				w.Fatalf("agent %d spins", a)
			}
		}
	}
}

func (w *team) send(from agent, e Envelope) {
	text, err := json.Marshal(e.Message)
	if err != nil || len(text) > 2*maxValue {
		w.Fatalf("a message of %d bytes: %v", len(text), err)
	}
	w.values += len(e.Message.Values)
	for again := !w.cut[from] && !w.cut[e.To] && w.rng.Float64() >= w.loss; again; again = w.rng.Float64() < w.loss {
		at := w.now + tick
		if w.rng.Float64() < 2*w.loss {
			at += timelines.Time(w.rng.IntN(10)) * tick
		}
		w.air[at] = append(w.air[at], packet{from, e.To, text})
	}
}

func (w *team) put(a agent, key, value string) { w.replicas[a].Put(key, json.RawMessage(value)) }

func (w *team) expect(origin agent, key, want string, holders ...agent) {
	w.Helper()
	for _, a := range holders {
		if got := string(w.replicas[a].Get(origin, key)); got != want {
			w.Fatalf("at %v agent %d has %.40q for %d's %q, want %.40q", w.now, a, got, origin, key, want)
		}
	}
}

func (w *team) expectSynced(a agent, want bool) {
	w.Helper()
	if w.replicas[a].Synced() != want {
		w.Fatalf("at %v agent %d's Synced is not %v", w.now, a, want)
	}
}

func TestPutGoesPromptlyAndOnce(t *testing.T) {
	w := newTeam(t, 0)
	w.put(3, "map", `{ "a": "<" }`)
	w.expectSynced(3, false)
	w.run(3 * tick)
	w.expect(3, "map", `{"a":"\u003c"}`, 0, 1, 3)
	w.expect(3, "map", "", 2)
	w.put(3, "map", `{"a":"<"}`)
	w.expectSynced(3, true)
	if w.run(timelines.Minute); w.values != 2 {
		t.Fatalf("the value was sent %d times", w.values)
	}
}

func TestTheDeadAreRemembered(t *testing.T) {
	w := newTeam(t, 0)
	w.put(3, "map", "1")
	w.run(second)
	w.cut[3], w.cut[0] = true, true
	w.elect(1, 2)
	w.run(second)
	w.expect(3, "map", "1", 2)
	// Only the survivor has it when an agent with an empty store takes the lead.
	w.cut[0], w.cut[1], w.disks[0] = false, true, disk{}
	w.start(0)
	w.elect(0, 2)
	w.run(second)
	w.expect(3, "map", "1", 0)
}

func TestPartitionAndRestart(t *testing.T) {
	w := newTeam(t, 0)
	w.put(3, "pose", "1")
	w.run(second)
	w.cut[3] = true
	w.put(3, "pose", "2")
	w.start(3)
	w.run(timelines.Minute)
	w.expect(3, "pose", "2", 3)
	w.expect(3, "pose", "1", 0)
	w.expectSynced(3, false)
	w.cut[3] = false
	w.run(2 * second)
	w.expect(3, "pose", "2", 0, 1)
	w.expectSynced(3, true)
}

func TestLostStores(t *testing.T) {
	w := newTeam(t, 0)
	for _, v := range []string{"1", "2", "3"} {
		w.put(3, "pose", v)
	}
	w.run(second)
	w.disks[3], w.disks[1] = disk{}, disk{}
	w.start(3)
	w.put(3, "pose", "4")
	w.run(second)
	w.expect(3, "pose", "4", 0, 1, 3)
	w.disks[1] = disk{}
	w.start(1)
	w.run(checkPeriod)
	w.expect(3, "pose", "4", 1)
}

func TestFailedWritesShowAndAreRetried(t *testing.T) {
	for _, broken := range []agent{0, 3} {
		w := newTeam(t, 0)
		w.disks[broken].broken = true
		w.put(3, "map", "1")
		w.run(5 * second)
		w.expectSynced(3, false)
		if err := w.replicas[broken].Err(); !errors.Is(err, errDisk) {
			t.Fatalf("agent %d reports %v", broken, err)
		}
		w.disks[broken].broken = false
		w.run(checkPeriod)
		w.expectSynced(3, true)
		w.start(broken)
		w.expect(3, "map", "1", broken)
	}
}

func TestLimits(t *testing.T) {
	largest := `"` + strings.Repeat("x", maxValue-2) + `"`
	for _, c := range [][3]string{
		{"k", "{", "not JSON"},
		{"k", "[" + largest + "]", "the limit is 65536"},
		{strings.Repeat("k", maxKey+1), "1", "at most 128 bytes"},
		{"\xff", "1", "UTF-8"},
	} {
		w := newTeam(t, 0)
		w.put(0, c[0], c[1])
		w.expect(0, c[0], "", 0)
		w.expectSynced(0, false)
		if err := w.replicas[0].Err(); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("got %v, want %s", err, c[2])
		}
	}
	w := newTeam(t, 0)
	for i := range maxKeys + 1 {
		w.put(3, fmt.Sprint(i), "1")
	}
	for i := range 3 {
		w.put(3, fmt.Sprint(i), largest)
	}
	w.run(3 * tick)
	w.expect(3, "2", largest, 0, 1)
	w.expect(3, fmt.Sprint(maxKeys-1), "1", 0, 1)
	w.expect(3, fmt.Sprint(maxKeys), "", 3)
}

func TestNonsenseIsIgnored(t *testing.T) {
	w := newTeam(t, 0)
	w.put(3, "k", "1")
	good := w.replicas[3].entries[0]
	stamps := []Stamp{{-1, "k", 1, good.Sum}, {3, "k", math.MaxUint64, good.Sum}, {3, "k", 0, good.Sum}, {math.MaxInt32, "k", 1, good.Sum}}
	values := []Entry{{good.Stamp, json.RawMessage("2")}, {Stamp{3, "k", 1, 0}, nil}}
	for _, s := range stamps {
		values = append(values, Entry{s, good.Value})
	}
	for _, from := range []agent{-1, 0, 1, 99} {
		for _, r := range w.replicas {
			r.Receive(0, from, Message{Offers: stamps, Values: values, Have: stamps})
		}
	}
	w.expectSynced(3, false)
	if saved, _ := w.disks[0].Load(); len(saved) > 0 {
		t.Fatalf("saved %v", saved)
	}
}

func TestConvergesAfterAnyFaults(t *testing.T) {
	for seed := range uint64(40) {
		w := newTeam(t, seed)
		w.loss = 0.1
		want := map[name]string{}
		for step := range 60 {
			switch a := agent(w.rng.IntN(4)); w.rng.IntN(8) {
			case 0:
				w.start(a)
			case 1:
				w.cut[a] = !w.cut[a]
			case 2:
				w.elect(a, (a+1+agent(w.rng.IntN(3)))%4)
			default:
				n := name{a, fmt.Sprint(w.rng.IntN(3))}
				want[n] = fmt.Sprint(step)
				w.put(a, n.key, want[n])
			}
			w.run(timelines.Time(w.rng.IntN(20)) * tick)
			for n, value := range want {
				if w.replicas[n.origin].Synced() {
					w.expect(n.origin, n.key, value, w.office.Leader)
				}
			}
		}
		w.cut = [4]bool{}
		w.run(checkPeriod)
		for n, value := range want {
			w.expect(n.origin, n.key, value, n.origin, w.office.Leader, w.office.Survivor)
		}
		if slices.ContainsFunc(w.replicas[:], func(r *Replica) bool { return !r.Synced() || r.Err() != nil }) {
			t.Fatalf("seed %d: not all are synced", seed)
		}
	}
}
