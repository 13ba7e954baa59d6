// Package diagnose explains a verdict in the plan's own words. For a refusal it
// finds the few constraints that clash and the least changes that mend the plan;
// for a pass, how much room there is. Each answer comes from checking variants
// of the plan, within a fixed budget of work, so that it is the same on every machine.
package diagnose

import (
	"errors"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/split"
)

// Refusal is why a plan is not shown to be controllable, and what to do about it.
// Its texts hold the user's names as written: pass them through timelines.Printable.
type Refusal struct {
	// Story tells how the conflict comes about, a sentence at a time.
	Story []string `json:"story"`
	// Conflict fails by itself, and no longer does once any of its requirements is dropped.
	Conflict []Item `json:"conflict"`
	// Early are the events that the conflict would put before the start, which nothing precedes.
	Early []Note `json:"early,omitempty"`
	// Links are the path of the news that comes too late, when only the split fails.
	// Conflict is then what the agent who awaits that news could not keep.
	Links []Link `json:"links,omitempty"`
	// Shortages are the resources that activities cannot share. Conflict then fails only with those claims.
	Shortages []Shortage `json:"resources,omitempty"`
	// Shortfall is how much time the conflict lacks.
	Shortfall timelines.Time `json:"shortfall,omitempty"`
	// Repairs each make the whole plan controllable, the most welcome first.
	Repairs []Repair `json:"repairs"`
	// ClockError, if set, would also do as the plan's. It stands apart from Repairs, since it changes no bound.
	ClockError *timelines.Time `json:"clock_error,omitempty"`
	// Chains are the delayed reports that leave the plan unproven. With them
	// instant, the check gives a firm answer.
	Chains []Item `json:"chains,omitempty"`
	// Advice says how to get a firm answer on a plan with Chains, or how to mend a claim above its capacity.
	Advice string `json:"advice,omitempty"`
	// CutShort says which results the budget of work left unfinished.
	CutShort []string `json:"cut_short,omitempty"`
}

// Place finds a constraint or a link in the plan's file.
type Place struct {
	From   string `json:"from"`
	To     string `json:"to"`
	Line   int32  `json:"line"`
	Column int32  `json:"column"`
}

// Item is one constraint of the plan.
type Item struct {
	Place
	timelines.Bounds
	Contingent bool `json:"contingent"`
	// Order marks an `after` or a sequence, which has no number to edit.
	Order bool   `json:"order,omitempty"`
	Text  string `json:"text"`
	// ID is the constraint's index in the plan.
	ID timelines.ConstraintID `json:"-"`
}

// Repair is a set of changes, all of which are needed.
type Repair struct {
	Changes []Change `json:"changes"`
}

// Change gives one number of the plan a new value.
type Change struct {
	Place
	Field check.Field    `json:"field"`
	Value timelines.Time `json:"value"`
	Was   timelines.Time `json:"was"`
	Text  string         `json:"text"`
	// Link is set for a radio link, whose From and To are agents.
	Link bool `json:"link,omitempty"`
	// ID is the constraint's index in the plan, or NoConstraint for a link.
	ID timelines.ConstraintID `json:"-"`
}

const searchStopped = "The search for repairs stopped early: there may be others, or smaller ones."

// Explain diagnoses a valid plan that split.Decide refuses.
func Explain(p *timelines.Plan) Refusal {
	if len(p.Capacities) > 0 {
		return explainClaims(p)
	}
	r := Refusal{Story: []string{}, Conflict: []Item{}, Repairs: []Repair{}}
	w := newWords(p)
	core := findCore(p)
	if core == nil {
		_, err := split.ByClock(p)
		if failure, ok := errors.AsType[*split.Failure](err); ok {
			w.explainSplit(&r, failure)
		} else if err != nil {
			r.Story = append(r.Story, sentence(err.Error()))
		}
		return r
	}
	r.Conflict = w.items(core.ids)
	r.Story, r.Early, r.Shortfall = w.story(core)
	if !core.minimal {
		r.CutShort = append(r.CutShort, "The conflict fails by itself, but a smaller one may lie within it.")
	}
	if !core.firm {
		chains := blockingChains(p, core.ids)
		r.Chains, r.Advice = w.items(chains), w.advice(chains)
	}
	repairs, complete := findRepairs(p, core)
	for _, changes := range repairs {
		r.Repairs = append(r.Repairs, w.repair(changes))
	}
	if !complete {
		r.CutShort = append(r.CutShort, searchStopped)
	}
	return r
}
