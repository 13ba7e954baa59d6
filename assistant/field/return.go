package field

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/internal/wording"
	"github.com/cuff/cuff/timelines"
)

// How long, in real time, an agent that comes to a run under way waits to hear
// what its peers hold in its name. One that resumes may have work to stop.
const (
	resumeRoll  = time.Second
	leastRoll   = 5 * time.Second
	longestRoll = time.Minute
	// routeTrips is how many times the link's delay it takes to make a route and get an answer.
	routeTrips = 12
)

// callRoll finds out what the peers hold, unless the run is too young for them to hold anything.
func (f *Flight) callRoll(ctx context.Context, radio *comms.Radio, c *clock.Clock, meeting *comms.Meeting) {
	if f.config.Network.Size < 2 || c.Now() < 0 || meeting.Attended() {
		return
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func(began time.Time) {
		defer cancel()
		// The limit grows if a peer's first answer shows that its link is slow.
		for left := f.rollLimit(); left > 0 && ctx.Err() == nil; left = f.rollLimit() - time.Since(began) {
			select {
			case <-ctx.Done():
			case <-time.After(left):
			}
		}
	}(time.Now())
	radio.CallRoll(ctx)
}

func (f *Flight) rollLimit() time.Duration {
	if j := f.config.Agent.Journal; j != nil && j.Last > 0 && !f.over() {
		return resumeRoll
	}
	var slowest timelines.Time
	for _, l := range f.plan.Links {
		if l.To == f.part.Agent && l.Delay.Min.Finite() && !f.config.Network.Inject {
			slowest = max(slowest, l.Delay.Min)
		}
	}
	trips := min(routeTrips*slowest.Seconds()/f.config.Speed, longestRoll.Seconds())
	return max(leastRoll, min(f.config.Network.Server.Recovery(), longestRoll), time.Duration(trips*float64(time.Second)))
}

// heardBefore counts each peer's facts in the journal, since a radio forgets them in a restart.
func (f *Flight) heardBefore() (map[string]int, error) {
	j, heard := f.config.Agent.Journal, map[string]int{}
	if j == nil || !j.Resumed() || f.config.Network.Team == nil {
		return heard, nil
	}
	names := j.Plan.Index()
	for entry, err := range j.Entries() {
		if err != nil {
			return nil, err
		}
		if entry.Kind != journal.Heard {
			continue
		}
		if e, ok := names.Lookup(entry.Text); ok && e != timelines.Start {
			heard[j.Plan.Agent(j.Plan.Events[e].Agent).Name]++
		}
	}
	return heard, nil
}

// over reports whether the agent had finished before this process began, which then only delivers.
func (f *Flight) over() bool {
	j := f.config.Agent.Journal
	return j != nil && j.Ending != ""
}

// reportDelivery says what each peer has got since the roll was called.
func (f *Flight) reportDelivery(radio *comms.Radio) {
	facts, held := radio.Announced(), radio.Held()
	for _, peer := range slices.Sorted(maps.Keys(held)) {
		before, known := f.heldAtRoll[peer]
		now := min(held[peer], len(facts))
		switch {
		case known && before < now:
			f.Remark(fmt.Sprintf("delivered to %s: %s", peer, f.describe(facts[before:now])))
		case known && now == len(facts):
			f.Remark(peer + " had every fact already")
		case now > 0:
			f.Remark(fmt.Sprintf("%s now holds: %s", peer, f.describe(facts[:now])))
		}
	}
}

// describe lists the events among some facts, the latest first, and counts the news.
func (f *Flight) describe(facts []string) string {
	events := slices.DeleteFunc(slices.Clone(facts), func(name string) bool { return name == "" || news.Is(name) })
	slices.Reverse(events)
	events = wording.TitlesOf(f.config.Agent.Mission.Plan).Events(events)
	switch {
	case len(events) == 0:
		return "news of how this agent stood"
	case len(events) < len(facts):
		return abridge(events) + ", and news of how this agent stood"
	}
	return abridge(events)
}
