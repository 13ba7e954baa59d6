package webhook_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/driver/webhook"
	at "github.com/cuff/cuff/assistant/internal/agenttest"
)

type post struct{ ID, Action, Event string }

func fly(t *testing.T, plan string, timeout time.Duration, answer http.HandlerFunc) (*at.Flight, *at.Log[post]) {
	posts := new(at.Log[post])
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var p post
		body, _ := io.ReadAll(r.Body)
		if err := json.Unmarshal(body, &p); err != nil || p.ID == "" || p.ID != r.Header.Get("Idempotency-Key") || r.Header.Get("Authorization") != "Bearer word" {
			t.Errorf("got %s with %v", body, r.Header)
		}
		posts.Add(p)
		answer(w, r)
	}))
	t.Cleanup(server.Close)
	d := at.Must(webhook.New(webhook.Config{URL: server.URL, Token: "word", Timeout: timeout, Clock: at.Clock()}))
	return at.Fly(t, plan, assistant.Config{Driver: d}), posts
}

func TestASlowWebhookBlocksNothingAndGetsEachCommandInOrder(t *testing.T) {
	release := make(chan struct{})
	f, posts := fly(t, at.Steps, time.Minute, func(http.ResponseWriter, *http.Request) { <-release })
	f.Settled("photo")
	close(release)
	if err := f.Observe(t.Context(), []string{"over"}); err != nil || !f.Record().OK() {
		t.Fatal(err, f.Record())
	}
	var got []string
	for _, p := range posts.All() {
		got = append(got, p.Action+" "+p.Event)
	}
	if !slices.Equal(got, []string{"start scan:start", "stop scan:end", "mark photo"}) {
		t.Errorf("got %q", got)
	}
}

func TestAFailedPostIsNotResentAndOnlyARetryInDoubtKeepsItsKey(t *testing.T) {
	for want, answer := range map[string]http.HandlerFunc{
		"answered 500 Internal Server Error: jammed": func(w http.ResponseWriter, _ *http.Request) { http.Error(w, "jammed", 500) },
		"answered 307": func(w http.ResponseWriter, r *http.Request) {
			http.Redirect(w, r, "/there", http.StatusTemporaryRedirect)
		},
		"may not have arrived":            func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		"arrived: the webhook: no answer": func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() },
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			f, posts := fly(t, at.Drill, 2*time.Second, answer)
			if got := f.Failure(); !strings.Contains(got, want) || len(posts.All()) != 1 {
				t.Fatalf("%q after %v", got, posts.All())
			}
			if err := f.Choose(t.Context(), nil, "retry"); err != nil {
				t.Fatal(err)
			}
			at.Eventually(t, "the retry", func() bool { return len(posts.All()) == 2 })
			if p := posts.All(); (p[0].ID == p[1].ID) != strings.Contains(want, "arrived") {
				t.Errorf("got %v", p)
			}
		})
	}
}
