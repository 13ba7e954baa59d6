package dispatch_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/randomteam"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/audit"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/queue"
	"github.com/cuff/cuff/timelines/split"
)

var skewedTeams = flag.Int("skewed", 150, "how many random teams to fly on clocks that disagree")

// skewedTeam flies shares within their bounds, each agent by a clock of its own.
type skewedTeam struct {
	*rand.Rand
	plan     *timelines.Plan
	shares   []split.Share
	programs []*dispatch.Program
	agents   []*dispatch.Dispatcher
	starts   []timelines.Time // the true time at which each clock reads zero
	radio    [][]timelines.Bounds
	mail     queue.Queue[letter]
	actual   []timelines.Time
	now      timelines.Time
	alarms   []string
}

type letter struct {
	to int
	in dispatch.Input
}

// draw favours the ends, where a proof is tightest.
func (s *skewedTeam) draw(b timelines.Bounds) timelines.Time {
	if !b.Max.Finite() {
		return []timelines.Time{b.Min, timelines.Inf}[s.IntN(2)]
	}
	return []timelines.Time{b.Min, b.Max, b.Min + timelines.Time(s.Int64N(int64(b.Width())+1))}[s.IntN(3)]
}

func (s *skewedTeam) post(at timelines.Time, to int, kind dispatch.InputKind, e timelines.EventID, when timelines.Bounds) {
	if local := slices.Index(s.shares[to].Whole, e); at.Finite() && local >= 0 {
		s.mail.Push(max(at, s.starts[to]), 0, letter{to, dispatch.Input{Kind: kind, Event: timelines.EventID(local), When: when, Dated: kind == dispatch.Hear}})
	}
}

func (s *skewedTeam) happen(e timelines.EventID, at timelines.Time) {
	s.actual[e] = at
	for _, c := range s.plan.Constraints {
		if c.Contingent && c.From == e {
			s.happen(c.To, at+s.draw(c.Bounds))
			s.post(s.actual[c.To].Add(s.draw(c.Delay)), int(s.plan.Events[c.To].Agent), dispatch.Report, c.To, timelines.Bounds{})
		}
	}
}

func (s *skewedTeam) step(i int, in dispatch.Input) {
	in.At = s.now - s.starts[i]
	for _, effect := range slices.Clone(s.agents[i].Step(in)) {
		switch effect.Kind {
		case dispatch.Recheck:
			defer s.step(i, dispatch.Input{Kind: dispatch.Switch})
		case dispatch.Notify:
			if effect.Notice.Alarm() {
				s.alarms = append(s.alarms, fmt.Sprint(in.At, " ", s.plan.Agents[i].Name, ": ", s.programs[i].Describe(effect)))
			}
		case dispatch.Prompt:
			s.post(s.now+s.draw(timelines.Bounds{Max: s.plan.Agents[i].Reaction}), i, dispatch.Confirm, s.shares[i].Whole[effect.Event], timelines.Bounds{})
		case dispatch.Settled:
			if effect.How == dispatch.Executed && effect.Event != timelines.Start {
				s.happen(s.shares[i].Whole[effect.Event], s.starts[i]+s.draw(s.agents[i].Status(effect.Event).Known))
			}
		case dispatch.Announce:
			for to := range s.agents {
				if to != i {
					s.post(s.now.Add(s.draw(s.radio[i][to])), to, dispatch.Hear, s.shares[i].Whole[effect.Event], s.agents[i].Status(effect.Event).Known)
				}
			}
		}
	}
}

func (s *skewedTeam) fly() {
	for {
		next, wake := 0, timelines.Inf
		for i, agent := range s.agents {
			if at := agent.Wake().Add(s.starts[i]); at < wake {
				next, wake = i, at
			}
		}
		switch s.now = min(wake, s.mail.Due()); {
		case !s.now.Finite():
			return
		case s.now == s.mail.Due():
			l := s.mail.Pop().Value
			s.step(l.to, l.in)
		default:
			s.step(next, dispatch.Input{Kind: dispatch.Tick})
		}
	}
}

