//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/cuff/cuff/internal/randomteam"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/split"
)

var (
	judgedRuns  = flag.Uint64("teams", 3, "how many random teams fly as real processes")
	judgedSeed  = flag.Uint64("teams.seed", 1, "the seed of the first")
	judgedFlags = flag.String("teams.flags", "", "more flags for each agent")
	judgedHosts = flag.String("teams.hosts", "", "four hosts with commas between, each an address and then a command that runs a program there")
)

const (
	judgedSpeed = 20
	// programLag is how long a program may take from being started to writing its line.
	programLag = time.Second
)

func inRealTime(t timelines.Time) time.Duration { return realTime(t) / judgedSpeed }

var portsTaken atomic.Int32

// lastingAddress is below the ports that the system hands out, so it stays free while its agent is down.
func lastingAddress() string {
	for {
		port := 10_000 + (os.Getpid()*500+int(portsTaken.Add(1)))%20_000
		if l, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port)); err == nil {
			defer l.Close()
			return l.Addr().String()
		}
	}
}

// job is what truly happens to one contingent activity.
type job struct {
	Takes      time.Duration
	FailsFirst bool
	Port       string
}

// The test's own program is also the machines' driver program.
func init() {
	if len(os.Args) == 3 && os.Args[1] == "machine" {
		os.Exit(beMachine(os.Args[2]))
	}
}

// beMachine carries out one command, and logs what truly happens. It outlives an
// agent that is killed, and repeats its report until the agent has taken it.
func beMachine(dir string) (status int) {
	log := func(event string) {
		file := must(os.OpenFile(filepath.Join(dir, "log"), os.O_APPEND|os.O_WRONLY, 0))
		must(fmt.Fprintln(file, time.Now().UnixNano(), event))
		must(0, file.Close())
	}
	if os.Getenv("CUFF_CANCEL") == "true" {
		return 0
	}
	log(os.Getenv("CUFF_EVENT"))
	var jobs map[string]job
	must(0, json.Unmarshal(must(os.ReadFile(filepath.Join(dir, "jobs"))), &jobs))
	name, end := os.Getenv("CUFF_ACTIVITY"), os.Getenv("CUFF_END")
	j, contingent := jobs[name]
	if !contingent || os.Getenv("CUFF_ACTION") != "start" {
		return 0
	}
	time.Sleep(j.Takes)
	route, body := "/", fmt.Sprintf(`{"event-ids": [%q]}`, end)
	if j.FailsFirst && os.Mkdir(filepath.Join(dir, name), 0o700) == nil {
		log(name + ":failed")
		route, body = "/fail", fmt.Sprintf(`{"event-id": %q, "reason": "jammed"}`, end)
	} else {
		log(end)
	}
	for ; ; time.Sleep(100 * time.Millisecond) {
		if answer, err := http.Post("http://"+j.Port+route, "", strings.NewReader(body)); err == nil {
			if answer.Body.Close(); answer.StatusCode < http.StatusInternalServerError {
				return 0
			}
		}
		if _, err := os.Stat(dir); err != nil {
			return 1
		}
	}
}

// trial is one random team on real processes.
type trial struct {
	*testing.T
	*rand.Rand
	dir, path string
	plan      *timelines.Plan
	confirmed []split.Handover
	ports     []string
	agents    []*process
	exited    []chan struct{}

	overruns, failures int
	onFailure          string
	kill, quit         bool
}

func TestRandomTeamsJudgedByTheirDriversLog(t *testing.T) {
	t.Parallel()
	for seed := *judgedSeed; seed < *judgedSeed+*judgedRuns; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := &trial{T: t, Rand: rand.New(rand.NewPCG(seed, 7)), dir: t.TempDir(), kill: seed%2 == 0, quit: seed%5 == 3, onFailure: "retry"}
			if seed%5 == 4 {
				r.onFailure = "abort"
			}
			r.drawPlan(seed)
			r.drawJobs()
			r.launch()
			r.disturb()
			holding := r.awaitRest()
			judged := r.judge()
			t.Logf("agents %d, overruns %d, failures %d, killed %t, quit %t, holding %d, judged %d", len(r.agents), r.overruns, r.failures, r.kill, r.quit, holding, judged)
			if t.Failed() {
				t.Logf("%s\n%s", must(os.ReadFile(r.path)), r.log())
				for _, p := range r.agents {
					t.Logf("%s%s", &p.stdout, &p.stderr)
				}
			}
		})
	}
}

