package timelines

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestParseTime(t *testing.T) {
	for text, want := range map[string]Time{
		"90": 90 * Second, "0.25": 250 * Millisecond, "1e3": 1000 * Second, " +2 ": 2 * Second, "-1m": -Minute,
		"1h30m": 90 * Minute, "1H 30M": 90 * Minute, "01:30:00": 90 * Minute, "25ms": 25 * Millisecond,
		"5 mins": 5 * Minute, "5min": 5 * Minute, "1 hour 2 minutes 3 secs": Hour + 2*Minute + 3*Second,
		"inf": Inf, "-.Inf": -Inf,
	} {
		if got, err := ParseTime(text); got != want || err != nil {
			t.Errorf("ParseTime(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for text, want := range map[string]string{
		"01:30": "ambiguous", "1,5": "comma", "1e400": "limit", "": "not a time", "nan": "not a time",
		"1 5s": "not a time", "1h30": "not a time", "00:61:00": "not a time", "--1": "not a time", "5 msecs2": "not a time",
	} {
		if _, err := ParseTime(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseTime(%q): error %v, want one with %q", text, err, want)
		}
	}
}

func TestTimeSurvivesItsSpellings(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	times := []Time{0, Inf, -Inf, MaxTime, MaxTime - 1}
	for range 5000 {
		times = append(times, Time(random.Int64N(2*int64(MaxTime)))-MaxTime, Time(random.Int64N(int64(Hour))))
	}
	for _, want := range times {
		data, _ := json.Marshal(want)
		var decoded Time
		err := json.Unmarshal(data, &decoded)
		if parsed, _ := ParseTime(want.String()); parsed != want || decoded != want || err != nil {
			t.Fatalf("%d came back as %d from %s and as %d from %s (%v)", want, parsed, want, decoded, data, err)
		}
	}
}

func TestAddSaturates(t *testing.T) {
	for _, c := range [][3]Time{{Inf, -Second, Inf}, {Second, -Inf, -Inf}, {Inf - 1, Inf - 1, Inf}, {Inf, -Inf, Inf}, {2, 3, 5}} {
		if got := c[0].Add(c[1]); got != c[2] {
			t.Errorf("%v + %v = %v, want %v", c[0], c[1], got, c[2])
		}
	}
}
