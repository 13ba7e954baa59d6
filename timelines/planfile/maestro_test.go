package planfile_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
)

const (
	pumpProcedure = `procedure_name: Pump swap
tasks:
  - {file: pump.yml, roles: {lead: EV1, help: EV2}, color: "#fff"}
  - {file: pump.yml, roles: {lead: EV2, help: EV1}}
`
	pumpRoles = `title: Swap the pump
roles:
  - {name: lead, duration: {hours: 1, seconds: "30"}}
  - {name: help, duration: {minutes: 20, offset: {minutes: 5}}}
`
	pumpTask = pumpRoles + `steps:
  - simo:
      IV: Call the ground
      lead:
        - step: "{{CHECK}} {{role:help}} is clear"
          warning: Ammonia
          warning: [Sharp edge]
          title: Vent
          duration: {minutes: 3}
          substeps:
            - step: Open the valve
              caution: Slowly
              checkboxes: [Flag out]
        - pgt.set: A1, CW1
        - apfr.install: {wif: ESP2 WIF 3, settings: "[6, PP, F, 6]"}
  - lead + help:
      - text: "{{VERIFY|{{ROLE|lead}} tethered}} {{ODD}}"
        images: [{path: pump.png, width: 90}]
        comment: "'''Twice'''"
        note: {{LEFT}}
  - EV2: TBD
`
)

// project writes a task, and returns the path that its procedure would have.
func project(t testing.TB, task string) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.MkdirAll(filepath.Join(dir, "tasks"), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(dir, "tasks", "pump.yml"), []byte(task), 0o600); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(dir, "procedures", "eva.yml")
}

func TestMaestroChecklists(t *testing.T) {
	plan, warnings, err := planfile.Parse(project(t, pumpTask), []byte(pumpProcedure))
	if err != nil {
		t.Fatal(err)
	}
	if len(warnings) != 1 || !strings.Contains(warnings.Error(), `pump.yml:11:11: key "warning" is repeated from line 10`) {
		t.Errorf("warnings: %v", warnings)
	}
	var names []string
	for _, a := range plan.Activities {
		names = append(names, a.Name)
	}
	if want := []string{"pump/EV1", "pump/EV2", "pump/EV2#2", "pump/EV1#2"}; !slices.Equal(names, want) {
		t.Errorf("names %q, want %q", names, want)
	}
	joint := []string{"EV1 + EV2: Note: ←", "EV1 + EV2: Comment: Twice", "EV1 + EV2: Verify EV1 tethered {{ODD}}", "EV1 + EV2: Image: pump.png"}
	for i, want := range [][]string{
		slices.Concat([]string{
			"IV: Call the ground", "§ Vent", "W Ammonia", "W Sharp edge", "✓ EV2 is clear", "Takes 3m",
			"C · Slowly", "· Open the valve", "· ☐ Flag out", "Set PGT: A1, CW1 (2.5 ft-lb, 10 RPM, MTL 30.5)", "Install APFR in ESP2 WIF 3 [6,PP,F,6]",
			"☐ Test it by pulling and twisting", "☐ The marks show black on black", "☐ The pitch knob is locked, and can be pressed in",
		}, joint),
		slices.Concat([]string{"IV: Call the ground"}, joint, []string{"TBD"}),
	} {
		var got []string
		for _, s := range plan.Activities[i].Steps {
			got = append(got, map[timelines.StepKind]string{timelines.Warning: "W ", timelines.Caution: "C "}[s.Kind]+s.Text)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s:\n got %q\nwant %q", names[i], got, want)
		}
	}
}

func TestMaestroSpread(t *testing.T) {
	delay := timelines.Bounds{Max: timelines.Second}
	plan, _, err := planfile.Parse(project(t, pumpTask), []byte(pumpProcedure), planfile.WithSpread(0.25), planfile.WithDelay(delay))
	if err != nil {
		t.Fatal(err)
	}
	if c := plan.Constraints[plan.Activities[1].Duration]; !c.Contingent || c.String() != "[15m, 25m]" || plan.Radio()[1][0] != delay {
		t.Errorf("duration %+v, links %+v", c, plan.Links)
	}
}