// flySkewed returns what is wrong with one flight. A time from the start counts by its event's own clock.
func flySkewed(p *timelines.Plan, shares []split.Share, skew timelines.Time, seed uint64) (wrong []string) {
	s := &skewedTeam{Rand: rand.New(rand.NewPCG(seed, 5)), plan: p, shares: shares, radio: p.Radio(), actual: slices.Repeat([]timelines.Time{timelines.Inf}, len(p.Events))}
	for _, share := range shares {
		program, _ := dispatch.Compile(share.Plan) // it has passed its check
		s.programs = append(s.programs, program)
		s.agents = append(s.agents, dispatch.New(program, dispatch.Options{Buffer: seed%2 == 0}))
		s.starts = append(s.starts, s.draw(timelines.Bounds{Max: skew}))
	}
	s.fly()
	judged := p.Variant()
	for i := range judged.Constraints {
		if c := &judged.Constraints[i]; c.From == timelines.Start {
			c.Bounds = c.Add(timelines.Exactly(s.starts[p.Events[c.To].Agent]))
		}
	}
	for _, v := range audit.Check(judged, s.actual) {
		wrong = append(wrong, v.String())
	}
	if slices.Contains(s.actual[1:], timelines.Inf) {
		wrong = append(wrong, "it did not end")
	}
	return append(wrong, s.alarms...)
}

func TestTeamsKeepTheirPlansOnClocksThatDisagree(t *testing.T) {
	var flown, unstated int
	for team := range uint64(*skewedTeams) {
		p, skew := randomteam.Plan(team, randomteam.Options{}), timelines.Time(team%4)*250*timelines.Millisecond
		if trusting, _ := split.Split(p); len(flySkewed(p, trusting, skew, team)) > 0 {
			unstated++
		}
		p.ClockError = &skew
		shares, err := split.Split(p)
		if err != nil {
			continue
		}
		for seed := range uint64(6) {
			if flown++; len(flySkewed(p, shares, skew, seed)) > 0 {
				var text strings.Builder
				_ = planfile.WriteYAML(&text, p)
				t.Fatalf("team %d, seed %d: %q\n%s", team, seed, flySkewed(p, shares, skew, seed), &text)
			}
		}
	}
	t.Logf("%d flights; with no clock_error, %d of %d teams went wrong", flown, unstated, *skewedTeams)
	if flown < 3**skewedTeams || unstated == 0 {
		t.Error("too little was tried")
	}
}

const followOn = `
clock_error: 0.5s
agents: {rover: {kind: robot}, arm: {kind: robot}}
links: [{between: [arm, rover], delay: [5, 15]}]
activities:
  - {name: drill, agent: rover, duration: [20, 90], contingent: true}
  - {name: record, agent: arm, duration: 10}
constraints: [{from: "drill:end", to: "record:start", min: 19, max: 21}]`

const cooling = `
activities:
  - {name: drill, duration: [20, 30], contingent: true}
  - {name: stow, duration: 5}
constraints: [{from: "drill:end", to: "stow:start", min: 30}, {from: start, to: "drill:end", max: 35}]`

func TestAReportCountsFromItsDate(t *testing.T) {
	ended := func(second, happened float64) func(*keeper) {
		return func(k *keeper) {
			k.step(dispatch.Input{Kind: dispatch.Report, At: k.until(second), Event: k.event("drill:end"), When: timelines.Exactly(timelines.Seconds(happened)), Dated: true})
		}
	}
	for _, c := range []struct {
		name, plan   string
		story        func(*keeper)
		want, unsaid string
	}{
		{"the slowest radio", followOn, func(k *keeper) { k.drilled(55, 40) }, "59.5s begin record", "allows"},
		{"the fastest radio", followOn, func(k *keeper) { k.drilled(45, 40) }, "59.5s begin record", "allows"},
		{"a radio faster than the plan's", followOn, func(k *keeper) { k.drilled(40, 40) }, "59s begin record", "allows"},
		{"a radio slower than the plan's", followOn, func(k *keeper) { k.drilled(58, 40) }, "59.5s begin record", "relaxed"},
		{"no date", followOn, func(k *keeper) { k.give(50, dispatch.Hear, "drill:end") }, "the plan counts on one", "allows"},
		{"a date in the future", followOn, func(k *keeper) { k.drilled(50, 60) }, "some clock is wrong", "allows"},
		{"a machine's report, held up within the bounds", cooling, ended(29, 22), "52s begin stow", "allows"},
		{"a machine's report, held up past them", cooling, ended(50, 25), "55s begin stow", "relaxed"},
		{"a machine's true overrun", cooling, ended(50, 33), "came later than the plan allows", "relaxed"},
	} {
		k := newKeeper(t, c.plan, dispatch.Options{})
		c.story(k)
		if k.until(200); !k.did(c.want) || k.did(c.unsaid) {
			t.Errorf("%s: %q", c.name, k.lines)
		}
	}
}
