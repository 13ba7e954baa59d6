package planfile

import (
	"fmt"
	"strings"
	"testing"
)

func TestASheetWithStartsAndEnds(t *testing.T) {
	const form = `agents: {ev1: , rover: }
activities:
  - {name: dig, agent: ev1, duration: 30m}
  - {name: haul, agent: rover, duration: 1h}
  - {name: bag, agent: ev1, duration: 15m, after: dig}
constraints:
  - {from: start, to: "haul:start", min: 10m}
  - {from: start, to: "bag:start", min: 45m}
`
	sheet := func(header, times string) string {
		cells := strings.Split(times, "|")
		return fmt.Sprintf("Task,Who,%s\ndig,ev1,%s\nhaul,rover,%s\nbag,ev1,%s\n", header, cells[0], cells[1], cells[2])
	}
	for times, header := range map[string]string{
		"9:00,9:30|9:10,10:10|9:45,10:00":                     "Start,End",
		"0900,0930|0910,1010|0945,1000":                       "Begin,Finish",
		"11:30 AM,12 PM|11:40am,12:40 p.m.|12:15 PM,12:30 PM": "Start Time,End Time",
		"23:30:00,24:00:00|23:40:00,24:40:00|24:15,24:30":     "Start (UTC),Stop (UTC)",
		"0,30|10,70|45,60":                                    "Start (min),End (min)",
		"0,30m|10m,1h10m|45m,1h":                              "start,end",
		"0:00,30:00|10:00,70:00|45:00,60:00":                  "Start (mm:ss),End (mm:ss)",
		"2030-01-31 23:30,2030-02-01 00:00|2030-01-31T23:40:00Z,2030-02-01T01:40:00+01:00|2030-02-01 00:15:00,2030-02-01T00:30": "Start,End",
	} {
		wantSheet(t, sheet(header, times), form)
	}
	wantSheet(t, sheet("Start,End", "0:00,0:30|0:10,1:10|0:45,1:00"), form, "0:00 is read as hours and minutes")
	wantSheet(t, sheet("Start,End", "1000,1030|1010,1110|1045,1100"), form, "1000 is read as a time of day")
	wantSheet(t, sheet("Start,End", "2030/1/31 9:00,31.01.2030 09:30|31 Jan 2030 9:10 AM,31-Jan-2030 10:10|2030-01-31 09:45,2030-01-31 10:00"), form)
	wantSheet(t, "name,start,end\ndig,0.375,0.625\n", "{activities: [{name: dig, duration: 0.25}], constraints: [{from: start, to: 'dig:start', min: 0.375}]}", "count of days")
	wantSheet(t, "Deadline,17:00:00\n"+sheet("Start,End", "9:00,9:30|9:10,10:10|9:45,10:00"), "deadline: 17h\n"+form, "is no time of day")

	for times, want := range map[string]string{
		"23:30,0:10|9:10,10:10|9:45,10:00":         "row 2, column D (End): the activity ends before it starts",
		"9:00,|9:10,10:10|9:45,10:00":              "needs its end time",
		"9:00,9:30|10m,20m|9:45,10:00":             "the start in row 2 is a clock time",
		"1/2/2030 9:00,9:30|9:10,10:10|9:45,10:00": "is not a date that cuff can be sure of",
		"9:00,soon|9:10,10:10|9:45,10:00":          `"soon" is not a time`,
	} {
		if _, _, err := Parse("f", []byte(sheet("Start,End", times))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", times, err, want)
		}
	}
}