// drawPlan writes a team of robots that has a confirmed handover to a file.
func (r *trial) drawPlan(seed uint64) {
	r.path = filepath.Join(r.dir, "team.yaml")
	for len(r.confirmed) == 0 {
		plan := randomteam.Plan(r.Uint64(), randomteam.Options{Roomy: seed%4 != 0})
		for i := range plan.Agents {
			plan.Agents[i].Kind, plan.Agents[i].Reaction = timelines.Robot, 0
		}
		var text bytes.Buffer
		must(0, planfile.WriteYAML(&text, plan))
		must(0, os.WriteFile(r.path, text.Bytes(), 0o600))
		plan, _, err := planfile.Load(r.path)
		r.plan = must(plan, err)
		shares, _ := split.Split(r.plan) // with none, another is drawn
		for _, s := range shares {
			r.confirmed = append(r.confirmed, slices.DeleteFunc(s.Handovers, func(h split.Handover) bool { return h.Basis != timelines.Confirmed })...)
		}
	}
}

func (r *trial) drawJobs() {
	for range r.plan.Agents {
		r.ports = append(r.ports, lastingAddress())
	}
	jobs := map[string]job{}
	for _, a := range r.plan.Activities {
		c := r.plan.Constraints[a.Duration]
		if !c.Contingent {
			continue
		}
		takes := c.Min + timelines.Time(r.Int64N(int64(c.Width())+1))
		if r.IntN(3) == 0 {
			takes = c.Max + timelines.Time(5+r.IntN(30))*timelines.Second
			r.overruns++
		}
		j := job{inRealTime(takes), r.IntN(8) == 0, r.ports[a.Agent]}
		if jobs[a.Name] = j; j.FailsFirst {
			r.failures++
		}
	}
	must(0, os.WriteFile(filepath.Join(r.dir, "jobs"), must(json.Marshal(jobs)), 0o600))
	must(0, os.WriteFile(filepath.Join(r.dir, "log"), nil, 0o600))
}

func (r *trial) launch() {
	common := slices.Concat([]string{
		"run", r.path, "--headless", "--speed", fmt.Sprint(judgedSpeed), "--journal", r.dir, "--on-failure", r.onFailure,
		"--driver-all", "--driver-command", fmt.Sprintf("%q machine %q", must(os.Executable()), r.dir),
	}, strings.Fields(*judgedFlags))
	if !r.kill { // nobody comes back
		common = append(common, "--linger", "2")
	}
	if *judgedHosts != "" {
		keys := filepath.Join(r.dir, "keys")
		if _, stderr, status := cuff("keygen", "-o", keys); status != exitOK {
			r.Fatal(stderr)
		}
		common = append(common, "--keys", keys)
	}
	var routes []string
	for i := range r.plan.Agents {
		p, route := &process{T: r.T}, lastingAddress()
		if *judgedHosts != "" {
			host := strings.Fields(strings.Split(*judgedHosts, ",")[i])
			_, port, _ := net.SplitHostPort(route) // it is well formed
			p.via, route = host[1:], net.JoinHostPort(host[0], port)
		}
		r.agents, routes, common = append(r.agents, p), append(routes, route), append(common, "--peer", route)
	}
	r.exited = make([]chan struct{}, len(r.agents))
	for i, p := range r.agents {
		p.args = slices.Concat(common, []string{"--agent", r.plan.Agents[i].Name, "--listen", routes[i], "-p", r.ports[i]})
		r.start(i)
	}
}

func (r *trial) start(agent int) {
	p, exited := r.agents[agent], make(chan struct{})
	p.start()
	r.exited[agent] = exited
	go func() {
		p.wait()
		close(exited)
	}()
	r.Cleanup(func() { <-exited })
}

func (r *trial) running(agent int) bool {
	select {
	case <-r.exited[agent]:
		return false
	default:
		return true
	}
}

func (r *trial) log() string { return string(must(os.ReadFile(filepath.Join(r.dir, "log")))) }

