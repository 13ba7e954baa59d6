package main

import (
	"encoding/csv"
	"encoding/xml"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"unicode"
)

// awkward begins every name. Whatever follows its newline must never begin a line.
const awkward = "=\x1b[2J\a\u009b\u202e\r\nFORGED\"'<blink>&/../"

// In awkwardFiles, @x stands for the name awkward+x.
var awkwardFiles = map[string]string{
	"team": `name: @plan
agents: {@a: {kind: human}, @b: {kind: rover}}
links: [{between: [@a, @b], delay: [1, 2]}]
activities:
  - {name: @x, title: @title, agent: @a, duration: [1, 2], contingent: true, steps: [@step, {caution: @care}]}
  - {name: @y, agent: @b, duration: 1, after: [@x]}
events: [{name: @e, agent: @b, aliases: [@f]}, {name: "-rf", agent: @b}]
constraints: [{from: start, to: @e, min: 1, max: 9}]
`,
	"solo": "name: @plan\nactivities: [{name: @x, duration: [1, 2], contingent: true}, {name: @y, duration: 1, after: [@x]}]\n",
	"tight": `events: [@e, @f]
constraints: [{from: start, to: @e, min: 1, max: 9, contingent: true}, {from: @e, to: @f, min: 1, max: 2}, {from: start, to: @f, max: 5}]
`,
	"wrong": "@key: 1\nagents: {@a: {kind: @k}}\nactivities: [{name: @x, duration: @d, after: [@y], agent: @b}, {name: @x}]\n",
	"requests": `name: @plan
horizon: 100
capacities: {@c: 1}
levels: {@l: {unit: @u, initial: 0, max: 40}}
states: {@s: {initial: @v, values: [@v, @w]}}
heaters: {@h: {preheat: 2}}
requests:
  - {name: @x, title: @t, priority: 1, duration: 10, windows: [[0, 0]], claims: [@m, @c], rates: {@l: 1}}
  - {name: @y, priority: 2, duration: 10, windows: [[0, 5]], claims: [@m]}
  - {name: @z, priority: 3, duration: 10, needs: {@s: @w}, after: [@x]}
`,
	"network":  "name: @plan\nagents: {base: base, r: rover}\nworld: {width: 6, height: 6}\ntasks:\n  sync: {who: each-rover, command: sync, duration: 3s}\n  divide: {who: leader, command: divide, duration: 2s, after: sync}\n  @t: {who: each-rover, command: explore, duration: 3m, after: divide}\n",
	"pipeline": "name: @plan\nnodes: [{name: @n, compute: 25ms, min_rate: 100Hz}]\nsubchains: [{name: @s, nodes: [@n]}]\nchains: [{name: @c, subchains: [@s]}]\n",

	"procedures/eva":  "procedure_name: @plan\ntasks:\n  - {file: fetch.yml, roles: {lead: @a}}\n",
	"tasks/fetch.yml": "title: @t\nroles: [{name: lead, duration: {minutes: 10}}]\nsteps:\n  - lead: @step\n",
	"reports":         "{@x: 1}\n",
}

func withAwkwardNames(text string) string {
	return regexp.MustCompile(`@\w+`).ReplaceAllStringFunc(text, func(name string) string {
		return strconv.QuoteToASCII(awkward + name[1:])
	})
}

// steering describes the first place where text would do more than be shown.
func steering(text string) string {
	at := strings.IndexFunc(text, func(r rune) bool {
		return r != '\n' && r != '\t' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r))
	})
	if at < 0 {
		at = strings.Index(text, "\nFORGED")
	}
	if at < 0 {
		return ""
	}
	return strconv.QuoteToASCII(text[max(0, at-50):min(len(text), at+30)])
}

