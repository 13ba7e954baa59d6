package fault

import (
	"reflect"
	"strings"
	"testing"

	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/timelines"
)

func TestParse(t *testing.T) {
	const s = timelines.Second
	agents := []string{"ev-1", "rover:2", "a", "a-a"}
	rules, err := Parse("ev-1-rover:2:delay=1..3,loss=10%,repeat=0.5,blackout=00:00:30..1m", agents)
	spec := Spec{&timelines.Bounds{Min: s, Max: 3 * s}, 0.1, 0.5, []timelines.Bounds{{Min: 30 * s, Max: 60 * s}}}
	if want := (Rules{{"ev-1", "rover:2", spec}, {"rover:2", "ev-1", spec}}); err != nil || !reflect.DeepEqual(rules, want) {
		t.Errorf("%+v, %v", rules, err)
	}
	rules, _ = Parse(`"a-a">*:loss=1`, nil)
	_, out := rules.For("a-a", "b")
	if _, back := rules.For("b", "a-a"); !out || back {
		t.Errorf("one way: %+v", rules)
	}
	for text, want := range map[string]string{
		"": "give a link", "a-b:loss=1%": "agents among", "a-a-a:loss=1%": "two ways", "a>a:loss=1": "different agents",
		"*:loss=10": "chance", "*:loss=NaN": "chance", "*:delay=3..1": "above max", "*:delay=-1..1": "upward", "*:blackout=3": "start and end", "*:lose=1": "not one of",
	} {
		if _, err := Parse(text, agents); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestLossAndRepeatComeAtTheirRates(t *testing.T) {
	l := New(timelines.Link{}, 1)
	l.Inject(Spec{Loss: 0.5, Repeat: 0.2})
	for range 10000 {
		l.Send(0, relay.Message{})
	}
	if n := len(l.flight); n < 5800 || n > 6200 {
		t.Errorf("%d messages will land, want about 6000", n)
	}
}
