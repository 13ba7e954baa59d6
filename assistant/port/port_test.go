package port_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	at "github.com/cuff/cuff/assistant/internal/agenttest"
	"github.com/cuff/cuff/assistant/port"
)

func listen(t *testing.T, token string) *port.Server {
	s := at.Must(port.Listen("0", token))
	t.Cleanup(s.Close)
	return s
}

// expect sends "METHOD PATH" with an optional "Name: value" header.
func expect(t *testing.T, s *port.Server, route, header, body string, status int, text string) {
	t.Helper()
	method, path, _ := strings.Cut(route, " ")
	request := at.Must(http.NewRequest(method, "http://"+s.Addr()+path, strings.NewReader(body)))
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	if name, value, ok := strings.Cut(header, ": "); name == "Host" {
		request.Host = value
	} else if ok {
		request.Header.Set(name, value)
	}
	response := at.Must(new(http.Transport).RoundTrip(request))
	defer response.Body.Close()
	if got := string(at.Must(io.ReadAll(response.Body))); response.StatusCode != status || !strings.Contains(got, text) {
		t.Errorf("%s %s %.60s: got %d %s", route, header, body, response.StatusCode, got)
	}
}

func TestThePortServesBeforeAndDuringARun(t *testing.T) {
	s, done := listen(t, ""), `{"event-ids": ["+DRILL::END+"]}`
	s.Meeting([]string{"rover"})
	expect(t, s, "GET /", "", "", 200, `"state":"meeting","missing":["rover"]`)
	expect(t, s, "POST /", "", done, 503, "meeting")
	f := at.Fly(t, at.Drill, assistant.Config{})
	s.Attach(f.Agent)
	f.Settled("drill:start")
	for _, header := range []string{"Origin: http://localhost", "Origin: null", "Sec-Fetch-Site: cross-site", "Host: page.test"} {
		expect(t, s, "POST /", header, done, 403, "")
		expect(t, s, "GET /", header, "", 403, "")
	}
	expect(t, s, "POST /", "", `{"event-ids": ["drill:end", "dril:end"]}`, 400, "dril:end")
	expect(t, s, "POST /", "", `{"event-ids": ["drill:end", "drill:start"]}`, 400, "drill:start")
	for _, body := range []string{"", "{}", "null", `{"event-ids": "drill:end"}`, done + "x", strings.Repeat("[", 20_000)} {
		expect(t, s, "POST /", "", body, 400, "event-ids")
	}
	expect(t, s, "POST /", "", strings.Repeat(" ", 70_000)+done, 413, "limit")
	expect(t, s, "POST /answer", "", `{"choice": "skip"}`, 409, "no question")
	expect(t, s, "GET /fail", "", "", 405, "POST")
	expect(t, s, "GET /other", "", "", 404, "routes")
	expect(t, s, "GET /", "Host: localhost:1", "", 200, `"awaiting":["drill:end"]`)
	expect(t, s, "POST /", "", "\ufeff"+done+"\r\n", 200, `"ok":true`)
	if !f.Record().OK() {
		t.Error(f.Record())
	}
}

func TestAnOperatorWithTheTokenFailsAndSkips(t *testing.T) {
	const token = "0123456789abcdef"
	s, f := listen(t, token), at.Fly(t, at.Drill, assistant.Config{})
	s.Attach(f.Agent)
	f.Settled("drill:start")
	expect(t, s, "GET /", "", "", 401, "token")
	expect(t, s, "POST /", "Authorization: Bearer wrong", `{"event-ids": ["drill:end"]}`, 401, "token")
	client := at.Must(port.Dial(s.Addr(), token))
	if err := client.Fail(t.Context(), "drill:end", "stuck"); err != nil {
		t.Fatal(err)
	}
	q := at.Must(client.State(t.Context())).Question
	if q == nil || q.Detail[0] != "stuck" || !slices.Equal(q.Choices, []string{"retry", "skip", "abort"}) {
		t.Fatalf("got %+v", q)
	}
	if r, ok := errors.AsType[*assistant.Refusal](client.Choose(t.Context(), new(q.ID+1), "abort")); !ok || !r.Untimely {
		t.Errorf("an answer to another question got %v", r)
	}
	if err := client.Choose(t.Context(), &q.ID, "skip"); err != nil || len(f.Record().Unfinished) > 0 {
		t.Error(err, f.Record())
	}
}

func TestListenRefuses(t *testing.T) {
	for _, c := range [][3]string{
		{listen(t, "").Addr(), "", "listen"}, {"70000", "", "65535"}, {"0", "short", "at least 16"}, {"0.0.0.0:0", "", "needs a token"},
	} {
		if _, err := port.Listen(c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q: got %v", c, err)
		}
	}
}

func TestOrders(t *testing.T) {
	s, f := listen(t, ""), at.Fly(t, at.Drill, assistant.Config{})
	s.Attach(f.Agent)
	f.Settled("drill:start")
	expect(t, s, "POST /order", "", `{"order": "abort", "agent": "rover"}`, 400, "for all")
	expect(t, s, "POST /order", "", `{"order": "halt", "to": "*"}`, 400, "not an order")
	expect(t, s, "POST /order", "", `{"order": "hold", "to": "nobody"}`, 400, "no agent")
	expect(t, s, "POST /go-anyway", "", `{"event-id": "drill:start"}`, 409, "nothing is on hold")
	expect(t, s, "POST /order", "", `{"order": "hold", "to": "*"}`, 200, "")
	expect(t, s, "GET /", "", "", 200, `"on_hold":{"kind":"hold"`)
	expect(t, s, "POST /order", "", `{"order": "resume", "to": "*"}`, 200, "")
	expect(t, s, "GET /", "", "", 200, `"state":"flying"`)

	s.Attach(struct{ port.Agent }{f.Agent})
	expect(t, s, "POST /order", "", `{"order": "hold", "to": "*"}`, 400, "cannot take orders")
}

func TestAReportMaySayWhenItsWorkEnded(t *testing.T) {
	start := time.Now().Add(-20 * time.Second)
	ended := start.Add(7 * time.Second)
	for _, date := range []string{"7", `"7s"`, fmt.Sprintf("%.3f", float64(ended.UnixMilli())/1e3), `"` + ended.Format(time.RFC3339Nano) + `"`} {
		s, f := listen(t, ""), at.Fly(t, `activities: [{name: drill, duration: [1, 100], contingent: true}]`, assistant.Config{Clock: clock.New(start, 1)})
		s.Attach(f.Agent)
		f.Settled("drill:start")
		for wrong, cause := range map[string]string{"1000": "in the future", "-1": "before the start", `"noon"`: "not a time", "[7]": "not a time"} {
			expect(t, s, "POST /", "", `{"event-ids": ["drill:end"], "ended": `+wrong+`}`, 400, cause)
		}
		expect(t, s, "POST /", "", `{"event-ids": ["drill:end"], "ended": `+date+`}`, 200, "")
		if got := f.Record().Finish().Seconds(); math.Abs(got-7) > 0.5 {
			t.Errorf("%s: it ended at %v", date, got)
		}
	}
}
