package report

import (
	_ "embed" // for the page
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/journal/asrun"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/htmlpage"
	"github.com/cuff/cuff/tui/timeline"
)

//go:embed page.html
var pageText string

// WriteHTML writes the report as one page, with no script and nothing to fetch.
func WriteHTML(w io.Writer, r *asrun.Report) error {
	text, good := verdict(r)
	var svg strings.Builder
	planned := newChart(r)
	if planned == nil && slices.ContainsFunc(r.Lanes, func(l timelines.Lane) bool { return len(l.Bars) > 0 }) {
		if err := timeline.AsRun(r.Name+": as run", good, r.Lanes, r.Deadline).WriteSVG(&svg); err != nil {
			return err
		}
	}
	all := sheets(r)
	all[1], all[2] = all[2], all[1] // the picture shows the timeline, so the margins come next
	return htmlpage.Write(w, pageText, struct {
		Name, Verdict string
		Good          bool
		Warnings      []string
		Unconfirmed   []string
		Chart         *chart
		Picture       template.HTML // WriteSVG escapes users' text
		Sheets        []sheet
	}{timelines.Printable(r.Name), text, good, r.Warnings, doubts(r), planned, template.HTML(svg.String()), all})
}
