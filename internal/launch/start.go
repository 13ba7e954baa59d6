package launch

import (
	"fmt"
	"time"

	"github.com/cuff/cuff/timelines"
)

// Slowest and Fastest bound a run's speed, in plan seconds for each real second.
const (
	Slowest = 0.001
	Fastest = 1_000_000
)

// jitter is how late a timer or a report may be, in real time, on a healthy machine.
const jitter = 100 * time.Millisecond

// Tolerance returns jitter in plan time.
func Tolerance(speed float64) timelines.Time { return timelines.Seconds(jitter.Seconds() * speed) }

// Countdown returns the real time from agreeing on the start to the start.
func Countdown(screen, peers bool) time.Duration {
	switch {
	case screen: // for a person to take it in
		return 3 * time.Second
	case peers: // for the word to get round, and the radios to join
		return 500 * time.Millisecond
	}
	return 50 * time.Millisecond
}

// ParseStart reads --start-at. A time of day is the nearest one to now.
func ParseStart(text string, now time.Time) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	for _, layout := range []string{time.RFC3339Nano, "2006-01-02T15:04:05", time.DateTime} {
		if t, err := time.ParseInLocation(layout, text, now.Location()); err == nil {
			return t, nil
		}
	}
	for _, layout := range []string{time.TimeOnly, "15:04", "15:04:05Z07:00", "15:04Z07:00"} {
		if t, err := time.ParseInLocation(layout, text, now.Location()); err == nil {
			day := now.Add(-12 * time.Hour).In(t.Location())
			t = time.Date(day.Year(), day.Month(), day.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), t.Location())
			if t.Before(day) {
				t = t.AddDate(0, 0, 1)
			}
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf("--start-at %q: write a time of day as 14:30:00, or a date as 2030-01-31T14:30:00Z", text)
}
