package filekind

import (
	"testing"

	"github.com/cuff/cuff/timelines/examples"
)

func TestEveryExampleIsOfItsKind(t *testing.T) {
	kinds := map[examples.Kind]Kind{examples.Plan: Plan, examples.Requests: Requests, examples.Tasks: Network, examples.Pipeline: Pipeline}
	for _, e := range examples.All() {
		if got := Of(e.Text); got != kinds[e.Kind] {
			t.Errorf("%s is taken for %s", e.File, got)
		}
	}
}

func TestABrokenFileKeepsItsKind(t *testing.T) {
	for text, want := range map[string]Kind{
		"agents: {a: rover}\ntasks: {":  Network,
		"horizon: 1h\nrequests: [{name": Requests,
		"activities: [{name: requests":  Plan,
		sqliteMagic + "requests: []":    Journal,
		"":                              Plan,
	} {
		if got := Of([]byte(text)); got != want {
			t.Errorf("%q is taken for %s", text, got)
		}
	}
}
