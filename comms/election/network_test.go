package election

import (
	"container/heap"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cuff/cuff/timelines"
)

type (
	agent   = timelines.AgentID
	instant = timelines.Time
)

const (
	ms     = timelines.Millisecond
	second = timelines.Second
)

type packet struct {
	at   instant
	from agent
	Envelope
}

type flight []*packet

func (f flight) Len() int           { return len(f) }
func (f flight) Less(i, j int) bool { return f[i].at < f[j].at }
func (f flight) Swap(i, j int)      { f[i], f[j] = f[j], f[i] }
func (f *flight) Push(p any)        { *f = append(*f, p.(*packet)) }
func (f *flight) Pop() any {
	p := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return p
}

// network runs a team in virtual time, and checks every office that anybody holds.
type network struct {
	testing.TB
	rng  *rand.Rand
	now  instant
	air  flight
	sent int
	// open[a][b] says that a's messages reach b.
	open [][]bool
	// loss is the share of messages lost, and late the share that take half a second.
	loss, late float64
	// tamper, if set, sees each message on its way.
	tamper func(*Message)

	nodes   []*Node // nil for the dead
	next    []instant
	fitness []float64
	terms   []Term // the latest of each agent, in any life
	leaders map[uint64]agent
	lives   map[Term]*Node
}

func mesh(_, _ int) bool { return true }
func line(a, b int) bool { return b == a+1 }

func newNetwork(t testing.TB, seed uint64, size int, linked func(a, b int) bool) *network {
	w := &network{
		TB: t, rng: rand.New(rand.NewPCG(seed, 1)), open: make([][]bool, size),
		nodes: make([]*Node, size), next: make([]instant, size), fitness: make([]float64, size), terms: make([]Term, size),
		leaders: map[uint64]agent{}, lives: map[Term]*Node{},
	}
	for a := range size {
		w.open[a], w.fitness[a] = make([]bool, size), w.rng.Float64()
		w.start(agent(a))
	}
	w.wire(linked)
	return w
}

func (w *network) wire(linked func(a, b int) bool) {
	for b := range w.open {
		for a := range b {
			w.open[a][b] = linked(a, b)
			w.open[b][a] = w.open[a][b]
		}
	}
}

func (w *network) start(a agent) {
	w.nodes[a] = New(Config{Self: a, Agents: len(w.nodes), Epoch: w.terms[a].Epoch}, w.now)
	w.setFitness(a, w.fitness[a])
}

func (w *network) kill(a agent) { w.nodes[a], w.next[a] = nil, timelines.Inf }

func (w *network) setFitness(a agent, f float64) {
	if w.fitness[a] = f; w.nodes[a] != nil {
		w.nodes[a].SetFitness(f)
		w.next[a] = max(w.now, w.nodes[a].Next())
	}
}

func (w *network) run(d instant) {
	for end := w.now + d; ; {
		wake := slices.Min(w.next)
		switch {
		case len(w.air) > 0 && w.air[0].at <= min(wake, end):
			p := heap.Pop(&w.air).(*packet)
			if w.now = p.at; w.nodes[p.To] != nil {
				w.nodes[p.To].Receive(w.now, p.from, p.Message)
				w.turn(p.To)
			}
		case wake <= end:
			w.now = wake
			w.turn(agent(slices.Index(w.next, wake)))
		default:
			w.now = end
			return
		}
	}
}

func (w *network) turn(a agent) {
	n := w.nodes[a]
	for _, e := range n.Outgoing(w.now) {
		w.sent++
		if w.tamper != nil {
			w.tamper(&e.Message)
		}
		for again := w.open[a][e.To] && w.rng.Float64() >= w.loss; again; again = w.rng.Float64() < w.loss/5 {
			delay := 10*ms + instant(w.rng.Int64N(int64(90*ms)))
			if w.rng.Float64() < w.late {
				delay = 500 * ms
			}
			heap.Push(&w.air, &packet{w.now + delay, a, e})
		}
	}
	if w.next[a] = n.Next(); w.next[a] <= w.now {
		w.Fatalf("agent %d spins at %v", a, w.now)
	}
	if o, ok := n.Office(); ok {
		w.audit(a, o.Term)
	}
}

func (w *network) audit(a agent, term Term) {
	if term.Compare(w.terms[a]) < 0 {
		w.Fatalf("agent %d went back from %v to %v", a, w.terms[a], term)
	}
	w.terms[a] = term
	if other, ok := w.leaders[term.Epoch]; ok && other != term.Leader {
		w.Fatalf("epoch %d has leaders %d and %d", term.Epoch, other, term.Leader)
	}
	w.leaders[term.Epoch] = term.Leader
	if term.Leader == a {
		if life, ok := w.lives[term]; ok && life != w.nodes[a] {
			w.Fatalf("agent %d took up %v again after a restart", a, term)
		}
		w.lives[term] = w.nodes[a]
	}
}

// forest is Kruskal's algorithm. It returns the links of the minimum spanning forest, and each agent's tree.
func (w *network) forest() (links map[[2]agent]bool, tree []int) {
	links = map[[2]agent]bool{}
	for a := range w.nodes {
		tree = append(tree, a)
	}
	for a := range w.nodes {
		for b := a + 1; b < len(w.nodes); b++ {
			if from, to := tree[b], tree[a]; from != to && w.nodes[a] != nil && w.nodes[b] != nil && w.open[a][b] && w.open[b][a] {
				links[[2]agent{agent(a), agent(b)}] = true
				for i := range tree {
					if tree[i] == from {
						tree[i] = to
					}
				}
			}
		}
	}
	return links, tree
}

// settled reports whether each connected group holds one office, from its minimum spanning tree.
func (w *network) settled() bool {
	links, tree := w.forest()
	for a, n := range w.nodes {
		if n == nil {
			continue
		}
		var group []agent
		for b := range tree {
			if tree[b] == tree[a] {
				group = append(group, agent(b))
			}
		}
		o, first := w.office(agent(a)), w.office(group[0])
		if !slices.Equal(o.Members, group) || o.Term != first.Term || o.Survivor != first.Survivor ||
			!slices.Contains(group, o.Leader) || o.Survivor == o.Leader || slices.Contains(group, o.Survivor) != (len(group) > 1) {
			return false
		}
		spanned := map[[2]agent]bool{}
		for i, p := range n.result.Parents {
			if l := [2]agent{min(p, group[i]), max(p, group[i])}; links[l] {
				spanned[l] = true
			}
		}
		if len(spanned) != len(group)-1 || slices.ContainsFunc(group, func(b agent) bool { return !w.routes(agent(a), b) }) {
			return false
		}
	}
	return true
}

func (w *network) routes(from, to agent) bool {
	for range w.nodes {
		hop, ok := w.nodes[from].Route(to)
		if !ok || w.nodes[hop] == nil || hop != from && !w.open[from][hop] {
			return false
		}
		if from = hop; from == to {
			return true
		}
	}
	return false
}

// settle runs until the team has settled, and returns how long that took.
func (w *network) settle(limit instant) instant {
	w.Helper()
	began := w.now
	for w.run(100 * ms); !w.settled(); w.run(100 * ms) {
		if w.now-began > limit {
			w.Fatalf("not settled %v after %v; terms %v", limit, began, w.terms)
		}
	}
	return w.now - began
}

func (w *network) office(a agent) Office {
	o, _ := w.nodes[a].Office()
	return o
}

func (w *network) throughJSON(m *Message) {
	text, err := json.Marshal(m)
	if *m = (Message{}); err != nil || json.Unmarshal(text, m) != nil {
		w.Fatalf("%s does not survive JSON: %v", text, err)
	}
}
