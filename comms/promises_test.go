package comms

import (
	"encoding/json"
	"os"
	"reflect"
	"testing"
	"time"

	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/timelines"
)

// The subjects of the mission "m" and its agent "scout".
const promisedMission, promisedScout = "cuff.62c66a7a5dd70c3146618063c344e531", ".3608e4bd0e693177369e17f48cdf750e"

// firstWire reads a message as the release that brought it in sent it. Those files are never edited.
func firstWire(t *testing.T, name string) []byte {
	data, err := os.ReadFile("testdata/wire-v1/" + name)
	noError(t, err)
	return data
}

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func promised[T any](t *testing.T, want, got T) {
	t.Helper()
	if !reflect.DeepEqual(want, got) {
		t.Fatalf("got %v, but %v is promised", got, want)
	}
}

func promisedJSON(t *testing.T, name string, data []byte) {
	t.Helper()
	var want, got any
	noError(t, json.Unmarshal(firstWire(t, name), &want))
	noError(t, json.Unmarshal(data, &got))
	promised(t, want, got)
}

// A message comes back whole, so a new field must be left out when it is empty.
func TestPromisedMessages(t *testing.T) {
	var (
		card, split, page note
		events            eventLists
		c                 call
		b                 bulletin
	)
	promised(t, true, card.decode(firstWire(t, "card.json")))
	promised(t, true, split.decode(firstWire(t, "card-split.json")))
	promised(t, true, page.decode(firstWire(t, "page.json")))
	noError(t, json.Unmarshal(firstWire(t, "events.json"), &events))
	promised(t, true, c.decode(firstWire(t, "call.json")))
	promised(t, true, b.decode(firstWire(t, "bulletin.json")))
	for name, message := range map[string]any{"card": card, "card-split": split, "page": page, "events": events, "call": c, "bulletin": b} {
		again, err := json.Marshal(message)
		noError(t, err)
		promisedJSON(t, name+".json", again)
	}
	promised(t, 3*time.Second, card.Card.Countdown.duration())
	promised(t, 3*timelines.Second/2, b.Now)
	promised(t,
		[]string{"cuff.watch", promisedMission + ".watch", promisedMission + ".status", promisedMission + ".order"},
		[]string{anyMission, watchSubject("m"), statusSubject("m"), orderSubject("m")})
}

func TestPromisedRelayMessage(t *testing.T) {
	c, err := newCodec("m", []timelines.Agent{{Name: "scout"}, {Name: "ev1"}})
	noError(t, err)
	promised(t, promisedMission+".relay"+promisedScout, c.subjects[0])
	frames := map[string]frame{}
	for _, name := range []string{"relay.json", "roll.json", "news.json"} {
		e, err := parse(firstWire(t, name))
		noError(t, err)
		frames[name], err = c.resolve(e, 0)
		noError(t, err)
		again, err := c.encode(frames[name])
		noError(t, err)
		promisedJSON(t, name, again)
	}
	facts := frames["news.json"].Items
	promised(t, timelines.Bounds{Min: 3 * sec / 2, Max: 2 * sec}, facts[0].When)
	for i, want := range []news.News{
		{Standing: "overdue", Event: "drill:end", Serial: 2, Said: 121 * sec / 2},
		{Order: &news.Order{Kind: news.Hold, To: "scout", By: "ev1", Issued: 61 * sec}, Obeyed: true},
	} {
		got, _ := news.Parse(facts[i+1].Event)
		promised(t, want, got)
		promised(t, facts[i+1].Event, want.Name())
	}
}

func TestPromisedDatagram(t *testing.T) {
	s, err := Serve(ServerConfig{})
	noError(t, err)
	defer s.Close()
	socket, err := OpenSocket(s, "m", "scout", []string{"ev1", "scout"})
	noError(t, err)
	defer socket.Close()
	conn, err := s.connect()
	noError(t, err)
	defer conn.Close()
	noError(t, conn.Publish(promisedMission+".datagram"+promisedScout, firstWire(t, "datagram.bin")))
	select {
	case d := <-socket.Received():
		promised(t, Datagram{From: "ev1", Data: []byte("hello")}, d)
	case <-time.After(time.Minute):
		t.Fatal("the datagram was dropped")
	}
}
