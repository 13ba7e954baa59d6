package report_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/journal/asrun"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/tui/report"
)

const reachIn = `
agents: {arm: {kind: robot}, rover: {kind: robot}}
links: [{between: [arm, rover], delay: [1, 2]}]
activities:
  - {name: drill, agent: rover, duration: [20, 60], contingent: true}
  - {name: reach, agent: arm, duration: [5, 10], contingent: true, after: drill}`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type line struct {
	kind              journal.Kind
	at                float64
	event, word, text string
}

func recorded(t *testing.T, part int, lines ...line) *journal.Reader {
	plan, _, err := planfile.Parse("plan.yaml", []byte(reachIn))
	m, dir := must(mission.New(must(plan, err))), t.TempDir()
	j := must(journal.Open(dir, journal.Identity{Mission: m, Part: part, Agent: plan.Agents[part].Name, Speed: 1}))
	entries := []journal.Entry{{Kind: journal.Row, Word: "executed"}}
	for _, l := range lines {
		e, _ := m.Parts[part].Program.Plan().Index().Lookup(l.event)
		at := timelines.Seconds(l.at)
		entries = append(entries, journal.Entry{Kind: l.kind, At: at, Event: max(e, 0), Word: l.word, Text: l.text, Known: timelines.Exactly(at)})
	}
	must(0, errors.Join(j.SetStart(time.Unix(1000, 0)), j.Jot(entries...), j.Close()))
	r := must(journal.Read(must(journal.Find(dir))[0]))
	t.Cleanup(func() { r.Close() })
	return r
}

func TestAnArmThatWentAnyway(t *testing.T) {
	hold := news.News{Order: &news.Order{Kind: news.Hold, By: "console", Issued: 80 * timelines.Second}}
	arm := recorded(t, 0,
		line{journal.Hold, 62, "reach:start", "", "rover: drill is overdue"},
		line{journal.Alarm, 62, "", "", "rover is late"},
		line{journal.Input, 70, "reach:start", "override", ""},
		line{journal.Row, 70, "drill:end", "assumed", ""},
		line{journal.Row, 70, "reach:start", "executed", journal.Unconfirmed},
		line{journal.Row, 76, "reach:end", "observed", ""},
		line{journal.Order, 80, "", "arm", hold.Name()},
		line{journal.Input, 80, "", "hold", ""})
	rover := recorded(t, 1, line{journal.Row, 0, "drill:start", "executed", ""}, line{journal.Row, 120, "drill:end", "observed", ""})

	check := func(journals []*journal.Reader, broken int, want ...string) {
		t.Helper()
		r := must(asrun.Join(journals))
		var out strings.Builder
		must(0, errors.Join(report.WriteTable(&out, r), report.WriteCSV(&out, r), report.WriteHTML(&out, r)))
		text := strings.Join(strings.Fields(out.String()), " ")
		for _, words := range want {
			if !strings.Contains(text, words) {
				t.Errorf("no %q in\n%s", words, out.String())
			}
		}
		if r.Broken != broken || len(r.Unconfirmed) != 1-broken || strings.Contains(text, "verdict good") {
			t.Errorf("%d broken, and not confirmed: %v", r.Broken, r.Unconfirmed)
		}
	}
	check([]*journal.Reader{arm}, 0, "1 NOT CONFIRMED", "executed, UNCONFIRMED", "Not confirmed: the start of reach after the end of drill",
		"01:02.0 01:10.0 arm start of reach rover: drill is overdue WENT ANYWAY", "01:20.0 ? arm all starts by order of console", "01:20.0 hold all console arm rover", "override,arm")
	check([]*journal.Reader{arm, rover}, 1, "1 BROKEN", "overran by 01:00", "held from 01:02 to 01:10", "01:02 rover is late", "01:10 BROKEN: the end of drill to the start of reach")
}
