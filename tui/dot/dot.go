// Package dot draws a plan's events and constraints in Graphviz's DOT language.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package dot

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

const (
	contingentColour = "#1f6feb"
	delayColour      = "#b35900"
	key              = "black: requirement    blue, bold: contingent duration    orange, dashed: its report is delayed"
)

// escapes keep a name from ending its string, or acting as one of Graphviz's
// backslash codes or entities.
var escapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, `&`, `&amp;`)

// label quotes lines of users' text.
func label(lines ...string) string {
	for i, line := range lines {
		lines[i] = escapes.Replace(look.Cut(look.Clean(line), 200))
	}
	return `"` + strings.Join(lines, `\n`) + `"`
}

// Write draws a valid plan under a title. Each agent's events stand in a box.
func Write(out io.Writer, p *timelines.Plan, title string) error {
	w := bufio.NewWriter(out) // it keeps the first error for Flush
	fmt.Fprintf(w, "digraph plan {\n  graph [rankdir=LR, labelloc=t, fontname=Helvetica, label=%s];\n", label(title, key))
	fmt.Fprint(w, "  node [shape=box, style=rounded, fontname=Helvetica, fontsize=11];\n  edge [fontname=Helvetica, fontsize=10];\n")
	fmt.Fprint(w, "  e0 [label=\"start\", shape=doublecircle];\n")
	events(w, p)
	radio := p.Radio()
	reached := make([]bool, len(p.Events))
	for _, c := range p.Constraints {
		reached[c.To] = true
		fmt.Fprintf(w, "  e%d -> e%d [%s];\n", c.From, c.To, edge(p, c, radio))
	}
	for e := 1; e < len(reached); e++ {
		if !reached[e] { // so that the start stands first
			fmt.Fprintf(w, "  e0 -> e%d [style=invis];\n", e)
		}
	}
	fmt.Fprint(w, "}\n")
	return w.Flush()
}

func events(w io.Writer, p *timelines.Plan) {
	own := make([][]timelines.EventID, max(len(p.Agents), 1))
	for e, event := range p.Events[1:] {
		own[event.Agent] = append(own[event.Agent], timelines.EventID(e+1))
	}
	causes := p.Causes()
	for agent, ids := range own {
		if p.NamesAgents() {
			fmt.Fprintf(w, "  subgraph cluster%d {\n  graph [color=gray, labeljust=l, label=%s];\n", agent, label(p.Agents[agent].Name))
		}
		for _, e := range ids {
			style := ""
			if p.Events[e].Hidden {
				style = ", shape=point"
			} else if causes[e] != timelines.NoConstraint {
				style = fmt.Sprintf(`, style="rounded,dashed", color=%q`, contingentColour)
			}
			fmt.Fprintf(w, "  e%d [label=%s%s];\n", e, label(p.Events[e].Names()...), style)
		}
		if p.NamesAgents() {
			fmt.Fprint(w, "  }\n")
		}
	}
}

func edge(p *timelines.Plan, c timelines.Constraint, radio [][]timelines.Bounds) string {
	lines := []string{c.Bounds.String()}
	if !c.Contingent {
		delay := radio[p.Events[c.From].Agent][p.Events[c.To].Agent]
		if p.IsTeam() && c.From != timelines.Start && c.To != timelines.Start && delay.Max > 0 {
			lines = append(lines, "radio "+delay.String())
		}
		return "label=" + label(lines...)
	}
	colour, style := contingentColour, "bold"
	if c.Delay.Max > 0 {
		note := "delay " + c.Delay.String()
		if !c.Delay.Min.Finite() {
			note = "never reported"
		}
		colour, style, lines = delayColour, "bold,dashed", append(lines, note)
	}
	return fmt.Sprintf("label=%s, style=%q, color=%q, fontcolor=%[3]q", label(lines...), style, colour)
}
