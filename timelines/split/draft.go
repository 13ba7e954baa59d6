package split

import "github.com/cuff/cuff/timelines"

// draft is one agent's share while its contracts are still being moved.
type draft struct {
	Share
	local map[timelines.EventID]timelines.EventID
	// sources says where each of the share's constraints came from.
	sources []source
	// expects gives the contract for each peer's event, by its place in the whole plan.
	expects map[timelines.EventID]*contract
	queued  bool
}

// source is a constraint of the whole plan, or else one side of a contract.
type source struct {
	constraint timelines.ConstraintID
	contract   *contract
}

// contract is a window for one event, promised by its owner to one keeper.
type contract struct {
	event, anchor timelines.EventID
	window, delay timelines.Bounds
	owner, keeper *draft
	// promise is the owner's constraint, and expectation the keeper's.
	promise, expectation timelines.ConstraintID
	// because is the constraint of the whole plan that first called for it.
	because  timelines.ConstraintID
	narrowed int
}

// skew returns how far the keeper's idea of the anchor may be from the owner's. Each has a start of its own.
func (c *contract) skew() timelines.Time {
	if c.anchor != timelines.Start {
		return 0
	}
	return c.keeper.Plan.Skew()
}

// expected returns the window by the keeper's clock, and how late word of the event
// may be. Word that comes before the keeper's own start waits for that.
func (c *contract) expected() (window, delay timelines.Bounds) {
	window = c.window.Add(timelines.Bounds{Min: -c.skew(), Max: c.skew()})
	return window, timelines.Bounds{Min: c.delay.Min, Max: max(c.delay.Max, -window.Min)}
}

func newDraft(p *timelines.Plan, agent timelines.AgentID) *draft {
	d := &draft{
		Share: Share{Plan: timelines.New(p.File), Whole: []timelines.EventID{timelines.Start}},
		local: map[timelines.EventID]timelines.EventID{timelines.Start: timelines.Start}, expects: map[timelines.EventID]*contract{},
	}
	d.Plan.Name, d.Plan.Agents, d.Plan.Links, d.Plan.Self = p.Name, p.Agents, p.Links, agent
	d.Plan.ClockError = p.ClockError
	d.Plan.Events[timelines.Start] = p.Events[timelines.Start]
	return d
}

// include returns the share's number for an event of the whole plan, adding it if need be.
func (d *draft) include(p *timelines.Plan, e timelines.EventID) timelines.EventID {
	local, ok := d.local[e]
	if !ok {
		local, d.Whole = d.Plan.AddEvent(p.Events[e]), append(d.Whole, e)
		d.local[e] = local
	}
	return local
}

// add takes a constraint between events of the whole plan.
func (d *draft) add(p *timelines.Plan, c timelines.Constraint, s source) timelines.ConstraintID {
	c.From, c.To, d.sources = d.include(p, c.From), d.include(p, c.To), append(d.sources, s)
	return d.Plan.AddConstraint(c)
}

// finish drops the promises that repeat another, as when several peers await one event.
func (d *draft) finish() Share {
	type promise struct {
		from, to timelines.EventID
		timelines.Bounds
	}
	seen, kept := map[promise]bool{}, d.Plan.Constraints[:0]
	for i, c := range d.Plan.Constraints { // contracts come last, so no activity's duration moves
		if p := (promise{c.From, c.To, c.Bounds}); d.sources[i].contract == nil || c.Contingent {
			kept = append(kept, c)
		} else if !seen[p] {
			kept, seen[p] = append(kept, c), true
		}
	}
	d.Plan.Constraints = kept
	return d.Share
}
