package comms

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/timelines"
)

// The subjects and messages here are spelt out, since other programs rely on them.
const (
	toEV1     = "cuff.249215fed826e1cff9368c2c7490760a.relay.b0c82a3ade3497964cb8034be915da17"
	toRover   = "cuff.249215fed826e1cff9368c2c7490760a.relay.b0c5f417a5a9c8af7e19cfb341d9fad0"
	fromRover = `{"v":1,"from":"rover","facts":[{"origin":"rover","seq":1,"event":"drill:end"}]}`
)

// outsider returns ev1's radio, and the connection of another program that plays the rover.
func outsider(t *testing.T) (*Radio, func(string), *nats.Subscription) {
	s := serve(t, "127.0.0.1:0")
	conn, err := nats.Connect(s.URL())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(conn.Close)
	inbox, err := conn.SubscribeSync(toRover)
	if err != nil || conn.Flush() != nil {
		t.Fatal("cannot subscribe: ", err)
	}
	return join(t, mission(s, 1, between(ev1, rover, 0, 0)), ev1), func(text string) {
		if err := conn.Publish(toEV1, []byte(text)); err != nil {
			t.Fatal(err)
		}
	}, inbox
}

func TestAnotherProgramCanJoin(t *testing.T) {
	crew, say, inbox := outsider(t)
	say(fromRover)
	hear(t, crew, rover, "drill:end")
	announce(t, crew, "go")
	for {
		msg, err := inbox.NextMsg(patience)
		if err != nil {
			t.Fatal(err)
		}
		if got := string(msg.Data); strings.Contains(got, "facts") {
			if want := `{"v":1,"from":"ev1","facts":[{"origin":"ev1","seq":1,"event":"go"}]}`; got != want {
				t.Fatalf("got %s, want %s", got, want)
			}
			break
		}
	}
	say(`{"v":1,"from":"rover","acks":[{"agent":"rover","serial":1,"have":{"ev1":1}}],"later":"ignored"}`)
	if err := flush(crew); err != nil {
		t.Error(err)
	}
}

func TestBadMessagesAreDroppedAndCounted(t *testing.T) {
	crew, say, _ := outsider(t)
	wrong := strings.Replace(fromRover, "drill:end", "wrong", 1)
	malformed := []string{
		"", "null", "[]", wrong[:30], wrong + "x", strings.Repeat("[", 20000),
		strings.Replace(wrong, `"v":1`, `"v":2`, 1),
		strings.Replace(wrong, `"from":"rover"`, `"from":"arm"`, 1),
		strings.Replace(wrong, `"from":"rover"`, `"from":"ev1"`, 1),
		strings.Replace(wrong, `"origin":"rover"`, `"origin":"nobody"`, 1),
		strings.Replace(wrong, `"seq":1`, `"seq":0`, 1),
		strings.Replace(wrong, `"seq":1`, `"seq":-1`, 1),
		strings.Replace(wrong, "wrong", "", 1),
		strings.Replace(wrong, "wrong", "\xff", 1),
		`{"v":1,"from":"rover","acks":[{"agent":"rover","have":{"nobody":1}}]}`,
	}
	for _, text := range malformed {
		say(text)
	}
	say(wrong + strings.Repeat(" ", maxMessage))
	say(`{"v":1,"from":"rover","facts":[` + strings.Repeat("{},", relay.MaxItems) + `{}]}`)
	say(fromRover)
	hear(t, crew, rover, "drill:end")
	if got, want := crew.Dropped(), (Dropped{Malformed: len(malformed), Oversized: 2}); got != want {
		t.Errorf("dropped %+v, want %+v", got, want)
	}
}

func TestLargestBatchFitsInAMessage(t *testing.T) {
	c, err := newCodec("m", []timelines.Agent{{Name: strings.Repeat("\x01", maxAgentName)}})
	if err != nil {
		t.Fatal(err)
	}
	var sent frame
	for range relay.MaxItems {
		sent.Items = append(sent.Items, relay.Item{Fact: relay.Fact{Event: strings.Repeat("\x01", maxEventName)}, Seq: math.MaxUint32})
	}
	data, _ := c.encode(sent)
	e, err := parse(data)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := c.resolve(e, 0); err != nil || !reflect.DeepEqual(got, sent) {
		t.Errorf("%d bytes did not come back the same: %v", len(data), err)
	}
}

func TestServerOpensOnlyWhatItIsAskedTo(t *testing.T) {
	if url := serve(t, "").URL(); url != "" {
		t.Errorf("an in-process server listens at %s", url)
	}
	taken := strings.TrimPrefix(serve(t, "127.0.0.1:0").URL(), "nats://")
	for listen, want := range map[string]string{"127.0.0.1": "give a port, or a host and a port", taken: taken} {
		if _, err := Serve(ServerConfig{Listen: listen}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("listening on %s: %v", listen, err)
		}
	}
}
