package planfile

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
)

// programs takes two lines, and defines a controllable a and a contingent c.
const programs = `(define-control-program a () (declare (primitive) (duration (simple :lower-bound 1 :upper-bound 5))))
(define-control-program c () (declare (primitive) (duration (simple :upper-bound 9) :contingent t)))
`

func program(name, body string) string {
	return "(define-control-program " + name + " ()\n" + body + ")\n"
}

func TestRMPL(t *testing.T) {
	text := contents(t, "testdata/survey.rmpl")
	for _, spelling := range []string{text, strings.ToUpper(text)} {
		p := mustParse(t, spelling)
		wantFacts(t, p, `plan "survey"`, "event [start drive(north):start] agent=0 hidden=false",
			"event [drive(north):end photograph:start]", "event [drive(south):end photograph#2:start]",
			"start -> drive(north):end [10s, 20.5s] contingent=true delay=[1s, 3s] role=1",
			"photograph:end -> drive(south):start [0s, inf] contingent=false delay=[0s, 0s] role=2",
			"photograph:end -> photograph#3:start [0s, inf]", "photograph#3:end -> main:end [0s, inf]",
			"event [main:end] agent=0 hidden=true", "start -> main:end [0s, 5m] contingent=false delay=[0s, 0s] role=0")
		if len(p.Events) != 9 || len(p.Constraints) != 10 || len(p.Agents) != 0 || p.Constraints[0].Pos.Line != 8 {
			t.Errorf("got %+v", p)
		}
		roundTrip(t, p)
	}
}

func TestRMPLStructure(t *testing.T) {
	for body, want := range map[string][]string{
		"(parallel (:slack nil) (a) (c) (c))": {
			"event [start a:start c:start c#2:start]", "event [c:end a:end]", "c:end -> c#2:end [0s, 0s] contingent=false",
		},
		"(sequence (:slack t) (a) (c))":                      {"event [start] ", "a:end -> c:start [0s, inf]"},
		"(parallel (:slack nil) (a) (sequence () (c)))":      {"start -> c:start [0s, inf]", "c:end -> a:end [0s, inf]"},
		"(declare (primitive))":                              {"start -> main:end [0s, inf]"},
		"(declare (duration (simple :lower-bound 3/2))) (a)": {"start -> a:end [1.5s, inf]"},
		"(sequence (:slack t) (wait 1.5d1) (wait 2))":        {"wait(2):start -> wait(2):end [2s, inf]", "[15s, inf]"},
	} {
		const wait = "(define-control-program wait (n) (declare (primitive) (duration (simple :lower-bound n :upper-bound nil))))"
		p := mustParse(t, programs+wait+program("main", body))
		wantFacts(t, p, want...)
		roundTrip(t, p)
	}
}

// literal builds a program's network just as the language defines it, with two
// events for every form, as a check on the reader's economies.
type literal struct {
	*timelines.Plan
	random *rand.Rand
	calls  int
}

func (l *literal) tie(from, to timelines.EventID, least, most timelines.Time) {
	l.AddConstraint(timelines.Constraint{From: from, To: to, Bounds: timelines.Bounds{Min: least, Max: most}})
}

func (l *literal) form(depth int) (text string, start, end timelines.EventID) {
	start, end = l.AddEvent(timelines.Event{}), l.AddEvent(timelines.Event{})
	kind := l.random.IntN(4)
	if depth == 0 || kind == 0 {
		l.calls++
		l.Events[start].Name, l.Events[end].Name = fmt.Sprintf("x(%d):start", l.calls), fmt.Sprintf("x(%d):end", l.calls)
		l.tie(start, end, timelines.Second, timelines.Hour)
		return fmt.Sprintf("(x %d)", l.calls), start, end
	}
	if kind == 1 {
		text, start, end = l.form(depth - 1)
		least, most := timelines.Time(l.random.IntN(20))*timelines.Second, timelines.Time(100+l.random.IntN(100))*timelines.Second
		l.tie(start, end, least, most)
		return fmt.Sprintf("(with-temporal-constraint (simple-temporal :lower-bound %s :upper-bound %s) %s)", least.Number(), most.Number(), text), start, end
	}
	slack := l.random.IntN(2)
	gap, previous := timelines.Time(slack)*timelines.Inf, start
	text = fmt.Sprintf("(%s (:slack %s)", []string{"sequence", "parallel"}[kind-2], []string{"nil", "t"}[slack])
	for parts := 1 + l.random.IntN(3); parts > 0; parts-- {
		part, s, e := l.form(depth - 1)
		text += part
		l.tie(previous, s, 0, gap)
		if kind == 3 || parts == 1 {
			l.tie(e, end, 0, gap)
		} else {
			previous = e
		}
	}
	return text + ")", start, end
}

