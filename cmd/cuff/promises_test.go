package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

var promise = flag.Bool("promise", false, "add what is new to testdata/promises/kept; nothing is ever taken out")

// stored holds files as a release read or wrote them. They are never edited or made anew.
const stored = "testdata/promises/stored/"

// keep demands that each line promised under a name is among those that hold today.
func keep(t *testing.T, name string, today []string) {
	t.Helper()
	path := filepath.Join("testdata/promises/kept", name+".txt")
	text, err := os.ReadFile(path)
	if !*promise && len(text) == 0 {
		t.Fatalf("nothing is promised in %s (%v): run this test with -promise", path, err)
	}
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
	for _, line := range promised {
		if !slices.ContainsFunc(today, func(now string) bool { return now == line || widens(now, line) }) {
			t.Errorf("%s promises %q, which no longer holds: see docs/compatibility.md", path, line)
		}
	}
	if *promise && !t.Failed() {
		all := slices.Compact(slices.Sorted(slices.Values(append(promised, today...))))
		must(0, os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o644))
	}
}

var choiceLine = regexp.MustCompile(`^(cuff .*--\S+) (\S+\|\S+)$`)

// widens reports whether two lines are of one flag, which still takes every choice that it did.
func widens(now, promised string) bool {
	is, was := choiceLine.FindStringSubmatch(now), choiceLine.FindStringSubmatch(promised)
	if is == nil || was == nil || is[1] != was[1] {
		return false
	}
	choices := strings.Split(is[2], "|")
	return !slices.ContainsFunc(strings.Split(was[2], "|"), func(choice string) bool { return !slices.Contains(choices, choice) })
}

func TestOnlyAGrownListOfChoicesKeepsItsPromise(t *testing.T) {
	for now, want := range map[string]bool{
		"cuff convert --format yaml|csv|graphml": true,
		"cuff convert --format yaml|csv":         false,
		"cuff convert --format string":           false,
		"cuff report --format yaml|csv|graphml":  false,
	} {
		if got := widens(now, "cuff convert --format yaml|graphml"); got != want {
			t.Errorf("%q: kept is %v, want %v", now, got, want)
		}
	}
}

// walk visits a decoded value and all that it holds.
func walk(path string, value any, visit func(path string, value any)) {
	visit(path, value)
	switch v := value.(type) {
	case map[string]any:
		for key, inner := range v {
			walk(path+"."+key, inner, visit)
		}
	case []any:
		for i, inner := range v {
			walk(fmt.Sprintf("%s[%d]", path, i), inner, visit)
		}
	}
}

var listIndex = regexp.MustCompile(`\[\d+\]`)

// shapeOf gives the path and kind of each value in a stream of JSON objects.
func shapeOf(t *testing.T, text string) (lines []string) {
	t.Helper()
	kinds := strings.NewReplacer("map[string]interface {}", "object", "[]interface {}", "array", "float64", "number", "<nil>", "null")
	for in := json.NewDecoder(strings.NewReader(text)); in.More(); {
		var object map[string]any
		if err := in.Decode(&object); err != nil {
			t.Fatalf("%v in %s", err, text)
		}
		walk("$", object, func(path string, value any) {
			lines = append(lines, listIndex.ReplaceAllString(path, "[]")+" "+kinds.Replace(fmt.Sprintf("%T", value)))
		})
	}
	return lines
}

// valuesOf gives each plain value whose path matches a pattern.
func valuesOf(root any, pattern string) (lines []string) {
	wanted := regexp.MustCompile(pattern)
	walk("$", root, func(path string, value any) {
		switch value.(type) {
		case map[string]any, []any:
		default:
			if wanted.MatchString(path) {
				lines = append(lines, path+" = "+string(must(json.Marshal(value))))
			}
		}
	})
	return lines
}

// arguments splits a command line, in which @ is the folder of stored files and % a new one.
func arguments(t *testing.T, line string) []string {
	args, places := strings.Fields(line), strings.NewReplacer("@", stored, "%", t.TempDir())
	for i := range args {
		args[i] = places.Replace(args[i])
	}
	return args
}

func TestPromisedFlags(t *testing.T) {
	var lines []string
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		path := cmd.CommandPath()
		lines = append(lines, path)
		for _, alias := range cmd.Aliases {
			lines = append(lines, path+" alias "+alias)
		}
		add := func(f *pflag.Flag) {
			lines = append(lines, fmt.Sprintf("%s --%s %s", path, f.Name, f.Value.Type()))
			if f.Shorthand != "" {
				lines = append(lines, fmt.Sprintf("%s --%s is -%s", path, f.Name, f.Shorthand))
			}
		}
		cmd.LocalFlags().VisitAll(add)
		cmd.InheritedFlags().VisitAll(add)
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	root := newRoot()
	root.InitDefaultVersionFlag()
	visit(root)
	keep(t, "flags", lines)
}

func TestPromisedJSON(t *testing.T) {
	for _, c := range []struct {
		name, line string
		status     int
	}{
		{"check", "check @program.rmpl", exitOK},
		{"check-team", "check @plan-v1.yaml", exitOK},
		{"check-conflict", "check @late.yaml", exitNo},
		{"check-brief", "check --brief @late.yaml", exitNo},
		{"split", "split @plan-v1.yaml -o %", exitOK},
		{"schedule", "schedule @requests-v1.yaml", exitNo},
		{"explain", "explain @requests-v1.yaml", exitNo},
		{"explain-journal", "explain @requests-journal-v2", exitNo},
		{"simulate", "simulate @plan-v1.yaml", exitOK},
		{"simulate-runs", "simulate @plan-v1.yaml --runs 5", exitOK},
		{"simulate-requests", "simulate @sol.yaml", exitOK},
		{"simulate-tasks", "simulate @tasks-v1.yaml", exitOK},
		{"demo", "demo @errand.yaml --headless --speed 1000000", exitOK},
		{"replay", "replay " + firstFormat + " --agent rover", exitOK},
		{"replay-requests", "replay @requests-journal-v2", exitOK},
		{"report", "report " + firstFormat, exitOK},
		{"report-requests", "report @requests-journal-v2", exitOK},
		{"cpu-plan", "cpu plan @pipeline-v1.yaml --cores 2", exitOK},
	} {
		t.Run(c.name, func(t *testing.T) {
			keep(t, "json-"+c.name, shapeOf(t, string(cuffJSON[json.RawMessage](t, c.status, arguments(t, c.line)...))))
		})
	}
}
