package longaddr

import "testing"

func TestAddresses(t *testing.T) {
	for text, want := range map[string]Peer{
		"rover=udp://192.0.2.20:7000":       {Name: "rover", HostPort: "192.0.2.20:7000"},
		" Rover 2 = UDP://[::1]:7000/ ":     {Name: "Rover 2", HostPort: "[::1]:7000"},
		"a=b=udp://7000":                    {Name: "a=b", HostPort: "127.0.0.1:7000"},
		"a=udp:localhost:7000":              {Name: "a", HostPort: "127.0.0.1:7000"},
		"a=exec:socat - x=udp://1,baud=300": {Name: "a", Command: "socat - x=udp://1,baud=300"},
		"udp://192.0.2.20:7000":             {}, "=udp://7000": {}, "a=udp://host": {}, "a=udp://host:0": {}, "a=udp://host:70000": {}, "a=exec: ": {},
		"exec:cat x=udp://1": {},
	} {
		if got, err := ParsePeer(text); got != want || (err != nil) != (want == Peer{}) || !Is(text) {
			t.Errorf("%q: %+v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{"udp://0.0.0.0:7000": "0.0.0.0:7000", "udp://:0": "127.0.0.1:0", "a=udp://7000": "", "exec:cat": "", "udp://": ""} {
		if got, err := ParseListen(text); got != want || (err != nil) != (want == "") {
			t.Errorf("%q: %q, %v", text, got, err)
		}
	}
	for _, route := range []string{"7000", "192.0.2.20:7000", "nats://udp.example:7000", ""} {
		if Is(route) {
			t.Errorf("%q is taken for a long link", route)
		}
	}
}
