//go:build unix

package main

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines/planfile"
)

// crewOf starts the agents of one plan, each with a journal folder and a port of its own.
type crewOf struct {
	*testing.T
	plan, dir     string
	routes, ports map[string]string
}

func newCrew(t *testing.T, plan string, names ...string) *crewOf {
	t.Parallel()
	c := &crewOf{t, writeTemp(t, "team.yaml", plan), t.TempDir(), map[string]string{}, map[string]string{}}
	for _, name := range names {
		c.routes[name], c.ports[name] = lastingAddress(), lastingAddress()
	}
	return c
}

func (c *crewOf) journal(name string) string { return filepath.Join(c.dir, name) }

func (c *crewOf) fly(name string, more ...string) *process {
	args := []string{
		"run", c.plan, "--agent", name, "--headless", "--speed", "5", "--tolerance", "5", "--journal", c.journal(name),
		"--listen", c.routes[name], "-p", c.ports[name], "--driver-command", "echo commanded {activity}",
	}
	for _, route := range c.routes {
		args = append(args, "--peer", route)
	}
	p := spawn(c.T, append(args, more...)...)
	c.Cleanup(func() { p.wait() })
	return p
}

// finish reports the end of an activity once its agent has begun it.
func (c *crewOf) finish(p *process, activity string) {
	c.Helper()
	p.await("commanded " + activity)
	port := p.args[slices.Index(p.args, "-p")+1]
	if _, stderr, status := cuff("observe", activity+":end", "-p", port); status != exitOK {
		c.Fatal(stderr)
	}
}

// ends demands an exit status, and that the process has said some things.
func (p *process) ends(status int, said ...string) {
	p.Helper()
	for _, text := range said {
		p.await(text)
	}
	if got := p.wait(); got != status {
		p.Fatalf("cuff %v: status %d, want %d\n%s%s", p.args, got, status, &p.stdout, &p.stderr)
	}
}

func (p *process) didNothing() {
	p.Helper()
	if p.stdout.String() != "" || strings.Contains(p.stderr.String(), "commanded") {
		p.Fatalf("cuff %v has acted:\n%s%s", p.args, &p.stdout, &p.stderr)
	}
}

// In this plan, a reaches c only by way of b.
const lineOfThree = `
agents: {a: {kind: robot}, b: {kind: robot}, c: {kind: robot}}
links:
  - {between: [a, b], delay: [1, 2]}
  - {between: [b, c], delay: [1, 2]}
activities:
  - {name: dig, agent: a, duration: [0, 1], contingent: true}
  - {name: drill, agent: a, duration: [0, 1], contingent: true, after: dig}
  - {name: blink, agent: b, duration: 1}
  - {name: reach, agent: c, duration: 1, after: drill}
`

func TestAnAgentThatHasLostItsPastDoesNotFly(t *testing.T) {
	c := newCrew(t, lineOfThree, "a", "b", "c")
	a, b, last := c.fly("a"), c.fly("b"), c.fly("c")
	a.await(`"dig:start"`)
	a.kill()
	stale := t.TempDir()
	must(0, os.CopyFS(stale, os.DirFS(c.journal("a"))))
	a = c.fly("a")
	a.await("resumed from the journal")
	if _, stderr, status := cuff("observe", "dig:end", "-p", c.ports["a"]); status != exitOK {
		t.Fatal(stderr)
	}
	last.await("drill is overdue") // which the relay has stayed for, past the plan's end
	a.kill()

	lost := t.TempDir()
	for _, flags := range [][]string{
		{"--journal", lost}, {"--journal", lost}, {"--journal", stale},
		{"--journal", t.TempDir(), "--start-at", time.Now().Add(-time.Second).Format(time.RFC3339Nano)},
	} {
		p := c.fly("a", flags...)
		p.ends(exitBad, "a has flown in this run before: b holds")
		p.didNothing()
	}
	a = c.fly("a")
	a.await("resumed from the journal")
	if _, stderr, status := cuff("observe", "drill:end", "-p", c.ports["a"]); status != exitOK {
		t.Fatal(stderr)
	}
	last.ends(exitOK, "commanded reach")
	b.ends(exitOK, "staying to relay")
}

const pairOnSilence = `
agents: {a: {kind: robot}, b: {kind: robot}}
links: [{between: [a, b], delay: [0, inf]}]
activities:
  - {name: drill, agent: a, duration: [0, 1], contingent: true}
  - {name: reach, agent: b, duration: 1, after: drill}
constraints: [{from: start, to: "reach:end", max: 10m}]
`

