package diagnose_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/diagnose"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/split"
)

const relayed = `agents: {ev: {kind: human}, base: {}, rover: {kind: rover}}
links:
  - {between: [ev, base], delay: %s}
  - {%s}
activities:
  - {name: mark, agent: ev, duration: [10, 100], contingent: true}
  - {name: drive, agent: rover, duration: 5}
constraints:
  - {from: "mark:end", to: "drive:start", min: 5, max: 20}
  - {from: start, to: "drive:end", max: %d}
`

// repaired makes changes as an edit of the file would.
func repaired(p *timelines.Plan, changes ...diagnose.Change) *timelines.Plan {
	v := p.Variant()
	v.Links = slices.Clone(p.Links)
	for _, c := range changes {
		if !c.Link {
			*at(v, c.ID, c.Field) = c.Value
		}
		for i := range v.Links {
			l := &v.Links[i]
			ends := []string{p.Agent(l.From).Name, p.Agent(l.To).Name}
			if !c.Link || l.Pos.Line != c.Line || !slices.Contains(ends, c.From) || !slices.Contains(ends, c.To) {
				continue
			}
			if c.Field == check.DelayMax {
				l.Delay.Max = c.Value
			} else {
				l.Delay.Min = c.Value
			}
		}
	}
	return v
}

func TestRepairsOfATeamHoldForTheSplit(t *testing.T) {
	for _, c := range []struct {
		first, second  string
		deadline       int
		links          int
		story, repairs string
	}{
		{"[0, 2]", "between: [base, rover], delay: [0, 30]", 500, 2, "by way of base", "4 delay_max 13s; 9 max 37s; 9 min -1m10s; "},
		{"[0, 2]", "between: [base, rover], delay: [25, 30]", 500, 2, "25s to 32s late", "4 delay_max 18s, 4 delay_min 18s; 9 max 32s; "},
		{"[0, inf]", "between: [base, rover], delay: [0, inf]", 500, 2, "may never come", "4 delay_max 15s, 3 delay_max 0s; 9 max 1m35s; "},
		{"[0, 2]", "from: rover, to: base, delay: 1", 500, 0, "no link carries the news from ev to rover", "9 max 1m35s; "},
		{"[0, 2]", "between: [base, rover], delay: [0, 30]", 100, 0, "not enough for the plan as a whole", "10 max"},
	} {
		p, _, err := planfile.Parse("team", fmt.Appendf(nil, relayed, c.first, c.second, c.deadline))
		if err != nil {
			t.Fatal(err)
		}
		r, got := diagnose.Explain(p), ""
		for _, repair := range r.Repairs {
			var changes []string
			for _, c := range repair.Changes {
				changes = append(changes, fmt.Sprint(c.Line, " ", c.Field, " ", c.Value))
			}
			if got += strings.Join(changes, ", ") + "; "; split.Decide(repaired(p, repair.Changes...)) != check.Controllable {
				t.Errorf("%s: %v does not mend the plan", c.second, changes)
			}
		}
		named := slices.ContainsFunc(r.Conflict, func(i diagnose.Item) bool { return i.Line == 9 })
		if !named || len(r.Links) != c.links || !strings.Contains(strings.Join(r.Story, " "), c.story) || !strings.Contains(got, c.repairs) {
			t.Errorf("%s: repairs %s\n%+v", c.second, got, r)
		}
	}
}
