package planfile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
)

const (
	digSheet = "name,agent,min,max,after\ndig,ev1,60,120,\nbag,ev1,30,30,dig\nhaul,rover,90,150,dig;bag\n"
	digYAML  = `agents: {ev1: , rover: }
activities:
  - {name: dig, agent: ev1, duration: [60, 120], contingent: true}
  - {name: bag, agent: ev1, duration: 30, after: dig}
  - {name: haul, agent: rover, duration: [90, 150], contingent: true, after: [dig, bag]}
`
)

// wantSheet checks that a sheet gives the same plan as some YAML, with exactly the given warnings.
func wantSheet(t *testing.T, sheet, form string, want ...string) {
	t.Helper()
	p, warnings, err := Parse("f", []byte(sheet))
	if err != nil {
		t.Errorf("%v\nin:\n%.500s", err, sheet)
		return
	}
	var got, expected strings.Builder
	if err := errors.Join(WriteYAML(&got, p), WriteYAML(&expected, mustParse(t, form))); err != nil || got.String() != expected.String() {
		t.Errorf("read:\n%s\nwant:\n%s\nin:\n%.500s", &got, &expected, sheet)
	}
	if !slices.EqualFunc(warnings, want, func(p timelines.Problem, s string) bool { return strings.Contains(p.Error(), s) }) {
		t.Errorf("warnings:\n%v\nwant %q in:\n%.500s", warnings, want, sheet)
	}
}

func TestSheetsAsPeopleSaveThem(t *testing.T) {
	unicodeText := "\xff\xfe"
	for _, unit := range utf16.Encode([]rune(strings.NewReplacer(",", "\t", "\n", "\r\n").Replace(digSheet))) {
		unicodeText += string([]byte{byte(unit), byte(unit >> 8)})
	}
	for _, sheet := range []string{
		digSheet,
		unicodeText,
		"\uFEFF" + strings.ReplaceAll(digSheet, "\n", ",,\r\n,,,\r\n"),
		"name,agent,min,max,after\ndig,ev1,60,120,-\nbag,ev1,30,30,DIG\nhaul,rover,90,150,dig,bag",
		";;;\nTask;Who;Duration (min);Depends on\ndig;ev1;1-2;\nbag;EV1;0,5;dig\nhaul;rover;1,5 to 2,5;dig, bag\n",
		"sep=^\nname^agent^duration^after\ndig^ev1^1..2m\nbag^ev1^PT30S^dig\nhaul^rover^[90, 150]^[dig, bag]\n",
		"PREDECESSORS , \"Max_Minutes\", Assigned to, Min (s), Activity, Notes\n,2,ev1,60,dig,a 3/4\" bit\ndig,30s,ev1,3e1,bag,\"Go\" it is\n\"dig\nbag\",2.5,rover,90,haul,\n",
		"ID,Task Name,Duration (min),Duration (max),Predecessors,Resource Names\n1,dig,1m,2m,,ev1\n2,bag,30,30,1,ev1\n3,haul,90,150,\"1,2\",rover\n",
		"name,agent,Duration [mm:ss],after\ndig,ev1,1:00-2:00,\nbag,ev1,00:00:30,dig\nhaul,rover,01:30 - 02:30,dig;bag\n",
		"name,agent,min,max,after\n,,min,min,\ndig,ev1,1,2,\nbag,ev1,.5,0.5,dig\nhaul,rover,1.5,2.5,dig;bag\n",
		"name,agent,Duration (minutes),,after\n,,Min,Max,\ndig,ev1,1,2,\nbag,ev1,.5,0.5,dig\nhaul,rover,1.5,2.5,dig;bag\n",
		"# Exported: 2030-01-31\n```\n| name | agent | duration | after |\n|---|:---|---|---|\n| dig | ev1 | 60–120 | |\n| bag | ev1 | ３０ | dig |\n| haul | rover | 2m ± 30s | dig, bag |\n```\n",
		"name,agent,min,max,after\ndig,ev1,60,120,\n# The second page\nname,agent,min,max,after\nbag,ev1,30,30,dig\nhaul,rover,90,150,dig\n,,,,bag\n",
	} {
		wantSheet(t, sheet, digYAML)
	}
	wantSheet(t, "Carotte \xe9ne, day 2\nRevision B\n\n"+digSheet, "name: Carotte éne, day 2\n"+digYAML, "Windows-1252")
}

