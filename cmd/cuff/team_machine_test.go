//go:build unix

package main

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// cart is a team of one, whose tasks have time to spare on a busy machine.
const cart = `agents: {cart: rover}
cycle: {period: 9h, awake: 9h}
readings: [tank]
tasks:
  fill: {who: cart, command: fill-tank, duration: 1h}
  water: {who: cart, command: water-row, cleanup: close-valve, duration: 1h, after: fill, pre: {tank: {min: 5}}, goal: true}
`

// flyCart gives the cart a program that logs its commands. It waters until there is a file named dry.
func flyCart(t *testing.T) (p *process, dir string) {
	dir = t.TempDir()
	script := writeTemp(t, "cart.sh", `cd "$1"; echo $CUFF_COMMAND $CUFF_INPUTS >> log
case $CUFF_COMMAND in
fill-tank) echo '{"result": 7, "readings": {"tank": 7}}' ;;
water-row) echo watering; while [ -d "$1" ] && [ ! -e dry ]; do sleep 0.02; done ;;
esac`)
	return spawn(t, "run", writeTemp(t, "cart.yaml", cart), "--speed", "20", "--journal", dir, "--driver-command", "sh "+script+" "+dir), dir
}

func TestAMemberCleansUpAndThenDoesOnlyWhatIsLeft(t *testing.T) {
	t.Parallel()
	const watering = `water-row {"fill":{"cart":7}}` + "\n"
	p, dir := flyCart(t)
	log := func() string { return string(must(os.ReadFile(filepath.Join(dir, "log")))) }
	p.await("watering")
	must(0, p.cmd.Process.Signal(syscall.SIGTERM))
	if status := p.wait(); status != exitNo || log() != "fill-tank {}\n"+watering+"close-valve {}\n" {
		t.Fatalf("status %d after\n%s%s", status, log(), &p.stderr)
	}
	if out, _, status := cuff("explain", dir); status != exitNo || !strings.Contains(out, "the run was interrupted") {
		t.Errorf("explain: status %d:\n%s", status, out)
	}
	must(0, os.WriteFile(filepath.Join(dir, "dry"), nil, 0o600))
	p.start()
	if p.await("The goal is met."); log() != "fill-tank {}\n"+watering+"close-valve {}\n"+watering {
		t.Errorf("after a resume:\n%s%s", log(), &p.stderr)
	}
	p.wait()
	for command, want := range map[string]string{"replay": "identical to the run's.", "report": "of which 1 failed and 0 never ended. The goal was met.", "explain": "2 of 2 tasks"} {
		if out, stderr, _ := cuff(command, dir); !strings.Contains(out, want) {
			t.Errorf("%s: want %q in\n%s%s", command, want, out, stderr)
		}
	}
}

func TestARestartedMemberCleansUpAndNamesWhatItCannotStop(t *testing.T) {
	t.Parallel()
	p, dir := flyCart(t)
	p.await("watering")
	must(0, p.cmd.Process.Kill())
	p.wait()
	p.start()
	p.await(`"event":"water-cleanup:end"`)
	must(0, os.WriteFile(filepath.Join(dir, "dry"), nil, 0o600))
	if p.await("The goal is met."); p.wait() != exitNo || !strings.Contains(p.stderr.String(), "Fault: water could not be stopped") {
		t.Errorf("%s", &p.stderr)
	}
}

