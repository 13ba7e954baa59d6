package comms

import (
	"testing"
	"time"
)

func TestDatagramsReachOnlyTheirAgent(t *testing.T) {
	server, err := Serve(ServerConfig{})
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	open := func(mission, self string, team ...string) *Socket {
		s, err := OpenSocket(server, mission, self, team)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(s.Close)
		return s
	}
	const odd = "a.* \"\n>"
	a, b, stranger := open("m", odd, odd, "b"), open("m", "b", odd, "b"), open("m", "c", "b", "c")
	if a.Send("c", nil) == nil || a.Send("b", make([]byte, MaxDatagram+1)) == nil {
		t.Error("sent to a stranger, or too much")
	}
	for _, s := range []*Socket{open("other", odd, odd, "b"), stranger} {
		_ = s.Send("b", []byte("wrong"))
		drain(s.conn, time.Minute)
	}
	_ = a.Send("b", []byte("one\ntwo"))
	select {
	case d := <-b.Received():
		if d.From != odd || string(d.Data) != "one\ntwo" || b.Dropped() != 1 {
			t.Errorf("got %q from %q, and dropped %d", d.Data, d.From, b.Dropped())
		}
	case <-time.After(time.Minute):
		t.Fatal("nothing came")
	}
}
