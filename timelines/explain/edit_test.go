package explain_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines/explain"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/timelines/resource"
)

var days = flag.Uint64("days", 60, "random files to edit as each suggestion says")

// mapping is part of a request file, as its JSON has it.
type mapping = map[string]any

// randomFile writes an oversubscribed day, with each thing that can be written in several ways written in each.
func randomFile(seed uint64) []byte {
	r := rand.New(rand.NewPCG(seed, 13))
	one := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	text := fmt.Appendf(nil, `{"horizon": 21600, "battery": {"capacity": 500, "initial": 400, "minimum": 200.5, "source": 80}, "peak_power": 380,
"data": {"capacity": 600}, "sleep": {"wakeup": 60, "shutdown": 120, "min_awake": %d, "min_sleep": 1500, "awake_watts": 40, "forced": [[9000, 9300], [10200, 10800]]},
"capacities": {"engines": 2}, "states": {"lid": "open"}, "levels": {"heat": {"initial": 10, "floor": 10, "max": 50, "drift": -10}, "air": {"initial": 90, "min": 40}},
"heaters": {"camera": {"preheat": 900, "preheat_watts": 60, "maintenance_watts": 15}}, "requests": [`, 600*r.IntN(3))
	for i := range 8 + r.IntN(8) {
		var windows []string
		for from, n := r.IntN(12000), r.IntN(4); n > 0; n-- {
			to := from + r.IntN(2400)
			windows = append(windows, one(fmt.Sprintf("[%d, %d]", from, to), fmt.Sprintf("[%d, %d, %d]", from, from, to), fmt.Sprintf("[%d, %d, %d]", from, (from+to)/2, to)))
			from = to + 1 + r.IntN(3000)
		}
		other := fmt.Sprintf(`["r%d"]`, r.IntN(max(i, 1)))
		keys := []string{
			fmt.Sprintf(`"name": "r%d", "duration": %s, "windows": [%s]`, i, fmt.Sprintf(one("%d", "%d", "%d", "%d.5", "[280, %d]"), 300+r.IntN(3000)), strings.Join(windows, ", ")),
			one("", fmt.Sprintf(`"priority": %d`, i/2), fmt.Sprintf(`"priority": %d`, i/2), fmt.Sprintf(`"priority": %d`, i/2)),
			one("", `"watts": 40`, `"watts": 120.25`, `"watts": 230`, `"watts": 60, "peak_watts": 250`, `"watts": 200, "peak_watts": 210`),
			one("", `"claims": ["arm"]`, `"claims": ["engines"]`, `"claims": ["arm", {"engines": 2}]`),
			one("", "", `"data": 350`, `"data": -300, "pass": "relay"`, `"rates": {"data": 500}`, `"rates": {"heat": 70}`, `"rates": {"air": -50}`),
			one("", "", "", "", `"heaters": ["camera"]`, `"needs": {"lid": "open"}`, `"sets": {"lid": "shut"}`, `"uhf": {"avoid": "any"}`),
			one([]string{"", "", "", "", `"after": ` + other, `"after": ` + other, `"during": ` + other}[:min(1+6*i, 7)]...),
		}
		text = fmt.Appendf(text, "{%s},", strings.Join(slices.DeleteFunc(keys, func(key string) bool { return key == "" }), ", "))
	}
	return append(text[:len(text)-1], "]}"...)
}

// file is a request file that is being edited by somebody who has only a suggestion's words to go on.
type file mapping

func (f file) request(name string) mapping {
	requests := f["requests"].([]any)
	return requests[slices.IndexFunc(requests, func(r any) bool { return r.(mapping)["name"] == name })].(mapping)
}

func (f file) section(keys ...string) mapping {
	m := mapping(f)
	for _, key := range keys {
		m = m[key].(mapping)
	}
	return m
}

func clockSeconds(text string) float64 {
	var h, m, s float64
	_, _ = fmt.Sscanf(text, "%g:%g:%g", &h, &m, &s) // the pattern has matched it
	return 3600*h + 60*m + s
}

