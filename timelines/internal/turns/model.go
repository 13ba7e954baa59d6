package turns

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/contention"
	"github.com/cuff/cuff/timelines/internal/solver"
)

// mostPairs is how many pairs of users may each get a choice of order from the
// outset. Such choices make a search sharper, and each of its steps dearer.
const mostPairs = 5000

// outcome is one way that a plan may go, which makes it a plain scheduling problem.
type outcome struct {
	// shortest has each contingent duration at its min, in place of its max.
	shortest bool
	// written is set for the search, which looks for orders to write into the
	// plan, and allows for agents' reaction times. Without it the model is only
	// what must hold however the plan is flown, so that no solution is a proof.
	written bool
	// lag, if set, is how long an order from one event to another takes to pass between their agents.
	lag func(from, to timelines.EventID) timelines.Time
}

// pair is an order of two users.
type pair struct{ first, second contention.User }

// model is an outcome of a plan in the solver's terms.
type model struct {
	*solver.Solver
	*problem
	outcome
	// tick is the solver's unit of time. It divides every time in the plan.
	tick   timelines.Time
	events []solver.Term
	finish solver.Term
	// bound is the finish of the last solution that was taken up.
	bound timelines.Time
	// choices has the literal for each order that the solver knows of.
	choices map[pair]solver.Literal
}

// difference puts one event at least a gap after another.
type difference struct {
	from, to timelines.EventID
	gap      timelines.Time
}

func (p *problem) model(o outcome) *model {
	m := &model{Solver: solver.New(), problem: p, outcome: o, choices: map[pair]solver.Literal{}}
	rigid, loose := m.differences()
	m.addEvents(rigid, m.measure(slices.Concat(rigid, loose)))
	for _, d := range slices.Concat(rigid, loose) {
		m.require(d, solver.Literal{})
	}
	for _, d := range rigid {
		m.require(difference{d.to, d.from, -d.gap}, solver.Literal{})
	}
	for _, t := range m.events {
		m.Order(t, m.finish, solver.Literal{})
	}
	for _, r := range p.Resources {
		m.addResource(r)
	}
	m.addPairs()
	m.Work += 40 * int64(len(m.events)+len(loose)+len(m.choices))
	return m
}

// differences restates the plan's constraints, those of one fixed length apart.
func (m *model) differences() (rigid, loose []difference) {
	for _, c := range m.plan.Constraints {
		if c.Contingent && m.shortest {
			c.Max = c.Min
		} else if c.Contingent {
			c.Min = c.Max
		}
		switch {
		case c.Role == timelines.Implied:
			continue
		case c.Min == c.Max:
			rigid = append(rigid, difference{c.From, c.To, c.Min})
			continue
		case c.Min >= 0 && !c.Max.Finite():
			c.Min += m.wait(c.From, c.To)
		case c.Min >= 0 && c.From != c.To:
			c.Min += m.reaction(c.To)
		}
		if c.Min.Finite() {
			loose = append(loose, difference{c.From, c.To, c.Min})
		}
		if c.Max.Finite() {
			loose = append(loose, difference{c.To, c.From, -c.Max})
		}
	}
	slices.SortStableFunc(loose, func(a, b difference) int { return cmp.Compare(m.rank[a.to], m.rank[b.to]) })
	return rigid, loose
}

// reaction is how long after its command an event may truly come.
func (m *model) reaction(e timelines.EventID) timelines.Time {
	if event := &m.plan.Events[e]; m.written && e != timelines.Start && !event.Hidden && m.causes[e] == timelines.NoConstraint {
		return m.plan.Agent(event.Agent).Reaction
	}
	return 0
}

// wait is how long after one event another may come, if it goes as soon as it knows of the first.
func (m *model) wait(from, to timelines.EventID) timelines.Time {
	switch {
	case from == to:
		return 0
	case m.lag == nil || from == timelines.Start || to == timelines.Start:
		return m.reaction(to)
	}
	return m.reaction(to) + m.lag(from, to)
}

// measure sets the tick, and returns a time by which some solution is over if any is.
func (m *model) measure(differences []difference) (horizon int64) {
	var total timelines.Time
	count := func(t timelines.Time, lengthens bool) {
		for rest := max(t, -t); rest != 0; {
			m.tick, rest = rest, m.tick%rest
		}
		if lengthens {
			total = min(total.Add(max(t, -t)), timelines.Inf/8)
		}
	}
	for _, d := range differences {
		count(d.gap, true)
	}
	for e := range m.plan.Events {
		count(m.reaction(timelines.EventID(e)), true)
	}
	for _, a := range m.Activities {
		var longest timelines.Time
		for _, b := range m.speakers {
			wait := m.wait(m.plan.Activities[a].End, b)
			count(wait, false)
			longest = max(longest, wait)
		}
		count(longest, true)
	}
	m.tick = max(m.tick, 1)
	return int64(total / m.tick)
}

