package source

import (
	"strings"
	"testing"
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
