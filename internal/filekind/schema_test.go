package filekind

import (
	"os"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/cuff/cuff/timelines/examples"
)

func TestSchemasJudgeFiles(t *testing.T) {
	const team = "agents: {a: rover}\n"
	valid := map[string]bool{
		team + "tasks: {t: {who: a, command: x}}":                                    false,
		team + "tasks: {t: {who: a, duration: 1}}":                                   false,
		team + "tasks: {t: {who: a, command: x, duration: 1, gaol: true}}":           false,
		team + "tasks: {t: {who: a, command: x, duration: 1, pre: {tank: {mn: 1}}}}": false,
		"horizon: 1h\nrequests: [{name: a}]":                                         false,
		"horizon: 1h\nrequests: [{name: a, duration: 1, window: [0, 1]}]":            false,
		"horizon: 1h\nrequests: []\nbattery: {size: 1}":                              false,
	}
	for _, e := range examples.All() {
		if e.Kind == examples.Requests || e.Kind == examples.Tasks {
			valid[string(e.Text)] = true
		}
	}
	for _, everyKey := range []string{"requests-v1.yaml", "tasks-v1.yaml"} {
		text, err := os.ReadFile("../../cmd/cuff/testdata/promises/stored/" + everyKey)
		if err != nil {
			t.Fatal(err)
		}
		valid[string(text)] = true
	}
	schemas := map[Kind]*jsonschema.Schema{
		Requests: jsonschema.NewCompiler().MustCompile("requests.schema.json"),
		Network:  jsonschema.NewCompiler().MustCompile("network.schema.json"),
	}
	for text, want := range valid {
		var value any
		if err := yaml.Unmarshal([]byte(text), &value); err != nil {
			t.Fatal(err)
		}
		if err := schemas[Of([]byte(text))].Validate(value); (err == nil) != want {
			t.Errorf("valid should be %t: %v\n%.200s", want, err, text)
		}
	}
}
