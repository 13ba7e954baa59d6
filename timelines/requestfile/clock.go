package requestfile

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cuff/cuff/internal/spelling"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

var (
	digits      = regexp.MustCompile(`^\d+$`)
	fourDigits  = regexp.MustCompile(`^([01]\d|2[0-4])([0-5]\d)$`)
	hourMinute  = regexp.MustCompile(`^(\d\d?):([0-5]\d)$`)
	twelveHours = regexp.MustCompile(`(?i)^(0?[1-9]|1[0-2])(?::([0-5]\d))? ?([ap])\.?m\.?$`)
)

// timesOfDay reads times of day that belong together. One that is absent or wrong is 0.
func (r *reader) timesOfDay(nodes ...source.Node) []timelines.Time {
	military, sure := r.isMilitary(nodes)
	times := make([]timelines.Time, len(nodes))
	for i, n := range nodes {
		text := n.Spelt()
		t, ok := clockFace(text, military)
		switch {
		case !ok:
			t, _ = length(n)
			// So early a time in bare seconds is more likely an hour, or hours and minutes.
			if digits.MatchString(text) && t > 0 && t <= 2400*timelines.Second && r.problem.Day > timelines.Hour {
				n.Warnf(`%s is read as %s after midnight; write %[1]ss, or a time of day as "06:00"`, text, spelling.Seconds(text))
			}
		case !sure && t > 0 && digits.MatchString(text):
			n.Warnf(`%s is read as the time of day %s:%s; write it with the colon, or %[1]ss for seconds`, text, text[:2], text[2:])
		}
		if t > r.problem.Day {
			n.Errorf("%s is not a time of day, as a day lasts %s", t, r.problem.Day)
			t = 0
		}
		times[i] = t
	}
	return times
}

// isMilitary reports whether the bare numbers among some times are hours and
// minutes, as 0600 is. A leading zero makes that sure.
func (r *reader) isMilitary(nodes []source.Node) (military, sure bool) {
	for _, n := range nodes {
		text := n.Spelt()
		if !digits.MatchString(text) || strings.Trim(text, "0") == "" {
			continue
		}
		if t, ok := clockFace(text, true); !ok || t > r.problem.Day {
			return false, false
		}
		sure = sure || text[0] == '0'
	}
	return !r.problem.Legacy && (sure || !r.inSeconds), sure
}

// clockFace reads the spellings that only a time of day has.
func clockFace(text string, military bool) (timelines.Time, bool) {
	at := func(hours, minutes string) timelines.Time {
		h, _ := strconv.Atoi(hours)
		m, _ := strconv.Atoi(minutes)
		return timelines.Time(h)*timelines.Hour + timelines.Time(m)*timelines.Minute
	}
	const noon = 12 * timelines.Hour
	if m := fourDigits.FindStringSubmatch(text); m != nil && military {
		return at(m[1], m[2]), true
	}
	if m := hourMinute.FindStringSubmatch(text); m != nil {
		return at(m[1], m[2]), true
	}
	if m := twelveHours.FindStringSubmatch(text); m != nil {
		t := at(m[1], m[2]) % noon
		if strings.EqualFold(m[3], "p") {
			t += noon
		}
		return t, true
	}
	return 0, false
}

// warnOfElapsed warns of a range that looks like times of day, but counts from a start that is not midnight.
func (r *reader) warnOfElapsed(ends ...source.Node) {
	i := slices.IndexFunc(ends, func(n source.Node) bool { return strings.Contains(n.Spelt(), ":") })
	if i < 0 || r.problem.Clock == 0 {
		return
	}
	t, _ := ends[i].Time()
	if t < r.problem.Clock { // as a time of day it would be before the start
		return
	}
	ends[i].Warnf("%s counts from the start, so it is %s by the clock; write %s if that is meant, or %s for the time of day",
		ends[i].Spelt(), face((r.problem.Clock+t)%r.problem.Day), t, t-r.problem.Clock)
}

func face(t timelines.Time) string {
	return fmt.Sprintf("%02d:%02d", t/timelines.Hour, t%timelines.Hour/timelines.Minute)
}