func TestMaestroMissingDuration(t *testing.T) {
	_, warnings, err := planfile.Parse(project(t, "roles: [{name: lead}, {name: help, duration: TBD}]\nsteps: TBD"), []byte(pumpProcedure))
	if err != nil || len(warnings) != 2 {
		t.Errorf("error %v, warnings %v", err, warnings)
	}
}

func TestMaestroMistakes(t *testing.T) {
	naming := func(file string) string { return strings.Replace(pumpProcedure, "pump.yml", file, 1) }
	for _, c := range []struct{ procedure, task, want string }{
		{naming("../../x.yml"), pumpTask, `eva.yml:3:12: the task file "../../x.yml" is outside`},
		{naming("/x.yml"), pumpTask, "is outside"},
		{naming("lost.yml"), pumpTask, `"lost.yml" is not in`},
		{naming("."), pumpTask, "not a plain file"},
		{pumpProcedure, strings.Replace(pumpTask, "minutes: 20", "minuts: 20", 1), `pump.yml:4:29: unknown key "minuts"`},
		{pumpProcedure, strings.Replace(pumpTask, "20", "-20", 1), "pump.yml:4:28: a duration cannot be negative"},
		{pumpProcedure, pumpRoles + "title: Again", `pump.yml:5:1: key "title" is repeated`},
		{pumpProcedure, pumpRoles + "  - {name: third}", `no actor fills the role "third"`},
		{pumpProcedure, "title: Bare", "pump.yml:1:1: a task needs"},
		{pumpProcedure, pumpTask + strings.Repeat("#", 1<<20), "limit of 1 MiB"},
		{pumpProcedure + strings.Repeat("  - {file: pump.yml, roles: {lead: a, help: b}}\n", 99), pumpRoles + "steps: " + strings.Repeat("x", 1<<19), "limit of 32 MiB"},
		{"procedure_name: Empty", pumpTask, "at least one entry"},
		{pumpTask, pumpTask, "one task of a Maestro procedure"},
	} {
		if _, _, err := planfile.Parse(project(t, c.task), []byte(c.procedure)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestMaestroLinkOutOfTheProject(t *testing.T) {
	file, other := project(t, pumpTask), project(t, pumpTask)
	if err := os.Symlink(filepath.Join(other, "../../tasks/pump.yml"), filepath.Join(file, "../../tasks/link.yml")); err != nil {
		t.Skip(err)
	}
	if _, _, err := planfile.Parse(file, []byte(strings.ReplaceAll(pumpProcedure, "pump", "link"))); err == nil || !strings.Contains(err.Error(), "is outside") {
		t.Errorf("got %v", err)
	}
}

// FuzzMaestro holds that any project gives a valid plan or an error with a place.
func FuzzMaestro(f *testing.F) {
	f.Add(pumpProcedure, pumpTask)
	f.Add(pumpProcedure, pumpRoles+"steps: [&a {lead: [x]}, {<<: [*a], help: *a}, {[a]: {{b: c}}}]")
	file := project(f, "")
	f.Fuzz(func(t *testing.T, procedure, task string) {
		if err := os.WriteFile(filepath.Join(file, "../../tasks/pump.yml"), []byte(task), 0o600); err != nil {
			t.Fatal(err)
		}
		plan, _, err := planfile.Parse(file, []byte(procedure), planfile.WithSpread(0.2))
		if (plan == nil) == (err == nil) || err != nil && !strings.Contains(err.Error(), ".yml:") {
			t.Fatalf("plan %v, error %v", plan, err)
		}
	})
}

func TestMaestroSteps(t *testing.T) {
	const procedure = "procedure_name: P\ncolumns: [{key: IV, actors: [IV, SSRMS]}, {key: EV1, actors: EV1}, {key: EV2, actors: EV2}]\n" +
		"tasks: [{file: pump.yml, roles: {lead: EV1, help: EV2}}]"
	for _, c := range []struct{ rows, lead, help, warning string }{
		{"- lead: [{text: Go, notes: [a, b], comments: c, location: Bay 4}]", "Note: a|Note: b|Comment: c|Location: Bay 4|Go", "", ""},
		{"- lead: [{text: Go, warning: a, warnings: b}]", "W a|W b|Go", "", ""},
		{"- {text: Go, cautions: a}", "C a|Go", "C a|Go", ""},
		{"- lead: [{text: Go, actor: EV2, substeps: [a, {text: b, actor: lead}]}]", "· b", "Go|· a", ""},
		{"- lead: [{text: Go, actor: [lead, help]}]", "EV1 + EV2: Go", "EV1 + EV2: Go", ""},
		{"- lead: [{text: Go, actor: SSRMS}]", "SSRMS: Go", "", ""},
		{"- lead:\n  - warning: !NEVER vent\n  - !Look: up\n  - Null", "W !NEVER vent|!Look: up|Null", "", ""},
		{"- lead: ['2**8, **a** **b c**, ***', \"\\uF0A3 5 \\uF0B0C\"]", "2**8, a b c, ***|≤ 5 °C", "", ""},
		{"- lead: [{text: Cut it, width: 3 cm}]", "Cut it|width: 3 cm", "", `unknown key "width"`},
		{"- lead: Turn bolt #4", "Turn bolt", "", `pump.yml:6:9: "#4" is left out`},
		{"- lead: \"\\uF0F0\"", "\uF0F0", "", "U+F0F0 is a symbol of some font"},
		{"- lead: [{text: Go, warnng: Hot}]", "W warnng: Hot|Go", "", `did you mean "warning"`},
		{"- lead: [{text: Go, checkbox: a}]", "Go|checkbox: a", "", `did you mean "checkboxes"`},
		{"- laed: Go", "laed: Go", "laed: Go", `did you mean "lead"`},
		{"- MCC: Go", "MCC: Go", "MCC: Go", "is in no column"},
		{"- lead: '{{role:third}} waits'", "third waits", "", `no role "third"`},
		{"- lead: [{pgt.set: 'B9, CW2'}]", "Set PGT: B9, CW2", "", "no setting of the PGT"},
		{"- lead: Go \xb1 1", "Go ± 1", "", "Windows-1252"},
	} {
		plan, warnings, err := planfile.Parse(project(t, pumpRoles+"steps:\n"+c.rows), []byte(procedure))
		if err != nil {
			t.Fatal(c.rows, err)
		}
		var lists [2][]string
		for i := range lists {
			for _, s := range plan.Activities[i].Steps {
				lists[i] = append(lists[i], map[timelines.StepKind]string{timelines.Warning: "W ", timelines.Caution: "C "}[s.Kind]+s.Text)
			}
		}
		if strings.Join(lists[0], "|") != c.lead || strings.Join(lists[1], "|") != c.help || len(warnings) != min(len(c.warning), 1) || !strings.Contains(warnings.Error(), c.warning) {
			t.Errorf("%s\ngives %q and %q", c.rows, lists, warnings)
		}
	}
}

func TestMaestroDoubts(t *testing.T) {
	for procedure, want := range map[string]string{
		strings.Replace(pumpProcedure, "help: EV1", "help: EV-1", 1):                                `eva.yml:4:47: the actor "EV-1" is nearly "EV1"`,
		strings.Replace(pumpProcedure, "help: EV1", "help: EV1, spare: EV3", 1):                     `declares no role "spare"`,
		strings.Replace(pumpProcedure, "help: EV1", "help: EV2", 1):                                 "nothing keeps EV2 from doing",
		strings.Replace(pumpProcedure, "color", "duration", 1):                                      "it belongs in a role",
		pumpProcedure + "colums: []":                                                                `did you mean "columns"`,
		pumpProcedure + "procedure_number: 7\nipvFields: {book: x}\nactors: [{id: EV1, name: Lee}]": "",
	} {
		_, warnings, err := planfile.Parse(project(t, pumpRoles), []byte(procedure))
		if err != nil || len(warnings) != min(len(want), 1) || !strings.Contains(warnings.Error(), want) {
			t.Errorf("%s\ngives %q, %v; want %q", procedure, warnings, err, want)
		}
	}
}
