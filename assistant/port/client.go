package port

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/internal/date"
)

// maxAnswer leaves room for the schedule of the largest plan.
const maxAnswer = 256 << 20

type client struct{ addr, token string }

// Dial returns the agent behind PORT or HOST:PORT. It connects anew for each request.
func Dial(addr, token string) (Agent, error) {
	addr, _, err := address(addr)
	if err != nil {
		return nil, err
	}
	return client{addr, token}, nil
}

func (c client) State(ctx context.Context) (assistant.State, error) {
	var state assistant.State
	data, err := c.exchange(ctx, http.MethodGet, "/", nil)
	if err == nil && (json.Unmarshal(data, &state) != nil || state.Phase == "") {
		err = c.stranger()
	}
	return state, err
}

func (c client) Observe(ctx context.Context, events []string) error {
	return c.ObserveAt(ctx, events, "")
}

func (c client) ObserveAt(ctx context.Context, events []string, ended string) error {
	return send(ctx, c, "/", observation{events, date.Text(ended)})
}

func (c client) Fail(ctx context.Context, event, reason string) error {
	return send(ctx, c, "/fail", failure{event, reason})
}

func (c client) Choose(ctx context.Context, question *int, choice string) error {
	return send(ctx, c, "/answer", answer{choice, question})
}

func (c client) stranger() error { return fmt.Errorf("what answers at %s is not an agent", c.addr) }

func send[T any](ctx context.Context, c client, path string, request T) error {
	body, err := json.Marshal(request)
	if err != nil {
		return err
	}
	data, err := c.exchange(ctx, http.MethodPost, path, body)
	var result outcome
	if err == nil && (json.Unmarshal(data, &result) != nil || !result.OK) {
		return c.stranger()
	}
	return err
}

// exchange returns the body of a 200, and any other answer as an error.
func (c client) exchange(ctx context.Context, method, path string, body []byte) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, 3*timeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, "http://"+c.addr+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	// A bare transport takes no proxy and follows no redirect, so the token goes nowhere else.
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, io.EOF) {
			return nil, fmt.Errorf("no agent answers at %s: something takes the call, and says nothing", c.addr)
		}
		if op, ok := errors.AsType[*net.OpError](err); ok {
			err = op.Err
		}
		return nil, fmt.Errorf("no agent answers at %s: %w", c.addr, err)
	}
	defer response.Body.Close()
	data, err := io.ReadAll(io.LimitReader(response.Body, maxAnswer))
	if err != nil || response.StatusCode == http.StatusOK {
		return data, err
	}
	var result outcome
	if json.Unmarshal(data, &result) != nil || result.Error == "" {
		return nil, c.stranger()
	}
	if code := response.StatusCode; code == http.StatusBadRequest || code == http.StatusConflict {
		return nil, &assistant.Refusal{Cause: result.Error, Untimely: code == http.StatusConflict}
	}
	return nil, errors.New(result.Error)
}
