package main

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
)

// listing writes one of the thesis's programs to a file.
func listing(t *testing.T, number int) string {
	t.Helper()
	thesis, err := os.ReadFile(shared(t, "papers/delay-kirk-thesis.txt")[0])
	if err != nil {
		t.Fatal(err)
	}
	before, _, _ := strings.Cut(string(thesis), fmt.Sprintf("\nListing %d:", number))
	fenced := strings.Split(before, "```")
	return writeTemp(t, fmt.Sprintf("listing%d.rmpl", number), fenced[len(fenced)-2])
}

func TestTheThesisTables(t *testing.T) {
	const downlink, sync, drill = "human-downlink-science:end", "sync:end", "robot-drilling:end"
	for _, table := range []struct {
		name    string
		listing int
		reports []string
		times   map[string]float64
	}{
		{"7.5", 5, []string{downlink + "=16", sync + "=23", drill + "=49"},
			map[string]float64{downlink: 16, "sync:start": 16, sync: 23, "robot-drilling:start": 23, drill: 49, "human-closeout:start": 49, "human-closeout:end": 59}},
		{"7.6", 6, []string{"+HUMAN-DOWNLINK-SCIENCE::END+=22", drill + "=46"},
			map[string]float64{downlink: 22, "sync:start": 22, sync: 22, "robot-drilling:start": 22, drill: 46, "robot-poweroff:start": 46, "robot-poweroff:end": 56}},
		{"7.7", 5, []string{downlink + "=never", sync + "=never", drill + "=never"},
			map[string]float64{downlink: 30, "sync:start": 30, sync: 45, "robot-drilling:start": 45, drill: 71, "human-closeout:start": 71, "human-closeout:end": 81}},
		{"7.8", 6, []string{downlink + "=never", drill + "=60"},
			map[string]float64{downlink: 35, "sync:start": 35, sync: 35, "robot-drilling:start": 35, drill: 60, "robot-poweroff:start": 60, "robot-poweroff:end": 70}},
	} {
		t.Run(table.name, func(t *testing.T) {
			args := []string{"simulate", listing(t, table.listing), "--on-overdue", "assume"}
			for _, report := range table.reports {
				args = append(args, "--observe", report)
			}
			for seed := range 20 {
				times := map[string]timelines.Time{}
				for _, row := range cuffJSON[mission.Record](t, exitOK, append(args, "--seed", fmt.Sprint(seed))...).Schedule {
					times[row.Event] = row.Time
				}
				for event, want := range table.times {
					if times[event].Seconds() != want {
						t.Fatalf("%s at %s, want %v", event, times[event], want)
					}
				}
			}
		})
	}
}

func TestProgramsWrittenForKirkCheckAndSimulate(t *testing.T) {
	for _, path := range append(shared(t, "cases/rmpl/*.rmpl"), listing(t, 5), listing(t, 6)) {
		if _, stderr, status := cuff("check", path); status != exitOK {
			t.Errorf("%s: status %d: %s", path, status, stderr)
		}
		for seed := range 20 {
			if record := cuffJSON[mission.Record](t, exitOK, "simulate", path, "--seed", fmt.Sprint(seed)); len(record.Notes) > 0 {
				t.Errorf("%s, seed %d: %v", path, seed, record.Notes)
			}
		}
	}
}
