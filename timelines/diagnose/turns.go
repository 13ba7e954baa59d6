package diagnose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/internal/contention"
	"github.com/cuff/cuff/timelines/internal/turns"
	"github.com/cuff/cuff/timelines/split"
)

// Turns is the order in which activities use one resource.
type Turns struct {
	Resource string  `json:"resource"`
	Limit    float64 `json:"limit"`
	// Order has each activity after all that it waits for.
	Order []Turn `json:"order"`
	Text  string `json:"text"`
}

// Turn is one activity's use of a resource.
type Turn struct {
	Activity string  `json:"activity"`
	Agent    string  `json:"agent"`
	Amount   float64 `json:"amount"`
	// After are the users of the resource that it directly follows.
	After []string `json:"after"`
}

// mostTurns is how many turns a text spells out.
const mostTurns = 12

// ListTurns returns the turns on each resource that could run short, in a plan that split.Order has passed.
func ListTurns(p *timelines.Plan) (all []Turns) {
	rivals := contention.Find(p)
	if len(rivals.Resources) == 0 || len(rivals.Activities) > contention.MaxUsers {
		return nil
	}
	precedence := rivals.Precedence(p)
	for _, r := range rivals.Resources {
		users := make([]contention.User, len(r.Uses))
		for i, use := range r.Uses {
			users[i] = use.User
		}
		precedence.Sort(users)
		t := Turns{Resource: p.Capacities[r.Capacity].Name, Limit: p.Capacities[r.Capacity].Limit}
		for i, u := range users {
			a := &p.Activities[rivals.Activities[u]]
			turn := Turn{a.Name, p.Agent(a.Agent).Name, claimed(a, r.Capacity), []string{}}
			for _, before := range precedence.Nearest(users[:i], u) {
				turn.After = append(turn.After, p.Activities[rivals.Activities[before]].Name)
			}
			t.Order = append(t.Order, turn)
		}
		t.Text = t.words()
		all = append(all, t)
	}
	return all
}

func claimed(a *timelines.Activity, id timelines.CapacityID) float64 {
	return a.Claims[slices.IndexFunc(a.Claims, func(c timelines.Claim) bool { return c.Capacity == id })].Amount
}

// words spells a single file as a list, and anything else as who waits for whom.
func (t Turns) words() string {
	var names, waits []string
	single := true
	for i, turn := range t.Order {
		names = append(names, turn.Activity)
		single = single && (i == 0 || slices.Equal(turn.After, names[i-1:i]))
		if len(turn.After) > 0 {
			waits = append(waits, turn.Activity+" after "+list(turn.After, func(name string) string { return name }))
		}
	}
	head, parts, between := t.Resource, names, ", then "
	if !single {
		head, parts, between = fmt.Sprintf("%s (%g at once)", t.Resource, t.Limit), waits, "; "
	}
	if len(parts) > mostTurns {
		parts = append(parts[:mostTurns-1], fmt.Sprintf("%d more", len(parts)-mostTurns+1))
	}
	return head + ": " + strings.Join(parts, between)
}

// assessClaims is Assess for a plan that has capacities.
func assessClaims(p *timelines.Plan) (Report, error) {
	p, verdict := split.Order(p)
	if verdict != check.Controllable {
		return Report{}, check.ErrNotControllable
	}
	r, err := Assess(turns.Bare(p))
	r.Turns = ListTurns(p)
	return r, err
}
