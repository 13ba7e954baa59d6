package stnufile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// unitKey is cuff's own key of a graph: the seconds that the number 1 stands for.
const unitKey = "SecondsPerUnit"

// graphML gathers what a file says, since an edge may come before its nodes.
type graphML struct {
	*network
	// keys gives the meaning of each key, in lower case.
	keys map[string]string
	// defaults holds the keys' defaults, by the element that they are for.
	defaults map[string]map[string]word
	nodes    []word
	edges    []xmlEdge
	graphs   int
	// refused is set once the network is known to be of a kind that cuff cannot read.
	refused bool
}

type xmlEdge struct {
	source, target       string
	pos                  timelines.Pos
	kind, value, labeled word
}

// IsGraphML reports whether text is XML, which cuff reads only as GraphML.
func IsGraphML(text string) bool {
	text = strings.TrimSpace(text)
	return strings.HasPrefix(text, "<") && !strings.HasPrefix(text, "<<")
}

// ReadGraphML reads the CSTNU Tool's GraphML.
func ReadGraphML(file, text string) (*timelines.Plan, timelines.Problems, error) {
	g := graphML{network: newNetwork(file), keys: map[string]string{}, defaults: map[string]map[string]word{"graph": {}, "node": {}, "edge": {}}}
	stop := func(pos timelines.Pos) bool { return g.refused || g.full(len(g.nodes), len(g.edges), pos) }
	if !g.scanXML(text, g.take, stop) {
		return g.result()
	}
	if g.graphs == 0 {
		g.errorf(timelines.Pos{}, "this XML is not GraphML: it has no <graph>")
		return g.result()
	}
	g.declare(g.nodes, "Z")
	g.connect(g.edges)
	return g.result()
}

func (g *graphML) take(e *element) bool {
	switch e.name {
	case "data", "default":
		return false
	case "key":
		g.readKey(e)
	case "node":
		g.data(e)
		g.nodes = append(g.nodes, word{e.attr("id"), e.pos})
	case "edge":
		data := g.data(e)
		g.edges = append(g.edges, xmlEdge{e.attr("source"), e.attr("target"), e.pos, data["type"], data["value"], data["labeledvalue"]})
	case "hyperedge":
		g.refuse(e.pos, "a hyperedge is no constraint that cuff knows")
	case "graph":
		g.readGraph(e)
	}
	return true
}

func (g *graphML) refuse(pos timelines.Pos, cause string) {
	if !g.refused {
		g.errorf(pos, "%s", cause)
	}
	g.refused = true
}

func (g *graphML) readKey(e *element) {
	meaning := strings.ToLower(cmp.Or(e.attr("attr.name"), e.attr("id")))
	g.keys[e.attr("id")] = meaning
	if len(g.nodes)+len(g.edges)+g.graphs > 0 {
		g.errorf(e.pos, "a <key> must come before the graph")
	}
	if !slices.Contains([]string{"type", "value", "labeledvalue", strings.ToLower(unitKey)}, meaning) {
		return // even the default kind of network is wrong in the tool's own files
	}
	for domain, defaults := range g.defaults {
		if owner := strings.ToLower(e.attr("for")); owner != domain && owner != "all" && owner != "" {
			continue
		}
		for _, child := range e.children {
			if child.name == "default" {
				defaults[meaning] = child.content()
			}
		}
	}
}

// data returns an element's values by their meaning. An empty one is absent.
func (g *graphML) data(e *element) map[string]word {
	data := make(map[string]word, len(e.children))
	for _, child := range e.children {
		value := child.content()
		if child.name != "data" || value.text == "" {
			continue
		}
		meaning := cmp.Or(g.keys[child.attr("key")], strings.ToLower(child.attr("key")))
		if first, repeated := data[meaning]; repeated {
			g.errorf(value.pos, "key %s is repeated; it is already on line %d", source.Quote(child.attr("key")), first.pos.Line)
		}
		data[meaning] = value
		g.screen(meaning, value)
	}
	for meaning, value := range g.defaults[e.name] {
		data[meaning] = cmp.Or(data[meaning], value)
	}
	return data
}

// screen refuses the data of richer networks, which to ignore would change the verdict.
func (g *graphML) screen(meaning string, value word) {
	if strings.Trim(value.text, "{}⊡ ") == "" {
		return
	}
	switch meaning {
	case "obs", "label", "labeledvalues", "uppercaselabeledvalues", "lowercaselabeledvalues":
		g.refuse(value.pos, "this is a conditional network (CSTN or CSTNU), with observations or labelled values; cuff reads only STN and STNU")
	}
}

func (g *graphML) readGraph(e *element) {
	if g.graphs++; g.graphs > 1 {
		g.refuse(e.pos, "the file holds several graphs, and may hold only one")
	}
	if strings.EqualFold(e.attr("edgedefault"), "undirected") {
		g.refuse(e.pos, "the graph is undirected, so its edges are no constraints")
	}
	data := g.data(e)
	g.plan.Name = tidy(data["name"].text)
	if kind := data["networktype"]; kind.text != "" && !g.refused {
		g.refused = !g.supports(kind)
	}
	if w := data[strings.ToLower(unitKey)]; w.text != "" {
		if unit, err := timelines.ParseTime(w.text); err == nil && unit > 0 && unit.Finite() {
			g.unit = unit
		} else {
			g.errorf(w.pos, "%s must be a number of at least 0.000001, not %s", unitKey, source.Quote(w.text))
		}
	}
}