func TestSheetSettings(t *testing.T) {
	form := "name: Dig\ndeadline: 8m\nlinks: [{between: [ev1, rover], delay: [1, 3]}]\n" + digYAML
	for _, sheet := range []string{
		"Dig\nDeadline,8m\nRadio,1s-3s\n\n" + digSheet,
		"Title:,Dig\n,Deadline (min),8\nRadio delay,1,3,seconds\n" + digSheet,
		"Deadline: 8 min\nRadio 1-3\nDig\n" + digSheet,
		digSheet + "\ndeadline,,,480\nradio,,1,3\nPlan:,Dig\n",
		"Dig\nDeadline,8m\n" + digSheet + "between,latency\nall,1-3\n",
		digSheet + "Deadline,8m\nRadio,1s,3s\nPlan: Dig\n",
		"Dig\nTime limit,00:08:00\nLinks\nbetween,delay\nev1; rover,1..3\n\nActivities\n" + digSheet,
	} {
		wantSheet(t, sheet, form)
	}
	wantSheet(t, "name,agent,duration\nradio,a,5\ndeadline,a,6\ntotal,a,7\n",
		"agents: {a: }\nactivities: [{name: radio, duration: 5}, {name: deadline, duration: 6}, {name: total, duration: 7}]")
}

func TestSheetColumns(t *testing.T) {
	wantSheet(t, `Capacities,crew: 2
name,description,agent,reaction,duration,contingent,report delay,step 1,step 2,warning,claims,not before,due,drive
dig,"Dig, deep",ev1,2s,10s-20s,,1-2,"!NEVER bolt #4; ever
Caution: sharp",[A] then [B],Hot,"shovel, crew: 2",5s,1m,
,,,,,,,Radio: on,,,,,,
,,,,,,,# 2,,,,,,
go,,rover,,10-20,no,,,,,,,,"[[6, -1]]"
`, `agents: {ev1: {kind: human, reaction: 2}, rover: }
capacities: {crew: 2}
activities:
  - {name: dig, title: "Dig, deep", agent: ev1, duration: [10, 20], contingent: true, delay: [1, 2], claims: [shovel, {crew: 2}],
     steps: [{warning: Hot}, "!NEVER bolt #4; ever", {caution: sharp}, "[A] then [B]", "Radio: on", "# 2"]}
  - {name: go, agent: rover, duration: [10, 20], drive: [[6, -1]]}
constraints: [{from: start, to: "dig:start", min: 5}, {from: start, to: "dig:end", max: 1m}]
`)
	wantSheet(t, "task,minutes,after\n\"cut, drill\",1,\nlog,2,\nstow,3,\"cut, drill; log\"\n",
		`activities: [{name: "cut, drill", duration: 1m}, {name: log, duration: 2m}, {name: stow, duration: 3m, after: ["cut, drill", log]}]`)
}

func TestSheetWarnings(t *testing.T) {
	const one, head = "agents: {a: }\nactivities: [{name: x, duration: 5}]", "name,agent,min,max"
	for sheet, want := range map[string]string{
		head + ",colour\nx,a,5,5,red\n":        `f:1:5: row 1, column E: the column "colour" is not read`,
		head + ",Start\nx,a,5,5,09:00\n":       "cuff works out the times",
		head + ",\nx,a,5,5,hot\n":              `f:2:5: row 2, column E: "hot" is not read`,
		head + "\nx,a,5,\n":                    "row 2, column C (min): the row has no max",
		head + "\nx,a,5,5\nTotal,,5,5\n":       "row 3, column A (name): the row is taken for a total",
		head + "\nx,a,5,5\n# y,a,1,2\n":        "taken for a comment",
		"Start,09:00\n" + head + "\nx,a,5,5\n": "are not times of day",
		head + "\nPhase one\nx,a,5,5\n":        "taken for a heading",
		"y,a,1,2\n" + head + "\nx,a,5,5\n":     "row 1, column A: the row is not read",
		"Radio,1s\n" + head + "\nx,a,5,5\n":    "the plan has only one",
		"Deadline,\n" + head + "\nx,a,5,5\n":   "has no value",
	} {
		wantSheet(t, sheet, one, want)
	}
	wantSheet(t, "name,min,max\nx,5,10m\n", "activities: [{name: x, duration: [5s, 10m], contingent: true}]", "row 2, column B (min): 5 has no unit")
	wantSheet(t, "name,duration\ndeadline,5\n", "activities: [{name: deadline, duration: 5}]", "is taken for an activity")
	wantSheet(t, "name;duration\nx;1.500\n", "activities: [{name: x, duration: 1.5}]", "not for thousands")
	wantSheet(t, "name,agent,duration\nx,rover,5\ny,rovr,5\n",
		"agents: {rover: , rovr: }\nactivities: [{name: x, agent: rover, duration: 5}, {name: y, agent: rovr, duration: 5}]", `"rovr" is taken for another agent than "rover"`)
}

