package hollow_test

import (
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/robot"
	"github.com/cuff/cuff/internal/hollow"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
	"github.com/cuff/cuff/timelines/planfile"
)

func warnings(t *testing.T, text string) timelines.Problems {
	t.Helper()
	p, found, err := planfile.Parse("f", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return append(found, hollow.Motions(p, func(kind timelines.AgentKind) hollow.Body { return robot.New(kind, 0) })...)
}

func TestHollowPlans(t *testing.T) {
	const (
		team = "agents: {ev: {kind: human}, bot: {kind: rover}}\nactivities:\n"
		a    = team + "- {name: a, agent: ev, duration: 10}\n"
		ab   = a + "- {name: b, agent: ev, duration: 5}\n"
		both = `f:4:3: nothing keeps ev from doing "b" and "a" (line 3) at once`
	)
	for text, want := range map[string]string{
		ab: both,
		ab + "constraints: [{from: a:start, to: b:start, min: 9}]":                                                                            both,
		ab + "constraints: [{from: a:end, to: b:end}]":                                                                                        both,
		ab + "constraints: [{from: start, to: b:start, min: 60}]":                                                                             both,
		ab + "constraints: [{from: a:start, to: b:start, min: 10}]":                                                                           "",
		ab + "constraints: [{from: b:end, to: a:start}]":                                                                                      "",
		ab + "constraints: [{from: start, to: a:end, max: 60}, {from: start, to: b:start, min: 60}]":                                          "",
		ab + "constraints: [{from: a:start, to: b:start}, {from: b:end, to: a:end}]":                                                          "",
		a + "- {name: b, agent: ev, duration: 5, start: a:end}":                                                                               "",
		a + "- {name: b, agent: ev, duration: 5, after: c}\n- {name: c, agent: bot, duration: 1, after: a}":                                   "",
		a + "- {name: b, agent: ev, duration: 0}":                                                                                             "",
		team + "- {name: a, agent: ev, duration: 1, claims: hands}\n- {name: b, agent: ev, duration: 1, claims: hands}":                       "",
		team + "- {name: a, agent: bot, duration: 1}\n- {name: b, agent: bot, duration: 1}":                                                   "",
		team + "- {name: b, agent: ev, duration: 0..5, contingent: true, after: a}\n- {name: a, agent: ev, duration: 0..5, contingent: true}": "",

		team + "- {name: a, agent: ev, duration: 5..20}":                    `"a" is not contingent, so the proof may have ev end it at any time from 5s to 20s`,
		team + "- {name: a, agent: ev, duration: 5..20, contingent: false}": "",
		team + "- {name: a, agent: bot, duration: 5..20}":                   "",

		team + "- {name: a, agent: bot, duration: 5, drive: [[6, 0]]}":                                                                        `the plan may end "a" after 5s, but its motion takes up to 16.1s`,
		team + "- {name: a, agent: bot, duration: 5..60, drive: [[6, 0]]}":                                                                    `may end "a" after 5s`,
		team + "- {name: a, agent: bot, duration: 20, drive: [[6, 0]]}":                                                                       "",
		team + "- {name: a, agent: bot, duration: 10..15, contingent: true, drive: [[6, 0]]}":                                                 "takes 11.5s to 16.1s, which the duration [10s, 15s] does not hold",
		team + "- {name: a, agent: bot, duration: 10..20, contingent: true, drive: [[6, 0]]}":                                                 "",
		team + "- {name: a, agent: bot, duration: 99, move: [[10]]}":                                                                          "only an arm can move joints",
		team + "- {name: b, agent: bot, duration: 5, drive: [[60.5, 0]], after: a}\n- {name: a, agent: bot, duration: 200, drive: [[60, 0]]}": "",
	} {
		if got := warnings(t, text); len(got) != min(len(want), 1) || !strings.Contains(got.Error(), want) {
			t.Errorf("%s\ngives %q, want %q", text, got, want)
		}
	}
}

func TestExamplesAreNotHollow(t *testing.T) {
	for _, e := range examples.All() {
		if e.Kind != examples.Plan {
			continue
		}
		if got := warnings(t, string(e.Text)); len(got) > 0 {
			t.Errorf("%s:\n%v", e.File, got)
		}
	}
}
