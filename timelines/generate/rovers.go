package generate

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

const (
	eventsPerRepeater = 4
	eventsPerSample   = 6
	// MeanDelay is the mean of the longest delay of a report, as in the thesis.
	MeanDelay = 3 * second
)

// Repeaters returns the scenario of the thesis's section 5.3. Each rover drives
// to a site, installs a repeater, has it confirmed by a delayed report, and
// cleans up within a window. In each round a rover's confirmation follows that
// of the rover before it.
//
// Two of the thesis's bounds give way so that every size is controllable: an
// installation may wait for its turn, and no delay is wider than the clean-up
// window that follows it.
func Repeaters(o Options) *timelines.Plan {
	b := newBuilder("repeaters", o, eventsPerRepeater)
	b.team("rover", timelines.Rover)
	cleanup := make([]timelines.Bounds, b.Lanes)
	for task := range b.tasks {
		lane := task % b.Lanes
		b.activity("drive", task, cleanup[lane], window(0, b.seconds(0, 20)), 0)
		cleanup[lane] = b.cleanup()
		confirm := window(0, b.seconds(0, 20))
		start := b.activity("confirm", task, later, confirm, min(b.exponential(MeanDelay), cleanup[lane].Width()))
		if lane > 0 {
			b.require(b.last[lane-1], start, later)
			b.worst[lane] = max(b.worst[lane], b.worst[lane-1]+confirm.Max)
		}
	}
	return b.finish(slices.Max(b.worst), slices.Max(b.worst))
}

func (b *builder) cleanup() timelines.Bounds { return window(b.seconds(10, 20), b.seconds(4, 10)) }

// Trial returns a plan for the experiment of the thesis's Table 4.2: four rovers
// with five repeaters each, and every bound left as it is drawn, so that the plan
// may or may not be controllable. If ordered, the rovers confirm in turn.
func Trial(seed uint64, meanDelay timelines.Time, ordered bool) *timelines.Plan {
	const rovers, rounds = 4, 5
	b := newBuilder("trial", Options{Lanes: rovers, Rounds: rounds, Seed: seed}, eventsPerRepeater)
	for task := range b.tasks {
		b.activity("drive", task, b.cleanup(), window(0, b.seconds(0, 20)), 0)
		start := b.activity("confirm", task, window(0, b.seconds(0, 15)), window(0, b.seconds(0, 20)), b.exponential(meanDelay))
		if lane := task % rovers; ordered && lane > 0 {
			b.require(b.last[lane-1], start, later)
		}
	}
	return b.due(rounds * b.seconds(50, 60))
}

// Sampling returns the scenario of the thesis's section 4.5. Each astronaut
// scans a rock, whose data come late. The science team has a narrow window to
// send its priorities, which come late too. The astronaut then stows the sample
// and walks to the next site.
func Sampling(o Options) *timelines.Plan {
	b := newBuilder("sampling", o, eventsPerSample)
	b.team("ev", timelines.Human)
	for task := range b.tasks {
		confer, stow := window(b.seconds(5, 15), b.seconds(4, 10)), window(b.seconds(10, 20), b.seconds(4, 10))
		b.activity("scan", task, later, window(b.seconds(10, 20), b.seconds(5, 20)), min(b.exponential(MeanDelay), confer.Width()))
		b.activity("advise", task, confer, window(b.seconds(1, 5), b.seconds(5, 15)), min(b.exponential(MeanDelay), stow.Width()))
		b.activity("walk", task, stow, window(b.seconds(20, 40), b.seconds(5, 30)), 0)
	}
	return b.finish(slices.Max(b.worst), slices.Max(b.worst))
}
