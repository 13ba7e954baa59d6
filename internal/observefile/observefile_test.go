package observefile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
)

// read returns the time that a file gives to drill:end, and its warnings or its error.
func read(t *testing.T, text string) (at timelines.Time, said string) {
	t.Helper()
	plan, _, err := planfile.Parse("plan", []byte("activities: [{name: drill, duration: 1..2h, contingent: true}]"))
	path := filepath.Join(t.TempDir(), "f")
	if err != nil || os.WriteFile(path, []byte(text), 0o600) != nil {
		t.Fatal(err)
	}
	times, warnings, err := Read(plan, []string{path})
	if err != nil {
		return -1, "error " + err.Error()
	}
	return times[plan.Activities[0].End], warnings.Error()
}

func TestHeadersAndColumns(t *testing.T) {
	for _, text := range []string{
		"event,minutes\ndrill:end,30",
		"Event;Time (min)\r\ndrill:end;30\r\n",
		"t_hours\tname\n0.5\tdrill:end",
		"event,timeMs\ndrill:end,1.8e6",
		"event,time [h]\ndrill:end,30m",
		"event,time (hh:mm)\ndrill:end,00:30",
		"event,mm:ss\ndrill:end,30:00",
		"# event,minutes\ndrill:end,30",
		"event,time,note\ndrill:end,1800,checked",
		"event,time,note\ndrill:end,1800,5 turns",
		"event,time,note\ndrill:end,1800",
		"event,time,note 1\ndrill:end,1800,\"bolt #4, then\n\"\"5\"\"\"\n",
		"note;event;min\nslow, stuck;drill:end;30",
		"event;hours;note\ndrill:end;0,5;ok, fine",
		"event\ttime\ndrill:end\t0,50 h",
		"#,event,time\ndrill:end,1800",
		"event,planned time,actual (min),who\ndrill:end,20,30,ev1",
		"sep=;\nRun 3;;\n;;\nevent;minutes;note\n;;\ndrill:end;30;",
		"event,time,note\n,(min),\ndrill:end,30,ok",
		"Sol,Reports,Other\nevent,minutes,note\ndrill:end,30,ok",
		",event,minutes\n,drill:end,30",
		"drill:end\t=\t30m  # seen on video",
		"drill:end: PT30M",
		"```csv\nevent,time\n,-\ndrill:end,１８００\n```",
	} {
		if at, said := read(t, text); at != 30*timelines.Minute || said != "" {
			t.Errorf("%q gives %v, %s", text, at, said)
		}
	}
}

func TestWhatIsUnclearIsSaid(t *testing.T) {
	for text, want := range map[string]string{
		"drill:end,30,checked":                 `:1:14: "checked" is ignored`,
		"event,time (sols)\ndrill:end,3":       `"time (sols)" are read as time since the start`,
		"event,UTC\ndrill:end,14:00:00":        "since the start",
		"event,time,note\ndrill:end,30,5\xb0":  "Windows-1252",
		"drill:end,30,5":                       "has a comma",
		"event;time\ndrill:end;1,800":          "has a comma",
		"event,time\ndrill:end,30,5":           "has a comma",
		"event,start,stop\ndrill:end,1,2":      `could be under "start" or "stop"`,
		"event,time,note\ndril:end,30,checked": `did you mean "drill:end"`,
		"drill:end;30,5\ndrill:end;1.200":      `"1.200" is ambiguous`,
		"event,time\ndrill:end,#DIV/0!":        `"#DIV/0!" is taken for a comment`,
		"```\n{\"drill:end\": 30}\n```":        "Markdown fence",
		"// run 3\n{\n\"drill:end\": 30}":      "a // comment",
		"drill:end:":                           "expected a time",
		"Run 3\ndrill:end,30":                  ":1:1: write EVENT=TIME",
	} {
		if _, said := read(t, text); !strings.Contains(said, want) {
			t.Errorf("%q says %q, want %q", text, said, want)
		}
	}
}

func FuzzTable(f *testing.F) {
	f.Add("Run\nevent;\"time (min)\";note\ndrill:end;30;\"a\nb\" # c\n")
	f.Add("# event,h\n30,drill:end,x\n")
	plan, _, _ := planfile.Parse("plan", []byte("activities: [{name: drill, duration: 1..2h, contingent: true}]"))
	f.Fuzz(func(t *testing.T, text string) {
		r := reader{names: plan.Index()}
		for _, row := range r.table(text) {
			if int(row.name.pos.Line) > strings.Count(text, "\n")+1 || row.name.pos.Line < 1 {
				t.Errorf("a report on line %d", row.name.pos.Line)
			}
		}
	})
}