func soon() []string {
	return []string{"--start-at", time.Now().Add(time.Second).Format(time.RFC3339Nano)}
}

func TestALateFirstJoinerFliesAndIsWarnedOfNoJournal(t *testing.T) {
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	plan := writeTemp(t, "team.yaml", strings.Replace(pairOnSilence, "[0, inf]", "[0, 1]", 1))
	here, there := freeAddress(), freeAddress()
	common := append([]string{"run", plan, "--headless", "--strict", "--speed", "5", "--tolerance", "5"}, soon()...)
	b := spawn(t, slices.Concat(common, []string{"--agent", "b", "--listen", here, "--peer", there})...)
	b.await("holding")
	a := spawn(t, slices.Concat(common, []string{"--agent", "a", "--listen", there, "--peer", here})...)
	a.await("warning: with no --journal")
	a.await(`"drill:end"`)
	b.await(`"reach:end"`)
	a.wait()
	b.wait()
}

// The two are never up together until both have finished, and b has gone on silence before a began.
func TestFinishedAgentsTradeWhatADeadRadioKeptBack(t *testing.T) {
	c := newCrew(t, pairOnSilence, "a", "b")
	flags := append(soon(), "--linger", "0.2")
	c.fly("b", flags...).ends(exitOK, "staying for word of the end of drill", "Not confirmed")
	a := c.fly("a", flags...)
	c.finish(a, "drill")
	a.await("leaving with facts undelivered")
	a.await("the same command, with --journal ")
	a.wait()

	c.fly("a", "--start-at", "2020-01-01T00:00:00.5Z").ends(exitBad, "is over")
	// An injected delay could reorder the facts, and b then leave with a gap in those that it acknowledges.
	flags = append(flags, "--linger", "30", "--inject", "off")
	a, b := c.fly("a", flags...), c.fly("b", flags...)
	b.ends(exitNo, "ALARM", "Broken:")
	a.await("the end of drill, the start of drill")
	a.wait()
	a.didNothing()
	b.didNothing()
	if stdout, stderr, status := cuff("replay", c.journal("b")); status != exitOK {
		t.Errorf("replay: status %d\n%s%s", status, stdout, stderr)
	}
}

func TestAFinishedAgentStaysForTheWordThatItWentWithout(t *testing.T) {
	c := newCrew(t, pairOnSilence, "a", "b")
	flags := append(soon(), "--linger", "1m", "--tolerance", "0.5")
	b := c.fly("b", flags...)
	b.await("staying for word of the end of drill")
	c.finish(c.fly("a", flags...), "drill")
	b.ends(exitNo, "Broken:")
}

func TestAPeerThatWasAwayLearnsFromARelayWhoHasQuit(t *testing.T) {
	c := newCrew(t, lineOfThree, "a", "b", "c")
	a, b, last := c.fly("a"), c.fly("b", "--linger", "1m"), c.fly("c")
	a.await(`"dig:start"`)
	last.kill()
	must(0, a.cmd.Process.Signal(syscall.SIGTERM))
	a.ends(exitNo)
	b.await("a has stopped")
	last = c.fly("c")
	last.await("a has stopped")
	last.neverCommanded("reach")
}

func (p *process) neverCommanded(activity string) {
	p.Helper()
	if strings.Contains(p.stderr.String(), "commanded "+activity) {
		p.Fatalf("%s was commanded:\n%s", activity, &p.stderr)
	}
}

// The start of drill never leaves, so it is not told; the news behind it still is.
func TestGoneGetsPastACommandThatNeverLeft(t *testing.T) {
	c := newCrew(t, strings.Replace(pairOnSilence, "[0, 1]", "[0, 5m]", 1), "a", "b")
	b := c.fly("b")
	a := spawn(t, "run", c.plan, "--agent", "a", "--headless", "--speed", "5", "--journal", c.journal("a"),
		"--listen", c.routes["a"], "--peer", c.routes["b"], "--rosbridge", "ws://"+c.ports["a"])
	a.await("held up")
	must(0, a.cmd.Process.Signal(syscall.SIGTERM))
	b.await("a has stopped")
	a.wait()
}

