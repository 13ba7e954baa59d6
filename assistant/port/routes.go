package port

import (
	"bytes"
	"context"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/date"
	"github.com/cuff/cuff/assistant/mission"
)

// The bodies of requests, and of the answer to a POST or a refused request.
type (
	observation struct {
		Events []string  `json:"event-ids"`
		Ended  date.Text `json:"ended,omitempty"`
	}
	// report is an observation from a robot team's machine.
	report struct {
		observation
		Task string `json:"task"`
		driver.Feedback
	}
	failure struct {
		Event  string `json:"event-id"`
		Reason string `json:"reason"`
	}
	answer struct {
		Choice   string `json:"choice"`
		Question *int   `json:"question,omitempty"`
	}
	outcome struct {
		OK    bool   `json:"ok"`
		Error string `json:"error,omitempty"`
	}
)

// rejection is an error with its HTTP status.
type rejection struct {
	status int
	cause  string
}

func (r *rejection) Error() string { return r.cause }

func (s *Server) serve(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	out := json.NewEncoder(w)
	state, err := s.route(w, r)
	// Below, a client that has gone needs no answer.
	switch {
	case err != nil:
		w.WriteHeader(status(err))
		_ = out.Encode(outcome{Error: err.Error()})
	case state != nil:
		_ = out.Encode(state)
	default:
		_ = out.Encode(outcome{OK: true})
	}
}

func status(err error) int {
	if r, ok := errors.AsType[*rejection](err); ok {
		return r.status
	}
	switch r, ok := errors.AsType[*assistant.Refusal](err); {
	case !ok:
		return http.StatusServiceUnavailable
	case r.Untimely:
		return http.StatusConflict
	}
	return http.StatusBadRequest
}

// admit keeps out web pages and strangers.
func (s *Server) admit(w http.ResponseWriter, r *http.Request) error {
	// A browser says "none" only for an address that its user typed.
	if site := r.Header.Get("Sec-Fetch-Site"); len(r.Header.Values("Origin")) > 0 || site != "" && site != "none" {
		return &rejection{http.StatusForbidden, "a web page may not use this port"}
	}
	if s.token == "" {
		// A page whose own name has been pointed at loopback still sends that name. It cannot know a token.
		if !loopback((&url.URL{Host: r.Host}).Hostname()) {
			return &rejection{http.StatusForbidden, "address this port as localhost or 127.0.0.1"}
		}
		return nil
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") || subtle.ConstantTimeCompare([]byte(token), []byte(s.token)) != 1 {
		w.Header().Set("WWW-Authenticate", "Bearer")
		return &rejection{http.StatusUnauthorized, "the token is missing or wrong"}
	}
	return nil
}

var posts = map[string]func(context.Context, Agent, io.Reader) error{
	"/": postEvents, "/fail": postFailure, "/answer": postAnswer, "/order": postOrder, "/go-anyway": postGoAnyway,
}

// route serves a request. It returns a state only for a GET.
func (s *Server) route(w http.ResponseWriter, r *http.Request) (*assistant.State, error) {
	if err := s.admit(w, r); err != nil {
		return nil, err
	}
	s.mu.Lock()
	agent, missing := s.agent, s.missing
	s.mu.Unlock()
	ctx, cancel := context.WithTimeout(r.Context(), timeout)
	defer cancel()
	post, get := posts[r.URL.Path], r.URL.Path == "/" && (r.Method == http.MethodGet || r.Method == http.MethodHead)
	switch {
	case post == nil:
		return nil, &rejection{http.StatusNotFound, "the routes are /, /fail, /answer, /order and /go-anyway"}
	case get && agent == nil:
		return &assistant.State{Phase: assistant.Meeting, Missing: missing, Alarms: []string{}, Awaiting: []string{}, Schedule: []mission.Row{}}, nil
	case get:
		s.reading.Lock()
		defer s.reading.Unlock()
		state, err := agent.State(ctx)
		return &state, err
	case r.Method != http.MethodPost:
		w.Header().Set("Allow", "POST")
		if r.URL.Path == "/" {
			w.Header().Set("Allow", "GET, HEAD, POST")
		}
		return nil, &rejection{http.StatusMethodNotAllowed, "this route takes " + w.Header().Get("Allow")}
	case agent == nil:
		w.Header().Set("Retry-After", "1")
		return nil, errors.New("the run has not started: the agents are meeting")
	}
	return nil, post(ctx, agent, http.MaxBytesReader(w, r.Body, maxBody))
}

func postEvents(ctx context.Context, a Agent, body io.Reader) error {
	if member, ok := a.(reporter); ok {
		return postReport(ctx, member, body)
	}
	o, err := decode(body, `{"event-ids": ["NAME:end"]}`, func(o observation) bool { return o.Events != nil })
	if err != nil {
		return err
	}
	if agent, ok := a.(dater); ok {
		return agent.ObserveAt(ctx, o.Events, string(o.Ended))
	}
	return a.Observe(ctx, o.Events)
}

// dater is the agent of a plan, which takes the time at which work ended too.
type dater interface {
	ObserveAt(ctx context.Context, events []string, ended string) error
}

// reporter is a member of a robot team, which takes results and readings too.
type reporter interface {
	Agent
	Report(ctx context.Context, r driver.Report) error
}

func (r report) hasFeedback() bool {
	return r.Readings != nil || r.Result != nil || r.Shares != nil || r.GoalMet
}

func postReport(ctx context.Context, a reporter, body io.Reader) error {
	const example = `{"event-ids": ["NAME:end"], "result": 1, "readings": {"charge": 80}}`
	r, err := decode(body, example, func(r report) bool { return r.Events != nil || r.hasFeedback() })
	switch {
	case err != nil:
		return err
	case r.Task == "" && !r.hasFeedback():
		return a.Observe(ctx, r.Events)
	case len(r.Events) > 1:
		return &rejection{http.StatusBadRequest, "a task, a result or readings go with one event at most"}
	}
	return a.Report(ctx, driver.Report{Event: strings.Join(r.Events, ""), Task: r.Task, Feedback: &r.Feedback})
}

func postFailure(ctx context.Context, a Agent, body io.Reader) error {
	f, err := decode(body, `{"event-id": "NAME:end", "reason": "TEXT"}`, func(f failure) bool { return f.Event != "" })
	if err != nil {
		return err
	}
	return a.Fail(ctx, f.Event, f.Reason)
}

func postAnswer(ctx context.Context, a Agent, body io.Reader) error {
	reply, err := decode(body, `{"choice": "retry"}`, func(a answer) bool { return a.Choice != "" })
	if err != nil {
		return err
	}
	return a.Choose(ctx, reply.Question, reply.Choice)
}

// decode reads a body as JSON whatever its Content-Type, since curl calls it a form.
func decode[T any](body io.Reader, example string, complete func(T) bool) (T, error) {
	var value T
	data, err := io.ReadAll(transform.NewReader(body, unicode.BOMOverride(transform.Nop)))
	if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return value, &rejection{http.StatusRequestEntityTooLarge, fmt.Sprintf("the body is past the limit of %d bytes", maxBody)}
	}
	if err == nil {
		err = json.Unmarshal(bytes.TrimSpace(data), &value)
	}
	cause := "the body must be JSON such as " + example
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		cause += ": " + syntax.Error()
	}
	if err != nil || !complete(value) {
		return value, &rejection{http.StatusBadRequest, cause}
	}
	return value, nil
}
