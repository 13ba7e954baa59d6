package route

import (
	"bufio"
	"bytes"
	"errors"
	"strings"
	"testing"
	"testing/iotest"
)

func forwarded(stream string) string {
	var out bytes.Buffer
	s := sender{to: bufio.NewWriter(&out)}
	s.forward(bufio.NewReader(iotest.OneByteReader(strings.NewReader(stream))))
	return out.String()
}

func TestForwardLeavesOutGossipAndNoPayload(t *testing.T) {
	const kept = "RS+ $G a\r\nRMSG $G a 9\r\nINFO {}\r\n\r\nHMSG $G a 2 4\r\n\r\n\r\n\r\nPING\r\n"
	if got := forwarded("INFO {}\r\n" + kept + "info {}\r\n"); got != kept {
		t.Errorf("got %q", got)
	}
	if got := forwarded("PING\r\nRMSG $G a -1\r\nPING\r\n"); got != "PING\r\n" {
		t.Errorf("after a bad size: %q", got)
	}
}

func TestGreetings(t *testing.T) {
	for text, want := range map[string]error{
		"CONNECT {}\r\nINFO {\"server_id\":\"A\",\"cluster\":\"cuff\"}\r\n":   nil,
		"INFO {\"server_id\":\"A\",\"cluster\":\"other\"}\r\n":                errProtocol,
		"INFO {\"server_id\":\"A\",\"cluster\":\"cuff\",\"client_id\":4}\r\n": errProtocol,
		"GET / HTTP/1.1\r\n": errProtocol,
		"\x16\x03\x01":       ErrCredentials,
	} {
		if _, err := readGreeting(bufio.NewReader(strings.NewReader(text))); !errors.Is(err, want) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func FuzzProtocol(f *testing.F) {
	f.Add("CONNECT {}\r\nINFO {\"server_id\":\"A\",\"cluster\":\"cuff\"}\r\nRMSG $G a 1\r\nx\r\n")
	f.Fuzz(func(t *testing.T, stream string) {
		if g, err := readGreeting(bufio.NewReader(strings.NewReader(stream))); err == nil && g.id == "" {
			t.Error("a greeting with no ID")
		}
		if once := forwarded(stream); forwarded(once) != once {
			t.Errorf("%q changes when it is forwarded again", once)
		}
	})
}
