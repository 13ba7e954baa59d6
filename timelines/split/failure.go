package split

import (
	"errors"
	"fmt"

	"github.com/cuff/cuff/timelines"
)

// ErrUnproven is what every Failure is: a team plan that one all-hearing agent
// could fly, but for which no safe split was found.
var ErrUnproven = errors.New("no safe way was found to split the plan among its agents")

// Failure says where a split came to grief.
type Failure struct {
	plan *timelines.Plan
	// Constraints are the requirements of the whole plan that Keeper could not
	// meet, those between two agents first.
	Constraints []timelines.ConstraintID
	// Event is the peer's event that Keeper does not learn of well enough.
	Event  timelines.EventID
	Keeper timelines.AgentID
}

func (f *Failure) Error() string {
	return fmt.Sprintf("%v: %s does not learn of %s well enough", ErrUnproven, f.plan.Agent(f.Keeper).Name, f.plan.Phrase(f.Event))
}

// Unwrap returns ErrUnproven.
func (f *Failure) Unwrap() error { return ErrUnproven }
