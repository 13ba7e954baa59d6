package split

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// waitGraph lists, for each event, those that wait for it. Agents that wait round a cycle would wait for ever.
type waitGraph [][]timelines.EventID

func newWaitGraph(p *timelines.Plan) waitGraph { return p.Followers() }

func (g waitGraph) add(earlier, later timelines.EventID) { g[earlier] = append(g[earlier], later) }

// cycles gives events that lie on a common cycle the same number.
type cycles []int32

func (c cycles) join(a, b timelines.EventID) bool { return c[a] == c[b] }

// cycles finds the strongly connected components, in two passes with no recursion.
func (g waitGraph) cycles() cycles {
	back := make(waitGraph, len(g))
	for e, later := range g {
		for _, l := range later {
			back.add(l, timelines.EventID(e))
		}
	}
	finished, found := g.finishOrder(), make(cycles, len(g))
	var trail []timelines.EventID
	for i := len(finished) - 1; i >= 0; i-- {
		for trail = append(trail, finished[i]); len(trail) > 0; {
			e := trail[len(trail)-1]
			if trail = trail[:len(trail)-1]; found[e] == 0 {
				found[e], trail = int32(i+1), append(trail, back[e]...)
			}
		}
	}
	return found
}

// finishOrder lists the events as a depth-first search leaves them.
func (g waitGraph) finishOrder() (order []timelines.EventID) {
	next, seen := make([]int, len(g)), make([]bool, len(g))
	var path []timelines.EventID
	enter := func(e timelines.EventID) {
		if !seen[e] {
			seen[e], path = true, append(path, e)
		}
	}
	for root := range g {
		for enter(timelines.EventID(root)); len(path) > 0; {
			if e := path[len(path)-1]; next[e] == len(g[e]) {
				order, path = append(order, e), path[:len(path)-1]
			} else {
				next[e]++
				enter(g[e][next[e]-1])
			}
		}
	}
	return order
}

// members lists the events of each component that has several, in order of their first events.
func (c cycles) members() [][]timelines.EventID {
	var all [][]timelines.EventID
	place := make([]int, len(c)+1)
	for e, number := range c {
		if place[number] == 0 {
			all = append(all, nil)
			place[number] = len(all)
		}
		all[place[number]-1] = append(all[place[number]-1], timelines.EventID(e))
	}
	return slices.DeleteFunc(all, func(events []timelines.EventID) bool { return len(events) < 2 })
}
