package main

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/sim"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
	"github.com/cuff/cuff/timelines/planfile"
)

// playedTimes plays one seed, and returns the true time of each event by name.
func playedTimes(t *testing.T, m *mission.Mission, config sim.Config, seed uint64) map[string]timelines.Time {
	t.Helper()
	world := sim.New(m, config)
	world.Play(seed)
	record := world.Record()
	if !record.OK() || len(record.Notes) > 0 {
		t.Fatalf("seed %d: %+v", seed, record)
	}
	times := map[string]timelines.Time{}
	for _, row := range record.Schedule {
		times[row.Event] = *row.Actual
	}
	return times
}

func parsedMission(t *testing.T, file string, data []byte, opts ...planfile.Option) (*timelines.Plan, *mission.Mission) {
	t.Helper()
	plan, warnings, err := planfile.Parse(file, data, opts...)
	if err != nil {
		t.Fatal(err, warnings)
	}
	m, err := mission.New(plan)
	if err != nil {
		t.Fatal(file, err)
	}
	return plan, m
}

func TestEveryExampleIsSafe(t *testing.T) {
	for _, e := range examples.All() {
		if e.Kind != examples.Plan {
			continue
		}
		if e.Name == "late-report" { // it shows a refusal
			plan, _, err := planfile.Parse(e.File, e.Text)
			if err != nil {
				t.Fatal(err)
			}
			if _, err := mission.New(plan); err == nil {
				t.Errorf("%s passes the check", e.Name)
			}
			continue
		}
		_, m := parsedMission(t, e.File, e.Text)
		for seed := range uint64(40) {
			playedTimes(t, m, sim.Config{Extremes: seed%2 == 0}, seed)
		}
	}
}

func TestRepeatersMatchTheCentralRun(t *testing.T) {
	e, err := examples.Find("repeaters")
	if err != nil {
		t.Fatal(err)
	}
	plan, team := parsedMission(t, e.File, []byte(strings.ReplaceAll(string(e.Text), "delay: [0, 3s]", "delay: 0")))
	central, err := mission.Central(plan)
	if err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(200) {
		config := sim.Config{Extremes: seed%4 == 0}
		apart, together := playedTimes(t, team, config, seed), playedTimes(t, central, config, seed)
		for _, event := range plan.Events[1:] {
			if at, ok := apart[event.Name]; !ok || at != together[event.Name] {
				t.Fatalf("seed %d: %s is at %s, and centrally at %s", seed, event.Name, at, together[event.Name])
			}
		}
	}
}

// eachProcedure visits the known Maestro procedures, with the rows of their expected times.
func eachProcedure(t *testing.T, visit func(file string, data []byte, rows [][]string)) {
	t.Helper()
	tables, _ := filepath.Glob("../../../shared/cases/maestro/*/expected-*.tsv")
	if len(tables) == 0 {
		t.Skip("../shared/cases/maestro is absent")
	}
	for _, table := range tables {
		name := strings.TrimSuffix(strings.TrimPrefix(filepath.Base(table), "expected-"), ".tsv")
		file := filepath.Join(filepath.Dir(table), "procedures", name+".yml")
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		text, err := os.ReadFile(table)
		if err != nil {
			t.Fatal(err)
		}
		reader := csv.NewReader(strings.NewReader(string(text)))
		reader.Comma, reader.LazyQuotes = '\t', true
		rows, err := reader.ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		visit(file, data, rows[1:])
	}
}

func TestMaestrosOwnTimes(t *testing.T) {
	const taskFile, actor, start, end = 1, 4, 7, 8
	eachProcedure(t, func(file string, data []byte, rows [][]string) {
		plan, m := parsedMission(t, file, data)
		times := playedTimes(t, m, sim.Config{}, 1)
		if len(rows) != len(plan.Activities) {
			t.Fatalf("%s: %d activities, want %d", file, len(plan.Activities), len(rows))
		}
		for i, row := range rows {
			a := plan.Activities[i]
			named := strings.HasPrefix(a.Name, strings.TrimSuffix(row[taskFile], ".yml")+"/"+row[actor])
			if from, to := times[a.StartName()].Number(), times[a.EndName()].Number(); !named || from != row[start] || to != row[end] {
				t.Errorf("%s runs from %s to %s, want %q", a.Name, from, to, row)
			}
		}
	})
}

func TestMaestroWithSpreadAndDelay(t *testing.T) {
	eachProcedure(t, func(file string, data []byte, _ [][]string) {
		for _, delay := range []string{"0", "2", "5,15", "1m..20m", "0,inf"} {
			var f planFlags
			if f.setSpread("20%") != nil || f.setDelay(delay) != nil {
				t.Fatalf("--delay %s is refused", delay)
			}
			_, m := parsedMission(t, file, data, f.reading()...)
			for seed := range uint64(10) {
				playedTimes(t, m, sim.Config{Extremes: seed%2 == 0}, seed)
			}
		}
	})
}
