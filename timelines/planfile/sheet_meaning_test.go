package planfile

import (
	"strings"
	"testing"
)

func TestSheetUnitsOutsideTheHeading(t *testing.T) {
	const form, table = "activities: [{name: x, duration: [5m, 10m], contingent: true}]", "name,min,max\nx,5,10\n"
	for _, sheet := range []string{
		"All times in minutes\n" + table,
		"Note: durations are in mins.\n\n" + table,
		"# times in min\n" + table,
		"Units:,minutes\n" + table,
		",Duration (min),\n" + table,
		table + "\n(All durations in minutes)\n",
		"name,min,max,Unit\nx,5,10,min\n",
		"name,duration,Time units\nx,5-10,Minutes\n",
		"Times in hours\nname,min (s),max (s)\nx,300,600\n",
	} {
		wantSheet(t, sheet, form)
	}
	wantSheet(t, "name,duration,unit\nx,5,min\ny,2,hours\nz,3s,\n", "activities: [{name: x, duration: 5m}, {name: y, duration: 2h}, {name: z, duration: 3}]")
	wantSheet(t, "name,duration,unit\nx,5,Pump 2\n", "activities: [{name: x, duration: 5}]", `"unit" is not read`)
	wantSheet(t, "Day 2 (minutes)\nname,duration\nx,5\ny,6\n", "name: Day 2 (minutes)\nactivities: [{name: x, duration: 5}, {name: y, duration: 6}]",
		`row 3, column B (duration): 5 and the other bare numbers are read as seconds, though row 1 says "minutes"`)
	wantSheet(t, "Day 2 (minutes)\nname,duration\nx,5m\n", "name: Day 2 (minutes)\nactivities: [{name: x, duration: 5m}]")
	wantSheet(t, "name,Duration (mm:ss)\nx,30:15:00\ny,0:30:00\nz,1:10:05\n",
		"activities: [{name: x, duration: 30h15m}, {name: y, duration: 30m}, {name: z, duration: 1h10m5s}]", "the cell holds 30h15m")
}

func TestSheetNotices(t *testing.T) {
	const head = "agents: {a: {kind: human}}\nactivities: [{name: x, duration: 5, steps: "
	for cell, steps := range map[string]string{
		"WARNING:\nDo not touch\nOpen": "[{warning: Do not touch}, Open]",
		"Open\n\nCAUTION\n\nSharp":     "[Open, {caution: Sharp}]",
		"⚠️ WARNING: hot":              "[{warning: hot}]",
		"**Caution:** sharp":           "[{caution: sharp}]",
		"DANGER: live":                 `[{warning: "DANGER: live"}]`,
		"Warning light is off":         "[Warning light is off]",
	} {
		wantSheet(t, "name,agent,duration,steps\nx,a,5,\""+cell+"\"\n", head+steps+"}]")
	}
	wantSheet(t, "name,agent,duration,steps\nx,a,5,WARNING\n,,,Hot\n", head+"[WARNING, Hot]}]", "marks no step")
	wantSheet(t, "name,duration,notes\nx,5,\"See Ann\nCaution: hot\"\n", "activities: [{name: x, duration: 5}]", "row 2, column C (notes): the crew will not see this caution")

	form := head + `[WARNING, Hot, "DANGER: live", {warning: "DANGER: live"}]}, {name: y, after: x, duration: 5, steps: [{warning: "**hot**"}, {caution: Caution}]}]`
	var written strings.Builder
	if err := WriteCSV(&written, mustParse(t, form)); err != nil {
		t.Fatal(err)
	}
	wantSheet(t, written.String(), form)
}

func TestSheetRowNumbers(t *testing.T) {
	const form = "activities: [{name: x, duration: 5m}, {name: y, duration: 6m, after: x}]"
	for _, sheet := range []string{
		"Step,Activity,Minutes,After\n1,x,5,\n2,y,6,1\n",
		"Step #,Task,Est. duration (min),Predecessors\n1.1,x,5,\n1.2,y,6,1.1\n",
		"Step,Task,Minutes,After\n1,x,5,\n1,y,6,x\n",
		"ID,Task Name,Minutes,Predecessors\n1,x,5,\n2,y,6,1FS\n",
	} {
		wantSheet(t, sheet, form)
	}
	wantSheet(t, "name,agent,duration,step\nx,a,5,Open\n", "agents: {a: {kind: human}}\nactivities: [{name: x, duration: 5, steps: [Open]}]")
}

func TestSheetRefusesWhatItWouldMisread(t *testing.T) {
	for sheet, want := range map[string]string{
		"name,Min,Sec\nx,5,30\n":                                       "could be minutes or a minimum",
		"name,duration,unit\nx,5,min\ny,6,\n":                          "row 3, column B (duration): 6 has no unit",
		"name,duration,unit\nx,5,min\ny,6,sols\n":                      `"sols" is not a unit of time`,
		"name,duration (h),unit\nx,5,min\n":                            "give the unit in one place",
		"Times in minutes\nDeadline,30\nname,duration\nx,5\n":          "30 has no unit",
		"Times in minutes\nname,duration\nx,5\nTimes in hours\n":       "another unit is given in row 1",
		"id,name,duration,after\n1,x,5,\n2,y,5,1FS+2 days\n":           "has a lag",
		"id,name,duration,after\n1,x,5,\n2,y,5,1SS\n":                  "table of constraints",
		"activities: [{name: x, duration: 5, title: Cut, then drill}]": "a comma ends a value within braces",
	} {
		if _, _, err := Parse("f", []byte(sheet)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q in:\n%s", err, want, sheet)
		}
	}
}
