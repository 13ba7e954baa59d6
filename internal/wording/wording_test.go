package wording

import (
	"testing"

	"github.com/cuff/cuff/timelines"
)

func TestAMessageIsPutInTheCrewsWords(t *testing.T) {
	titles := TitlesOf(&timelines.Plan{Agents: []timelines.Agent{{Name: "ev1"}, {Name: "ev2"}}, Activities: []timelines.Activity{
		{Name: "egress1", Title: "Walk 10m out"}, {Name: "egress10", Title: "Return"}, {Name: "climb 5m"}, {Name: "a", Title: "A"},
		{Name: "in1", Title: "Ingress"}, {Name: "in2", Title: "Ingress", Agent: 1},
	}})
	for message, want := range map[string]string{
		"egress1:end came 1m27.66s too late: 1h2m after start, where": "the end of “Walk 10m out” came 01:28 too late: 1:02:00 after the start, where",
		"the start of egress10 by 3m0.2s, not 3m":                     "the start of “Return” by 03:00.2, not 03:00",
		"the end of climb 5m as little as 4.7s after a:end, not 5s":   "the end of climb 5m as little as 00:04.7 after the end of “A”, not 00:05",
		"in2:end after the end of in1":                                "the end of ev2's “Ingress” after the end of ev1's “Ingress”",
		"data:end came 0.004s before the end of a-frame":              "data:end came 00:00.004 before the end of a-frame",
	} {
		if got := titles.Reword(message); got != want {
			t.Errorf("%s\n got %s\nwant %s", message, got, want)
		}
	}
	if got := titles.Titled("a:end is 10m away"); got != "the end of “A” is 10m away" {
		t.Errorf("Titled changed a time: %s", got)
	}
}

func TestTimesAreSpelledAsTheClockDoes(t *testing.T) {
	for seconds, want := range map[float64][2]string{
		0: {"00:00", "00:00.0"}, 0.02: {"00:00.02", "00:00.0"}, -1.26: {"-00:01.3", "-00:01.3"}, 59.97: {"01:00", "01:00.0"}, 3687.66: {"1:01:28", "1:01:27.7"},
	} {
		if at := timelines.Seconds(seconds); [2]string{Amount(at), Column(at)} != want {
			t.Errorf("%v s is %s and %s, want %s", seconds, Amount(at), Column(at), want)
		}
	}
}
