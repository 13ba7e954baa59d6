package yamlplan

import (
	"os"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/cuff/cuff/timelines/examples"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/schematest"
)

func TestSchemaKnowsExactlyTheReadersKeys(t *testing.T) {
	schematest.Keys(t, "plan.schema.json", map[string][]string{
		"": planKeys, "agent": agentKeys, "link": linkKeys, "activity": activityKeys,
		"notice": {noticeKeys[timelines.Caution], noticeKeys[timelines.Warning]}, "event": eventKeys, "constraint": constraintKeys,
	})
}

func TestSchemaJudgesPlans(t *testing.T) {
	schema, err := jsonschema.NewCompiler().Compile("plan.schema.json")
	if err != nil {
		t.Fatal(err)
	}
	survey, err := os.ReadFile("../../testdata/survey.yaml")
	if err != nil {
		t.Fatal(err)
	}
	valid := map[string]bool{
		string(survey):                                   true,
		"activities: [{name: a}]":                        false,
		"activities: [{name: a, duration: '01:30'}]":     false,
		"activities: [{name: a, duration: [1, 2, 3]}]":   false,
		"links: [{from: a}]":                             false,
		"constraints: [{from: start, to: start, mx: 1}]": false,
	}
	for _, e := range examples.All() {
		if e.Kind == examples.Plan && strings.HasSuffix(e.File, ".yaml") {
			valid[string(e.Text)] = true
		}
	}
	for text, want := range valid {
		var value any
		if err := yaml.Unmarshal([]byte(text), &value); err != nil {
			t.Fatal(err)
		}
		if err := schema.Validate(value); (err == nil) != want {
			t.Errorf("valid should be %t: %v\n%s", want, err, text)
		}
	}
}
