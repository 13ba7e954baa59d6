package rmpl

import (
	"fmt"
	"strings"

	"github.com/cuff/cuff/timelines"
)

// unbounded says "at or after".
var unbounded = timelines.Bounds{Max: timelines.Inf}

// expander writes out every call.
type expander struct {
	*report
	*network
	faulted map[timelines.Pos]bool
}

// frame is one call of a program.
type frame struct {
	*program
	args []form
	site timelines.Pos
}

func (in frame) substitute(f form) form {
	if i, ok := in.params[f.text]; ok && f.kind == atomForm {
		return in.args[i]
	}
	return f
}

// border is where a part starts or ends. A firm border is one event. A slack
// one is some instant before all of its events (for a start) or after them all
// (for an end), and gets an event of its own only if something must refer to it.
type border struct {
	events []timelines.EventID
	slack  bool
}

func firm(e timelines.EventID) border { return border{events: []timelines.EventID{e}} }

// side indexes the two borders of a span.
type side int

const (
	first side = iota
	last
)

var suffixes = [2]string{":start", ":end"}

type span [2]border

func expand(r *report, main *program) *timelines.Plan {
	x := expander{r, newNetwork(r.file), map[timelines.Pos]bool{}}
	x.plan.Name = main.pkg
	// A slack start needs no tie: nothing precedes the plan's start.
	if whole := x.part(main.body, frame{program: main, site: main.pos}); !whole[first].slack {
		x.unite(timelines.Start, whole[first].events[0], main.pos)
	}
	return x.finish()
}

// errorOnce keeps a mistake in a program from being reported at every call.
func (x *expander) errorOnce(pos timelines.Pos, cause string) {
	if !x.faulted[pos] {
		x.errorf(pos, "%s", cause)
	}
	x.faulted[pos] = true
}

func (x *expander) part(n *part, in frame) span {
	if n == nil || n.kind == call && n.target == nil {
		// A stand-in for what was wrong lets the rest be checked.
		return span{firm(x.hidden(in.name, first, in.site)), firm(x.hidden(in.name, last, in.site))}
	}
	switch n.kind {
	case primitive:
		return x.primitive(n, in)
	case call:
		args := make([]form, len(n.args))
		for i, arg := range n.args {
			args[i] = in.substitute(arg)
		}
		return x.part(n.target.body, frame{n.target, args, n.pos})
	case sequence:
		return x.sequence(n, in)
	case parallel:
		return x.parallel(n, in)
	}
	body := x.part(n.parts[0], in)
	c := x.constraint(n, in)
	c.From, c.To = x.pin(body[first], first, n, in), x.pin(body[last], last, n, in)
	x.plan.AddConstraint(c)
	return span{firm(c.From), firm(c.To)}
}

func (x *expander) primitive(n *part, in frame) span {
	a := x.activity(x.callName(in), in.site, x.constraint(n, in))
	return span{firm(a.Start), firm(a.End)}
}

// callName spells a call as "move(glider,north)".
func (x *expander) callName(in frame) string {
	if len(in.args) == 0 {
		return in.name
	}
	words := make([]string, len(in.args))
	length := len(in.name) + 1
	for i, arg := range in.args {
		if length += len(arg.text) + 1; length > maxName {
			x.errorOnce(in.site, fmt.Sprintf("with its arguments, the activity's name is past the limit of %d bytes", maxName))
			return in.name
		}
		words[i] = designator(arg.text)
	}
	return in.name + "(" + strings.Join(words, ",") + ")"
}

func (x *expander) sequence(n *part, in frame) span {
	whole := x.part(n.parts[0], in)
	for _, child := range n.parts[1:] {
		next := x.part(child, in)
		end, start, pos := whole[last], next[first], n.pos
		if child != nil {
			pos = child.pos
		}
		if n.slack || end.slack || start.slack {
			// One event between many ends and many starts keeps the plan linear in size.
			if len(end.events) > 1 && len(start.events) > 1 {
				end = firm(x.pin(end, last, n, in))
			}
			x.order(end.events, start.events, pos)
		} else {
			x.unite(end.events[0], start.events[0], pos)
		}
		whole[last] = next[last]
	}
	if n.slack {
		whole[first].slack, whole[last].slack = true, true
	}
	return whole
}

func (x *expander) parallel(n *part, in frame) span {
	var whole span
	var anchors [2][]timelines.EventID // the firm borders, which all become one
	for _, child := range n.parts {
		for s, b := range x.part(child, in) {
			if n.slack || b.slack {
				whole[s] = border{append(whole[s].events, b.events...), true}
			} else {
				anchors[s] = append(anchors[s], b.events[0])
			}
		}
	}
	for s, events := range anchors {
		if len(events) == 0 {
			continue
		}
		for _, e := range events[1:] {
			x.unite(events[0], e, n.pos)
		}
		x.enclose(events[0], whole[s], side(s), n.pos)
		whole[s] = firm(events[0])
	}
	return whole
}

// pin returns an event that stands at the border.
func (x *expander) pin(b border, s side, n *part, in frame) timelines.EventID {
	if !b.slack {
		return b.events[0]
	}
	e := x.hidden(in.name, s, n.pos)
	x.enclose(e, b, s, n.pos)
	return e
}

// enclose puts e before all of a slack start, or after all of a slack end.
func (x *expander) enclose(e timelines.EventID, b border, s side, pos timelines.Pos) {
	if s == first {
		x.order([]timelines.EventID{e}, b.events, pos)
	} else {
		x.order(b.events, []timelines.EventID{e}, pos)
	}
}
