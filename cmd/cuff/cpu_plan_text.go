package main

import (
	"fmt"
	"io"
	"strconv"

	"github.com/cuff/cuff/dispatch/cpu"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/timeline"
)

// briefTime spells a time to about three figures.
func briefTime(t timelines.Time) string {
	switch {
	case t >= 10*timelines.Second:
		return t.Round(100 * timelines.Millisecond).String()
	case t >= 100*timelines.Millisecond:
		t = t.Round(timelines.Millisecond)
	case t >= timelines.Millisecond:
		t = t.Round(10 * timelines.Microsecond)
	}
	return timeline.Millis(t)
}

func coreRange(cores []int) string {
	if len(cores) == 1 {
		return strconv.Itoa(cores[0])
	}
	return fmt.Sprintf("%d-%d", cores[0], cores[len(cores)-1])
}

func printCPUPlan(w io.Writer, app *cpu.App, s *cpu.Schedule) error {
	t := newTable(w)
	t.row("SUBCHAIN", "CORES", "COMPUTE", "PERIOD", "RATE")
	for i, p := range s.Subchains {
		t.row(app.Subchains[i].Name, coreRange(p.Cores), briefTime(p.Compute), briefTime(p.Period), fmt.Sprintf("%.4gHz", 1/p.Period.Seconds()))
	}
	if len(app.Chains) > 0 {
		t.row()
		t.row("CHAIN", "WEIGHT", "RESPONSE")
	}
	for i, c := range app.Chains {
		t.row(c.Name, strconv.FormatFloat(c.Weight, 'f', -1, 64), briefTime(s.Responses[i]))
	}
	err := t.Flush()
	// Solve numbers the cores in the order of their first subchains.
	next, shared := 0, s.Shared
	for i, p := range s.Subchains {
		switch {
		case err != nil:
			return err
		case p.Cores[0] < next:
			continue
		case p.Shared:
			err, shared = chartSharedCore(w, app, shared[0]), shared[1:]
		default:
			err = chartOwnCores(w, app, app.Subchains[i], p)
		}
		next += len(p.Cores)
	}
	if s.Heuristic {
		fmt.Fprintln(w, "\nThere were too many ways to give out the cores to rule out all the others.")
	}
	return err
}

func busyBar(label string, start, length timelines.Time) timelines.Bar {
	return timelines.Bar{Label: label, Start: timelines.Exactly(start), End: timelines.Exactly(start + length), Progress: timelines.Underway}
}

func chartCores(w io.Writer, title string, lanes []timelines.Lane, end timelines.Time) error {
	fmt.Fprintf(w, "\n%s\n", timelines.Printable(title))
	return timeline.New(lanes).Print(w, timeline.View{Range: timelines.Bounds{Max: end}, Millis: true})
}

// chartSharedCore draws one period, with a lane for each slice.
func chartSharedCore(w io.Writer, app *cpu.App, core cpu.SharedCore) error {
	var lanes []timelines.Lane
	free := core.Period
	for _, s := range core.Slices {
		label := fmt.Sprintf("1/%d", s.Every)
		if s.Every == 1 || s.Fraction != 1/float64(s.Every) {
			label = fmt.Sprintf("%.3g", s.Fraction)
		}
		lanes = append(lanes, timelines.Lane{Agent: app.Subchains[s.Subchain].Name, Bars: []timelines.Bar{busyBar(label, s.Start, s.Length)}})
		free -= s.Length
	}
	title := fmt.Sprintf("Core %d repeats every %s, with %s free. Bars give runs per period.", core.Core, briefTime(core.Period), briefTime(free))
	return chartCores(w, title, lanes, core.Period)
}

// chartOwnCores draws a lone subchain's runs, which take turns on the teams of cores that they need.
func chartOwnCores(w io.Writer, app *cpu.App, sub cpu.Subchain, p cpu.Placement) error {
	q := p.Parallelism
	teams := min(len(p.Cores)/q, int((p.Compute+p.Period-1)/p.Period))
	lanes := make([]timelines.Lane, teams*q)
	for i := range lanes {
		lanes[i].Agent = "core " + strconv.Itoa(p.Cores[i])
	}
	for run := range teams + 1 {
		at := timelines.Time(run) * p.Period
		for _, id := range sub.Nodes {
			n := &app.Nodes[id]
			// A node takes one more core for as long as that is needed to reach its time.
			for k := 0; k == 0 || n.On(k) > n.On(q); k++ {
				lane := &lanes[run%teams*q+k]
				lane.Bars = append(lane.Bars, busyBar(n.Name, at, n.On(q)))
			}
			at += n.On(q)
		}
	}
	title := "Core " + coreRange(p.Cores) + " runs"
	if len(p.Cores) > 1 {
		title = "Cores " + coreRange(p.Cores) + " run"
	}
	title += fmt.Sprintf(" %s every %s", sub.Name, briefTime(p.Period))
	if q > 1 {
		title += fmt.Sprintf(", a node on up to %d at once", q)
	}
	if spare := len(p.Cores) - len(lanes); spare > 0 {
		title += fmt.Sprintf(", with %d to spare", spare)
	}
	return chartCores(w, title+".", lanes, timelines.Time(teams)*p.Period+max(p.Compute, p.Period))
}
