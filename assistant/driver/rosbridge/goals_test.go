package rosbridge_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	dt "github.com/cuff/cuff/assistant/driver/internal/drivertest"
	"github.com/cuff/cuff/assistant/driver/rosbridge"
	at "github.com/cuff/cuff/assistant/internal/agenttest"
)

// frame is an operation that a bridge has read, with the way to answer it.
type frame struct {
	Op, ID, Action string
	ActionType     string `json:"action_type"`
	Args           map[string]any
	Feedback       bool
	Msg            struct{ Data string }
	conn           *websocket.Conn
}

type console struct {
	*dt.Rig
	t      *testing.T
	frames chan frame
	log    chan string
}

// connect runs a driver against a bridge whose part the test plays.
func connect(t *testing.T, c rosbridge.Config) *console {
	k := &console{t: t, frames: make(chan frame, 1000), log: make(chan string, 100)}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		conn := at.Must(websocket.Accept(w, r, nil))
		for f := (frame{conn: conn}); wsjson.Read(r.Context(), conn, &f) == nil; f = (frame{conn: conn}) {
			if f.Op != "subscribe" && f.Op != "advertise" {
				k.frames <- f
			}
		}
	}))
	t.Cleanup(server.Close)
	c.URL, c.Commands, c.Done, c.Failed = "ws"+strings.TrimPrefix(server.URL, "http"), "/go", "/done", "/failed"
	c.Log = func(line string) { k.log <- line }
	if c.Timeout == 0 {
		c.Timeout = time.Minute
	}
	if c.Clock == nil {
		c.Clock = at.Clock()
	}
	k.Rig = dt.Run(t, at.Must(rosbridge.New(c)))
	return k
}

func (k *console) expect(op string) frame {
	k.t.Helper()
	f := dt.Next(k.t, k.frames)
	if f.Op != op {
		k.t.Fatalf("got %+v in place of %s", f, op)
	}
	return f
}

func (k *console) answer(f frame, op, rest string) {
	text := fmt.Sprintf(`{"op": %q, "id": %q, "action": %q, %s}`, op, f.ID, f.Action, rest)
	if err := f.conn.Write(k.t.Context(), websocket.MessageText, []byte(text)); err != nil {
		k.t.Fatal(err)
	}
}

func TestOnlyTheStatusOfSuccessEndsAnActivityWell(t *testing.T) {
	k := connect(t, rosbridge.Config{Action: "/act"})
	for result, want := range map[string]string{
		`"status": 4, "result": true, "values": {}`:               "",
		`"status": 6, "result": true, "values": {"why": "stuck"}`: "aborted the goal: {\"why\": \"stuck\"}",
		`"status": 5, "result": true, "values": {}`:               "not by this agent",
		`"status": 0, "result": false, "values": "no such type"`:  "could not run the goal: no such type",
		`"result": true, "values": {}`:                            "not success",
	} {
		k.Send(dt.Begin("drill", true))
		g := k.expect("send_action_goal")
		k.AwaitLeft("drill:start")
		k.answer(g, "action_feedback", `"values": {"depth": 3}`)
		k.answer(g, "action_result", result)
		got := dt.Next(t, k.Reports)
		if got.Event != "drill:end" || !strings.Contains(got.Failure, want) || want == "" && got.Failure != "" {
			t.Errorf("%s: %+v", result, got)
		}
		if line := dt.Next(t, k.log); line != `rosbridge: drill: {"depth": 3}` || !g.Feedback || g.Args["activity"] != "drill" {
			t.Errorf("logged %q of %+v", line, g)
		}
	}
}

func TestAStopCancelsUntilTheGoalEndsAndWhatFollowsWaits(t *testing.T) {
	k := connect(t, rosbridge.Config{Action: "/act"})
	pump := dt.Begin("pump", false)
	k.Send(pump, dt.Stop(pump), dt.Begin("vent", true))
	g := k.expect("send_action_goal")
	if first, again := k.expect("cancel_action_goal"), k.expect("cancel_action_goal"); first.ID != g.ID || again.ID != g.ID || first.Action != "/act" {
		t.Errorf("%+v was cancelled by %+v", g, first)
	}
	k.answer(g, "action_result", `"status": 5, "result": true`)
	k.AwaitLeft("pump:start", "pump:end", "vent:start")
	if len(k.Reports) > 0 {
		t.Errorf("%+v", <-k.Reports)
	}
}