func distances(p *timelines.Plan) [][]timelines.Time {
	d := make([][]timelines.Time, len(p.Events))
	for i := range d {
		for range d {
			d[i] = append(d[i], timelines.Inf)
		}
		d[i][i], d[i][timelines.Start] = 0, 0
	}
	for _, c := range p.Constraints {
		d[c.From][c.To], d[c.To][c.From] = min(d[c.From][c.To], c.Max), min(d[c.To][c.From], -c.Min)
	}
	for k := range d {
		for i := range d {
			for j := range d {
				d[i][j] = min(d[i][j], d[i][k].Add(d[k][j]))
			}
		}
	}
	return d
}

func TestRMPLAllowsJustTheTimesThatTheLanguageDoes(t *testing.T) {
	const x = "(define-control-program x (n) (declare (primitive) (duration (simple :lower-bound 1 :upper-bound 3600))))"
	for seed := range uint64(400) {
		l := literal{Plan: timelines.New(""), random: rand.New(rand.NewPCG(seed, 0))}
		body, start, _ := l.form(3)
		l.tie(timelines.Start, start, 0, 0)
		p := mustParse(t, x+program("main", body))
		roundTrip(t, p)
		want, got, index := distances(l.Plan), distances(p), p.Index()
		for i, from := range l.Events {
			for j, to := range l.Events {
				u, _ := index.Lookup(from.Name)
				v, _ := index.Lookup(to.Name)
				if from.Name != "" && to.Name != "" && got[u][v] != want[i][j] {
					t.Fatalf("%s to %s is at most %v, want %v, in %s", from.Name, to.Name, got[u][v], want[i][j], body)
				}
			}
		}
	}
}

func TestRMPLPackages(t *testing.T) {
	text := "(defpackage :lib) (in-package :lib)\n" + programs +
		"(defpackage #:one (:use :cl #:lib)) (in-package #:one)" + program("main", "(a)") +
		`(cl:in-package "TWO")` + program("main", "(lib::c)")
	wantProblems(t, text, `packages "one" and "two" both have a main`)
	wantFacts(t, mustParse(t, text, WithPackage("one")), "start -> a:end")
	wantFacts(t, mustParse(t, text, WithPackage("Two")), "start -> c:end")
	if _, _, err := Parse("f", []byte(text), WithPackage("too")); err == nil || !strings.Contains(err.Error(), `did you mean "two"`) {
		t.Errorf("got %v", err)
	}
}

func TestRMPLWarnsOfWhatItDoesNotEnforce(t *testing.T) {
	text := "(defclass rover () ((at :initform '(0 #\\)) :documentation \"a ) ; \\\" b\")))\n" +
		program("main", "(declare (primitive) (requires (at :start x))\n(effect (and)))")
	_, warnings, err := Parse("f", []byte(text))
	if err != nil || len(warnings) != 3 || !strings.HasPrefix(warnings[2].Error(), "f:4:1: effect is read but not enforced") {
		t.Errorf("warnings %v, error %v", warnings, err)
	}
}

