package report

import (
	"errors"
	"io"

	"github.com/cuff/cuff/assistant/journal/asrun"
	"github.com/cuff/cuff/internal/openmct"
)

// WriteOpenMCT writes the activities as they ran, as Open MCT's plan JSON. They
// count from the run's real start in plan time, so a sped-up rehearsal shows at full length.
func WriteOpenMCT(w io.Writer, r *asrun.Report) error {
	for _, a := range r.Agents {
		if !a.Start.IsZero() {
			return openmct.Write(w, r.Lanes, a.Start)
		}
	}
	return errors.New("the run has not started, so it has no timeline")
}
