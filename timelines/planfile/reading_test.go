package planfile

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

func TestEveryFormatWarnsOfWhatItAssumes(t *testing.T) {
	const main = "(define-control-program main () (declare (primitive) (duration (simple :lower-bound %s :upper-bound 10m))))"
	for text, want := range map[string]string{
		"; d\xe9part\n" + fmt.Sprintf(main, "1m"): "f:1:4: the file is not UTF-8, so it is read as Windows-1252",
		"name: caf\xe9":                "Windows-1252",
		"# Time-Point Names\nZ \xe9\n": "Windows-1252",
		"<graphml><graph><node id=\"\xe9\"/></graph></graphml>":                               "Windows-1252",
		"<?xml version=\"1.0\" encoding=\"windows-1252\"?><graph><node id=\"\xe9\"/></graph>": "",
		fmt.Sprintf(main, "5"): "5 has no unit",
		"events: [a]\nconstraints: [{from: start, to: a, min: 5, max: 1h}]":                                           "f:2:41: 5 has no unit",
		"agents: {a: , b: }\nlinks: [{between: all, delay: [1, 20 min]}]":                                             "1 has no unit",
		"events: [{name: a, aliases: 'b, c'}]":                                                                        "one alias",
		"activities: [{name: a, duration: 1, claims: arm and mast}, {name: b, duration: 1, claims: arm}]":             `holds "arm" and lacks its commas`,
		"activities: [{name: a, duration: 1, claims: Hatch-door}, {name: b, duration: 1, claims: 'hatch door, arm'}]": "is nearly",
		"activities: [{name: a, duration: 1, claims: arm1}, {name: b, duration: 1, claims: arm2}]":                    "",
		"capacities: {arm: 1, arms: 2}\nactivities: [{name: a, duration: 1, claims: 'arm; arms'}]":                    "",
	} {
		_, warnings, err := Parse("f", []byte(text))
		if err != nil || len(warnings) != min(len(want), 1) || !strings.Contains(warnings.Error(), want) {
			t.Errorf("%q gives %q and %v, want %q", text, warnings, err, want)
		}
	}
}

func TestAClaimThatHoldsNothingWarns(t *testing.T) {
	const plan = "agents: {ev: {kind: human}, r: }\ncapacities: {power: 10}\nactivities:\n" +
		"- {name: a, agent: ev, duration: 1, %s}\n- name: b\n  agent: r\n  duration: 1\n  claims: %s\n"
	const amount, person = "seems to give an amount", `"b" claims ev, but ev's own "a" does not`
	for _, c := range []struct{ a, b, want string }{
		{"", "[power:7]", amount}, {"", `"power: 7"`, amount}, {"", "power=7", amount}, {"", "[heat:7]", amount},
		{"", "power(7)", amount}, {"", "Power 7W", amount}, {"", "2x power", amount}, {"", "power[50%]", amount},
		{"", "[power, 7]", amount}, {"", "power*2", amount},
		{"", "power(main)", `holds "power"`}, {"", "(power)", `holds "power"`},
		{"", "None", "seems to mean no claim"},
		{"", "EV", person}, {"claims: ev", "ev", ""}, {"alongside: true", "ev", ""},
		{"", "{power: 7}", ""}, {"claims: bay 1", "bay 2", ""},
	} {
		_, warnings, err := Parse("f", fmt.Appendf(nil, plan, c.a, c.b))
		if err != nil || len(warnings) != min(len(c.want), 1) || !strings.Contains(warnings.Error(), c.want) {
			t.Errorf("%q and %q give %q and %v, want %q", c.a, c.b, warnings, err, c.want)
		}
	}
}

func TestOnlyHEATlabStartsAtNodeZero(t *testing.T) {
	for text, isStart := range map[string]bool{
		"# Time-Point Names\n0 1\n":                        false,
		`<graphml><graph><node id="0"/></graph></graphml>`: false,
		`{"nodes": [{"node_id": 0}], "constraints": []}`:   true,
	} {
		p, _, err := Parse("f", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		if e, _ := p.Index().Lookup("0"); (e == timelines.Start) != isStart {
			t.Errorf("%s: node 0 is event %d", text, e)
		}
	}
}

func TestADeadlineBoundsEveryEvent(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	passed := 0
	const rounds = 300
	for range rounds {
		plan, bounds := "events: [e0, e1, e2, e3, e4]\nconstraints:\n", ""
		for e := range 5 {
			least := r.IntN(8) - 2
			if r.IntN(3) == 0 {
				least = 0
			}
			plan += fmt.Sprintf("- {from: e%d, to: e%d, min: %d}\n", (e+1+r.IntN(4))%5, e, least*r.IntN(2))
			bounds += fmt.Sprintf("- {from: start, to: e%d, max: 6}\n", e)
		}
		plan += fmt.Sprintf("- {from: start, to: e%d, min: %d}\n", r.IntN(5), r.IntN(9))
		short, _, err := Parse("f", []byte(plan+"deadline: 6"))
		long, _, _ := Parse("f", []byte(plan+bounds))
		if err != nil || check.Decide(short) != check.Decide(long) {
			t.Fatalf("%v with a deadline of 6:\n%s", err, plan)
		}
		if check.Decide(short) == check.Controllable {
			passed++
		}
	}
	if passed == 0 || passed == rounds {
		t.Errorf("%d of %d plans pass", passed, rounds)
	}
}

func TestLinksAmongSeveral(t *testing.T) {
	for link, want := range map[string]int{
		"between: [a, b, c]": 6, "between: all": 6, `between: "a, b"`: 2, "from: a, to: [b, c]": 2, "from: all, to: c": 2,
		"between: [a]": 0, "between: [a, b, a]": 0, "from: a, to: a": 0, "between: [a, d]": 0,
	} {
		p, _, err := Parse("f", []byte("agents: {a: , b: , c: }\nlinks: [{"+link+", delay: 1}]"))
		if (err != nil) != (want == 0) || err == nil && len(p.Links) != want {
			t.Errorf("%s: want %d links; %v", link, want, err)
		}
	}
}
