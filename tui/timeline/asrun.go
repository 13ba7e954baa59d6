package timeline

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

// AsRun is the picture of a run that has been flown. deadline may be Inf, and
// good colours the title.
func AsRun(title string, good bool, lanes []timelines.Lane, deadline timelines.Time) *Picture {
	pic := &Picture{chart: New(lanes), title: look.Cut(look.Clean(title), 100), passes: good}
	end := max(pic.chart.end, timelines.Millisecond)
	if deadline.Finite() && deadline <= 2*end {
		pic.view.Deadline, end = &deadline, max(end, deadline)
	}
	pic.view.Range = timelines.Bounds{Max: end}
	return pic
}
