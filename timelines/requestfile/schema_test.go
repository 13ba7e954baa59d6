package requestfile

import (
	"testing"

	"github.com/cuff/cuff/timelines/internal/schematest"
)

func TestSchemaKnowsExactlyTheReadersKeys(t *testing.T) {
	schematest.Keys(t, "../../internal/filekind/requests.schema.json", map[string][]string{"": fileKeys, "agent": agentKeys, "request": requestKeys})
}
