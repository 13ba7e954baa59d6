package stnu

import "github.com/cuff/cuff/timelines"

// spent reports whether the current search can find nothing more of use. The
// potential must be sound, so that no path yet to be found has a smaller key
// than the least one queued.
//
// Past the key of the link's end, no loop back to it is short enough to matter.
// If every queued node is covered, going on could reach only nodes that are
// covered too or labelled already, so there is no new exit. And past an exit's
// key, its distance is final.
func (v *Verifier) spent(k int32, loop bool) bool {
	f, least := v.top(), 2*timelines.Inf
	for _, entries := range [][]entry{f.level, f.heap} {
		for _, e := range entries {
			if e.via != v.labels[e.node].via {
				continue
			}
			if least = min(least, v.key(e.node)); !loop && !v.covered(e.node) {
				return false
			}
		}
	}
	if least < v.potential.at[v.Links[k].To] {
		return false
	}
	for _, r := range v.found() {
		if !loop && v.labels[r.node].dist >= 0 && v.key(r.node) > least && !v.covered(r.node) {
			return false
		}
	}
	return true
}

func (v *Verifier) key(n Node) Time { return v.labels[n].dist + v.potential.at[n] }

// covered reports whether n is seen to lie in the interior of a finished link
// that starts in the current search's interior.
func (v *Verifier) covered(n Node) bool {
	const nesting = 8 // deeper than this it is cheaper to search on
	for range nesting {
		if v.cover[n] == none {
			break
		}
		n = v.Links[v.cover[n]].From
		if l := v.labels[n]; l.depth == v.depth && l.dist < 0 {
			return true
		}
	}
	return false
}
