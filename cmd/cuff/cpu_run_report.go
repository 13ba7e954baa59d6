package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/cuff/cuff/assistant/pipeline"
	"github.com/cuff/cuff/assistant/robot/navigate"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/cpuview"
)

// pipelineReport is what 'cuff cpu run --json' prints. Times are in seconds.
type pipelineReport struct {
	Elapsed     float64              `json:"elapsed"`
	Enforcement pipeline.Enforcement `json:"enforcement"`
	Cores       []int                `json:"cores"`
	Chains      []measuredChain      `json:"chains"`
	Nodes       []measuredNode       `json:"nodes"`
	Solves      int                  `json:"solves"`
	Steals      int                  `json:"steals"`
	// Overhead is a share of one core.
	Overhead float64            `json:"overhead"`
	Rover    *navigate.Progress `json:"rover,omitempty"`
}

type measuredChain struct {
	Name      string  `json:"name"`
	Predicted float64 `json:"predicted"`
	Responses int     `json:"responses"`
	// The figures are absent if there was no response.
	Median float64 `json:"median,omitempty"`
	P95    float64 `json:"p95,omitempty"`
	Max    float64 `json:"max,omitempty"`
}

type measuredNode struct {
	Name     string  `json:"name"`
	Runs     int     `json:"runs"`
	Rate     float64 `json:"rate"`
	Compute  float64 `json:"compute"`
	Restarts int     `json:"restarts"`
	Down     bool    `json:"down"`
}

func reportPipeline(s pipeline.Stats, rover *navigate.Rover) pipelineReport {
	elapsed := max(s.Elapsed, time.Microsecond).Seconds()
	r := pipelineReport{
		Elapsed: elapsed, Enforcement: s.Enforcement, Cores: s.Cores, Chains: []measuredChain{},
		Solves: s.Solves, Steals: s.Steals, Overhead: s.Overhead.Seconds() / elapsed,
	}
	for _, c := range s.Chains {
		o := c.Overall
		r.Chains = append(r.Chains, measuredChain{c.Name, c.Predicted.Seconds(), o.Count, o.P50.Seconds(), o.P95.Seconds(), o.Max.Seconds()})
	}
	for _, n := range s.Nodes {
		r.Nodes = append(r.Nodes, measuredNode{n.Name, n.Runs, float64(n.Runs) / elapsed, n.Compute.Seconds(), n.Restarts, n.Down})
	}
	if rover != nil {
		progress := rover.Progress()
		r.Rover = &progress
	}
	return r
}

// well reports that no node ended down, and no rover hit a rock.
func (r pipelineReport) well() bool {
	for _, n := range r.Nodes {
		if n.Down {
			return false
		}
	}
	return r.Rover == nil || r.Rover.Collisions == 0
}

// span spells a number of seconds as the live view does.
func span(seconds float64) string { return cpuview.Span(time.Duration(seconds * float64(time.Second))) }

func printPipeline(w io.Writer, r pipelineReport) error {
	t := newTable(w)
	t.row("CHAIN", "PREDICTED", "MEDIAN", "P95", "MAX", "RESPONSES")
	for _, c := range r.Chains {
		t.row(c.Name, span(c.Predicted), span(c.Median), span(c.P95), span(c.Max), strconv.Itoa(c.Responses))
	}
	t.row()
	t.row("NODE", "RATE", "COMPUTE", "RUNS", "RESTARTS")
	for _, n := range r.Nodes {
		restarts := strconv.Itoa(n.Restarts)
		if n.Down {
			restarts += ", and down"
		}
		t.row(n.Name, fmt.Sprintf("%.1f Hz", n.Rate), span(n.Compute), strconv.Itoa(n.Runs), restarts)
	}
	t.row()
	t.row(fmt.Sprintf("Ran for %s on cores %v, enforced by %s.", span(r.Elapsed), r.Cores, r.Enforcement))
	t.row(fmt.Sprintf("Solves: %d. Steals: %d. Overhead: %.2f%% of a core.", r.Solves, r.Steals, 100*r.Overhead))
	if r.Rover != nil {
		t.row(describeDrive(*r.Rover))
	}
	return t.Flush()
}

func describeDrive(p navigate.Progress) string {
	return fmt.Sprintf("Rover: %.1f m driven, %.0f m² mapped, goals %d, collisions %d", p.Distance, p.Mapped, p.Goals, p.Collisions)
}

func printPipelineLine(w io.Writer, at time.Duration, text string) {
	fmt.Fprintln(w, timelines.Time(at.Microseconds()).Clock(), timelines.Printable(text))
}

// printPulse prints each chain's recent p95 response against the prediction.
func printPulse(w io.Writer, s cpuview.Snapshot) {
	var parts []string
	for _, c := range s.Chains {
		parts = append(parts, fmt.Sprintf("%s p95 %s (predicted %s)", c.Name, cpuview.Span(c.Recent.P95), cpuview.Span(c.Predicted)))
	}
	if s.Note != "" {
		parts = append(parts, s.Note)
	}
	printPipelineLine(w, s.Elapsed, strings.Join(parts, "; "))
}
