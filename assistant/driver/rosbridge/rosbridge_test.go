package rosbridge_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/driver/rosbridge"
	at "github.com/cuff/cuff/assistant/internal/agenttest"
)

type command struct {
	ID, Action, Event string
	Cancel            bool
}

// bridge keeps to the rosbridge v2 specification: a topic must be advertised
// with a type before a publish, and only subscribers of this connection hear one.
type bridge struct {
	down     atomic.Bool
	refused  atomic.Int32
	commands at.Log[command]
	log      at.Log[string]
	// robot sees each command, and returns false to drop the connection.
	robot func(c command, say func(topic, data string), refuse func()) bool
}

func (b *bridge) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if b.down.Load() {
		b.refused.Add(1)
		w.WriteHeader(http.StatusServiceUnavailable)
		return
	}
	conn := at.Must(websocket.Accept(w, r, nil))
	defer func() { _ = conn.CloseNow() }()
	send := func(frame string) { _ = conn.Write(r.Context(), websocket.MessageText, []byte(frame)) }
	declared := map[string]bool{}
	say := func(topic, data string) {
		if declared["subscribe"+topic] {
			send(fmt.Sprintf(`{"op": "publish", "topic": %q, "msg": {"data": %q}}`, topic, data))
		}
	}
	for {
		var o struct {
			Op, ID, Topic, Type string
			Msg                 struct{ Data string }
		}
		if wsjson.Read(r.Context(), conn, &o) != nil {
			return
		}
		refuse := func() {
			send(fmt.Sprintf(`{"op": "status", "level": "error", "id": %q, "msg": "no such topic"}`, o.ID))
		}
		var c command
		switch {
		case o.Op != "publish":
			declared[o.Op+o.Topic] = o.Type == "std_msgs/String"
			send("not JSON")
		case !declared["advertise"+o.Topic] || json.Unmarshal([]byte(o.Msg.Data), &c) != nil:
			refuse()
		default:
			if b.commands.Add(c); !b.robot(c, say, refuse) {
				return
			}
		}
	}
}

func (b *bridge) fly(t *testing.T, plan string) *at.Flight {
	return at.Fly(t, plan, assistant.Config{Driver: b.driver(t)})
}

func (b *bridge) driver(t *testing.T) driver.Driver {
	server := httptest.NewServer(b)
	t.Cleanup(server.Close)
	return at.Must(rosbridge.New(rosbridge.Config{
		URL: "ws" + strings.TrimPrefix(server.URL, "http"), Commands: "/go", Done: "/done", Failed: "/failed",
		Timeout: 10 * time.Second, Clock: at.Clock(), Log: b.log.Add,
	}))
}

func TestEverySpellingOfACompletionEndsTheActivity(t *testing.T) {
	for _, data := range []string{"drill", "drill:end", "+DRILL::END+", `{"event": "drill:end"}`} {
		b := bridge{robot: func(_ command, say func(string, string), _ func()) bool {
			say("/done", "{")
			say("/done", data)
			return true
		}}
		if r := b.fly(t, at.Drill).Record(); !r.OK() {
			t.Errorf("%s: %+v", data, r)
		}
	}
}

func TestFailuresAndRefusalsReachTheAgent(t *testing.T) {
	for _, want := range []string{"stuck", "no such topic"} {
		b := bridge{robot: func(_ command, say func(string, string), refuse func()) bool {
			if want == "stuck" {
				say("/failed", `{"event": "drill", "reason": "stuck"}`)
			} else {
				refuse()
			}
			return true
		}}
		if got := b.fly(t, at.Drill).Failure(); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestCommandsAreHeldWhileDispatchGoesOnAndNoneIsSentTwice(t *testing.T) {
	b := bridge{robot: func(c command, say func(string, string), _ func()) bool {
		if c.Event == "photo" {
			say("/done", "over")
		}
		return c.Event != "scan:end"
	}}
	b.down.Store(true)
	f := b.fly(t, at.Steps)
	f.Settled("photo")
	at.Eventually(t, "a second attempt", func() bool { return b.refused.Load() > 1 })
	b.down.Store(false)
	notes := fmt.Sprint(f.Record().Notes, b.log.All())
	var got []string
	for _, c := range b.commands.All() {
		got = append(got, c.Event)
	}
	if !slices.Equal(got, []string{"scan:start", "scan:end", "photo"}) || !strings.Contains(notes, "may or may not") || !strings.Contains(notes, "commands are held") {
		t.Errorf("got %q, and %s", got, notes)
	}
}
