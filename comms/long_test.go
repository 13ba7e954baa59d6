package comms

import (
	"bytes"
	"encoding/json"
	"path/filepath"
	"testing"
	"time"

	"github.com/cuff/cuff/internal/keyring"
	"github.com/cuff/cuff/timelines"
)

func TestAPeerRelaysWhereThePlanHasNoQuickerWay(t *testing.T) {
	const ground, gateway, rover = 0, 1, 2
	link := func(from, to timelines.AgentID, seconds timelines.Time) timelines.Link {
		return timelines.Link{From: from, To: to, Delay: timelines.Bounds{Max: seconds * timelines.Second}}
	}
	for name, c := range map[string]struct {
		links []timelines.Link
		want  bool
	}{
		"nobody beyond":        {nil, false},
		"no link of its own":   {[]timelines.Link{link(gateway, rover, 1)}, true},
		"a slower one":         {[]timelines.Link{link(gateway, rover, 1), link(ground, rover, 9)}, true},
		"one that is as quick": {[]timelines.Link{link(gateway, rover, 1), link(ground, rover, 5)}, false},
	} {
		plan := &timelines.Plan{
			Agents: []timelines.Agent{{Name: "ground"}, {Name: "gateway"}, {Name: "rover"}},
			Links:  append(c.links, link(ground, gateway, 4), link(gateway, ground, 4)),
		}
		if got := (LongLinks{Agent: "ground", Plan: plan}).relays("gateway"); got != c.want {
			t.Errorf("%s: %v", name, got)
		}
	}
}

// FuzzBridge has a far member write anything in a link's streams. A zero byte parts the messages.
func FuzzBridge(f *testing.F) {
	dir := filepath.Join(f.TempDir(), "keys")
	_, err := keyring.Generate(dir, nil, nil)
	if err != nil {
		f.Fatal(err)
	}
	var bridges [2]*bridge
	team, address := []string{"near", "far"}, "127.0.0.1:0"
	for i, name := range team {
		credentials, _ := LoadCredentials(dir)
		server, err := Serve(ServerConfig{Credentials: credentials})
		if err != nil {
			f.Fatal(err)
		}
		f.Cleanup(server.Close)
		links := LongLinks{Mission: "m", Agent: name, Team: team, Rates: map[string]int{"": 1e6}, Listen: "udp://0"}
		if i == 1 {
			links.Peers = []string{"near=udp://" + address}
		}
		links.Conn, _ = links.socket(nil)
		address = links.Conn.LocalAddr().String()
		if err := server.OpenLongLinks(links); err != nil {
			f.Fatal(err)
		}
		meeting, _ := OpenMeeting(MeetConfig{Server: server, Mission: "m", Hello: Hello{Agent: name}, Team: team, WaitForGo: true})
		f.Cleanup(meeting.Close)
		bridges[i] = server.long
	}
	b := bridges[0]
	b.await(f.Context(), func(now time.Time) bool { return len(b.remotes) > 0 && b.remotes[0].greeted })

	f.Add([]byte(`{"card":{"id":"K","serial":1,"agent":"far","size":2,"offset":1,"error":1}}` + "\x00" + `{"events":{"of":"K"}}` + "\n{}{}\x00" + `{"gone":"K"}`))
	f.Add([]byte(`{"packets":[{"from":"far","to":"near","size":1},{"from":"x","to":"","size":-1}]}` + "\nab\x00" + `{"reaches":["near"]}`))
	f.Add([]byte(`{"want":{"on":true}}` + "\x00" + `{"order":{"process":"P","at":1}}` + "\n" + `{"v":1,"from":"W","id":1,"order":{}}` + "\x00" + `{"answer":{"id":1}}`))
	f.Add([]byte(`{"update":{"at":1,"v":1,"from":"P","agent":"far","speed":1e300,"panels":{"a":1},"feeds":{"f":{"len":-1,"records":[1]}},"last":true}}`))
	f.Fuzz(func(_ *testing.T, data []byte) {
		for message := range bytes.SplitSeq(data, []byte{0}) {
			head, rest, _ := bytes.Cut(message, []byte("\n"))
			var c control
			if json.Unmarshal(head, &c) != nil {
				continue
			}
			b.mu.Lock()
			b.calledAt = b.now()
			b.obey(b.now(), b.remotes[0], c, rest)
			b.mu.Unlock()
			b.step()
		}
	})
}
