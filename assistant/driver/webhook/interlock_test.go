package webhook_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	dt "github.com/cuff/cuff/assistant/driver/internal/drivertest"
	"github.com/cuff/cuff/assistant/driver/webhook"
	at "github.com/cuff/cuff/assistant/internal/agenttest"
)

func TestWhatFollowsARefusedStopIsKeptBackUntilItIsRetried(t *testing.T) {
	posts := make(chan string, 10)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var m struct{ Event string }
		_ = json.NewDecoder(r.Body).Decode(&m) // an empty one fails below
		posts <- m.Event
		if m.Event == "pump:end" {
			w.WriteHeader(http.StatusInternalServerError)
		}
	}))
	defer server.Close()
	plan := at.Mission(`
activities: [{name: pump, duration: 1}, {name: vent, duration: 1}, {name: seal, duration: 1, after: vent}, {name: lamp, duration: 1}]
constraints: [{from: "pump:end", to: "vent:start", min: 5}]`).Plan
	r := dt.Run(t, at.Must(webhook.New(webhook.Config{URL: server.URL, Timeout: time.Minute, Clock: at.Clock(), Plan: plan})))
	vent := dt.Begin("vent", false)
	r.Send(dt.Stop(dt.Begin("pump", false)), vent, dt.Stop(vent), dt.Begin("lamp", false), vent, dt.Begin("seal", false))
	for _, want := range []string{"pump:end", "vent:end", "lamp:start", "vent:start", "seal:start"} {
		if got := dt.Next(t, posts); got != want {
			t.Fatalf("the machine got %s, and not %s", got, want)
		}
	}
	refused, kept := dt.Next(t, r.Reports), dt.Next(t, r.Reports)
	if refused.Event != "pump:end" || kept.Event != "vent:end" || !strings.Contains(kept.Failure, "pump, which may not have stopped") {
		t.Errorf("got %+v and %+v", refused, kept)
	}
}
