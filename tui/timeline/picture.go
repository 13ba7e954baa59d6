package timeline

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/diagnose"
	"github.com/cuff/cuff/tui/internal/look"
)

// namedEvents is how many bare events may each have a lane of their own.
const namedEvents = 40

// Picture is a whole plan as it stands before it flies.
type Picture struct {
	chart   *Chart
	view    View
	title   string
	passes  bool
	summary []string
}

// Title names a plan and its verdict, and shouts a refusal.
func Title(p *timelines.Plan, verdict check.Verdict) string {
	name, word := p.Name, string(verdict)
	if name == "" {
		name = p.File
	}
	if verdict != check.Controllable {
		word = strings.ToUpper(word)
	}
	return look.Cut(look.Clean(name), 80) + ": " + word
}

// NewPicture lays out a valid plan, whatever its verdict. Both come from split.Order.
func NewPicture(p *timelines.Plan, verdict check.Verdict) *Picture {
	board := mission.NewPlanBoard(p)
	lanes, bare := planLanes(p, board)
	pic := &Picture{chart: New(append(lanes, bare...)), title: Title(p, verdict), passes: verdict == check.Controllable}
	end := pic.chart.end
	if len(bare) > 0 {
		end += end / 5 // room for the label of the last instant
	}
	deadline, _ := board.Deadline()
	if deadline.Finite() {
		pic.view.Deadline = &deadline
		if deadline <= end+end/2 {
			end = max(end, deadline)
		}
	}
	pic.view.Range = timelines.Bounds{Max: end}
	pic.summarise(p, board)
	return pic
}

// Lanes returns what a picture of a valid plan shows.
func Lanes(p *timelines.Plan) []timelines.Lane {
	lanes, bare := planLanes(p, mission.NewPlanBoard(p))
	return append(lanes, bare...)
}

// planLanes returns the lanes of the activities, and those of the other events.
func planLanes(p *timelines.Plan, board *mission.Board) (lanes, bare []timelines.Lane) {
	if bare = bareLanes(p, board); len(p.Activities) == 0 && len(bare) > 0 {
		return nil, bare
	}
	return board.Lanes(0), bare
}

func (pic *Picture) summarise(p *timelines.Plan, board *mission.Board) {
	var finish timelines.Bounds
	for e := range p.Events {
		span := board.Span(timelines.EventID(e))
		finish = timelines.Bounds{Min: max(finish.Min, span.Min), Max: max(finish.Max, span.Max)}
	}
	if pic.passes {
		if f, err := diagnose.FinishOf(p); err == nil {
			finish = timelines.Bounds{Min: f.Earliest, Max: f.Worst}
		}
	}
	line := "Ends at " + spell(finish) + "."
	if deadline := pic.view.Deadline; deadline != nil {
		line += " Deadline " + deadline.String() + "."
	}
	if pic.summary = []string{line}; !pic.passes {
		pic.summary = append(pic.summary, "This is a sketch, not a safe schedule; 'cuff check' says why.")
		return
	}
	for _, turns := range diagnose.ListTurns(p) {
		pic.summary = append(pic.summary, look.Clean(turns.Text))
	}
}

func spell(b timelines.Bounds) string {
	if b.Min == b.Max {
		return b.Min.String()
	}
	return b.Min.String() + " to " + b.Max.String()
}

// bareLanes shows the events that belong to no activity: a contingent one as a
// bar from its cause, and any other as an instant.
func bareLanes(p *timelines.Plan, board *mission.Board) (lanes []timelines.Lane) {
	shown := make([]bool, len(p.Events))
	shown[timelines.Start] = true
	for _, a := range p.Activities {
		shown[a.Start], shown[a.End] = true, true
	}
	var bars []timelines.Bar
	for e, cause := range p.Causes() {
		if shown[e] || p.Events[e].Hidden {
			continue
		}
		span := board.Span(timelines.EventID(e))
		bar := timelines.Bar{Label: p.Events[e].Name, Start: span, End: span}
		if cause != timelines.NoConstraint {
			bar.Start = board.Span(p.Constraints[cause].From)
		}
		bars = append(bars, bar)
	}
	if len(bars) > namedEvents {
		return []timelines.Lane{{Agent: "events", Bars: bars}}
	}
	slices.SortStableFunc(bars, bySlot)
	for _, bar := range bars {
		name := bar.Label
		bar.Label = spell(bar.End)
		lanes = append(lanes, timelines.Lane{Agent: name, Bars: []timelines.Bar{bar}})
	}
	return lanes
}

// Print writes the picture as Chart.Print does, with a title and a legend.
func (pic *Picture) Print(w io.Writer, width int) error {
	theme, view := look.For(w), pic.view
	style := theme.Good
	if !pic.passes {
		style = theme.Bad
	}
	fmt.Fprintf(w, "%s\n\n", style.Render(pic.title))
	view.Width = width
	if err := pic.chart.Print(w, view); err != nil {
		return err
	}
	legend := theme.Faint.Render("○ activity or event  █ sure to be under way  ░ may be  ◆ deadline")
	_, err := fmt.Fprintf(w, "\n%s\n%s\n", legend, strings.Join(pic.summary, "\n"))
	return err
}
