package sim_test

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/sim"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/split"
)

var teams = flag.Uint64("teams", 20, "random team plans of each kind and radio")

const second = timelines.Second

// teamMaker draws a team of two to four agents, each with a lane of activities.
type teamMaker struct {
	*rand.Rand
	*timelines.Plan
	lanes [][]timelines.Activity
}

func (m *teamMaker) seconds(lo, hi int) timelines.Time {
	return timelines.Time(lo+m.IntN(hi-lo+1)) * second
}

func (m *teamMaker) tie(from, to timelines.EventID, lo, hi timelines.Time) {
	m.AddConstraint(timelines.Constraint{From: from, To: to, Bounds: timelines.Bounds{Min: lo, Max: hi}})
}

// radios are the links of a team: each pair's delay, or a ring of one-way links.
var radios = []struct {
	name  string
	delay timelines.Bounds
	ring  bool
}{
	{"instant", timelines.Bounds{}, false},
	{"1 to 3 s", timelines.Bounds{Min: second, Max: 3 * second}, false},
	{"ring", timelines.Bounds{Min: second, Max: 3 * second}, true},
	{"may be dead", timelines.Bounds{Min: second, Max: timelines.Inf}, false},
}

// kinds tie an activity of one agent, a, to one of another's in the same round, b. then is a's next.
var kinds = []struct {
	name string
	tie  func(m *teamMaker, a, b, then timelines.Activity)
}{
	{"order", func(m *teamMaker, a, b, _ timelines.Activity) {
		m.tie([]timelines.EventID{a.Start, a.End}[m.IntN(2)], []timelines.EventID{b.Start, b.End}[m.IntN(2)], m.seconds(0, 3), timelines.Inf)
	}},
	{"follow-on", func(m *teamMaker, a, b, _ timelines.Activity) {
		lo := m.seconds(0, 5)
		m.tie(a.End, b.Start, lo, lo+m.seconds(5, 20))
	}},
	{"round trip", func(m *teamMaker, a, b, then timelines.Activity) {
		m.tie(a.End, b.Start, 0, timelines.Inf)
		m.tie(b.End, then.Start, 0, timelines.Inf)
		m.tie(a.End, then.Start, 0, m.Constraints[b.Duration].Max+m.seconds(8, 25))
	}},
	{"joint start", func(m *teamMaker, a, b, _ timelines.Activity) {
		tolerance := m.seconds(0, 8)
		m.tie(a.Start, b.Start, -tolerance, tolerance)
	}},
	{"mixed", nil},
}

// team makes a plan whose deadline is its worst-case finish under one
// all-hearing agent: exactly for orders, and with a quarter to spare otherwise.
func team(kind, radio int, seed uint64) (*timelines.Plan, bool) {
	m := &teamMaker{Rand: rand.New(rand.NewPCG(seed, uint64(kind))), Plan: timelines.New("team")}
	agents, rounds := 2+m.IntN(3), 2+m.IntN(4)
	for a := range timelines.AgentID(agents) {
		m.addAgent(a, rounds)
		for b := range timelines.AgentID(agents) {
			if r := radios[radio]; a != b && (!r.ring || int(b) == (int(a)+1)%agents) {
				m.Links = append(m.Links, timelines.Link{From: a, To: b, Delay: r.delay})
			}
		}
	}
	for round := range rounds - 1 {
		who, tie := m.Perm(agents), kinds[kind].tie
		if tie == nil {
			tie = kinds[m.IntN(len(kinds)-1)].tie
		}
		for i := 0; i == 0 || i+1 < agents && m.IntN(2) == 0; i++ {
			tie(m, m.lanes[who[i]][round], m.lanes[who[i+1]][round], m.lanes[who[i]][round+1])
		}
	}
	spans, err := check.Spans(m.Plan)
	if err != nil {
		return nil, false
	}
	var worst timelines.Time
	for _, s := range spans {
		worst = max(worst, s.Max)
	}
	if kind > 0 {
		worst += worst / 4
	}
	for _, lane := range m.lanes {
		m.tie(timelines.Start, lane[rounds-1].End, 0, worst)
	}
	return m.Plan, true
}

func (m *teamMaker) addAgent(a timelines.AgentID, rounds int) {
	agent := timelines.Agent{Name: fmt.Sprint("a", a), Kind: []timelines.AgentKind{timelines.Robot, timelines.Human}[m.IntN(2)]}
	if m.IntN(3) == 0 {
		agent.Reaction = second
	}
	m.Agents, m.lanes = append(m.Agents, agent), append(m.lanes, nil)
	for round := range rounds {
		duration := timelines.Constraint{Contingent: m.IntN(4) > 0}
		duration.Min = m.seconds(0, 20)
		if duration.Max = duration.Min + m.seconds(2, 20); duration.Contingent && m.IntN(4) == 0 {
			duration.Delay.Max = m.seconds(0, 2)
		}
		activity := m.Activities[m.AddActivity(timelines.Activity{Name: fmt.Sprint("t", a, "-", round), Agent: a}, duration)]
		if round > 0 {
			m.tie(m.lanes[a][round-1].End, activity.Start, 0, timelines.Inf)
		}
		m.lanes[a] = append(m.lanes[a], activity)
	}
}

