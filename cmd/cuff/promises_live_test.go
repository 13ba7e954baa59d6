package main

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"
)

// flyErrand starts a run whose one activity lasts until it is reported.
func flyErrand(t *testing.T, more ...string) *process {
	p := spawn(t, append(arguments(t, "run @errand.yaml --headless --tolerance 1h --journal %"), more...)...)
	t.Cleanup(func() { p.wait() })
	return p
}

func decoded(text string) (value any) {
	must(0, json.Unmarshal([]byte(text), &value))
	return value
}

// keepCommand holds a command to its shape, and to the values that do not vary between runs.
func keepCommand(t *testing.T, text string) {
	keep(t, "wire-command", append(shapeOf(t, text), valuesOf(decoded(text), `^\$\.(version|agent|action|event|activity|end|duration|contingent)`)...))
}

func TestPromisedWebhookPortAndConsole(t *testing.T) {
	t.Parallel()
	commands := make(chan string, 8)
	machine := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		commands <- string(must(io.ReadAll(r.Body)))
	}))
	defer machine.Close()
	port, clients := freeAddress(), freeAddress()
	p := flyErrand(t, "--webhook", machine.URL, "-p", port, "--listen-clients", clients, "--on-failure", "hold")
	ask := func(name, method, route, body string, status int) {
		t.Helper()
		answer := must(http.DefaultClient.Do(must(http.NewRequestWithContext(t.Context(), method, "http://"+port+route, strings.NewReader(body)))))
		defer answer.Body.Close()
		text := string(must(io.ReadAll(answer.Body)))
		if answer.StatusCode != status {
			t.Fatalf("%s %s %s: %s %s", method, route, body, answer.Status, text)
		}
		keep(t, "wire-port-"+name, shapeOf(t, text))
	}
	next := func() string {
		select {
		case text := <-commands:
			return text
		case <-time.After(time.Minute):
			t.Fatalf("no command came:\n%s", &p.stderr)
			return ""
		}
	}
	keepCommand(t, next())
	p.await("fetch:start")
	ask("state", http.MethodGet, "/", "", http.StatusOK)
	keep(t, "json-observe", shapeOf(t, string(cuffJSON[json.RawMessage](t, exitOK, "observe", "-p", port))))
	keep(t, "json-console", shapeOf(t, string(cuffJSON[json.RawMessage](t, exitOK, "console", "--server", clients))))
	ask("refusal", http.MethodPost, "/", `{"event-ids": ["nothing"]}`, http.StatusBadRequest)
	ask("ok", http.MethodPost, "/fail", `{"event-id": "fetch:end", "reason": "stuck"}`, http.StatusOK)
	p.await("stuck")
	ask("question", http.MethodGet, "/", "", http.StatusOK)
	ask("refusal", http.MethodPost, "/answer", `{"choice": "retry", "question": 99}`, http.StatusConflict)
	ask("ok", http.MethodPost, "/answer", `{"choice": "retry"}`, http.StatusOK)
	keepCommand(t, next())
	ask("ok", http.MethodPost, "/", `{"event-ids": ["+FETCH::END+"]}`, http.StatusOK)
	p.await(`"event":"fetch:end"`)
	keep(t, "json-run", shapeOf(t, p.stdout.String()))
}

func TestPromisedRosbridge(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	conns := make(chan *websocket.Conn, 8)
	bridge := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		conns <- must(websocket.Accept(w, r, nil))
	}))
	defer bridge.Close()
	p := flyErrand(t, "--rosbridge", "ws"+strings.TrimPrefix(bridge.URL, "http"))
	var conn *websocket.Conn
	select {
	case conn = <-conns:
	case <-ctx.Done():
		t.Fatalf("nothing connected:\n%s", &p.stderr)
	}
	var frames []any
	var frame struct{ Msg struct{ Data string } }
	for frame.Msg.Data == "" {
		_, data, err := conn.Read(ctx)
		must(0, err)
		must(0, json.Unmarshal(data, &frame))
		frames = append(frames, decoded(string(data)))
	}
	conn.CloseRead(ctx) // this goes on answering pings
	keep(t, "wire-rosbridge", valuesOf(frames, `\.(op|topic|type)$`))
	keepCommand(t, frame.Msg.Data)
	must(0, conn.Write(ctx, websocket.MessageText, []byte(`{"op":"publish","topic":"/cuff/done","msg":{"data":"fetch"}}`)))
	p.await(`"event":"fetch:end"`)
}