func TestNamesStayText(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFiles(t, awkwardFiles, withAwkwardNames)
	for status, commands := range [][]string{
		exitOK: {
			"check team", "check team --json", "show team", "simulate team", "simulate team --json", "simulate team --runs 3",
			"convert team", "split team", "split team -o out/shares", "demo team --headless --speed 100",
			"show team -o out/a.svg", "show team -o out/a.dot", "show team -o out/a.txt", "convert solo -o out/a.graphml",
			"run solo --simulate", "run solo --headless --verbose --speed 100 --tolerance 1h --journal out/run",
			"replay out/run --headless", "replay out/run --json", "explain out/run", "explain out/run -o out/run.html",
			"report out/run", "report out/run -o out/a.csv", "report out/run -o out/a.html",
			"simulate network", "check procedures/eva", "show procedures/eva", "simulate procedures/eva",
			"keygen --plan team -o out/keys", "simulate solo --overrun 1", "simulate requests", "cpu plan pipeline --cores 1",
		},
		exitNo: {
			"check tight", "check tight --json", "check solo tight",
			"schedule requests", "schedule requests --json", "schedule requests -o out/placed.yaml",
			"explain requests", "explain requests -o out/why.html",
		},
		exitBad: {
			"check wrong", "schedule wrong", "cpu plan wrong", "simulate solo --observe reports", "run team --headless",
			"run team --agent @", "explain requests @", "check @", "replay @", "demo @", "@", "check --@",
		},
	} {
		if err := os.MkdirAll("out", 0o755); err != nil {
			t.Fatal(err)
		}
		for _, command := range commands {
			args := strings.Fields(command)
			for i := range args {
				args[i] = strings.ReplaceAll(args[i], "@", awkward)
			}
			stdout, stderr, got := cuff(args...)
			if got != status {
				t.Errorf("cuff %s: status %d, want %d\n%.400q", command, got, status, stderr)
			}
			if place := steering(stdout + stderr); place != "" {
				t.Errorf("cuff %s prints %s", command, place)
			}
		}
	}
	checkWrittenFiles(t)
}

func checkWrittenFiles(t *testing.T) {
	t.Helper()
	err := filepath.WalkDir("out", func(path string, entry fs.DirEntry, err error) error {
		if steering(path) != "" || strings.ContainsAny(path, `"<>`) {
			t.Errorf("a file is called %q", path)
		}
		if err != nil || entry.IsDir() || strings.Contains(entry.Name(), ".journal") {
			return err
		}
		data, err := os.ReadFile(path)
		if err == nil {
			err = staysText(filepath.Ext(path), string(data))
		}
		if err != nil {
			t.Errorf("%q: %v", path, err)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func staysText(ext, text string) error {
	if place := steering(strings.ReplaceAll(text, "\r\n", "\n")); place != "" {
		return errors.New("holds " + place)
	}
	switch ext {
	case ".html", ".svg", ".graphml":
		if strings.Contains(text, "<blink") {
			return errors.New("a name became markup")
		}
		for d := xml.NewDecoder(strings.NewReader(text)); ext != ".html"; {
			if _, err := d.Token(); errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				return err
			}
		}
	case ".dot":
		if strings.Contains(regexp.MustCompile(`"(\\.|[^"\\])*"`).ReplaceAllString(text, ""), "blink") {
			return errors.New("a name left its quotes")
		}
	case ".csv":
		rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(text, "\uFEFF"))).ReadAll()
		for _, row := range rows {
			if strings.Contains("\x00"+strings.Join(row, "\x00"), "\x00=") {
				return errors.New("a name became a formula")
			}
		}
		return err
	}
	return nil
}

func TestAwkwardNamesSurviveConversion(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFiles(t, awkwardFiles, withAwkwardNames)
	type run struct {
		Schedule []struct{ Event, Agent string }
	}
	names := func(file string) map[string]string {
		agents := map[string]string{}
		for _, row := range cuffJSON[run](t, exitOK, "simulate", file).Schedule {
			agents[row.Event] = row.Agent
		}
		return agents
	}
	once, _, _ := cuff("convert", "team")
	copied := writeTemp(t, "copy.yaml", once)
	if twice, stderr, _ := cuff("convert", copied); twice != once {
		t.Errorf("converted once:\n%s\ntwice:\n%s%s", once, twice, stderr)
	}
	if got := names(copied); got[awkward+"x:end"] != awkward+"a" || got["-rf"] != awkward+"b" {
		t.Errorf("the copy's events and agents are %q", got)
	}
}

func TestFileNamesStayText(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows allows no such file names")
	}
	t.Chdir(t.TempDir())
	name := strings.ReplaceAll(awkward, "/", "")
	for _, command := range []string{
		"check @yaml @plain", "show @yaml -o @.svg", "convert @yaml -o @.yaml", "simulate @rmpl",
		"schedule @requests -o @placed.yaml", "explain @requests -o @.html", "cpu plan @pipeline", "keygen a -o @keys",
		"examples handoff -o @examples", "generate lanes -o @lanes.yaml",
		"run @yaml --headless --speed 1000 --tolerance 1h --journal @run", "replay @run", "report @run", "report @run -o @.csv",
	} {
		args := strings.Fields(command)
		for i, arg := range args {
			if file, ok := strings.CutPrefix(arg, "@"); ok {
				if args[i] = name + file; savedFiles[file] != "" {
					writeFiles(t, map[string]string{args[i]: savedFiles[file]}, strings.Clone)
				}
			}
		}
		if stdout, stderr, status := cuff(args...); status != exitOK || steering(stdout+stderr) != "" {
			t.Errorf("cuff %s: status %d, prints %s\n%.300q", command, status, steering(stdout+stderr), stderr)
		}
	}
}