func (m *model) ticks(t timelines.Time) int64 { return int64(t / m.tick) }

// addEvents gives the events that fixed lengths tie together one variable.
func (m *model) addEvents(rigid []difference, horizon int64) {
	ties := make([][]difference, len(m.plan.Events))
	for _, d := range rigid {
		ties[d.from], ties[d.to] = append(ties[d.from], d), append(ties[d.to], difference{d.to, d.from, -d.gap})
	}
	m.events, m.finish = make([]solver.Term, len(ties)), m.NewTerm(0, horizon)
	placed := make([]bool, len(ties))
	for root := range ties {
		if placed[root] {
			continue
		}
		if placed[root] = true; root != int(timelines.Start) {
			m.events[root] = m.NewTerm(0, horizon)
		}
		for todo := []timelines.EventID{timelines.EventID(root)}; len(todo) > 0; todo = todo[1:] {
			m.Require(m.events[todo[0]].AtLeast(m.ticks(m.reaction(todo[0]))))
			for _, d := range ties[todo[0]] {
				if !placed[d.to] {
					placed[d.to], m.events[d.to], todo = true, m.events[d.from].Plus(m.ticks(d.gap)), append(todo, d.to)
				}
			}
		}
	}
}

func (m *model) require(d difference, when solver.Literal) {
	m.Order(m.events[d.from].Plus(m.ticks(d.gap)), m.events[d.to], when)
}

// lasts reports whether a user is sure to hold its claims for some time.
func (m *model) lasts(u contention.User) bool {
	d := &m.plan.Constraints[m.activity(u).Duration]
	return d.Min > 0 || d.Contingent && !m.shortest && d.Max > 0
}

func (m *model) addResource(r contention.Resource) {
	var tasks []solver.Task
	for _, use := range r.Uses {
		if use.Amount > r.Limit && (m.written || m.lasts(use.User)) {
			m.Require()
		}
		if a := m.activity(use.User); m.lasts(use.User) {
			tasks = append(tasks, solver.Task{Start: m.events[a.Start], End: m.events[a.End], Amount: use.Amount})
		}
	}
	m.Limit(tasks, r.Limit)
}

// addPairs gives a choice of order to every two users that cannot run at once.
func (m *model) addPairs() {
	for _, p := range m.exclusive {
		if m.written || m.lasts(p.first) && m.lasts(p.second) {
			choice := m.NewChoice()
			m.bind(p, choice)
			m.bind(pair{p.second, p.first}, choice.Not())
		}
	}
}

func (m *model) bind(p pair, choice solver.Literal) {
	m.choices[p] = choice
	m.require(m.turn(p), choice)
}

func (m *model) turn(p pair) difference {
	from, to := m.activity(p.first).End, m.activity(p.second).Start
	return difference{from, to, m.wait(from, to)}
}

// choice returns the literal for writing an order into the plan.
func (m *model) choice(p pair) solver.Literal {
	if _, known := m.choices[p]; !known {
		m.bind(p, m.NewChoice())
	}
	return m.choices[p]
}

// forbid rules out a set of orders, and every set that has them all.
func (m *model) forbid(orders []pair) {
	literals := make([]solver.Literal, len(orders))
	for i, p := range orders {
		literals[i] = m.choice(p).Not()
	}
	m.Require(literals...)
}

// part demands that some two of a crowd be put in order.
func (m *model) part(crowd []contention.User) {
	var literals []solver.Literal
	for _, a := range crowd {
		for _, b := range crowd {
			if a != b {
				literals = append(literals, m.choice(pair{a, b}))
			}
		}
	}
	m.Work += 40 * int64(len(literals))
	m.Require(literals...)
}

// time returns when an event comes in the solution.
func (m *model) time(e timelines.EventID) timelines.Time {
	return timelines.Time(m.Value(m.events[e])) * m.tick
}

// allows reports whether the solution bears an order.
func (m *model) allows(p pair) bool {
	if choice, known := m.choices[p]; known {
		return m.True(choice)
	}
	d := m.turn(p)
	if m.crowded { // a clause for each turn that lacks its wait would take too long
		d.gap = 0
	}
	return m.time(d.from)+d.gap <= m.time(d.to)
}

// finishBefore rules out the solutions that end at a time or later.
func (m *model) finishBefore(t timelines.Time) { m.Require(m.finish.AtMost(m.ticks(t+m.tick-1) - 1)) }

func (m *model) finishTime() timelines.Time { return timelines.Time(m.Value(m.finish)) * m.tick }
