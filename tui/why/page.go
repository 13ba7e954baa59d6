package why

import (
	_ "embed" // for the page
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines/explain"
	"github.com/cuff/cuff/tui/internal/htmlpage"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/stage"
	"github.com/cuff/cuff/tui/timeline"
)

//go:embed page.html
var pageText string

// mostPlotted is the most steps for which each has the plots as they then stood.
const mostPlotted = 60

// text is users' text, made printable. The template escapes it.
type text string

func (t text) String() string { return look.Clean(string(t)) }

type page struct {
	Title    text
	Remarks  []text
	Sections []section
	Schedule template.HTML
	Steps    []section
}

// section is an account with its pictures.
type section struct {
	Name, Verdict text
	Good          bool
	Lines         [][2]text
	Pictures      template.HTML
}

func newSection(a explain.Account) section {
	s := section{Name: text(a.Name), Verdict: text(a.Verdict), Good: a.Good}
	for _, line := range a.Lines {
		s.Lines = append(s.Lines, [2]text{text(line.Lead), text(line.Text)})
	}
	return s
}

// WriteHTML writes the answer as one page, with no script and nothing to fetch.
func WriteHTML(w io.Writer, a Answer) error {
	p := page{Title: text(a.Title)}
	for _, remark := range a.Remarks {
		p.Remarks = append(p.Remarks, text(remark))
	}
	for _, account := range a.Accounts {
		p.Sections = append(p.Sections, newSection(account))
	}
	if a.Report != nil {
		p.illustrate(a.Report)
	}
	return htmlpage.Write(w, pageText, p)
}

// illustrate goes through the scheduling, and draws each step and the result.
func (p *page) illustrate(r *explain.Report) {
	s, order := stage.New(r), r.Order()
	for i, id := range order {
		step := newSection(r.Account(id))
		bands, verdict := s.Seek(i).Intervals(id)
		step.Pictures = draw(r, fmt.Sprintf("Valid starts at step %d: %s", i+1, verdict), bands, nil)
		if j := slices.IndexFunc(p.Sections, func(o section) bool { return o.Name == step.Name }); j >= 0 {
			p.Sections[j].Pictures = step.Pictures
		}
		if len(order) <= mostPlotted {
			gauges := s.Seek(i + 1).Gauges()
			step.Pictures += draw(r, "After this step", append([]timeline.Band{s.Request(id)}, s.Support()...), gauges[:min(len(gauges), 2)])
		}
		p.Steps = append(p.Steps, step)
	}
	s.Seek(len(order))
	var bands []timeline.Band
	for _, id := range stage.Requests(r) {
		bands = append(bands, s.Request(id))
	}
	p.Schedule = draw(r, "Requests, over their windows", append(bands, s.Support()...), nil)
	if gauges := s.Gauges(); len(gauges) > 0 {
		p.Schedule += draw(r, "Resources: point at a plot for its users", nil, gauges)
	}
}

func draw(r *explain.Report, title string, bands []timeline.Band, gauges []stage.Gauge) template.HTML {
	figure := timeline.Figure{Title: look.Clean(title), End: r.Problem.Horizon, Bands: bands}
	for _, g := range gauges {
		figure.Plots = append(figure.Plots, g.Plot)
	}
	var svg strings.Builder
	_ = figure.WriteSVG(&svg)          // a Builder cannot fail
	return template.HTML(svg.String()) // WriteSVG escapes users' text
}
