package yamlplan

import (
	"encoding/json"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/cuff/cuff/timelines/examples"

	"github.com/cuff/cuff/timelines"
)

func TestSchemaKnowsExactlyTheReadersKeys(t *testing.T) {
	type object struct {
		Properties           map[string]json.RawMessage
		AdditionalProperties json.RawMessage
		Defs                 map[string]object `json:"$defs"`
	}
	var root object
	if err := json.Unmarshal([]byte(Schema), &root); err != nil {
		t.Fatal(err)
	}
	root.Defs["plan"] = root
	for name, keys := range map[string][]string{
		"plan": planKeys, "agent": agentKeys, "link": linkKeys, "activity": activityKeys,
		"notice": {noticeKeys[timelines.Caution], noticeKeys[timelines.Warning]}, "event": eventKeys, "constraint": constraintKeys,
	} {
		def := root.Defs[name]
		if got := slices.Sorted(maps.Keys(def.Properties)); !slices.Equal(got, slices.Sorted(slices.Values(keys))) || string(def.AdditionalProperties) != "false" {
			t.Errorf("%s: the schema has %v and the reader %v; further keys: %s", name, got, keys, def.AdditionalProperties)
		}
	}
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
