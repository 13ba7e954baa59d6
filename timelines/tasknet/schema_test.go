package tasknet

import (
	"testing"

	"github.com/cuff/cuff/timelines/internal/schematest"
)

func TestSchemaKnowsExactlyTheReadersKeys(t *testing.T) {
	schematest.Keys(t, "../../internal/filekind/network.schema.json", map[string][]string{"": fileKeys, "task": taskKeys, "subtask": subtaskKeys})
}
