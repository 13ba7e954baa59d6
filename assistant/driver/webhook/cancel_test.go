package webhook_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	dt "github.com/cuff/cuff/assistant/driver/internal/drivertest"
	"github.com/cuff/cuff/assistant/driver/webhook"
	at "github.com/cuff/cuff/assistant/internal/agenttest"
)

func TestACancelIsAStopAndAStartAfterItIsNewWork(t *testing.T) {
	type message struct {
		post
		Cancel bool
	}
	posts := make(chan message, 3)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var m message
		_ = json.NewDecoder(r.Body).Decode(&m) // an empty one fails below
		posts <- m
		if m.Action == "start" {
			panic(http.ErrAbortHandler) // which leaves it in doubt
		}
	}))
	defer server.Close()
	r := dt.Run(t, at.Must(webhook.New(webhook.Config{URL: server.URL, Timeout: time.Minute, Clock: at.Clock()})))
	drill := dt.Begin("drill", true)
	r.Send(drill, drill.Cancellation(0), drill)
	start, cancel, again := dt.Next(t, posts), dt.Next(t, posts), dt.Next(t, posts)
	if start.Cancel || !cancel.Cancel || cancel.Action != "stop" || cancel.Event != "drill:end" || again.ID == start.ID {
		t.Errorf("got %+v, %+v and %+v", start, cancel, again)
	}
}

func TestACommandHasLeftOnceItIsWrittenAndNotBefore(t *testing.T) {
	release := make(chan struct{})
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { <-release }))
	r := dt.Run(t, at.Must(webhook.New(webhook.Config{URL: server.URL, Timeout: time.Minute, Clock: at.Clock()})))
	r.Send(dt.Begin("heat", false))
	r.AwaitLeft("heat:start")
	close(release)
	server.Close()

	r = dt.Run(t, at.Must(webhook.New(webhook.Config{URL: server.URL, Timeout: time.Second / 20, Clock: at.Clock()})))
	r.Send(dt.Begin("heat", false))
	if got := dt.Next(t, r.Reports); got.Failure == "" || len(r.Left) > 0 {
		t.Errorf("with no server: %+v, and %d left", got, len(r.Left))
	}
}
