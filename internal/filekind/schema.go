package filekind

import (
	_ "embed" // for the schemas

	"github.com/cuff/cuff/timelines/planfile"
)

//go:embed requests.schema.json
var requestsSchema string

//go:embed network.schema.json
var networkSchema string

// Schema returns the JSON Schema of a kind's YAML form, or "" if it has none.
func (k Kind) Schema() string {
	switch k {
	case Plan:
		return planfile.Schema()
	case Requests:
		return requestsSchema
	case Network:
		return networkSchema
	}
	return ""
}
