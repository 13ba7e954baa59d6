// Package date reads the time at which a machine says that its work ended.
package date

import (
	"encoding/json"
	"fmt"
	"strconv"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/timelines"
)

// Text is a date as a machine wrote it. In JSON it is a number or a string.
type Text string

// UnmarshalJSON keeps a number's digits.
func (t *Text) UnmarshalJSON(data []byte) error {
	var text string
	if json.Unmarshal(data, &text) != nil {
		text = string(data)
	}
	*t = Text(text)
	return nil
}

// Seconds since 1970 are told from plan seconds by their size: no plan lasts 31 years.
const firstUnixSecond, lastUnixSecond = 1e9, 9e9

// On returns the date in plan time. It may be written as that, in seconds since 1970, or by RFC 3339.
func (t Text) On(c *clock.Clock) (timelines.Time, error) {
	at, err := time.Parse(time.RFC3339Nano, string(t))
	if seconds, failure := strconv.ParseFloat(string(t), 64); failure == nil && seconds >= firstUnixSecond && seconds < lastUnixSecond {
		at, err = time.UnixMicro(int64(seconds*1e6)), nil
	}
	if err == nil {
		return t.within(c.Now()-c.Span(time.Since(at)), c)
	}
	if planned, err := timelines.ParseTime(string(t)); err == nil {
		return t.within(planned, c)
	}
	return 0, fmt.Errorf("%.40q is not a time: give seconds of the plan, seconds since 1970, or a date such as 2030-01-31T12:00:00Z", t)
}

// rounding is how far ahead a date may be through being written in whole seconds.
const rounding = time.Second / 2

func (t Text) within(at timelines.Time, c *clock.Clock) (timelines.Time, error) {
	switch now := c.Now(); {
	case at < 0:
		return 0, fmt.Errorf("%.40q is before the start of the run", t)
	case at > now+c.Span(rounding):
		return 0, fmt.Errorf("%.40q is in the future: the run is at %s", t, now.Round(timelines.Millisecond))
	default:
		return max(min(at, now), 1), nil // zero stands for no date
	}
}
