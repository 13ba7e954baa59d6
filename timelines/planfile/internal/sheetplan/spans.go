package sheetplan

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/tree"
	"github.com/cuff/cuff/timelines/planfile/internal/grid"
	"github.com/cuff/cuff/timelines/source"
)

// A timeline may give each activity's start and end, and no duration.

var spanOf = index(map[field][]string{
	begins:   {"start", "starts", "start time", "start at", "begin", "begins", "planned start"},
	finishes: {"end", "ends", "end time", "end at", "finish", "finish time", "stop", "stop time", "planned end", "planned finish"},
}, nil)

// findSpan takes the Start and End columns of a table that has names and no durations, and reports whether it did.
func (t *table) findSpan() bool {
	if t.has(duration, least, most) || !t.has(name, task, id, title, summary) {
		return false
	}
	spanned := table{columns: slices.Clone(t.columns)}
	for i, c := range t.columns {
		if h := parseHeading(c.text, spanOf); h.field != "" {
			spanned.columns[i].heading = h
		}
	}
	found := spanned.has(begins) && spanned.has(finishes)
	if found {
		t.columns = spanned.columns
	}
	return found
}

// dial is what a start or an end counts from.
type dial uint8

const (
	elapsed  dial = iota // the plan's start
	clock                // midnight
	calendar             // the start of 1970
)

var dialNames = [...]string{elapsed: "a length of time", clock: "a clock time", calendar: "a date"}

// instant is a start or an end.
type instant struct {
	at   timelines.Time
	dial dial
	pos  timelines.Pos
	// doubt says how else it could be read, if it could.
	doubt string
}

type span struct {
	*activity
	start, end instant
}

var (
	military   = regexp.MustCompile(`^([01]\d|2[0-4])([0-5]\d)$`)
	twelveHour = []string{"3:04:05PM", "3:04PM", "3PM"}
	// dayLayouts leaves out 1/2/2030, which is another day in another country.
	dayLayouts    = []string{"2006-1-2", "2006/1/2", "2.1.2006", "2 Jan 2006", "2 January 2006", "2-Jan-2006", "Jan 2, 2006", "January 2, 2006"}
	datesWithTime = withTimes(dayLayouts)
	// serial matches a time as a spreadsheet keeps it: a count of days since 1900, or a part of one day.
	serial = regexp.MustCompile(`^(0|[3-7]\d{4})[.,]\d{3,}$|^[3-7]\d{4}[.,]\d+$`)
)

func withTimes(days []string) []string {
	layouts := []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04"}
	for _, day := range days {
		layouts = append(layouts, day+" 15:04:05", day+" 15:04", day+" 3:04:05 PM", day+" 3:04 PM")
	}
	return layouts
}

func parseAny(layouts []string, text string) (time.Time, bool) {
	for _, layout := range layouts {
		if at, err := time.Parse(layout, text); err == nil {
			return at, true
		}
	}
	return time.Time{}, false
}

// readInstant reads a row's start or end.
func (r *reader) readInstant(t *table, row grid.Row, f field) (instant, bool) {
	c := t.column(f)
	cell, h := row.At(c.number), r.inRow(t, row, c)
	text, in := cell.Text, instant{pos: r.pos(row, cell)}
	if at, ok := parseAny(datesWithTime, text); ok {
		return instant{at: timelines.Time(at.UnixMicro()), dial: calendar, pos: in.pos}, true
	}
	if at, ok := parseAny(dayLayouts, text); ok {
		return instant{timelines.Time(at.UnixMicro()), calendar, in.pos, text + " is read as the midnight that begins that day; add the time of day"}, true
	}
	if at, ok := parseAny(twelveHour, strings.ToUpper(strings.NewReplacer(" ", "", ".", "", "\u202F", "").Replace(text))); ok {
		text = at.Format(time.TimeOnly)
	}
	switch parts := military.FindStringSubmatch(text); {
	case cell.Fault != "":
		r.errorf(in.pos, "%s", cell.Fault)
		return in, false
	case text == "" || isNothing(text):
		r.errorf(in.pos, "the activity needs its %s", f)
		return in, false
	case strings.Contains(text, "/") || strings.Count(text, ".") > 1:
		r.errorf(in.pos, "%s is not a date that cuff can be sure of; write it as 2030-01-31 09:00", source.Quote(text))
		return in, false
	case h.unit == "" && serial.MatchString(text):
		in.doubt = text + " is read as seconds; if it is a spreadsheet's count of days, format the cells as times or dates"
	case parts != nil && (h.unit == "" || h.unit == hoursMinutes):
		if text[0] != '0' && h.unit == "" && (len(r.spans) == 0 || r.spans[0].start.dial != clock) {
			in.doubt = text + " is read as a time of day; write it with a colon, or put (s) in the heading"
		}
		text = parts[1] + ":" + parts[2]
	case h.unit == "" && strings.Count(text, ":") == 1 && strings.HasPrefix(strings.TrimLeft(text, "0"), ":"):
		in.doubt = text + " is read as hours and minutes; put (hh:mm) or (mm:ss) in the headings"
	}
	if strings.Contains(text, ":") {
		in.dial, h.unit = clock, cmp.Or(h.unit, hoursMinutes)
	}
	kind := cell.Kind
	if kind == grid.Date { // with AM or PM
		kind = grid.Plain
	}
	v := r.time(in.pos, text, kind, h)
	in.at, _ = timelines.ParseTime(v.Text()) // time has said what is wrong
	if !in.at.Finite() || in.at < 0 {
		r.errorf(in.pos, "the %s cannot be %s", f, in.at)
		return in, false
	}
	return in, v.Present()
}

