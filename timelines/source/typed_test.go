package source

import (
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
)

func TestTextIsReadAsTyped(t *testing.T) {
	for _, c := range []struct{ yaml, text, warning string }{
		{"k: !NEVER open the valve", "!NEVER open the valve", ""},
		{"k: !DO NOT! touch", "!DO NOT! touch", ""},
		{"k: ! Hot surface", "! Hot surface", ""},
		{"k: !!! STOP !!!", "!!! STOP !!!", ""},
		{"k: !!NEVER vent", "!!NEVER vent", ""},
		{"k: !STOP\nz: 1", "!STOP", ""},
		{"k: !STOP\n  and look", "!STOP and look", ""},
		{"{é: é, k: !NOT now}", "!NOT now", ""},
		{"a: &w !NEVER vent\nk: *w", "!NEVER vent", ""},
		{"k: !!str 12", "12", ""},
		{"k: NULL", "NULL", ""},
		{"k: &then close it", "&then close it", `f:1:4: "&then" is kept as text`},
		{"k: &w Keep clear\nz: *w", "Keep clear", ""},
		{"k: Torque bolt #4 to 25 Nm", "Torque bolt", `f:1:4: "#4 to 25 Nm" is left out`},
		{"k: Torque bolt  #B", "Torque bolt", `"#B" is left out`},
		{"k: Torque bolt # 4", "Torque bolt", `"# 4" is left out`},
		{"k: Report the # of turns", "Report the", `"# of turns" is left out`},
		{"k: Torque\n  bolt #4", "Torque bolt", `"#4" is left out`},
		{"k: Torque bolt\n  #4 to 25 Nm", "Torque bolt", `"#4 to 25 Nm" is left out`},
		{"k: #1 rule\nz: 1", "", `"#1 rule" is left out`},
		{"k: !NEVER cut wire #2", "!NEVER cut wire", `"#2" is left out`},
		{"k: Open it # checked twice", "Open it", ""},
		{"k: Open it   # 2 checks", "Open it", ""},
		{"k: \"Bolt #4\" #5", "Bolt #4", ""},
		{"k: |-\n  !a #4", "!a #4", ""},
		{"k: Open it\n#z: 1", "Open it", ""},
		{"k: C# and R&D!", "C# and R&D!", ""},
		{"{k: Torque to 1,5 Nm}", "Torque to 1", "in the middle of a number"},
		{"z: !big [1]\nk: a", "a", `f:1:4: "!big" is a YAML tag`},
	} {
		d := parse(t, c.yaml)
		entries, _ := d.Root().Entries()
		for _, e := range entries {
			if e.Key != "k" {
				continue
			}
			if text, _ := e.Value.Text(); text != c.text {
				t.Errorf("%q: the text is %q, want %q", c.yaml, text, c.text)
			}
		}
		if got := d.Warnings.Error(); !strings.Contains(got, c.warning) || c.warning == "" && got != "" {
			t.Errorf("%q: warnings %q, want %q", c.yaml, got, c.warning)
		}
	}
}

func TestLongListsKeepWhatWasTyped(t *testing.T) {
	d := parse(t, "steps:\n"+strings.Repeat("- Turn it\n", 9000)+"- Turn bolt #4\n- warning: !NEVER vent\n- caution: Hot # very\n")
	var texts []string
	for n := range d.Root().Fields("a thing", "steps").Get("steps").Items() {
		texts = append(texts, n.Step().Text)
	}
	if texts[9001] != "!NEVER vent" || len(d.Warnings) != 2 || d.Warnings[0].Pos.Line != 9002 {
		t.Errorf("got %q and %v", texts[9000:], d.Warnings)
	}
}

func TestValuesThatMayMislead(t *testing.T) {
	for text, want := range map[string]string{
		"wait: [5, 10m]":    "f:1:8: 5 has no unit, so beside 10m it is 5 seconds; write 5m or 5s",
		"wait: [1 min, 90]": "write 90min or 90s",
		"wait: [1, 10m]":    "it is 1 second;",
		"wait: 0001":        "read as 1 second;",
		"wait: 0130":        "0130 is read as 130 seconds",
		"wait: !minutes 5":  `YAML takes "!minutes" for a tag`,
		"name: hole #3":     `"#3" is left out`,
		"name: !urgent fix": `YAML takes "!urgent" for a tag`,
	} {
		d := parse(t, text)
		f := d.Root().Fields("a thing", "name", "wait")
		f.Get("wait").Bounds()
		f.Get("name").Name()
		wantError(t, d.Warnings.Err(), want)
	}
}

