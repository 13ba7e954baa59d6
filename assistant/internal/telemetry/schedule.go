package telemetry

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/timelines"
)

// SchedulePanel is shown by a run of requests.
const SchedulePanel = "schedule"

// SupportLane holds the wake-ups, shutdowns and heating that requests need.
const SupportLane = "support"

// These keep a Schedule within what panels may hold. longestText is in characters.
const (
	maxBars     = 400
	maxListed   = 32
	longestText = 100
)

// Schedule is the SchedulePanel. The scheduler may change all of it at any time, so a console is sent it whole.
type Schedule struct {
	// Bars are those nearest the present, in order of their lanes.
	Bars    []Bar          `json:"bars"`
	Finish  timelines.Time `json:"finish"`
	Horizon timelines.Time `json:"horizon"`
	// Running has the ends of the requests under way.
	Running []End `json:"running,omitempty"`
	// Broken words what failed or went wrong.
	Broken []string `json:"broken,omitempty"`
}

// Bar is a request, or what the scheduler added for one.
type Bar struct {
	Lane     string             `json:"lane"`
	Label    string             `json:"label"`
	Start    timelines.Time     `json:"start"`
	End      timelines.Time     `json:"end"`
	Progress timelines.Progress `json:"progress"`
	Failed   bool               `json:"failed,omitempty"`
}

// End is the event that ends a request, and when it may come.
type End struct {
	Event  string           `json:"event"`
	Label  string           `json:"label"`
	Window timelines.Bounds `json:"window"`
}

// ScheduleOf returns the panel for a status.
func ScheduleOf(s status.Status) Schedule {
	panel := Schedule{Finish: s.Finish, Horizon: s.Deadline, Broken: Abridge(s.Broken)}
	for _, a := range s.Awaiting[:min(len(s.Awaiting), maxListed)] {
		panel.Running = append(panel.Running, End{a.Event, status.Shorten(a.Action, longestText), a.Window})
	}
	place := map[string]int{}
	for i, lane := range s.Lanes {
		name := status.Shorten(lane.Agent, longestText)
		place[name] = cmp.Or(place[name], i+1)
		for _, b := range lane.Bars {
			panel.Bars = append(panel.Bars, Bar{name, status.Shorten(b.Label, longestText), b.Start.Min, b.End.Max, b.Progress, b.Failed})
		}
	}
	distance := func(b Bar) timelines.Time { return max(0, b.Start-s.Now, s.Now-b.End) }
	slices.SortStableFunc(panel.Bars, func(a, b Bar) int { return cmp.Compare(distance(a), distance(b)) })
	panel.Bars = panel.Bars[:min(len(panel.Bars), maxBars)]
	slices.SortStableFunc(panel.Bars, func(a, b Bar) int {
		return cmp.Or(cmp.Compare(place[a.Lane], place[b.Lane]), cmp.Compare(a.Start, b.Start))
	})
	return panel
}

// Abridge cuts a list of sentences down to what a panel may hold.
func Abridge(lines []string) []string {
	lines = slices.Clone(lines[:min(len(lines), maxListed)])
	for i, line := range lines {
		lines[i] = status.Shorten(line, 2*longestText)
	}
	return lines
}
