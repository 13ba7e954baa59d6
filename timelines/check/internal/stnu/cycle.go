package stnu

// Cycle is why a network is not controllable: with only these edges and links
// it would fail still.
type Cycle struct {
	// Edges indexes Graph.Edges.
	Edges []int32
	// Long and Short index Graph.Links: those that Nature stretches, and those
	// that it cuts short. A link may be in both.
	Long, Short []int32
	// Deficit is how far the cycle's length falls below zero.
	Deficit Time
}

// Cycle explains the refusal that Verify has just given. Call it once.
func (v *Verifier) Cycle() Cycle {
	t := tracer{Verifier: v, seen: map[int32]bool{}, long: map[int32]bool{}, pending: map[int32][]Node{}}
	switch v.failure {
	case negativeCycle:
		t.negativeCycle()
	case nestedLinks:
		t.nestedLinks()
	case earlyNode:
		t.earlyNode()
	}
	t.expandDerived()
	return t.cycle
}

// tracer expands derived arcs into the graph's own edges and links.
type tracer struct {
	*Verifier
	cycle   Cycle
	seen    map[int32]bool   // arcs
	long    map[int32]bool   // links
	pending map[int32][]Node // for each link, the exits whose paths are yet to be traced
	links   []int32          // the keys of pending, in order
}

func (t *tracer) stretch(k int32) {
	if !t.long[k] {
		t.long[k] = true
		t.cycle.Long = append(t.cycle.Long, k)
	}
}

func (t *tracer) use(arc int32) {
	if t.seen[arc] {
		return
	}
	t.seen[arc] = true
	switch k := (arc - t.floor(0)) / 2; {
	case arc < t.floor(0):
		t.cycle.Edges = append(t.cycle.Edges, t.origin[arc])
	case arc >= t.firstDerived():
		k = t.owner[arc-t.firstDerived()]
		if len(t.pending[k]) == 0 {
			t.links = append(t.links, k)
		}
		t.pending[k] = append(t.pending[k], t.arcs[arc].From)
	case arc == t.floor(k):
		t.stretch(k) // if the link's shortest is too long, so is its longest
	default:
		t.cycle.Short = append(t.cycle.Short, k)
	}
}

// follow uses the current search's path from n, and returns where it ends.
func (t *tracer) follow(n Node) Node {
	for steps := len(t.found()); t.labels[n].via != none && steps > 0; steps-- {
		t.use(t.labels[n].via)
		n = t.arcs[t.labels[n].via].To
	}
	return n
}

func (t *tracer) negativeCycle() {
	p := &t.potential
	for n := p.cycle; n != none; {
		t.use(p.via[n])
		t.cycle.Deficit -= t.arcs[p.via[n]].W
		if n = t.arcs[p.via[n]].To; n == p.cycle {
			return
		}
	}
}

// nestedLinks unwinds the stack, on which each search stands at the start of
// the next one's link, until it comes to the link where the top one stands.
func (t *tracer) nestedLinks() {
	closing, _ := t.peek()
	for i := len(t.stack) - 1; ; i-- {
		k := t.stack[i]
		n, _ := t.peek()
		t.stretch(k)
		t.follow(n)
		t.cycle.Deficit += t.Links[k].Lo - t.labels[n].dist
		t.end()
		if t.Links[k].From == closing {
			return
		}
	}
}

func (t *tracer) earlyNode() {
	k := t.stack[len(t.stack)-1]
	t.use(t.lowerCase(k))
	t.stretch(k)
	t.cycle.Deficit = -t.labels[t.Links[k].To].dist
	n := t.follow(t.Links[k].To)
	t.end()
	t.cycle.Deficit -= t.labels[n].dist
	t.follow(n)
}

// expandDerived finds each derived arc's path by running its link's search
// again, which spares Verify from keeping paths. The search meets only links
// that were finished before, so it goes as it first did.
func (t *tracer) expandDerived() {
	for i := 0; i < len(t.links); i++ {
		k := t.links[i]
		exits := t.pending[k]
		delete(t.pending, k)
		t.stretch(k)
		t.seed(k)
		for n, more := t.peek(); more; n, more = t.peek() {
			t.advance()
			t.expand(k, n)
		}
		for _, n := range exits {
			t.follow(n)
		}
		t.end()
	}
}