func TestAGoalThatMayStillRunIsNamed(t *testing.T) {
	k := connect(t, rosbridge.Config{Action: "/act", Timeout: time.Second})
	drill := dt.Begin("drill", true)
	expect := func(want string) {
		t.Helper()
		if got := dt.Next(t, k.Reports); got.Event != "drill:end" || !strings.Contains(got.Failure, want) {
			t.Fatalf("got %+v in place of %q", got, want)
		}
	}
	k.Send(drill)
	g := k.expect("send_action_goal")
	k.AwaitLeft("drill:start")
	_ = g.conn.CloseNow()
	expect("may still be at work")
	k.Send(drill.Cancellation(0))
	expect("earlier connection")
	if cancel := k.expect("cancel_action_goal"); cancel.ID != g.ID {
		t.Errorf("%+v was cancelled by %+v", g, cancel)
	}
	k.Send(drill, drill.Cancellation(0))
	expect("had not ended")
}

func TestNamesStayInTheirPlaceInAGoalAndATeamGetsItsResult(t *testing.T) {
	k := connect(t, rosbridge.Config{Action: "/{agent}/{command}", ActionType: "farm/action/Job", Goal: `{"what": "{activity}", "speed": 2}`})
	c := dt.Begin(`a", "speed": 9, "{json}`, true)
	c.Task = &driver.Task{ID: "1.0.7", Command: "../fill tank"}
	k.Send(c)
	g := k.expect("send_action_goal")
	if g.Action != "/rover/___fill_tank" || g.ActionType != "farm/action/Job" || len(g.Args) != 2 || g.Args["what"] != c.Activity.Name {
		t.Errorf("%+v", g)
	}
	k.answer(g, "action_feedback", `"values": {"json": "{\"readings\": {\"tank\": 3}}"}`)
	k.answer(g, "action_result", `"status": 4, "result": true, "values": {"litres":8}`)
	if r := dt.Next(t, k.Reports); r.Event != "" || r.Feedback.Readings["tank"] != 3 {
		t.Errorf("the feedback: %+v", r)
	}
	if r := dt.Next(t, k.Reports); r.Event != c.Activity.EndName() || r.Task != "1.0.7" || string(r.Feedback.Result) != `{"litres":8}` {
		t.Errorf("the result: %+v", r)
	}
}

func TestABadActionIsRefused(t *testing.T) {
	for want, c := range map[string]rosbridge.Config{
		"not the name of a ROS action": {Action: "/my action"},
		"{name} is no placeholder":     {Action: "/{name}"},
		"not an action's type":         {Action: "/act", ActionType: "Activity"},
		"must be a JSON object":        {Action: "/act", Goal: `{"name": {activity}}`},
	} {
		c.URL, c.Commands, c.Done, c.Failed = "ws://localhost:9090", "/go", "/done", "/failed"
		if _, err := rosbridge.New(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v in place of %q", err, want)
		}
	}
}

func TestACommandsIDOutlivesTheProcessButNotTheRun(t *testing.T) {
	start := time.Now()
	first := connect(t, rosbridge.Config{Clock: clock.New(start, 1)})
	first.Send(dt.Begin("drill", true))
	var sent command
	if err := json.Unmarshal([]byte(first.expect("publish").Msg.Data), &sent); err != nil {
		t.Fatal(err)
	}
	for since, want := range map[time.Duration]string{0: "drill:end", time.Second: sent.ID} {
		k := connect(t, rosbridge.Config{Clock: clock.New(start.Add(since).UTC(), 1)})
		k.Send(dt.Begin("other", true))
		k.answer(k.expect("publish"), "publish", fmt.Sprintf(`"topic": "/done", "msg": {"data": %q}`, sent.ID))
		if got := dt.Next(t, k.Reports); got.Event != want {
			t.Errorf("got %+v in place of %s", got, want)
		}
	}
}

func TestARetryCancelsAGoalThatStillRunsAndIgnoresItsResult(t *testing.T) {
	k := connect(t, rosbridge.Config{Action: "/act"})
	k.Send(dt.Begin("drill", true), dt.Begin("drill", true))
	first, cancel, second := k.expect("send_action_goal"), k.expect("cancel_action_goal"), k.expect("send_action_goal")
	k.answer(first, "action_result", `"status": 4, "result": true`)
	k.answer(second, "action_result", `"status": 6, "result": true`)
	if got := dt.Next(t, k.Reports); cancel.ID != first.ID || got.Failure == "" {
		t.Errorf("%s was cancelled as %s, and then came %+v", first.ID, cancel.ID, got)
	}
}

func TestWhatFollowsAGoalThatWillNotEndIsKeptBack(t *testing.T) {
	t.Parallel()
	k := connect(t, rosbridge.Config{Action: "/act", Timeout: time.Second})
	pump := dt.Begin("pump", false)
	k.Send(pump, dt.Stop(pump), dt.Begin("vent", true))
	dt.Next(t, k.Reports)
	if got := dt.Next(t, k.Reports); got.Event != "vent:end" || !strings.Contains(got.Failure, "kept back") {
		t.Errorf("got %+v", got)
	}
}
