package stnufile

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/cuff/cuff/timelines"
)

const header = xml.Header + `<graphml xmlns="http://graphml.graphdrawing.org/xmlns/graphml">
<key id="NetworkType" for="graph"><default>STNU</default></key>
<key id="Name" for="graph"><default></default></key>
<key id="` + unitKey + `" for="graph"><default>1</default></key>
<key id="x" for="node"><default>0</default></key>
<key id="y" for="node"><default>0</default></key>
<key id="Type" for="edge"><default>requirement</default></key>
<key id="Value" for="edge"><default></default></key>
<key id="LabeledValue" for="edge"><default></default></key>
<graph edgedefault="directed">
<data key="NetworkType">STNU</data>
`

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_]`)

type way struct{ from, to timelines.EventID }

// export is a network within the CSTNU Tool's rules: one edge for each ordered
// pair of nodes, no loops, and links that have some width and share no start.
type export struct {
	names []string
	// taken counts the times that a name was asked for.
	taken map[string]int
	// ways lists the keys of most, so that the output is repeatable.
	ways  []way
	most  map[way]timelines.Time
	links []timelines.Constraint
}

// WriteGraphML writes the timing of a valid plan that has no delays.
func WriteGraphML(w io.Writer, p *timelines.Plan) error {
	if err := p.Validate(); err != nil {
		return err
	}
	x := export{taken: map[string]int{"start": 1}, most: map[way]timelines.Time{}}
	x.node("Z")
	for _, e := range p.Events[1:] {
		x.node(e.Name)
	}
	var links []timelines.Constraint
	for _, c := range p.Constraints {
		switch {
		case c.Delay != timelines.Bounds{}:
			return errors.New("a plan with delays must be reduced before it is written as GraphML")
		case c.Contingent && c.Min < c.Max:
			links = append(links, c)
		default: // a link with equal bounds leaves Nature no choice
			x.require(c.From, c.To, c.Max)
			x.require(c.To, c.From, -c.Min)
		}
	}
	x.addLinks(links)
	unit, err := x.unit()
	if err != nil {
		return err
	}
	return x.write(bufio.NewWriter(w), p.Name, unit)
}

func (x *export) node(name string) timelines.EventID {
	base := unsafeInName.ReplaceAllString(name, "_")
	for name = base; x.taken[name] > 0; name = base + "_" + strconv.Itoa(x.taken[base]) {
		x.taken[base]++
	}
	x.taken[name]++
	x.names = append(x.names, name)
	return timelines.EventID(len(x.names) - 1)
}

// twin returns a new node that falls at the same instant as another.
func (x *export) twin(e timelines.EventID) timelines.EventID {
	twin := x.node(x.names[e])
	x.require(e, twin, 0)
	x.require(twin, e, 0)
	return twin
}

func (x *export) require(from, to timelines.EventID, most timelines.Time) {
	if most >= timelines.Inf || from == to && most >= 0 {
		return
	}
	if from == to { // the tool would drop a loop, and with it the contradiction
		to = x.twin(from)
	}
	if old, ok := x.most[way{from, to}]; ok {
		most = min(most, old)
	} else {
		x.ways = append(x.ways, way{from, to})
	}
	x.most[way{from, to}] = most
}

// addLinks starts a link at a twin wherever its own start is spoken for.
func (x *export) addLinks(links []timelines.Constraint) {
	used := map[timelines.EventID]bool{timelines.Start: true} // the tool adds edges to Z itself
	for _, l := range links {
		used[l.To] = true
	}
	for _, l := range links {
		_, out := x.most[way{l.From, l.To}]
		if _, back := x.most[way{l.To, l.From}]; out || back || used[l.From] {
			l.From = x.twin(l.From)
		}
		used[l.From] = true
		x.links = append(x.links, l)
	}
}

// unit returns a time of which every bound is a 32-bit multiple: a second or a
// decimal part of one if that will do, as those are easy to read.
func (x *export) unit() (timelines.Time, error) {
	var common, largest timelines.Time
	include := func(t timelines.Time) {
		t = max(t, -t)
		for largest = max(largest, t); t != 0; {
			common, t = t, common%t
		}
	}
	for _, t := range x.most {
		include(t)
	}
	for _, l := range x.links {
		include(l.Min)
		include(l.Max)
	}
	decimal := timelines.Second
	for common%decimal != 0 {
		decimal /= 10
	}
	if largest > timelines.MaxTime {
		return 0, fmt.Errorf("the network has a bound past the limit of %s seconds", timelines.MaxTime.Number())
	}
	for _, unit := range []timelines.Time{decimal, common} {
		if largest/unit < math.MaxInt32 {
			return unit, nil
		}
	}
	return 0, fmt.Errorf("the CSTNU Tool holds times as 32-bit integers, which cannot count to %s in steps of %s; round the plan's times", largest, common)
}

// write leaves errors to Flush, which reports the first.
func (x *export) write(out *bufio.Writer, name string, unit timelines.Time) error {
	put := func(format string, args ...any) { _, _ = fmt.Fprintf(out, format, args...) }
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(timelines.Printable(name))) // a Builder cannot fail
	put("%s<data key=\"Name\">%s</data>\n<data key=%q>%s</data>\n", header, &escaped, unitKey, unit.Number())
	for i, name := range x.names { // on a grid, for the tool's editor
		put("<node id=%q><data key=\"x\">%d</data><data key=\"y\">%d</data></node>\n", name, 100+i%8*150, 100+i/8*150)
	}
	edges := 0
	edge := func(w way, kind, key, label string, t timelines.Time) {
		edges++
		put("<edge id=\"e%d\" source=%q target=%q><data key=\"Type\">%s</data><data key=%q>%s%d</data></edge>\n",
			edges, x.names[w.from], x.names[w.to], kind, key, label, t/unit)
	}
	for _, l := range x.links { // with a plain Value, the tool refuses a min of 0
		edge(way{l.From, l.To}, "contingent", "LabeledValue", "LC("+x.names[l.To]+"):", l.Min)
		edge(way{l.To, l.From}, "contingent", "LabeledValue", "UC("+x.names[l.To]+"):", -l.Max)
	}
	for _, w := range x.ways {
		edge(w, "requirement", "Value", "", x.most[w])
	}
	put("</graph>\n</graphml>\n")
	return out.Flush()
}