func TestSheetProblems(t *testing.T) {
	const head = "name,agent,min,max,after\n"
	for sheet, want := range map[string]string{
		head + "x,a,soon,5\n":                                   `f:2:3: row 2, column C (min): "soon" is not a time`,
		head + "x,a,1,#REF!\n":                                  `row 2, column D (max): "#REF!" is not a time`,
		head + "x,a,9,5\n":                                      "row 2, column C (min): min 9s is above max 5s",
		head + "x,a,,\n":                                        "row 2, column C (min): the activity needs a duration",
		head + ",a,1,2\n":                                       "row 2, column A (name): the activity needs a name",
		head + "x,a,1,inf\n":                                    "row 2, column C (min): a contingent duration needs a finite max",
		head + "x,a,1,\"1,200\"\n":                              "is ambiguous",
		head + "x,a,01:30,01:30:00\n":                           "is ambiguous",
		head + "drill,a,1,2\n\ny,a,1,2,dril\n":                  `f:4:5: row 4, column E (after): unknown activity "dril"; did you mean "drill"?`,
		head + "x,a,1,2\nx,a,1,2\n":                             `row 3, column A (name): activity "x" is already declared in row 2`,
		head + "x,a,1,2\ny,b,1,2\nz,,1,2\n":                     "row 4, column B (agent): the activity needs an agent",
		head + "x,a & b,1,2\n":                                  "seems to be several agents",
		head + "x,\"a,1,2\ny,a,1,2\n":                           "f:2:2: row 2, column B: the quote that opens this cell is never closed",
		head + "x,\"a,1,2\ny,\"a\",1,2\n":                       "never closed",
		head:                                                    "no activities below it",
		"name,steps,duration\nx,\"a\nb\",1\ny,,z\n":             "f:3:3: row 3, column C",
		"name,min,max\nx,1,2,5\n":                               "row 2, column D: the row has more cells than the header",
		"name,duration\nx,\"5,10\"\n":                           "has a comma",
		"name,minutes\nx,2 000\n":                               "is not a time",
		"name;minutes\nx;2.000\ny;1,5\n":                        "ambiguous beside decimals with commas",
		"name,agent,after\nx,a,\n":                              "no column for how long",
		"agent,duration\na,5\n":                                 "no column for the activities' names",
		"name,duration,predecesors\nx,1,y\n":                    `row 1, column C: unknown column "predecesors"; did you mean "predecessors"?`,
		"name,duration,length\nx,1,2\n":                         `"length" says the same as column B`,
		"name,duration (sols)\nx,1\n":                           `"sols" is not a unit of time`,
		"name,min,duration,max\nx,1,9,5\n":                      "does not lie between",
		"name,duration,radio\nx,1,2\n":                          "the radio is the whole plan's",
		"name,duration,drive\nx,1,north\n":                      "expected lists of numbers",
		"Deadline,90\nname,duration (min)\nx,1\n":               `row 1, column B: 90 has no unit, and the column "duration (min)" is not in seconds`,
		"Dedline,90\nname,duration\nx,1\n":                      `did you mean "deadline"?`,
		"Deadline,1,5\nname,duration\nx,1\n":                    "one value too many",
		"Deadline,1\nDeadline,2\nname,duration\nx,1\n":          "already given in row 1",
		"Format,2\nname,duration\nx,1\n":                        "reads only format 1",
		"name,agent,kind,max,min\nx,a,human,1,1\ny,a,arm,1,1\n": `the kind of "a" is already given as "human" in row 2`,
		"name,duration,steps\nx,1," + strings.Repeat("[", 200) + strings.Repeat("]", 200): "nesting is past the limit",
		"name,duration\nx,1" + strings.Repeat(",", 20_000):                                "16384 columns",
	} {
		wantProblems(t, sheet, want)
	}
	for text, want := range map[string]string{"a,b\n1,2\n": "needs a header such as", "Task,Who,Start\nx,a,9:00\n": "no column for how long"} {
		if _, _, err := Parse("f.CSV", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func TestOtherFormatsAreNotTakenForSheets(t *testing.T) {
	for _, text := range []string{
		"# name,agent,min,max\nactivities: [{name: x, duration: 1}]\n",
		"name: |\n  name,agent,duration\n  y,a,1\nactivities: [{name: x, duration: 1}]\n",
		"; name; duration\n" + program("x", ""),
	} {
		p, _, err := Parse("f.csv", []byte(text))
		if err != nil && strings.Contains(err.Error(), "row") || err == nil && p.Activities[0].Name != "x" {
			t.Errorf("%v in:\n%s", err, text)
		}
	}
}

// runs matches a cell that a spreadsheet would run, even one that splits the file at semicolons.
var runs = regexp.MustCompile(`(^|[;\n])[\s"]*[-=+@]`)

func sheetRoundTrip(t *testing.T, p *timelines.Plan) {
	t.Helper()
	var out strings.Builder
	if err := WriteCSV(&out, p); err != nil {
		t.Fatalf("%v\nfor:\n%s", err, strings.Join(facts(p), "\n"))
	}
	if want, got := facts(p), facts(mustParse(t, out.String())); !slices.Equal(want, got) {
		t.Fatalf("wrote:\n%s\nread:\n%s\nwant:\n%s", &out, strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
	rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(out.String(), "\uFEFF"))).ReadAll()
	if err != nil || slices.ContainsFunc(slices.Concat(rows...), runs.MatchString) {
		t.Fatalf("a formula, or %v, in:\n%s", err, &out)
	}
}

func TestEveryExampleSurvivesASheet(t *testing.T) {
	for _, e := range examples.All() {
		if e.Kind == examples.Plan {
			sheetRoundTrip(t, mustParse(t, string(e.Text)))
		}
	}
}

// TestAwkwardTextSurvivesASheet puts words that mean something in a sheet wherever a plan has text.
func TestAwkwardTextSurvivesASheet(t *testing.T) {
	words := []string{
		"=1+1", "+a", "-", "@b", "'=c", "d;=e", "f, g", "none", "Total", "radio", "Deadline: 5m", "deadline:", "name", "agent", "event", "kind", "from", "to",
		"min", "s", "# h", "Agents", "---", `["i"]`, "[j]", `{"k": 1}`, `"l"`, "m\nn", "o\tp", "é", "\x1b[2J", "WARNING: q", "r: 2", "12", "all", "(defpackage x)", "sep=;",
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		var w []any
		for _, i := range random.Perm(len(words))[:9] {
			w = append(w, strconv.Quote(words[i]))
		}
		team := fmt.Sprintf(`name: %[1]s
agents: {%[2]s: {kind: human}, %[3]s: }
links: [{between: [%[2]s, %[3]s], delay: [1, inf]}]
capacities: {%[9]s: 2}
activities:
  - {name: %[4]s, agent: %[2]s, title: %[5]s, duration: [1, 2], steps: [%[6]s, {warning: %[7]s}], claims: [{%[9]s: 2}]}
  - {name: %[5]s, agent: %[3]s, title: " x ", duration: 3, contingent: true, after: [%[4]s], steps: [%[1]s]}
events: [{name: %[6]s, aliases: [%[7]s]}, %[8]s]
constraints: [{from: %[6]s, to: %[8]s, min: -inf, max: -1}, {from: %[8]s, to: %[6]s}]
`, w...)
		sheetRoundTrip(t, mustParse(t, team))
		sheetRoundTrip(t, mustParse(t, fmt.Sprintf("activities: [{name: %s, duration: 1}]\nevents: [%s, %s]", w[:3]...)))
	}
}

func FuzzSheet(f *testing.F) {
	example, _ := examples.Find("antenna")
	fuzz(f, digSheet, string(example.Text), "Deadline (h);1,5\nid;task;minutes;after\n1;a;1-2\n2;\"b\";3;1\n\nevent;aliases\ne;[\"f\"]\nfrom;to;max\ne;a:end;'-1s\n")
}

func BenchmarkSheet(b *testing.B) {
	var text strings.Builder
	if err := WriteCSV(&text, mustParse(b, longYAML(10_000))); err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		mustParse(b, text.String())
	}
}