// With a delayed report, a's part seems over at the drill's latest time.
func TestAnAgentWhoseLastWorkTurnsOutOverdueFliesOn(t *testing.T) {
	plan := strings.NewReplacer("contingent: true", "contingent: true, delay: [0, 1]", "[0, inf]", "[0, 1]").Replace(pairOnSilence)
	c := newCrew(t, plan, "a", "b")
	a, b := c.fly("a", "--linger", "2"), c.fly("b")
	a.await("drill is overdue")
	time.Sleep(2 * time.Second)
	c.finish(a, "drill")
	b.ends(exitOK, "commanded reach")
}

func TestWorkThatSeemedOverMayStillFail(t *testing.T) {
	c := newCrew(t, strings.Replace(pairOnSilence, "contingent: true", "contingent: true, delay: [0, inf]", 1), "a", "b")
	a := c.fly("a", append(soon(), "--on-failure", "hold", "--linger", "1m")...)
	a.await("staying for word of the end of drill")
	answer := must(http.Post("http://"+c.ports["a"]+"/fail", "", strings.NewReader(`{"event-id": "drill:end", "reason": "jammed"}`)))
	if answer.Body.Close(); answer.StatusCode != http.StatusOK {
		t.Fatal(answer.Status)
	}
	a.await("drill has failed")
}

// The test meets as an agent of the first release does: with the by-clock digest alone.
func TestATeamWithAnEarlierReleaseGoesByTheClock(t *testing.T) {
	const pair = `
agents: {a: {kind: robot}, b: {kind: robot}}
links: [{between: [a, b], delay: [1, 2]}]
activities:
  - {name: drill, agent: a, duration: [0, 1], contingent: true}
  - {name: reach, agent: b, duration: 1, after: drill}
`
	plan, _, err := planfile.Load(writeTemp(t, "pair.yaml", pair))
	digest := must(mission.ByClock(must(plan, err))).Digest()
	meet := func(t *testing.T, text string) (*crewOf, *process) {
		c := newCrew(t, text, "a", "b")
		server := must(comms.Serve(comms.ServerConfig{Route: c.routes["a"]}))
		t.Cleanup(server.Close)
		hello := comms.Hello{Agent: "a", Digest: digest, Speed: 5}
		t.Cleanup(must(comms.OpenMeeting(comms.MeetConfig{Server: server, Mission: "a+b", Hello: hello, Team: []string{"a", "b"}})).Close)
		return c, c.fly("b", "--linger", "0.2")
	}
	t.Run("plain", func(t *testing.T) {
		c, b := meet(t, pair)
		b.await("BY THE CLOCK")
		b.ends(exitOK, "commanded reach", "Not confirmed")
		replaysWhole(t, c.journal("b"), 1)
	})
	t.Run("interlock", func(t *testing.T) {
		_, b := meet(t, strings.Replace(pair, "after: drill", "after: drill, interlock: true", 1))
		b.ends(exitBad, "the team cannot start")
		b.didNothing()
	})
}

func TestARelayThatIsAbortedLeaves(t *testing.T) {
	c := newCrew(t, `
agents: {a: {kind: robot}, b: {kind: robot}, c: {kind: robot}}
links: [{between: [a, b], delay: [0, 1]}, {between: [b, c], delay: [0, 1]}]
activities:
  - {name: dig, agent: a, duration: [0, 1h], contingent: true}
  - {name: drill, agent: b, duration: [0, 1], contingent: true, delay: [0, inf]}
  - {name: lift, agent: c, duration: 1, after: dig}`, "a", "b", "c")
	c.fly("a")
	c.fly("c")
	b := c.fly("b", "--on-failure", "abort", "--linger", "1")
	b.await("staying to relay")
	if _, stderr, status := cuff("observe", "drill:end", "--fail", "jammed", "-p", c.ports["b"]); status != exitOK {
		t.Fatal(stderr)
	}
	if b.wait(); !strings.Contains(b.stderr.String(), "the run was aborted") {
		t.Errorf("%s", &b.stderr)
	}
}

func TestAKeepersPortTakesNoWordOfAPeersWork(t *testing.T) {
	c := newCrew(t, pairOnSilence, "a", "b")
	a, b := c.fly("a"), c.fly("b")
	a.await("commanded drill")
	b.await(`"start"`)
	if _, stderr, status := cuff("observe", "drill:end", "-p", c.ports["b"]); status == exitOK || !strings.Contains(stderr, "is for a to report") {
		t.Errorf("status %d: %s", status, stderr)
	}
	c.finish(a, "drill")
	b.await(`"reach:end"`)
}
