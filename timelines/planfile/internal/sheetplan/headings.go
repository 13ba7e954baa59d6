package sheetplan

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/cuff/cuff/internal/spelling"
	"github.com/cuff/cuff/timelines/planfile/internal/yamlplan"
)

// field is what a column or a setting gives. Each key of the YAML form is one,
// and is handed on under its name; the others are a sheet's own.
type field string

const (
	name       field = "name"
	task       field = "task"
	id         field = "id"
	title      field = "title"
	summary    field = "description"
	agent      field = "agent"
	agentKind  field = "kind"
	reaction   field = "reaction"
	duration   field = "duration"
	least      field = "min"
	most       field = "max"
	contingent field = "contingent"
	delay      field = "delay"
	after      field = "after"
	claims     field = "claims"
	steps      field = "steps"
	warning    field = "warning"
	caution    field = "caution"
	begins     field = "start time"
	finishes   field = "end time"
	notBefore  field = "not before"
	deadline   field = "deadline"
	notes      field = "notes"
	rowUnit    field = "unit"
	event      field = "event"
	aliases    field = "aliases"
	from       field = "from"
	to         field = "to"
	between    field = "between"
	radio      field = "radio"
	capacities field = "capacities"
)

// section is a kind of table, named as in the YAML form.
type section string

const (
	activities  section = "activities"
	agents      section = "agents"
	links       section = "links"
	events      section = "events"
	constraints section = "constraints"
)

var sections = []section{activities, agents, links, events, constraints}

// columnNames lists what people call each column. The first name is the one that is written.
var columnNames = map[field][]string{
	name:       {"name", "activity name", "task name"},
	task:       {"task", "activity", "action", "job"},
	id:         {"id", "activity id", "task id", "#", "no", "number"},
	title:      {"title", "label", "activity title", "task title"},
	summary:    {"description", "summary", "activity description", "task description"},
	agent:      {"agent", "who", "owner", "actor", "crew", "crew member", "crewmember", "assignee", "assigned to", "performer", "responsible", "resource names", "resource name"},
	agentKind:  {"kind", "agent kind", "agent type"},
	reaction:   {"reaction", "reaction time"},
	duration:   {"duration", "dur", "length", "range", "duration range", "takes", "estimate", "estimated duration", "planned duration", "est duration", "expected duration", "nominal duration"},
	least:      {"min", "minimum", "min duration", "minimum duration", "duration minimum", "min time", "shortest", "best case", "optimistic"},
	most:       {"max", "maximum", "max duration", "maximum duration", "duration max", "duration maximum", "max time", "longest", "worst case", "pessimistic"},
	contingent: {"contingent", "uncertain"},
	delay:      {"delay", "report delay", "latency"},
	after:      {"after", "predecessors", "predecessor", "preds", "depends on", "depends", "dependencies", "dependency", "follows", "prerequisites", "prerequisite"},
	claims:     {"claims", "claim", "resources", "resource", "uses"},
	steps:      {"steps", "step", "checklist", "procedure", "instructions"},
	warning:    {"warning", "warnings"},
	caution:    {"caution", "cautions"},
	notBefore:  {"not before", "earliest start"},
	deadline:   {"deadline", "due", "due by", "latest end", "latest finish", "end by", "finish by"},
	notes:      {"notes", "note", "comments", "comment", "remarks", "remark"},
	event:      {"event"},
	radio:      {"radio", "radio delay"},
	// A timeline's Start and End hold times, and not the names of events.
	"start": {"start event"},
	"end":   {"end event"},
}

// settingNames lists what people call each setting, likewise.
var settingNames = map[field][]string{
	name:       {"plan", "plan name", "name", "title"},
	deadline:   {"deadline", "time limit", "plan deadline"},
	radio:      {"radio", "radio delay", "delay", "latency", "link delay", "comm delay", "comms delay"},
	capacities: {"capacities", "capacity"},
}

var (
	columnOf  = index(columnNames, entryKeys())
	settingOf = index(settingNames, slices.DeleteFunc(slices.Clone(yamlplan.Keys("")), isNoSetting))
)

func isSection(word string) bool { return slices.Contains(sections, section(word)) }

// isNoSetting leaves out addresses too, which stand in a file beside a sheet.
func isNoSetting(word string) bool { return isSection(word) || word == "addresses" || word == "keys" }

func entryKeys() (keys []string) {
	for _, s := range sections {
		keys = append(keys, yamlplan.Keys(string(s))...)
	}
	return keys
}

// index maps each name to its field, without the spaces. A key with no names goes by its own.
func index(names map[field][]string, keys []string) map[string]field {
	fields := map[string]field{}
	for _, key := range keys {
		if names[field(key)] == nil {
			fields[squeeze(key)] = field(key)
		}
	}
	for f, words := range names {
		for _, word := range words {
			fields[squeeze(word)] = f
		}
	}
	return fields
}

