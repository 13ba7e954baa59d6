package openmct

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/cuff/cuff/timelines"
)

func TestWrite(t *testing.T) {
	span := func(least, most float64) timelines.Bounds {
		return timelines.Bounds{Min: timelines.Seconds(least), Max: timelines.Seconds(most)}
	}
	var out strings.Builder
	err := Write(&out, []timelines.Lane{
		{Agent: "rover", Bars: []timelines.Bar{{Label: "drive\x1b", Start: span(1, 2), End: span(5, 9.5)}}},
		{Agent: "idle"},
		{Agent: "arm", Bars: []timelines.Bar{{Label: "stow", Start: span(3, 3), End: timelines.Bounds{Max: timelines.Inf}, Progress: timelines.Presumed}}},
		{Agent: "rover", Bars: []timelines.Bar{{Label: "marker", Start: span(4, 4), End: span(4, 4)}}},
	}, time.UnixMilli(1_000_000))
	var got map[string][]activity
	if err != nil || json.Unmarshal([]byte(out.String()), &got) != nil || len(got) != 2 || len(got["rover"]) != 2 {
		t.Fatalf("%v in:\n%s", err, &out)
	}
	if strings.Index(out.String(), `"rover"`) > strings.Index(out.String(), `"arm"`) {
		t.Error("the swimlanes are out of order")
	}
	drive, stow := got["rover"][0], got["arm"][0]
	if drive.Name != `drive\x1b` || drive.Type != "rover" || drive.Start != 1_002_000 || drive.End != 1_009_500 ||
		drive.Properties.Ends != "5s to 9.5s after the start" || drive.ID == got["rover"][1].ID {
		t.Errorf("drive is %+v", drive)
	}
	if stow.Name != "stow (end not confirmed)" || stow.End != stow.Start {
		t.Errorf("stow is %+v", stow)
	}
}