// readSpan notes a row's start and end, and returns the duration between them.
func (r *reader) readSpan(t *table, row grid.Row, a *activity) tree.Value {
	start, okStart := r.readInstant(t, row, begins)
	end, okEnd := r.readInstant(t, row, finishes)
	first := start
	if len(r.spans) > 0 {
		first = r.spans[0].start
	}
	switch {
	case !okStart || !okEnd:
	case start.dial != first.dial || end.dial != first.dial:
		r.errorf(start.pos, "the start in row %d is %s, so every start and end must be one", first.pos.Line, dialNames[first.dial])
	case end.at < start.at:
		r.errorf(end.pos, "the activity ends before it starts; past midnight, count on as in 24:30, or give dates")
	default:
		r.spans = append(r.spans, span{a, start, end})
		return tree.Text(end.pos, (end.at - start.at).String())
	}
	return tree.Text(a.entry.Pos(), "0") // stand in for it, so that the one mistake gives one message
}

// addSpans keeps each activity from starting before its time, or before its agent's last has ended.
// On a clock or a calendar, the plan begins at the earliest start.
func (r *reader) addSpans() {
	if len(r.spans) == 0 {
		return
	}
	r.doubtSpans()
	slices.SortStableFunc(r.spans, func(a, b span) int {
		return cmp.Or(cmp.Compare(a.start.at, b.start.at), cmp.Compare(a.end.at, b.end.at))
	})
	var origin timelines.Time
	if first := r.spans[0].start; first.dial != elapsed {
		origin = first.at
	}
	if origin > 0 {
		r.warnLateLimits(origin)
	}
	open := map[*member][]span{} // each agent's work that none of its other work follows yet
	for _, s := range r.spans {
		pos, event := s.start.pos, s.name.Text()+":start"
		if s.start.at > origin {
			r.addLimit(least, event, tree.Text(pos, (s.start.at-origin).String()))
		}
		open[s.agent] = slices.DeleteFunc(open[s.agent], func(before span) bool {
			if before.end.at <= s.start.at {
				s.follow(before.activity, pos)
			}
			return before.end.at <= s.start.at
		})
		if len(open[s.agent]) < mostAtOnce {
			open[s.agent] = append(open[s.agent], s)
		}
	}
}

// mostAtOnce is how many overlapping activities of one agent are kept track of.
const mostAtOnce = 100

// follow adds a predecessor, unless the row names it already.
func (a *activity) follow(before *activity, pos timelines.Pos) {
	if !a.entry.Get(string(after)).Present() {
		a.entry.Add(string(after), tree.List(pos))
	}
	list := a.entry.Get(string(after))
	if !slices.ContainsFunc(list.Items(), func(v tree.Value) bool { return strings.EqualFold(v.Text(), before.name.Text()) }) {
		list.Append(tree.Text(pos, before.name.Text()))
	}
}

// doubtSpans warns of the first start or end that could be read another way, and of a clock that seems to pass midnight.
func (r *reader) doubtSpans() {
	const halfDay = 12 * timelines.Hour
	for i, s := range r.spans {
		doubt := cmp.Or(s.start.doubt, s.end.doubt)
		if i > 0 && s.start.dial == clock && r.spans[i-1].start.at-s.start.at > halfDay {
			doubt = "the start is read as earlier on the same day than the row above; past midnight, count on as in 24:30, or give dates"
		}
		if doubt != "" {
			r.warnf(s.start.pos, "%s", doubt)
			return
		}
	}
}

// warnLateLimits warns of each limit that looks like a time on the sheet's clock, though it counts from the plan's start.
func (r *reader) warnLateLimits(origin timelines.Time) {
	limits := []tree.Value{r.top.Get(string(deadline))}
	for _, c := range r.entries[constraints].Items() {
		limits = append(limits, c.Get(string(least)), c.Get(string(most)))
	}
	for _, limit := range limits {
		if at, err := timelines.ParseTime(limit.Text()); err == nil && at >= origin && strings.Contains(limit.Text(), ":") {
			r.warnf(limit.Pos(), "%s counts from the first activity's start, and is no time of day; write it with units, such as 2h30m", limit.Text())
		}
	}
}