// Run with -v for the share of plans that split.
func TestATeamThatSplitsBreaksNoConstraintOfTheWholePlan(t *testing.T) {
	sim.SkipIfShort(t)
	for kind := range kinds {
		line := kinds[kind].name
		for radio := range radios {
			central, splits := 0, 0
			for seed := range *teams {
				if p, ok := team(kind, radio, seed); ok {
					if central++; flyTeam(t, p, seed) {
						splits++
					}
				}
			}
			if splits == 0 || kind == 0 && splits < central {
				t.Errorf("%s, %s: %d of %d plans split", kinds[kind].name, radios[radio].name, splits, central)
			}
			line += fmt.Sprintf(" | %s: %.1f%% of %d", radios[radio].name, 100*float64(splits)/float64(central), central)
		}
		t.Log(line)
	}
}

// flyTeam reports whether a plan splits, and fails the test if a run of it then goes wrong.
func flyTeam(t *testing.T, p *timelines.Plan, seed uint64) bool {
	t.Helper()
	m, err := mission.New(p)
	if failure := new(split.Failure); errors.As(err, &failure) {
		return false
	} else if err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	for _, part := range m.Parts {
		if err := part.Program.Plan().Validate(); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
	for mode := range uint64(8) {
		config := sim.Config{Extremes: mode&1 != 0, Wander: mode&2 != 0, Dispatch: dispatch.Options{Buffer: mode&4 != 0}}
		world := sim.New(m, config)
		world.Play(seed + mode)
		if r := world.Record(); !r.OK() || len(r.Notes) > 0 {
			t.Fatalf("seed %d, %+v:\n%s", seed, config, describe(p, r))
		}
	}
	return true
}

// The awkward plans of one agent, dealt out at random.
func TestTangledTeamsAreSafeToo(t *testing.T) {
	sim.SkipIfShort(t)
	splits := uint64(0)
	for seed := range 20 * *teams {
		p, r := tangle(seed), rand.New(rand.NewPCG(seed, 5))
		p.Agents = []timelines.Agent{{Name: "a", Kind: timelines.Robot}, {Name: "b", Kind: timelines.Human}, {Name: "c", Kind: timelines.Robot}}
		p.Agents[r.IntN(3)].Reaction = timelines.Time(r.IntN(2)) * second
		for e := range p.Events[1:] {
			p.Events[e+1].Agent = timelines.AgentID(r.IntN(3))
		}
		for from := range timelines.AgentID(3) {
			p.Links = append(p.Links, timelines.Link{From: from, To: (from + 1) % 3, Delay: radios[r.IntN(len(radios))].delay})
		}
		if check.Decide(p) == check.Controllable && flyTeam(t, p, seed) {
			splits++
		}
	}
	if splits < *teams {
		t.Errorf("only %d plans split", splits)
	}
}

func TestAJointStartGoesWhenBothAreReady(t *testing.T) {
	for radio, latest := range map[string]timelines.Time{"[1, 2]": 24 * second, "[1, inf]": 62 * second} {
		p, _, err := planfile.Parse("lift", []byte(`
agents: {left: {kind: arm}, right: {kind: arm}}
links: [{between: [left, right], delay: `+radio+`}]
activities:
  - {name: grip-left, agent: left, duration: [10, 60], contingent: true}
  - {name: grip-right, agent: right, duration: [10, 60], contingent: true}
  - {name: lift-left, agent: left, duration: 5, after: grip-left}
  - {name: lift-right, agent: right, duration: 5, after: grip-right}
constraints:
  - {from: "lift-left:start", to: "lift-right:start", min: -2, max: 2}
  - {from: start, to: "lift-right:end", max: 65}`))
		if err != nil {
			t.Fatal(err)
		}
		m, err := mission.New(p)
		if err != nil {
			t.Fatal(err)
		}
		for seed := range uint64(20) {
			ready := []timelines.Time{12 * second, 20 * second}
			world := sim.New(m, sim.Config{Observe: map[timelines.EventID]timelines.Time{p.Activities[0].End: ready[seed%2], p.Activities[1].End: ready[1-seed%2]}})
			world.Play(seed)
			if r := world.Record(); !r.OK() || r.Finish() > latest+5*second {
				t.Errorf("radio %s:\n%s", radio, describe(p, r))
			}
		}
	}
}