func TestAMachineReportsThroughThePort(t *testing.T) {
	t.Parallel()
	type command struct {
		Action, Command, Task string
		Inputs                json.RawMessage
	}
	commands := make(chan command, 10)
	hook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var c command
		_ = json.NewDecoder(r.Body).Decode(&c) // a bad one fails below
		commands <- c
	}))
	defer hook.Close()
	address := freeAddress()
	p := spawn(t, "run", writeTemp(t, "cart.yaml", cart), "--speed", "20", "--journal", t.TempDir(), "--webhook", hook.URL, "-p", address)
	post := func(path, body string, status int, want string) {
		t.Helper()
		response := must(http.Post("http://"+address+path, "", strings.NewReader(body)))
		defer response.Body.Close()
		if answer := string(must(io.ReadAll(response.Body))); response.StatusCode != status || !strings.Contains(answer, want) {
			t.Fatalf("%s: %d %s", body, response.StatusCode, answer)
		}
	}
	p.await("fill:start")
	fill := <-commands
	post("/", `{"event-ids": ["water:end"]}`, 409, "not under way")
	post("/", `{"event-ids": ["fil:end"]}`, 400, "fill:end")
	post("/", `{"event-ids": ["fill:end"], "task": "0.0.0"}`, 409, "not under way")
	post("/", `{"readings": {"tnak": 1}}`, 400, "tank")
	post("/", `{"result": 1}`, 400, "need the event")
	post("/", `{"event-ids": ["+FILL::END+"], "task": "`+fill.Task+`", "result": {"litres": 7}}`, 200, "")
	post("/", `{"event-ids": ["fill:end"]}`, 200, "")
	p.await("has not reported its tank")
	post("/", `{"readings": {"Tank": 7, "charge": 80}}`, 200, "")
	p.await("water:start")
	if water := <-commands; fill.Command != "fill-tank" || water.Command != "water-row" || string(water.Inputs) != `{"fill":{"cart":{"litres":7}}}` {
		t.Errorf("%+v, then %+v", fill, water)
	}
	post("/answer", `{"choice": "abort"}`, 200, "")
	p.await("water-cleanup:start")
	if stop, cleanup := <-commands, <-commands; stop.Action != "stop" || cleanup.Command != "close-valve" {
		t.Errorf("%+v, then %+v", stop, cleanup)
	}
	post("/fail", `{"event-id": "water-cleanup:end", "reason": "it is stuck"}`, 200, "")
	if p.wait() != exitNo || !strings.Contains(p.stderr.String(), "Fault: water could not be cleaned up: it is stuck") {
		t.Errorf("%s", &p.stderr)
	}
}

func TestTheOrchardFliesOnItsRobot(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if _, stderr, status := cuff("examples", "orchard", "-o", dir); status != exitOK {
		t.Fatal(stderr)
	}
	// One picker, which leads itself, and a robot that does not dawdle.
	network := strings.NewReplacer("shed: base, ", "", ", picker2: rover", "", "duration: 2s", "duration: 1h", "duration: 10s", "duration: 1h", "charge: -6, ", "").
		Replace(string(must(os.ReadFile(filepath.Join(dir, "orchard.yaml")))))
	robot := strings.ReplaceAll(string(must(os.ReadFile(filepath.Join(dir, "orchard.sh")))), "sleep 1", ":")
	p := spawn(t, "run", writeTemp(t, "orchard.yaml", network), "--speed", "30", "--journal", dir, "--driver-command", "sh "+writeTemp(t, "orchard.sh", robot))
	p.await(`the harvest: {"pick":{"picker1":{"row":1,"kilograms":12}}}`)
	p.await("The goal is met.")
	p.wait()
}

func TestEveryKindOfFileIsExplainedAndHasASchema(t *testing.T) {
	dir := t.TempDir()
	cuff("examples", "-o", dir)
	stuck := writeTemp(t, "stuck.yaml", "agents: {a: base}\ntasks:\n  go: {who: a, command: explore, duration: 1}\n  log: {who: a, command: log, duration: 1, after: go}\n")
	for _, c := range []struct {
		command, file, want string
		status              int
	}{
		{"explain", filepath.Join(dir, "late-report.yaml"), "These clash", exitNo},
		{"explain", filepath.Join(dir, "orchard.yaml"), "the goal was met, and 8 of 8", exitOK},
		{"explain", stuck, "it follows go, which a never completed", exitNo},
		{"schema", filepath.Join(dir, "handoff.yaml"), "cuff plan", exitOK},
		{"schema", "requests", "cuff request file", exitOK},
		{"schema", stuck, "cuff task network", exitOK},
	} {
		if out, stderr, status := cuff(c.command, c.file); status != c.status || !strings.Contains(out, c.want) {
			t.Errorf("%s %s: status %d:\n%.2000s%s", c.command, c.file, status, out, stderr)
		}
	}
}

func TestAMembersJournalOfTheFirstFormatIsRead(t *testing.T) {
	for command, want := range map[string]string{"replay": "nothing was decided again", "report": "solo/explore#1:end", "explain": "first format"} {
		if out, stderr, status := cuff(command, stored+"member-journal-v1"); status != exitOK || !strings.Contains(out, want) {
			t.Errorf("%s: status %d:\n%s%s", command, status, out, stderr)
		}
	}
}