var edits = map[string]func(f file, words []string){
	`widen (\w+)'s window ([\d:.]+)\S* by \S+, to (open|close) at (\S+)`: func(f file, w []string) {
		for _, window := range f.request(w[1])["windows"].([]any) {
			if times := window.([]any); times[0] == clockSeconds(w[2]) {
				times[map[string]int{"close": len(times) - 1}[w[3]]] = w[4]
				return
			}
		}
	},
	`raise (\w+)'s priority from \S+ to (-?\d+)(?:, and with it that of (.*))?`: func(f file, w []string) {
		for _, name := range regexp.MustCompile(`r\d+`).FindAllString(w[1]+" "+w[3], -1) {
			f.request(name)["priority"] = json.Number(w[2])
		}
	},
	`shorten (\w+) by \S+, to (\S+)`:               func(f file, w []string) { f.request(w[1])["duration"] = w[2] },
	`shorten (\w+) by \S+, to \[(\S+), (\S+)\]`:    func(f file, w []string) { f.request(w[1])["duration"] = w[2:] },
	`cut (\w+)'s mean power from \S+ W to (\S+) W`: func(f file, w []string) { f.request(w[1])["watts"] = json.Number(w[2]) },
	`cut (\w+)'s peak power from \S+ W to (\S+) W(, and its mean with it)?`: func(f file, w []string) {
		f.request(w[1])["peak_watts"] = json.Number(w[2])
		if w[3] != "" {
			f.request(w[1])["watts"] = json.Number(w[2])
		}
	},
	`leave out (\w+)`: func(f file, w []string) {
		f["requests"] = slices.DeleteFunc(f["requests"].([]any), func(r any) bool { return r.(mapping)["name"] == w[1] })
	},
	`lift (\w+)'s (dependency|requirement|UHF) .*`: func(f file, w []string) {
		for _, key := range map[string][]string{"dependency": {"after", "during"}, "requirement": {"needs"}, "UHF": {"uhf"}}[w[2]] {
			delete(f.request(w[1]), key)
		}
	},
	`(?:raise|lower) the (.*) from \S+ to (\S+).*`: func(f file, w []string) {
		path := map[string][]string{
			"minimum of battery": {"battery", "minimum"}, "capacity of data": {"data", "capacity"}, "limit of peak power": {"peak_power"},
			"limit of engines": {"capacities", "engines"}, "maximum of heat": {"levels", "heat", "max"}, "minimum of air": {"levels", "air", "min"},
			"least sleep of rover": {"sleep", "min_sleep"}, "least awake time of rover": {"sleep", "min_awake"},
		}[w[1]]
		f.section(path[:len(path)-1]...)[path[len(path)-1]] = json.Number(w[2])
	},
}

// edited returns a file's text with a suggestion's words carried out, and the pattern that they match.
func edited(t *testing.T, text []byte, suggestion string) ([]byte, string) {
	t.Helper()
	var f file
	if err := json.Unmarshal(text, &f); err != nil {
		t.Fatal(err)
	}
	for pattern, edit := range edits {
		if words := regexp.MustCompile("^" + pattern + "$").FindStringSubmatch(suggestion); words != nil {
			edit(f, words)
			text, _ = json.Marshal(f) // it was JSON before
			return text, pattern
		}
	}
	t.Fatalf("no way is known to %s", suggestion)
	return nil, ""
}

func TestEverySuggestionWorksAsAnEditToTheFile(t *testing.T) {
	seen, total := map[string]bool{}, 0
	for seed := range *days {
		text := randomFile(seed)
		r := explain.New(parse(t, string(text)), resource.Situation{})
		r.Advise()
		for _, f := range r.Failed {
			for _, s := range f.Suggestions {
				text, pattern := edited(t, text, s.Text)
				seen[pattern] = true
				total++
				p, _, err := requestfile.Parse("edited.json", text)
				if err != nil {
					t.Fatalf("seed %d: %s: %v", seed, s.Text, err)
				}
				id := slices.IndexFunc(p.Requests, func(r resource.Request) bool { return r.Name == f.Name })
				// A widened window's preferred start may or may not be written out.
				if start, placed, _ := place(p, resource.RequestID(id)); !placed || start != s.Start && s.Change != explain.Widen {
					t.Errorf("seed %d: after %q, %s is placed: %v, at %s and not %s", seed, s.Text, f.Name, placed, start, s.Start)
				}
			}
		}
	}
	if t.Logf("%d suggestions", total); len(seen) < len(edits) {
		t.Errorf("only these were suggested: %v", seen)
	}
}

func TestOnlyAHolderWithinReachOfAWindowIsBlamed(t *testing.T) {
	blamed := 0
	for seed := range *days {
		r := explain.New(parse(t, string(randomFile(seed))), resource.Situation{})
		for _, f := range r.Failed {
			request := r.Problem.Requests[f.Request]
			if len(request.Windows) > 1 && len(f.Windows) != len(request.Windows) {
				t.Errorf("seed %d: %s has %d windows explained", seed, f.Name, len(f.Windows))
			}
			for _, w := range f.Windows {
				if len(w.Conflicts)+len(w.Reasons) == 0 {
					t.Errorf("seed %d: %s has no cause for %+v", seed, f.Name, w)
				}
				for _, id := range holders(r.Problem, w.Clashes) {
					blamed++
					if start, _ := r.Start(id); start >= w.To+request.Duration || start+r.Problem.Requests[id].Duration <= w.From {
						t.Errorf("seed %d: r%d is nowhere near %s's %+v", seed, id, f.Name, w)
					}
				}
			}
		}
	}
	if blamed < int(*days) {
		t.Errorf("only %d holders were blamed", blamed)
	}
}

func holders(p *resource.Problem, clashes []explain.Clash) (ids []resource.RequestID) {
	for _, clash := range clashes {
		for _, part := range clash.Parts {
			for id, r := range p.Requests {
				if slices.Contains(part.By, r.Name) && (part.Constraint == resource.UnitClaim || part.Constraint == resource.SharedClaim) {
					ids = append(ids, resource.RequestID(id))
				}
			}
		}
	}
	return ids
}
