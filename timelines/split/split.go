// Package split turns a team's plan into one plan for each agent, such that
// the team is safe if each agent's own plan is.
//
// A constraint between two agents' events is kept by one of them. The other's
// event gets a contract: a window after an anchor that both know. Its owner must
// meet the window, and the keeper takes it as a contingent duration whose report
// comes over the radio. Any contracts will do if every share then passes its
// check, so they are guessed, and moved where a check fails.
//
// That holds only while nobody overruns. So an order across agents, a handover,
// also gets a gate wherever the plan can bear one: its keeper waits for word.
package split

import (
	"cmp"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// Share is one agent's part of a plan.
type Share struct {
	Plan *timelines.Plan
	// Whole gives, for each event of the share, the same event in the whole plan.
	Whole []timelines.EventID
	// Handovers are the orders across agents whose later events are this agent's.
	Handovers []Handover
}

// Decide gives the verdict on a valid plan. For a team, controllable means safe
// with each agent knowing only what reaches it.
func Decide(p *timelines.Plan) check.Verdict {
	if len(p.Capacities) > 0 {
		_, verdict := Order(p)
		return verdict
	}
	verdict := check.Decide(p)
	if verdict == check.Controllable && p.IsTeam() {
		if _, _, err := begin(p); err != nil {
			return check.Unproven
		}
	}
	return verdict
}

// tactic is one way to guess contracts.
type tactic struct {
	// eager leans on the radio: a joint start goes when all are ready, and an
	// answer is timed from its question. That may cost a little in the worst case.
	eager bool
	// patient gives an answer more time, where otherwise its question would be put off.
	patient bool
	// flipped has a window kept by the agent who otherwise would not.
	flipped bool
}

// cautious are the tactics to try, in order, where the eager one fails or costs too much.
var cautious = []tactic{{}, {patient: true}, {flipped: true}, {flipped: true, patient: true}}

// Split returns each agent's share of a valid team plan, all of them
// controllable, with each handover on the strongest basis that the plan can
// bear. The same plan always gives the same shares. The error is
// check.ErrNotControllable or a *Failure.
func Split(p *timelines.Plan) ([]Share, error) {
	if len(p.Capacities) > 0 {
		return splitClaims(p, Split)
	}
	shares, _, err := strongest(p)
	if err != nil {
		return nil, err
	}
	return awaitOwn(p, shares), nil
}

// strongest is Split for a plan without claims. It also returns the work of choosing the bases.
func strongest(p *timelines.Plan) (shares []Share, work int, err error) {
	t, weakest, err := begin(p)
	if err != nil {
		return nil, 0, err
	}
	s := newSearch(t, weakest)
	n := s.strengthen()
	n.bind()
	return n.shares(), s.spent, nil
}

// ByClock is Split for agents that take overdue work to be over. Only the
// interlocks are confirmed, and no contract may lapse.
func ByClock(p *timelines.Plan) ([]Share, error) {
	if len(p.Capacities) > 0 {
		return splitClaims(p, ByClock)
	}
	_, weakest, err := begin(p)
	if err != nil {
		return nil, err
	}
	return weakest.shares(), nil
}

// begin finds the split that asks least of the radio.
func begin(p *timelines.Plan) (*team, *negotiation, error) {
	spans, err := check.Spans(p)
	if err != nil {
		return nil, nil, err
	}
	t := newTeam(p, spans, new(int))
	if p.Skew() > 0 {
		t.guessSkewed()
	}
	if failure := t.weakInterlock(); failure != nil {
		return nil, nil, failure
	}
	n, failure := t.negotiate(t.demanded())
	if n == nil {
		return nil, nil, failure
	}
	return t, n, nil
}

// negotiate finds contracts under which the chosen handovers are strong.
func (t *team) negotiate(strong choice) (*negotiation, *Failure) {
	plain, joint := *t, t.withHandshakes(strong)
	plain.strong = strong
	failure := plain.placeGates()
	if failure != nil {
		return nil, failure
	}
	if joint == nil {
		joint = &plain
	}
	eager := newNegotiation(*joint, tactic{eager: true})
	settled := eager.settle()
	if settled && (!eager.extended || len(joint.handshakes) > 0) { // a confirmed handshake outlasts any overrun
		return eager, nil
	}
	for _, tactic := range cautious {
		n := newNegotiation(plain, tactic)
		if !n.settle() {
			failure = cmp.Or(failure, n.failure)
			continue
		}
		if settled && 10*eager.finish() <= 11*n.finish() { // going sooner is worth a tenth in the worst case
			break
		}
		return n, nil
	}
	if settled {
		return eager, nil
	}
	return nil, failure
}

// team is a plan, with what all tactics need to know of it.
type team struct {
	plan *timelines.Plan
	// spans holds each event's times if one agent flew it all.
	spans     []timelines.Bounds
	radio     [][]timelines.Bounds
	causes    []timelines.ConstraintID
	handovers []handover
	// work counts down as shares are checked. If it is rationed, a negotiation gives up below zero.
	work     *int
	rationed bool

	// The rest follows from one choice of handovers.
	strong choice
	gates  []gate
	// handshakes are the gates of the joint starts that go on a leader's word,
	// and led marks the members of all such starts, gated or not.
	handshakes []gate
	led        map[timelines.EventID]bool
	// opens holds the soonest times of joint starts by the clock.
	opens []gate
}

func newTeam(p *timelines.Plan, spans []timelines.Bounds, work *int) *team {
	t := &team{plan: p, spans: spans, radio: p.Radio(), causes: p.Causes(), work: work}
	t.findHandovers()
	return t
}

func (t *team) owner(e timelines.EventID) timelines.AgentID { return t.plan.Events[e].Agent }

func (t *team) executable(e timelines.EventID) bool { return t.causes[e] == timelines.NoConstraint }

func (t *team) crosses(c *timelines.Constraint) bool {
	return c.From != timelines.Start && c.To != timelines.Start && t.owner(c.From) != t.owner(c.To)
}

// delay returns how long after an event a peer learns of it. A robot tells of
// its own action only once its reaction time is surely over.
func (t *team) delay(e timelines.EventID, to timelines.AgentID) timelines.Bounds {
	delay := t.plan.DatedDelay(t.radio[t.owner(e)][to])
	if !t.executable(e) {
		return delay.Add(t.plan.Constraints[t.causes[e]].Delay)
	}
	if agent := t.plan.Agents[t.owner(e)]; agent.Kind != timelines.Human && !t.plan.Events[e].Hidden {
		delay.Max = delay.Max.Add(agent.Reaction)
	}
	return delay
}