func TestTextThatYAMLRefusesIsToldOfQuotes(t *testing.T) {
	for _, text := range []string{"- !! Danger", "- **Blue** tether", "k: *never* vent", "k: > 5 Nm", "- @ the hatch", "- & then"} {
		_, err := ParseYAML("f", text)
		wantError(t, err, "quotes")
	}
}

func TestNames(t *testing.T) {
	for text, want := range map[string]string{
		"a, b": "a|b", "a;b;": "a|b", `["a, b", c]`: "a|b|c", "x, y": "x, y", "a": "a", `","`: ",",
	} {
		var names []string
		for _, n := range parse(t, text).Root().Names(func(name string) bool { return name == "x, y" }) {
			name, _ := n.Name()
			names = append(names, name)
		}
		if got := strings.Join(names, "|"); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestStepsThatLoseTheirSense(t *testing.T) {
	for text, want := range map[string]string{
		"[Do not, under any load, open the valve]": `f:1:10: a comma within brackets makes "under any load" an item of its own`,
		"- warning:\n- Keep clear":                 "the warning has no text",
		"[Open the valve, Close it]":               "",
		"[open the valve, close it]":               "",
		`["Do not, ever", open it]`:                "",
	} {
		d := parse(t, text)
		for n := range d.Root().Items() {
			n.Step()
		}
		if len(d.Warnings) != min(len(want), 1) || !strings.Contains(d.Warnings.Error(), want) {
			t.Errorf("%q: warnings %q, want %q", text, d.Warnings, want)
		}
	}
}

func TestAValueLostToAComment(t *testing.T) {
	for text, lost := range map[string]string{
		"claims: #arm\nz: 1":            "#arm",
		"claims: # arm\nz: 1":           "# arm",
		"claims:   #arm, mast":          "#arm, mast",
		"claims:\n  #arm\nz: 1":         "#arm",
		"claims:\n  #4 winch\nz: 1":     "#4 winch",
		"claims: arm #mast":             "#mast",
		"claims: arm, #mast":            "#mast",
		"claims: winch # 4":             "# 4",
		"claims: #B\n  winch":           "#B",
		"claims: #2 winch\n  - arm":     "#2 winch",
		"claims: [arm, #mast\n  ]":      "#mast",
		"claims: [ #arm\n  mast]":       "#arm",
		"claims:\n- arm\n- #mast":       "#mast",
		"z:\n  unread: #arm":            "#arm",
		"claims:  # none yet\nz: 1":     "",
		"claims: #\nz: 1":               "",
		"claims: arm # the long one":    "",
		"claims: # in order\n  - arm":   "",
		"claims:\n  #- arm\nz: 1":       "",
		"claims:\n#arm\nz: 1":           "",
		"claims: [arm, # long\n  mast]": "",
		`claims: "#arm"`:                "",
	} {
		d := parse(t, text)
		for _, n := range d.Root().Fields("a thing", "claims", "z").Get("claims").Names(nil) {
			n.Name()
		}
		if got := d.Warnings.Err(); lost == "" && got != nil || lost != "" && (got == nil || strings.Count(got.Error(), Quote(lost)+" is left out") != 1) {
			t.Errorf("%q: warnings %v, want one for %q", text, got, lost)
		}
	}
	for _, text := range []string{"claims: [arm, #mast]\nz: 1", "- {name: a, claims: #arm}\n- {name: b}"} {
		_, err := ParseYAML("f", text)
		wantError(t, err, "begins a comment")
	}
}

func TestASignalWordMarksAStep(t *testing.T) {
	for text, want := range map[string]timelines.Step{
		`"WARNING: Keep clear"`:          {Kind: timelines.Warning, Text: "Keep clear"},
		`'Caution: hot'`:                 {Kind: timelines.Caution, Text: "hot"},
		"WARNING - live wire":            {Kind: timelines.Warning, Text: "live wire"},
		"|-\n  WARNING:\n  Keep\n  away": {Kind: timelines.Warning, Text: "Keep\naway"},
		`"DANGER: gas"`:                  {Kind: timelines.Warning, Text: "DANGER: gas"},
		`"Warning light: check it"`:      {Text: "Warning light: check it"},
		"WARNING":                        {Text: "WARNING"},
	} {
		if got := parse(t, text).Root().Step(); got != want {
			t.Errorf("%s: got %+v, want %+v", text, got, want)
		}
	}
}
