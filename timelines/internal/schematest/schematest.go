// Package schematest holds a JSON Schema to the keys that a reader takes.
package schematest

import (
	"encoding/json"
	"maps"
	"os"
	"slices"
	"testing"
)

type object struct {
	Properties           map[string]json.RawMessage
	AdditionalProperties json.RawMessage
	Defs                 map[string]object `json:"$defs"`
}

// Keys fails the test unless each definition of the schema in a file has exactly
// the keys given, and allows no others. The name "" is the top level.
func Keys(t *testing.T, path string, keys map[string][]string) {
	t.Helper()
	var root object
	text, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, &root)
	}
	if err != nil {
		t.Fatal(err)
	}
	root.Defs[""] = root
	for name, want := range keys {
		def := root.Defs[name]
		got := slices.Sorted(maps.Keys(def.Properties))
		if !slices.Equal(got, slices.Sorted(slices.Values(want))) || string(def.AdditionalProperties) != "false" {
			t.Errorf("%s, %q: the schema has %v and the reader %v; further keys: %s", path, name, got, want, def.AdditionalProperties)
		}
	}
}