// disturb kills one agent and resumes it, and has one quit, at moments that the seed picks.
func (r *trial) disturb() {
	for limit := time.Now().Add(time.Minute); r.log() == "" && time.Now().Before(limit); {
		time.Sleep(20 * time.Millisecond)
	}
	strike := func(signal syscall.Signal) (agent int, struck bool) {
		time.Sleep(inRealTime(timelines.Time(r.IntN(25_000)) * timelines.Millisecond))
		agent = r.IntN(len(r.agents))
		return agent, r.agents[agent].cmd.Process.Signal(signal) == nil
	}
	if r.kill {
		var agent int
		if agent, r.kill = strike(syscall.SIGKILL); r.kill {
			<-r.exited[agent]
			r.start(agent)
		}
	}
	if r.quit {
		_, r.quit = strike(syscall.SIGTERM)
	}
}

// stranded reports whether something has happened that only a person could put right.
func (r *trial) stranded() bool {
	inDoubt := func(p *process) bool { return strings.Contains(p.stderr.String(), "it is not sent again") }
	return r.quit || r.onFailure == "abort" && strings.Contains(r.log(), ":failed") || slices.ContainsFunc(r.agents, inDoubt)
}

// statesCause reports whether an agent says what it holds for, or is done and stays for the others.
func (r *trial) statesCause(agent int) bool {
	line := slices.Concat(r.agents[agent].via, []string{"cuff", "observe", "--json", "-p", r.ports[agent]})
	text, _ := exec.Command(line[0], line[1:]...).Output() // it may just have ended
	var state struct {
		Phase  string `json:"state"`
		Alarms []string
		Holds  []json.RawMessage
	}
	return json.Unmarshal(text, &state) == nil && (state.Phase == "finished" || state.Phase == "holding" && len(state.Alarms)+len(state.Holds) > 0)
}

// awaitRest waits until every agent has ended or, in a run that is stranded, holds
// for a stated cause while the machines are still. It returns how many hold.
func (r *trial) awaitRest() int {
	const still = 3 * time.Second // longer than any one job
	log, changed := "", time.Now()
	for ; ; time.Sleep(100 * time.Millisecond) {
		var running []int
		for i, p := range r.agents {
			if r.running(i) {
				running = append(running, i)
			} else if p.cmd.ProcessState.ExitCode() == exitBad {
				r.Errorf("%s ended in an error", r.plan.Agents[i].Name)
				return 0
			}
		}
		if now := r.log(); now != log {
			log, changed = now, time.Now()
		}
		switch quiet := time.Since(changed); {
		case len(running) == 0:
			return 0
		case quiet > time.Minute:
			r.Errorf("agents %v hang", running)
			return len(running)
		case quiet < still || !r.stranded():
		case !slices.ContainsFunc(running, func(i int) bool { return !r.statesCause(i) }):
			return len(running)
		default:
			time.Sleep(time.Second)
		}
	}
}

// judge holds the machines' log against the plan as written, and returns how many handovers took place.
func (r *trial) judge() (judged int) {
	times := map[string][]time.Duration{}
	for line := range strings.Lines(r.log()) {
		var at time.Duration
		var event string
		must(fmt.Sscan(line, &at, &event))
		times[event] = append(times[event], at)
	}
	reported := map[timelines.EventID]bool{}
	for _, a := range r.plan.Activities {
		reported[a.End] = r.plan.Constraints[a.Duration].Contingent
		if starts := len(times[a.StartName()]); starts > 1+len(times[a.Name+":failed"]) {
			r.Errorf("%s was begun %d times", a.Name, starts)
		}
		if len(times[a.EndName()]) == 0 && !r.stranded() {
			r.Errorf("%s never ended", a.Name)
		}
	}
	for _, h := range r.confirmed {
		from, to := r.plan.Events[h.From].Name, r.plan.Events[h.To].Name
		if len(times[to]) == 0 {
			continue
		}
		// A reported end is logged before anyone is told, and so needs no allowance.
		var allowance time.Duration
		if !reported[h.From] {
			allowance = programLag
		}
		if judged++; len(times[from]) == 0 || times[to][0] < times[from][0]-allowance {
			r.Errorf("out of order: %s came at %v, and %s at %v", to, times[to], from, times[from])
		}
	}
	return judged
}
