// Package webhook drives a machine by posting each command to a URL.
package webhook

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/driver/internal/wire"
	"github.com/cuff/cuff/timelines"
)

const (
	redial   = 100 * time.Millisecond
	maxQuote = 200 // bytes of a refusal that are passed on
)

// Config says where to post.
type Config struct {
	URL string
	// Token, if set, is sent as a bearer token.
	Token string
	// Timeout is the real time allowed for each command, from connecting to the answer.
	Timeout time.Duration
	Agent   string
	Clock   *clock.Clock
	// Plan, if set, says what must be kept back after a stop fails. With none, that is each start of its instant.
	Plan *timelines.Plan
}

type hook struct {
	Config
	client http.Client
	writer wire.Writer
}

// New returns a driver. It does not connect.
func New(c Config) (driver.Driver, error) {
	if u, err := url.Parse(c.URL); err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" {
		return nil, errors.New("it must be a URL such as http://localhost:9000/commands")
	}
	return &hook{Config: c, writer: wire.Writer{Agent: c.Agent, Clock: c.Clock}, client: http.Client{
		// On a kept connection that breaks, net/http would send a keyed request again by itself.
		Transport:     &http.Transport{DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

// CallsLeft tells the agent that a command with no call of Left has not left.
func (*hook) CallsLeft() {}

// Run implements driver.Driver. Commands go one at a time, which keeps their order.
func (h *hook) Run(ctx context.Context, commands <-chan driver.Command, reports chan<- driver.Report) error {
	interlock := wire.NewInterlock(wire.NewOrder(h.Plan))
	for {
		c, ok := wire.Next(ctx, commands)
		if !ok {
			return nil
		}
		if interlock.Bars(ctx, reports, c) {
			continue
		}
		if failure := h.deliver(ctx, c); failure != "" {
			interlock.Fail(c)
			wire.Tell(ctx, reports, wire.Report(c, failure))
		}
	}
}

// deliver returns why a command failed, or "". It tries again only while it has
// had no connection, for then nothing can have arrived.
func (h *hook) deliver(ctx context.Context, c driver.Command) string {
	ctx, cancel := context.WithTimeout(ctx, h.Timeout)
	defer cancel()
	var connected atomic.Bool
	left := sync.OnceFunc(c.Left)
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GotConn: func(httptrace.GotConnInfo) { connected.Store(true) },
		// The machine may act long before it answers, so this is the command's time.
		WroteRequest: func(wrote httptrace.WroteRequestInfo) {
			if wrote.Err == nil {
				left()
			}
		},
	})
	m, unreached := h.writer.Message(c), ""
	for ctx.Err() == nil {
		m.Now = h.Clock.Now()
		response, err := h.post(ctx, m)
		switch {
		case err == nil:
			left() // an answer may overtake the trace
			return refusal(response)
		case connected.Load():
			return h.writer.Doubt(m, "the webhook: "+h.cause(err))
		case unreached == "" || ctx.Err() == nil:
			unreached = h.cause(err)
		}
		select {
		case <-ctx.Done():
		case <-c.Withdrawn:
			c.Drop()
			return ""
		case <-time.After(redial):
		}
	}
	return "the webhook could not be reached: " + unreached
}

func (h *hook) post(ctx context.Context, m wire.Message) (*http.Response, error) {
	body, err := json.Marshal(m)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, h.URL, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Idempotency-Key", m.ID)
	if h.Token != "" {
		request.Header.Set("Authorization", "Bearer "+h.Token)
	}
	return h.client.Do(request)
}

// cause words an error without the URL, which may hold a secret.
func (h *hook) cause(err error) string {
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Sprintf("no answer within %s", h.Timeout)
	}
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		err = wrapped.Err
	}
	return err.Error()
}

// refusal closes a response, and words it unless it is a success.
func refusal(response *http.Response) string {
	defer response.Body.Close()
	if response.StatusCode/100 == 2 {
		return ""
	}
	quote, _ := io.ReadAll(io.LimitReader(response.Body, maxQuote)) // the status says enough
	text := fmt.Sprintf("the webhook answered %d %s", response.StatusCode, http.StatusText(response.StatusCode))
	if words := strings.Fields(string(quote)); len(words) > 0 {
		text += ": " + timelines.Printable(strings.Join(words, " "))
	}
	return text
}
