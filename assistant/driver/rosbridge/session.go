package rosbridge

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/coder/websocket"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/driver/internal/wire"
	"github.com/cuff/cuff/assistant/internal/date"
)

const (
	// stringType is spelt as ROS 1 does, which the ROS 2 bridge takes too.
	stringType = "std_msgs/String"
	maxFrame   = 64 << 10
	heartbeat  = 2 * time.Second
)

// operation is a rosbridge message. Msg is an object in a publish, and a string in a status.
type operation struct {
	Op    string          `json:"op"`
	ID    string          `json:"id,omitempty"`
	Topic string          `json:"topic,omitempty"`
	Type  string          `json:"type,omitempty"`
	Level string          `json:"level,omitempty"`
	Msg   json.RawMessage `json:"msg,omitempty"`

	// These are for ROS 2 actions.
	Action     string          `json:"action,omitempty"`
	ActionType string          `json:"action_type,omitempty"`
	Args       json.RawMessage `json:"args,omitempty"`
	Feedback   bool            `json:"feedback,omitempty"`
	Values     json.RawMessage `json:"values,omitempty"`
	Status     int             `json:"status,omitempty"`
	Result     bool            `json:"result,omitempty"`
}

// rosString is a std_msgs/String.
type rosString struct {
	Data string `json:"data"`
}

// session is one connection.
type session struct {
	conn    *websocket.Conn
	timeout time.Duration
	lost    chan error    // yields once, when reading has ended
	gone    chan struct{} // is closed then
}

var client = &http.Client{
	Transport:     &http.Transport{},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// connect dials, and declares the topics, which a bridge forgets with each connection.
func (b *bridge) connect(ctx context.Context) (*session, error) {
	dialling, cancel := context.WithTimeout(ctx, b.Timeout)
	defer cancel()
	conn, _, err := websocket.Dial(dialling, b.URL, &websocket.DialOptions{HTTPClient: client})
	if err != nil {
		return nil, err
	}
	conn.SetReadLimit(maxFrame)
	s := &session{conn: conn, timeout: b.Timeout, lost: make(chan error, 1), gone: make(chan struct{})}
	for _, o := range []operation{{Op: "subscribe", Topic: b.Done}, {Op: "subscribe", Topic: b.Failed}, {Op: "advertise", Topic: b.Commands}} {
		o.ID, o.Type = o.Op+":"+o.Topic, stringType
		if err := s.write(ctx, o); err != nil {
			return nil, err
		}
	}
	go func() {
		for {
			_, frame, err := conn.Read(ctx)
			if err != nil {
				close(s.gone)
				s.lost <- err
				return
			}
			b.receive(ctx, frame)
		}
	}()
	select {
	case <-ctx.Done():
	case <-time.After(b.Settle):
	}
	return s, nil
}

// offer hands the session to whoever asks until it is lost, and returns why it was.
func (s *session) offer(ctx context.Context, live chan<- *session) error {
	defer func() { _ = s.conn.CloseNow() }()
	beat := time.NewTicker(heartbeat)
	defer beat.Stop()
	for {
		select {
		case live <- s:
		case <-beat.C:
			if err := s.ping(ctx); err != nil {
				return cmp.Or(err, <-s.lost) // the reader must end before the next session begins
			}
		case err := <-s.lost:
			return err
		}
	}
}

// ping returns nil once the bridge has read all that was written before. Otherwise it ends the session.
func (s *session) ping(ctx context.Context) error { return s.attempt(ctx, s.conn.Ping) }

func (s *session) write(ctx context.Context, o operation) error {
	frame, err := json.Marshal(o)
	if err != nil {
		return err
	}
	return s.attempt(ctx, func(ctx context.Context) error { return s.conn.Write(ctx, websocket.MessageText, frame) })
}

func (s *session) attempt(ctx context.Context, do func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, s.timeout)
	defer cancel()
	err := do(ctx)
	if err != nil {
		_ = s.conn.CloseNow() // the first error is the one to tell
	}
	return err
}

// send returns nil once the bridge has the operation. The protocol has no
// acknowledgement, so a ping stands in for one.
func (s *session) send(ctx context.Context, o operation) error {
	if err := s.write(ctx, o); err != nil {
		return err
	}
	return s.ping(ctx)
}

func (s *session) publish(ctx context.Context, topic string, m wire.Message) error {
	data, err := json.Marshal(m)
	if err != nil {
		return err
	}
	msg, err := json.Marshal(rosString{string(data)})
	if err != nil {
		return err
	}
	return s.send(ctx, operation{Op: "publish", ID: m.ID, Topic: topic, Msg: msg})
}

func (b *bridge) receive(ctx context.Context, frame []byte) {
	var o operation
	if json.Unmarshal(frame, &o) != nil {
		b.log("ignored a frame that is not a rosbridge message")
		return
	}
	switch g := b.goal(o.ID); {
	case o.Op == "action_feedback" && g != nil:
		b.takeFeedback(ctx, g, o)
	case o.Op == "action_result" && g != nil:
		b.takeResult(ctx, g, o)
	case o.Op == "status" && o.Level == "error":
		text := "rosbridge refused it: " + strings.Trim(string(o.Msg), `"`)
		if end, ok := b.end(o.ID); ok {
			wire.Tell(ctx, b.reports, driver.Report{Event: end, Failure: text})
		} else {
			b.log(o.ID + ": " + text)
		}
	case o.Op == "publish" && (o.Topic == b.Done || o.Topic == b.Failed):
		if r, ok := b.report(o); ok {
			wire.Tell(ctx, b.reports, r)
		} else {
			b.log(fmt.Sprintf("ignored a message on %s that names no event", o.Topic))
		}
	}
}

// report reads a completion or a failure: a name, or {"event": name, "reason": text, "ended": time}.
func (b *bridge) report(o operation) (driver.Report, bool) {
	var msg rosString
	var said struct {
		Event, Reason string
		Ended         date.Text
	}
	if json.Unmarshal(o.Msg, &msg) != nil {
		return driver.Report{}, false
	}
	if data := strings.TrimSpace(msg.Data); !strings.HasPrefix(data, "{") {
		said.Event = data
	} else if json.Unmarshal([]byte(data), &said) != nil {
		return driver.Report{}, false
	}
	end, _ := b.end(said.Event)
	r := driver.Report{Event: cmp.Or(end, said.Event)}
	b.addFeedback(&r, msg.Data)
	if said.Ended != "" {
		var err error
		if r.Ended, err = said.Ended.On(b.Clock); err != nil {
			b.log("ignored the date of a report: " + err.Error())
		}
	}
	if o.Topic == b.Failed {
		r.Failure = cmp.Or(said.Reason, "the robot reported a failure")
	}
	return r, r.Event != "" || r.Feedback != nil && r.Failure == ""
}

func (b *bridge) addFeedback(r *driver.Report, message string) {
	if err := wire.AddFeedback(r, []byte(message)); err != nil {
		b.log("ignored feedback that cannot be read: " + err.Error())
	}
}

// end returns the event that a command's id or an activity's name stands for.
// The agent knows the names of activities that an earlier process began.
func (b *bridge) end(name string) (string, bool) {
	if end, ok := b.ids.end(name); ok {
		return end, true
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	end, ok := b.ends[name]
	return end, ok
}
