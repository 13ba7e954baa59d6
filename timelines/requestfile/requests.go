package requestfile

import (
	"math"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/timelines/source"
)

const maxPriority = 1_000_000_000

func (r *reader) requests(list source.Node) {
	p := r.problem
	declared := names{kind: "request", key: "requests"}
	var fields []source.Fields
	for n := range list.Items() {
		if len(fields) == maxRequests {
			n.Errorf("the file is past the limit of %d requests", maxRequests)
			return
		}
		f := n.Fields("a request", requestKeys...)
		q := r.constraints(f, r.agent(f))
		q.Pos = n.Pos()
		q.Name, _ = f.Need("name").Name()
		if q.Name == "" {
			declared.lost = true
		} else if id := declared.add(q.Name); id < len(fields) {
			f.Get("name").Errorf("request %s is already declared on line %d", source.Quote(q.Name), p.Requests[id].Pos.Line)
		} else {
			p.Requests, fields = append(p.Requests, q), append(fields, f)
		}
	}
	r.priorities(fields)
	for id, f := range fields {
		q := &p.Requests[id]
		q.After, q.During = r.dependencies(q, f.Get("after"), &declared), r.dependencies(q, f.Get("during"), &declared)
	}
	r.claimPeople(fields)
	if r.refuseCycles(); len(r.doc.Problems) == 0 {
		r.warnOfUnmet(fields)
	}
}

// priorities puts the requests that have none after all that do.
func (r *reader) priorities(fields []source.Fields) {
	last := 0
	for id, f := range fields {
		priority, _ := f.Get("priority").Int()
		if math.Abs(float64(priority)) > maxPriority {
			f.Get("priority").Errorf("the priority is past the limit of %d", maxPriority)
		}
		r.problem.Requests[id].Priority, last = priority, max(last, priority)
	}
	for id, f := range fields {
		if !f.Get("priority").Present() {
			r.problem.Requests[id].Priority = last + 1
		}
	}
}

func (r *reader) dependencies(q *resource.Request, list source.Node, declared *names) (ids []resource.RequestID) {
	for _, n := range nameList(list, declared.has) {
		id, ok := declared.read(n)
		if !ok || slices.Contains(ids, resource.RequestID(id)) {
			continue
		}
		if other := &r.problem.Requests[id]; other.Priority > q.Priority {
			r.warnf(n.Pos(), "%s (priority %d) is tried before %s (priority %d), on which it depends, so it cannot be placed",
				source.Quote(q.Name), q.Priority, source.Quote(other.Name), other.Priority)
		}
		ids = append(ids, resource.RequestID(id))
	}
	return ids
}

// refuseCycles reports the first cycle of dependencies that it meets.
func (r *reader) refuseCycles() {
	requests := r.problem.Requests
	depth := make([]int, len(requests)) // one more than the place on the path, or -1 once cleared
	var path []string
	var acyclic func(resource.RequestID) bool
	acyclic = func(id resource.RequestID) bool {
		q := &requests[id]
		if depth[id] > 0 {
			cycle := path[depth[id]-1:]
			if len(cycle) > 8 {
				cycle = append(cycle[:7:7], "...")
			}
			r.doc.Problems.Addf(r.doc.File, q.Pos, "the request depends on itself: %s -> %s", strings.Join(cycle, " -> "), source.Quote(q.Name))
		}
		if depth[id] != 0 {
			return depth[id] < 0
		}
		path = append(path, source.Quote(q.Name))
		depth[id] = len(path)
		for _, other := range slices.Concat(q.After, q.During) {
			if !acyclic(other) {
				return false
			}
		}
		path, depth[id] = path[:len(path)-1], -1
		return true
	}
	for id := range requests {
		if !acyclic(resource.RequestID(id)) {
			return
		}
	}
}

// warnOfUnmet points at what nothing in the file provides, which is most often misspelt.
func (r *reader) warnOfUnmet(fields []source.Fields) {
	p := r.problem
	passes, values := map[string]bool{"": true, resource.AnyPass: true}, map[resource.Effect]bool{}
	var kinds []string
	for _, q := range p.Requests {
		if !passes[q.Pass] && len(kinds) < maxHints {
			kinds = append(kinds, q.Pass)
		}
		passes[q.Pass] = true
		for _, e := range q.Sets {
			values[e] = true
		}
	}
	for id, q := range p.Requests {
		for _, kind := range append(slices.Clip(q.UHF.Avoid), q.UHF.Within) {
			if !passes[kind] {
				r.warnf(fields[id].Get("uhf").Pos(), "no request is a pass of the kind %s%s", source.Quote(kind), timelines.Suggest(kind, kinds))
			}
		}
		for _, n := range q.Needs {
			if state := p.States[n.State]; !r.values[n.State].listed && state.Initial != n.Value && !values[resource.Effect{State: n.State, Value: n.Value}] {
				r.warnf(q.Pos, "nothing sets %s to %s, so %s cannot be placed", source.Quote(state.Name), source.Quote(n.Value), source.Quote(q.Name))
			}
		}
	}
}
