package split_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/generate"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/split"
)

const (
	followOn = `
  - {name: dig, agent: a, duration: [10, 100], contingent: true}
  - {name: haul, agent: b, duration: 5}
constraints: [{from: "dig:end", to: "haul:start", min: 5, max: 20}]`
	roundTrip = `
  - {name: ask, agent: a, duration: [10, 100], contingent: true}
  - {name: answer, agent: b, duration: [5, 10], contingent: true, after: ask}
  - {name: act, agent: a, duration: 5, after: answer}
constraints: [{from: "ask:end", to: "act:start", max: 20}]`
	twice = `
  - {name: ask, agent: a, duration: [2, 30], contingent: true}
  - {name: answer, agent: b, duration: [5, 10], contingent: true, after: ask}
  - {name: again, agent: a, duration: [0, 30], contingent: true, after: answer}
  - {name: reply, agent: b, duration: [5, 10], contingent: true, after: [answer, again]}
  - {name: act, agent: a, duration: 5, after: reply}
constraints: [{from: "ask:end", to: "again:start", max: 15}, {from: "again:end", to: "act:start", max: 15}]`
	relayed = `
  - {name: ask, agent: a, duration: [10, 100], contingent: true}
  - {name: pass, agent: b, duration: 1, after: ask}
  - {name: answer, agent: c, duration: [5, 10], contingent: true, after: pass}
  - {name: act, agent: a, duration: 5, after: answer}
constraints: [{from: "ask:end", to: "act:start", max: 40}]`
	together = `
  - {name: grip, agent: a, duration: [10, 60], contingent: true}
  - {name: push, agent: a, duration: 5, after: grip}
  - {name: pull, agent: b, duration: 5}
constraints: [{from: "push:start", to: "pull:start", max: 0}]`
)

func TestContracts(t *testing.T) {
	for _, c := range []struct {
		name, work, radio string
		// want is a contract that some agent expects, or the event that a failure names.
		want string
	}{
		{"a follow-on at the limit of the radio", followOn, "[5, 20]", "start to dig:end [10s, 1m40s]"},
		{"a follow-on with a radio too vague", followOn, "[0, 16]", "fails at dig:end"},
		{"a follow-on with a radio too slow", followOn, "[20, 21]", "fails at dig:end"},
		{"a round trip at the limit of the radio", roundTrip, "[1, 5]", "ask:end to answer:end [5s, 15s]"},
		{"a round trip with a radio too slow", roundTrip, "[6, 11]", "fails at answer:end"},
		{"two round trips in a row", twice, "[1, 2]", "again:end to reply:end [5s, 12s]"},
		{"a round trip by way of a third", relayed, "[1, 2]", "ask:end to answer:end"},
		{"an exact joint start goes by the clock, with time to call it off", together, "[1, inf]", "start to push:start [1m6s, 1m6s]"},
	} {
		t.Run(c.name, func(t *testing.T) {
			p, _, err := planfile.Parse("team", fmt.Appendf(nil, `
agents: {a: {kind: rover}, b: {kind: rover}, c: {kind: rover}}
links: [{between: [a, b], delay: %[1]s}, {between: [b, c], delay: %[1]s}]
activities:%s`, c.radio, c.work))
			if err != nil {
				t.Fatal(err)
			}
			if got := outcome(p); !slices.ContainsFunc(got, func(s string) bool { return strings.HasPrefix(s, c.want) }) {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func outcome(p *timelines.Plan) []string {
	shares, err := split.Split(p)
	if failure := new(split.Failure); errors.As(err, &failure) {
		return []string{"fails at " + p.Events[failure.Event].Name}
	}
	var contracts []string
	for _, s := range shares {
		for _, c := range s.Plan.Constraints {
			if c.Contingent && c.Role == timelines.Contract {
				contracts = append(contracts, fmt.Sprint(s.Plan.Events[c.From].Name, " to ", s.Plan.Events[c.To].Name, " ", c.Bounds))
			}
		}
	}
	return contracts
}

func BenchmarkSplit(b *testing.B) {
	radio := &timelines.Bounds{Min: 5 * timelines.Second, Max: 15 * timelines.Second}
	for _, o := range []generate.Options{{Lanes: 8, Rounds: 20, Radio: radio}, {Lanes: 100, Events: 10_000, Radio: radio}} {
		p := generate.Repeaters(o)
		b.Run(fmt.Sprintf("%d_agents,%d_events", len(p.Agents), len(p.Events)-1), func(b *testing.B) {
			for b.Loop() {
				if _, err := split.Split(p); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
