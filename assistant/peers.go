package assistant

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/internal/wording"
)

var errForgotten = errors.New("it would do its work twice, so it does not fly")

// vouch refuses to go on if a peer holds more facts in the agent's name than it has made.
func (a *Agent) vouch(made int) error {
	held := a.config.Radio.Held()
	for _, peer := range slices.Sorted(maps.Keys(held)) {
		if held[peer] <= made {
			continue
		}
		record := "it has no record of them"
		if made > 0 {
			record = fmt.Sprintf("its journal has only %d, as an old copy would", made)
		}
		return fmt.Errorf("%s has flown in this run before: %s holds %d of its facts, and %s; %w. Give --journal the folder that it last flew with, or stop every agent and start afresh",
			a.core.Agent(), peer, held[peer], record, errForgotten)
	}
	return nil
}

// tellGone sends the news that the agent has stopped, even from behind facts
// that are kept back because their commands never left. Those keep their numbers.
func (a *Agent) tellGone() {
	for _, m := range a.loop.Untold() {
		if n, ok := news.Parse(m.Event); ok && n.Standing == string(dispatch.NewsGone) {
			_ = a.config.Radio.Publish(m.Fact) // only a name can be refused
		} else {
			a.config.Radio.Withhold()
		}
	}
}

// AwaitWord returns once a team member has had the word that it went without, or none can come, or ctx ends.
func (a *Agent) AwaitWord(ctx context.Context) {
	const pause = 100 * time.Millisecond
	for seen, said := int64(-1), false; ; {
		if revision := a.Revision(); revision != seen {
			seen = revision
			awaited := make(chan []string, 1)
			err := a.loop.Call(ctx, func() error {
				awaited <- a.core.Unheard(a.loop.Runner)
				return nil
			})
			if err != nil {
				return
			}
			events := <-awaited
			if len(events) == 0 {
				return
			}
			if !said {
				said = true
				a.Remark("done, and staying for word of " + strings.Join(wording.TitlesOf(a.Plan()).Events(events), ", "))
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}
