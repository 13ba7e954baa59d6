package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/internal/outfile"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/explain"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/timelines/resource"
)

type scheduleFlags struct {
	output          string
	asJSON, improve bool
}

func newSchedule() *cobra.Command {
	var f scheduleFlags
	cmd := &cobra.Command{
		Use:   "schedule REQUESTS",
		Short: "Place requests on a timeline under their resources",
		Long: `Place the requests of a request file in order of priority, each as near its
preferred start as its windows, dependencies and resources allow, with the waking
and heating that they need. None is moved once placed, unless --improve searches
for a better schedule. The status is 1 if any request is left out.`,
		Example: "  cuff examples sol -o . && cuff schedule sol.yaml\n  cuff schedule sol.yaml --improve\n  cuff schedule sol.yaml -o plan.yaml",
		Args:    needs("one request file"),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "also write what is placed as a plan to `FILE`; - prints the plan alone")
	cmd.Flags().BoolVar(&f.improve, "improve", false, "move placed requests to let more in")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print one JSON object")
	return cmd
}

func (f *scheduleFlags) run(cmd *cobra.Command, path string) error {
	switch {
	case outfile.Same(path, f.output):
		return fmt.Errorf("%s is the request file; give -o another name", f.output)
	case f.output == "-" && f.asJSON:
		return errors.New("the plan and the JSON cannot both go to standard output; give -o a file")
	}
	problem, warnings, err := requestfile.Load(path)
	if err = heed(cmd, warnings, err); err != nil {
		return err
	}
	report, result := f.solve(cmd, problem)
	schedule, out := report.Schedule, cmd.OutOrStdout()
	if f.output != "" {
		if err = f.writePlan(cmd, problem, schedule); err != nil || f.output == "-" {
			return cmp.Or(err, answer(len(schedule.Failed) == 0))
		}
	}
	if f.asJSON {
		err = writeJSON(out, result)
	} else if err = result.print(out, problem); err == nil && f.output != "" {
		fmt.Fprintln(out, timelines.Printable("Wrote the plan to "+f.output+"."))
	}
	return cmp.Or(err, answer(len(schedule.Failed) == 0))
}

func (f *scheduleFlags) solve(cmd *cobra.Command, p *resource.Problem) (*explain.Report, scheduleResult) {
	defer startProgress(cmd.ErrOrStderr(), "scheduling").stop()
	var situation resource.Situation
	if f.improve {
		situation = resource.Improve(p, situation)
	}
	report := explain.New(p, situation)
	result := newScheduleResult(report)
	if f.improve {
		result.Improved = newImprovement(p, resource.Solve(p, resource.Situation{}), report)
	} else {
		more, sure := report.Improvable()
		result.Improvable, result.hint = more, improveHint(more, sure)
	}
	return report, result
}

// improvement names the requests that differ from the single pass's schedule.
type improvement struct {
	Admits    []string `json:"admits"`
	Displaces []string `json:"displaces"`
	Moves     []string `json:"moves"`
}

func newImprovement(p *resource.Problem, plain resource.Schedule, improved *explain.Report) *improvement {
	m := &improvement{[]string{}, []string{}, []string{}}
	for _, id := range plain.Failed {
		if _, placed := improved.Start(id); placed {
			m.Admits = append(m.Admits, p.Requests[id].Name)
		}
	}
	for _, was := range plain.Placed {
		if start, placed := improved.Start(was.Request); !placed {
			m.Displaces = append(m.Displaces, p.Requests[was.Request].Name)
		} else if start != was.Start {
			m.Moves = append(m.Moves, p.Requests[was.Request].Name)
		}
	}
	return m
}

type scheduleResult struct {
	// Scheduled and Generated are in order of time, and Failed in the order of trying.
	Scheduled []scheduledRequest  `json:"scheduled"`
	Failed    []explain.Failure   `json:"failed"`
	Generated []generatedActivity `json:"generated"`
	Levels    []levelRange        `json:"levels"`
	// Improvable says that --improve would place more, and Improved what it did.
	Improvable bool         `json:"improvable"`
	Improved   *improvement `json:"improved,omitempty"`
	hint       string
}

type scheduledActivity struct {
	Name  string         `json:"name"`
	Start timelines.Time `json:"start"`
	End   timelines.Time `json:"end"`
	Agent string         `json:"agent"`
}

type scheduledRequest struct {
	scheduledActivity
	Priority int    `json:"priority"`
	Title    string `json:"title,omitempty"`
}

type generatedActivity struct {
	scheduledActivity
	Kind   resource.SupportKind `json:"kind"`
	Heater string               `json:"heater,omitempty"`
	For    string               `json:"for,omitempty"`
}

type levelRange struct {
	Name    string          `json:"name"`
	Unit    string          `json:"unit"`
	Lowest  resource.Sample `json:"lowest"`
	Highest resource.Sample `json:"highest"`
	Final   float64         `json:"final"`
}

func newScheduleResult(report *explain.Report) scheduleResult {
	p, s := report.Problem, report.Schedule
	r := scheduleResult{Scheduled: []scheduledRequest{}, Failed: report.Failed, Generated: []generatedActivity{}, Levels: []levelRange{}}
	for _, placed := range s.Placed {
		r.Scheduled = append(r.Scheduled, newScheduledRequest(p, placed))
	}
	slices.SortStableFunc(r.Scheduled, func(a, b scheduledRequest) int { return cmp.Compare(a.Start, b.Start) })
	for i, name := range p.SupportNames(s) {
		support := s.Support[i]
		g := generatedActivity{scheduledActivity: scheduledActivity{name, support.Min, support.Max, p.Agents[support.Agent].Name}, Kind: support.Kind}
		if support.Heater != resource.None {
			g.Heater, g.For = p.Heaters[support.Heater].Name, p.Requests[support.For].Name
		}
		r.Generated = append(r.Generated, g)
	}
	byValue := func(a, b resource.Sample) int { return cmp.Compare(a.Value, b.Value) }
	for id, l := range p.Levels {
		course := report.Course(resource.LevelID(id))
		r.Levels = append(r.Levels, levelRange{l.Name, l.Unit, slices.MinFunc(course, byValue), slices.MaxFunc(course, byValue), course[len(course)-1].Value})
	}
	return r
}