// spell returns the name that is written for a field.
func spell(names map[field][]string, f field) string {
	if names[f] != nil {
		return names[f][0]
	}
	return strings.ReplaceAll(string(f), "_", " ")
}

var (
	punctuation = strings.NewReplacer("_", " ", "-", " ", ".", " ", "*", " ", "?", " ", ",", " ", "/", " ")
	brackets    = regexp.MustCompile(`^(.*?)[(\[]([^()\[\]]*)[)\]]$`)
)

func fold(text string) string {
	text = punctuation.Replace(strings.ToLower(norm.NFKC.String(text)))
	return strings.TrimRight(strings.Join(strings.Fields(text), " "), ": ")
}

func squeeze(text string) string { return strings.ReplaceAll(fold(text), " ", "") }

// unit is what a heading says of the bare numbers below it: a suffix of
// timelines.ParseTime, or the meaning of a time with one colon.
type unit string

const (
	seconds        unit = "s"
	minutes        unit = "m"
	hoursMinutes   unit = "h:mm"
	minutesSeconds unit = "m:ss"
	fullClock      unit = "h:mm:ss"
)

var units = map[string]unit{
	"ms": "ms", "milliseconds": "ms",
	"s": seconds, "sec": seconds, "secs": seconds, "second": seconds, "seconds": seconds,
	"m": minutes, "min": minutes, "mins": minutes, "minute": minutes, "minutes": minutes,
	"h": "h", "hr": "h", "hrs": "h", "hour": "h", "hours": "h", "d": "d", "day": "d", "days": "d",
	"h:mm": hoursMinutes, "hh:mm": hoursMinutes, "h:m": hoursMinutes, "m:ss": minutesSeconds, "mm:ss": minutesSeconds, "m:s": minutesSeconds,
	"h:mm:ss": fullClock, "hh:mm:ss": fullClock,
}

func parseUnit(text string) unit {
	return units[strings.TrimPrefix(strings.Trim(fold(text), "()[] "), "in ")]
}

// heading is the name of a column or the label of a setting.
type heading struct {
	text string
	// field is empty if the name is not known.
	field field
	unit  unit
	// remark is what stands in brackets, if that is no unit.
	remark string
}

// longestHeading spares reading a long text as a name.
const longestHeading = 80

func parseHeading(text string, known map[string]field) heading {
	h := heading{text: text}
	if len(text) > longestHeading {
		return h
	}
	words := fold(text)
	if parts := brackets.FindStringSubmatch(words); parts != nil {
		if words, h.unit = strings.TrimSpace(parts[1]), parseUnit(parts[2]); h.unit == "" {
			h.remark = parts[2]
		}
	}
	if h.field = known[squeeze(words)]; h.field != "" {
		return h
	}
	if i := strings.LastIndexByte(words, ' '); i > 0 && h.unit == "" && units[words[i+1:]] != "" {
		if f := known[squeeze(strings.TrimSuffix(words[:i], " in"))]; f.isTime() {
			h.field, h.unit = f, units[words[i+1:]]
		}
	}
	return h
}

// parseColumn reads a column's name. "Minutes" alone is a duration, and so is "Time (min)".
func parseColumn(text string) heading {
	h := parseHeading(text, columnOf)
	if h.field != "" && h.field != duration || len(text) > longestHeading {
		return h
	}
	switch words := fold(text); {
	case h.field == duration && h.remark == "max":
		h.field, h.remark = most, ""
	case h.field == duration:
	case len(words) > 2 && units[words] != "":
		h.field, h.unit = duration, units[words]
	case h.unit != "" && strings.HasPrefix(squeeze(words), "time("):
		h.field = duration
	case h.unit != "" && strings.HasPrefix(squeeze(words), "durationmin("):
		h.field = least
	case strings.HasPrefix(words, "duration min ") && parseUnit(words[len("duration min "):]) != "":
		h.field, h.unit = least, parseUnit(words[len("duration min "):])
	case strings.TrimRight(words, " 0123456789") == "step":
		h.field = steps
	}
	return h
}

// misspelt returns the name that a word is a typing mistake for, or "".
func misspelt(word string, names []string) string {
	if i := slices.IndexFunc(names, func(name string) bool { return spelling.IsSlip(word, name) }); i >= 0 {
		return names[i]
	}
	return ""
}

func (f field) isRange() bool { return f == duration || f == delay || f == radio }

func (f field) isTime() bool {
	return f.isRange() || slices.Contains([]field{least, most, reaction, notBefore, deadline, "clock_error", "lag"}, f)
}

func (f field) isFlag() bool {
	return slices.Contains([]field{contingent, "observable", "contract", "hidden", "interlock", "promise", "awaited"}, f)
}

// isList reports whether a field takes items from any number of columns and rows.
func (f field) isList() bool {
	return slices.Contains([]field{after, claims, steps, warning, caution, aliases, between}, f)
}
