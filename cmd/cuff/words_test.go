//go:build unix

package main

import (
	"net/http"
	"regexp"
	"strings"
	"testing"
)

// Every name in this plan ends in 9, and no title does.
const wordyDay = `
name: Words
agents: {a: {kind: rover}, b: {kind: rover}}
links: [{between: [a, b], delay: [0.25s, 1s]}]
activities:
  - {name: drill9, title: Drill the hole, agent: a, duration: [1s, 2s], contingent: true}
  - {name: core9, title: Pull the core, agent: a, duration: [1s, 2s], contingent: true, after: drill9}
  - {name: reach9, title: Reach in, agent: b, duration: 1.5s, after: core9}
constraints: [{from: start, to: "reach9:end", max: 7.5s}]
`

var (
	fileWords = regexp.MustCompile(`[a-z]9\b|:(start|end)\b|\b\d[\d.hm]*[hms]\b`)
	// notOfTheFlight are a driver's own output, measures of the radio, which read as on the screens' radio line, and paths.
	notOfTheFlight = regexp.MustCompile(`.*(commanded|note:? +met |the link from ).*|/\S+`)
)

// inCrewWords demands that a text say some things, and hold no name or time as the plan's file has it.
func inCrewWords(t *testing.T, source, text string, said ...string) {
	t.Helper()
	for line := range strings.Lines(notOfTheFlight.ReplaceAllString(text, "")) {
		if found := fileWords.FindString(line); found != "" {
			t.Errorf("%s says %q in: %s", source, found, line)
		}
	}
	for _, words := range said {
		if !strings.Contains(text, words) {
			t.Errorf("%s never says %q:\n%s", source, words, text)
		}
	}
}

// The drill overruns, the operator holds everyone, the next work fails and is skipped, and the deadline is missed.
func TestABadDayIsToldInTheCrewsWords(t *testing.T) {
	c := newCrew(t, wordyDay, "a", "b")
	a, b := c.fly("a", "--on-failure", "skip", "--tolerance", "0.5"), c.fly("b", "--tolerance", "0.5")
	watch := []string{"console", "--peer", c.routes["a"], "--peer", c.routes["b"]}
	console := spawn(t, append(watch, "--headless")...)
	order := func(kind string) {
		if out, stderr, status := cuff(append(watch, kind, "*")...); status != exitOK {
			t.Fatal(out, stderr)
		}
	}
	b.await("holding")
	console.await("is overdue")
	order("--hold")
	c.finish(a, "drill9")
	order("--resume")
	a.await("the end of “Pull the core” is overdue")
	must(http.Post("http://"+c.ports["a"]+"/fail", "", strings.NewReader(`{"event-id": "core9:end", "reason": "jammed"}`))).Body.Close()
	a.wait()
	b.wait()
	console.wait()

	inCrewWords(t, "a", a.stderr.String(), "the end of “Drill the hole” is overdue", "on hold", "NOT done, by a: Pull the core")
	inCrewWords(t, "b", b.stderr.String(), "relaxed the plan: the end of “Reach in” by 00:", "Broken: the end of “Reach in” came 00:")
	inCrewWords(t, "the console", console.stdout.String()+console.stderr.String(), "the end of “Reach in” came 00:", "The mission finished at 00:")
	report, _, _ := cuff("report", c.journal("a"), c.journal("b"))
	inCrewWords(t, "the report", report, "start of “Reach in”", "00:07.5", "BROKEN", "by order of console", "a skipped Pull the core: it was NOT done", "1 task skipped")
	page, _, _ := cuff("report", c.journal("a"), c.journal("b"), "--format", "html")
	_, body, _ := strings.Cut(page, "<body")
	inCrewWords(t, "the page", regexp.MustCompile(`<[^>]*>`).ReplaceAllString(body, " "), "overran by 00:", "BROKEN: the start to the end of “Reach in”")
	if text := b.stderr.String(); strings.Contains(text, "agents' control") {
		t.Errorf("the operator's hold is put down to nature:\n%s", text)
	}
}

func TestABadRehearsalIsToldInTheCrewsWords(t *testing.T) {
	t.Parallel()
	longer := strings.NewReplacer("[1s, 2s]", "[20s, 21s]", "7.5s", "46.5s").Replace(wordyDay) // so that a busy machine still finds the drill at work
	out, stderr, _ := cuff("demo", writeTemp(t, "words.yaml", longer), "--headless", "--speed", "20", "--overrun-at", "2", "--cut-at", "30", "--restore-at", "60")
	inCrewWords(t, "the demo", out+stderr, "will run 00:15 too long", "executed  the start of “Reach in”", "Broken: the end of “Reach in” came 00:")
}