func TestRMPLProblems(t *testing.T) {
	main := func(body string) string { return programs + program("main", body) }
	timed := func(bounds string) string { return main("(declare (primitive) (duration " + bounds + "))") }
	doubling, chain := program("p0", "(a)"), program("p0", "(a)")
	for i := range 2000 {
		chain += program(fmt.Sprint("p", i+1), fmt.Sprintf("(p%d)", i))
		if i < 100 {
			doubling += program(fmt.Sprint("p", i+1), fmt.Sprintf("(sequence (:slack t) (p%d) (p%[1]d))", i))
		}
	}
	for text, want := range map[string][]string{
		programs:                             {"no control program named main"},
		main("(b)") + program("b", "(main)"): {"f:6:1: recursion is not allowed, since a plan must be finite: main calls b calls main"},
		main("(a 1)"):                        {"f:4:1: wrong number of arguments: a takes 0"},
		main("(sequense (:slack t) (a))"):    {`did you mean "sequence"?`},
		main("(mian)"):                       {`f:4:1: unknown form or control program "mian"`},
		main("(a) (c)"):                      {"f:4:5: a body is one form"},
		main("(parallel (:slak t) (a) 7)"):   {`did you mean ":slack"?`, `f:4:25: expected a form`},
		main("(a)") + "(defun f ())":         {`f:5:1: unknown form "defun"`},
		main("(a)") + program("a", "(c)"):    {"already defined on line 1"},
		main("(a") + program("b", "(a)"):     {"f:3:1: this parenthesis is never closed"},
		main("(a))"):                         {"f:4:5: this closing parenthesis has no opener"},
		main("(a)") + "#| open":              {"f:5:1: this comment is never closed"},
		"$ cat \"it (1\nok\n" + main("(a)"):  {"f:1:1: \"$ cat \\\"it (1\" stands outside any form"},
		timed("(simple :lower-bound ten)"):   {`f:4:53: "ten" is not a time`},
		timed("(simple :contingent t)"):      {"belongs in a duration"},
		timed("(simple) :contingent t"):      {"needs a finite max"},
		timed("(simple :upper-bound)"):       {"needs a value"},
		strings.Repeat("(", 1<<20):           {"f:1:1001: the nesting is past the limit"},
		main("(p100)") + doubling:            {"main expands past the limit"},
		main("(p2000)") + chain:              {"nest past the limit"},
		timed("(simple :lower-bound 2 :upper-bound 1)") + program("b", "(z)"): {"min 2s is above max 1s", `control program "z"`},
	} {
		wantProblems(t, text, want...)
	}
}

func TestDroneProgramsRoundTrip(t *testing.T) {
	for _, path := range shared(t, "cases/rmpl/*.rmpl") {
		text := contents(t, path)
		p := mustParse(t, text)
		if len(p.Activities) < 4 {
			t.Errorf("%s has %d activities", path, len(p.Activities))
		}
		roundTrip(t, p)
	}
}

func TestThesisListings(t *testing.T) {
	paper := contents(t, shared(t, "papers/delay-kirk-thesis.txt")[0])
	listing := func(number int) *timelines.Plan {
		before, _, _ := strings.Cut(paper, fmt.Sprintf("\nListing %d: ", number))
		blocks := strings.Split(before, "```")
		p := mustParse(t, blocks[len(blocks)-2])
		roundTrip(t, p)
		if len(p.Events) != 5 || len(p.Constraints) != 5 {
			t.Errorf("Listing %d has %d events and %d constraints", number, len(p.Events), len(p.Constraints))
		}
		return p
	}
	wantFacts(t, listing(5), "event [start human-downlink-science:start]", "start -> human-closeout:end [0s, 8m]",
		"sync:end -> robot-drilling:end [22s, 26s] contingent=true delay=[0s, 2s]")
	wantFacts(t, listing(6), "start -> human-downlink-science:end [15s, 30s] contingent=true delay=[5s, 15s]",
		"event [robot-drilling:end robot-poweroff:start]", "human-downlink-science:end -> sync:end [5s, 15s] contingent=false")
}

func FuzzRMPL(f *testing.F) {
	fuzz(f, contents(f, "testdata/survey.rmpl"), programs+program("main", "(parallel (:slack nil) (a) (c) (sequence () (c) (a)))"))
}
