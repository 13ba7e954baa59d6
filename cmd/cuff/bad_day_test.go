//go:build unix

package main

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
)

const (
	enter, escape = "\r", "\x1b"
	down          = "\x1b[B"
)

// press sends keys at a pace that the screen takes for separate, considered presses.
func (t *terminal) press(keys ...string) {
	for _, key := range keys {
		pause := 100 * time.Millisecond
		if key != down {
			pause = 900 * time.Millisecond
		}
		time.Sleep(pause)
		_, _ = t.tty.WriteString(key) // a program that has gone shows in await
	}
}

// pick moves the cursor down to a choice, and takes it.
func (t *terminal) pick(choice string) {
	t.Helper()
	for range 20 {
		if time.Sleep(250 * time.Millisecond); t.has("▸ " + choice) {
			t.press(enter)
			return
		}
		t.press(down)
	}
	t.await("", "▸ "+choice)
	t.press(enter)
}

func (t *terminal) has(text string) bool {
	screen, _ := t.shows()
	return strings.Contains(screen, text)
}

func (t *terminal) menu(choice string) {
	t.Helper()
	t.await("", "Esc menu")
	t.press(escape)
	t.await("", "Menu")
	t.pick(choice)
}

const badDay = `
name: A bad day
agents: {ev1: {kind: human, reaction: 5m}, rover: {kind: rover}}
links: [{between: [ev1, rover], delay: [0.2s, 1s]}]
activities:
  - {name: drill1, title: Drill the hole, agent: rover, duration: [2s, 3s], contingent: true}
  - {name: flag1, title: Flag the hole, agent: ev1, duration: [10m, 20m], contingent: true, after: drill1, steps: [Plant the flag]}
constraints: [{from: start, to: "flag1:end", max: 1h}]
`

// The drill overruns, the radio is cut, a finger slips and the work fails. Only arrows, Enter and Esc are used.
func TestABadDayInATerminal(t *testing.T) {
	t.Parallel()
	for _, size := range []pty.Winsize{{Cols: 80, Rows: 24}, {Cols: 60, Rows: 16}} {
		t.Run(fmt.Sprint(size.Cols, "x", size.Rows), func(t *testing.T) {
			t.Parallel()
			term := openTerminalOf(t, size, "demo", writeTemp(t, "bad.yaml", badDay), "--overrun-at", "1", "--cut-at", "8")
			term.await("", "HOLD: DO NOT START")
			term.await("", "Drill the hole is overdue")
			term.await(enter, "Go ahead without word?")
			term.press(enter) // the default is to keep holding
			term.await("", "HOLD: DO NOT START")
			term.await("", "rover CUT")
			term.await("", "behind")
			term.menu("Restore radio")
			term.await("", "DO NOW")
			term.await(enter, "IN PROGRESS")

			term.await(enter, "[✓] Plant the flag")
			term.await(enter, "TOO EARLY")
			term.press(enter) // and this one is to keep working
			term.await("", "IN PROGRESS")
			term.await(enter, "TOO EARLY")
			term.pick("Yes, report it done")
			term.await("", "REPORTED DONE")
			term.press(escape)
			term.await("", "took back the report")

			term.menu("More time, failed, skip")
			term.pick("It has failed")
			term.pick("Yes, it has failed")
			term.await("", "DECIDE")
			term.press(enter)
			term.await("", "Pick an answer with")
			term.pick("2  Skip it")
			term.await("", "skipped by ev1: Flag the hole")
			if term.has("Every constraint") || term.has("flag1") {
				t.Error("the summary claims too much, or uses a name for a title")
			}
			term.press(enter)
			term.exit(exitOK)
		})
	}
}
