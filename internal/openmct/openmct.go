// Package openmct writes a timeline as the JSON that Open MCT's Plan object
// takes: a list of activities under the name of each swimlane.
package openmct

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/cuff/cuff/timelines"
)

// activity is one bar. Its times are milliseconds since 1970.
type activity struct {
	// ID is what Open MCT files an operator's marks under, across all its plans.
	ID        string `json:"id"`
	Name      string `json:"name"`
	Start     int64  `json:"start"`
	End       int64  `json:"end"`
	Type      string `json:"type"`
	Color     string `json:"color"`
	TextColor string `json:"textColor"`
	// Properties shows in the inspector.
	Properties properties `json:"properties"`
}

type properties struct {
	Status string `json:"status"`
	Starts string `json:"starts"`
	Ends   string `json:"ends"`
}

// look is how a bar shows its progress. The suffix tells it without colour.
type look struct{ status, suffix, color string }

var looks = map[timelines.Progress]look{
	timelines.Planned:  {"planned", "", "#1f5fa8"},
	timelines.Underway: {"under way", "", "#8a5a00"},
	timelines.Finished: {"finished", "", "#2b7a3d"},
	timelines.Presumed: {"end not confirmed", " (end not confirmed)", "#666666"},
	timelines.Overrun:  {"overrun", " (overrun)", "#b3261e"},
}

// Write writes a swimlane for each lane, with time zero at start. Where a time
// is known only within a range, the bar takes the latest, so that bars keep
// their order; its properties give the range.
func Write(w io.Writer, lanes []timelines.Lane, start time.Time) error {
	var agents []string
	groups := map[string][]activity{}
	for _, lane := range lanes {
		agent := timelines.Printable(lane.Agent)
		for _, bar := range lane.Bars {
			if groups[agent] == nil {
				agents = append(agents, agent)
			}
			a := newActivity(bar, start)
			a.Type, a.ID = agent, fmt.Sprintf("cuff-%d-%s-%d", start.UnixMilli(), agent, len(groups[agent])+1)
			groups[agent] = append(groups[agent], a)
		}
	}
	// Open MCT shows the swimlanes in the order of the keys, which a map would sort.
	object := []byte("{")
	for i, agent := range agents {
		group, err := json.Marshal(map[string][]activity{agent: groups[agent]})
		if err != nil {
			return err
		}
		if i > 0 {
			object = append(object, ',')
		}
		object = append(object, group[1:len(group)-1]...)
	}
	var out bytes.Buffer
	if err := json.Indent(&out, append(object, "}\n"...), "", "  "); err != nil {
		return err
	}
	_, err := out.WriteTo(w)
	return err
}

func newActivity(bar timelines.Bar, start time.Time) activity {
	look := looks[bar.Progress]
	if bar.Failed {
		look.status, look.suffix = "failed", " (failed)"
	}
	from := latest(bar.Start)
	to := max(from, latest(bar.End))
	milliseconds := func(t timelines.Time) int64 {
		return start.UnixMilli() + int64(t.Round(timelines.Millisecond)/timelines.Millisecond)
	}
	return activity{
		Name: timelines.Printable(bar.Label) + look.suffix, Start: milliseconds(from), End: milliseconds(to),
		Color: look.color, TextColor: "#ffffff",
		Properties: properties{look.status, spell(bar.Start), spell(bar.End)},
	}
}

// latest returns the last finite time of a range, or zero.
func latest(b timelines.Bounds) timelines.Time {
	for _, t := range []timelines.Time{b.Max, b.Min} {
		if t.Finite() {
			return t
		}
	}
	return 0
}

func spell(b timelines.Bounds) string {
	least, most := b.Min.Round(timelines.Millisecond), b.Max.Round(timelines.Millisecond)
	if least == most {
		return fmt.Sprintf("%s after the start", least)
	}
	return fmt.Sprintf("%s to %s after the start", least, most)
}
