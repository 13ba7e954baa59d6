package dispatch_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/audit"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/queue"
)

const second = timelines.Second

// chores writes a small plan of one agent's activities.
func chores(r *rand.Rand) string {
	var b strings.Builder
	fmt.Fprintf(&b, "agents: {me: {kind: %s, reaction: %d}}\nactivities:\n", []string{"robot", "human"}[r.IntN(2)], r.IntN(3)/2)
	n := 2 + r.IntN(5)
	for i := range n {
		least := 1 + r.IntN(4)
		fmt.Fprintf(&b, "  - {name: a%d, duration: [%d, %d]", i, least, least+1+r.IntN(6))
		b.WriteString([]string{"", ", contingent: true", ", contingent: true, delay: [1, 1]", ", contingent: true, delay: [0, 2]"}[r.IntN(4)])
		if i > 0 && r.IntN(4) > 0 {
			fmt.Fprintf(&b, ", after: a%d", r.IntN(i))
		}
		b.WriteString("}\n")
	}
	fmt.Fprintf(&b, "constraints:\n  - {from: start, to: \"a%d:end\", max: %d}\n", n-1, 10+r.IntN(30))
	for range r.IntN(3) {
		i := r.IntN(n - 1)
		fmt.Fprintf(&b, "  - {from: \"a%d:end\", to: \"a%d:start\", max: %d}\n", i, i+1+r.IntN(n-1-i), r.IntN(8))
	}
	return b.String()
}

// ordeal is one run against a world that is slow and, if hostile, leaves the model.
type ordeal struct {
	story
	r       *rand.Rand
	options dispatch.Options
	hostile bool
	seed    uint64
	check   timelines.Time // the longest that a check takes

	now      timelines.Time
	world    queue.Queue[dispatch.Input]
	inputs   []dispatch.Input
	effects  []dispatch.Effect
	actual   []timelines.Time
	begun    map[timelines.ActivityID]bool
	stopped  map[timelines.ActivityID]bool
	licensed bool // a person or a policy has let an order go
	faults   []string
}

func (o *ordeal) draw(most timelines.Time) timelines.Time {
	const grain = second / 4
	return timelines.Time(o.r.Int64N(int64(most/grain)+1)) * grain
}

func (o *ordeal) rarely() bool { return o.hostile && o.r.IntN(5) == 0 }

func (o *ordeal) send(at timelines.Time, kind dispatch.InputKind, e timelines.EventID) {
	o.world.Push(at, int64(len(o.inputs)), dispatch.Input{Kind: kind, At: at, Event: e})
}

func (o *ordeal) require(ok bool, fault string) {
	if !ok {
		o.faults = append(o.faults, fault)
	}
}

func (o *ordeal) play() {
	for range 3 {
		if o.rarely() {
			kinds := []dispatch.InputKind{dispatch.Report, dispatch.Confirm, dispatch.Switch, dispatch.Retry, dispatch.Skip, dispatch.Fail, dispatch.Abort}
			o.send(o.draw(30*second), kinds[o.r.IntN(len(kinds))], timelines.EventID(o.r.IntN(len(o.actual)+2)-1))
		}
	}
	for !o.d.Done() && len(o.faults) == 0 {
		wake := o.d.Wake()
		o.require(len(o.inputs) < 500, "livelock")
		o.require(min(wake, o.world.Due()).Finite(), "hung")
		if wake.Finite() && o.rarely() && o.rarely() {
			wake += o.draw(6 * second)
		}
		if o.world.Due().Finite() && o.world.Due() <= wake {
			o.give(o.world.Pop().Value)
		} else if wake.Finite() {
			o.give(dispatch.Input{Kind: dispatch.Tick, At: wake})
		}
	}
}

func (o *ordeal) give(in dispatch.Input) {
	o.now, o.inputs = max(o.now, in.At), append(o.inputs, in)
	if in.Kind != dispatch.Tick {
		fmt.Fprintln(o, o.now.Number(), in.Kind, in.Event)
	}
	for _, e := range o.d.Step(in) {
		if o.effects = append(o.effects, e); o.describe(e) != "" {
			fmt.Fprintln(o, "   ", o.now.Number(), o.describe(e))
		}
		o.react(e)
	}
}

func (o *ordeal) react(e dispatch.Effect) {
	if !o.hostile { // the same durations, whatever the order of the commands
		o.r = rand.New(rand.NewPCG(o.seed, uint64(e.Event)))
	}
	switch e.Kind {
	case dispatch.Begin:
		o.begin(e)
	case dispatch.Stop:
		o.require(o.begun[e.Activity] && !o.stopped[e.Activity], "stopped what is not running")
		o.stopped[e.Activity], o.actual[e.Event] = true, e.At
	case dispatch.Prompt:
		at := o.now + o.draw(o.plan.Agents[0].Reaction)
		if o.rarely() {
			at += o.draw(15 * second)
		}
		o.send(at, dispatch.Confirm, e.Event)
	case dispatch.Recheck:
		o.send(o.now+o.check/2+o.draw(o.check/2), dispatch.Switch, timelines.NoEvent)
	case dispatch.Notify:
		o.hear(e)
	}
}

func (o *ordeal) begin(e dispatch.Effect) {
	a := o.plan.Activities[e.Activity]
	first := !o.actual[a.Start].Finite()
	o.require(!o.begun[e.Activity], "begun twice")
	o.begun[e.Activity], o.actual[a.Start] = true, min(o.actual[a.Start], e.At)
	for _, c := range o.plan.Constraints {
		if s := o.d.Status(c.From); c.To == a.Start && c.Min >= 0 && first && !o.licensed {
			o.require(s.How != "" || s.Reported || o.lags(c.From) && !s.Overdue && !s.Failed, "begun out of order")
		}
	}
	c := o.plan.Constraints[a.Duration]
	if o.rarely() {
		o.send(max(o.now, e.At)+o.draw(c.Min), dispatch.Fail, a.End)
	} else if c.Contingent {
		if o.actual[a.End] = e.At + c.Min + o.draw(c.Width()); o.rarely() {
			o.actual[a.End] = e.At + o.draw(20*second)
		}
		o.send(o.actual[a.End]+c.Delay.Min+o.draw(c.Delay.Width()), dispatch.Report, a.End)
	}
}

// lags reports whether an event's report is delayed, so that silence does not show an overrun at once.
func (o *ordeal) lags(e timelines.EventID) bool {
	return o.program.Contingent(e) && o.plan.Constraints[o.plan.Causes()[e]].Delay.Max > 0
}

func (o *ordeal) hear(e dispatch.Effect) {
	o.require(o.hostile || !e.Notice.Alarm(), "an alarm within the model")
	switch e.Notice {
	case dispatch.Unsafe:
		o.licensed = true
		o.send(o.now+o.draw(5*second), dispatch.Accept, timelines.NoEvent)
	case dispatch.Failed:
		o.send(o.now+o.draw(5*second), []dispatch.InputKind{dispatch.Retry, dispatch.Skip}[o.r.IntN(2)], e.Event)
	case dispatch.Retried:
		delete(o.begun, timelines.ActivityID(slices.IndexFunc(o.plan.Activities, func(a timelines.Activity) bool { return a.End == e.Event })))
	}
}

func (o *ordeal) judge() {
	o.require(o.d.Aborted() || len(o.begun) == len(o.plan.Activities), "not all begun")
	o.require(o.hostile || audit.Check(o.plan, o.actual) == nil, "broke a constraint")
	var again []dispatch.Effect
	o.d.Reset()
	for _, in := range o.inputs {
		again = append(again, o.d.Step(in)...)
	}
	o.require(slices.Equal(again, o.effects), "replayed differently")
}

func TestAnyOrderOfInputsEndsWell(t *testing.T) {
	flown, seen := 0, map[string]int{}
	for seed := range uint64(2200) {
		r := rand.New(rand.NewPCG(seed, 0))
		text := chores(r)
		plan, _, err := planfile.Parse("chores.yaml", []byte(text))
		program, err := dispatch.Compile(must(plan, err))
		var buffered []timelines.Time
		for mode := 0; err == nil && mode < 8; mode++ {
			o := ordeal{
				story: story{plan: plan, program: program}, r: r, hostile: mode > 2, seed: seed,
				check:  []timelines.Time{0, second / 2, 4 * second}[r.IntN(3)],
				actual: slices.Repeat([]timelines.Time{timelines.Inf}, len(plan.Events)),
				begun:  map[timelines.ActivityID]bool{}, stopped: map[timelines.ActivityID]bool{},
			}
			o.options = dispatch.Options{Lead: o.draw(second), Buffer: r.IntN(4) == 0, Ask: r.IntN(2) == 0, Assume: o.rarely()}
			if o.hostile {
				o.options.Tolerance = o.draw(second / 4)
			} else {
				o.options.Buffer, o.options.Lead = mode == 0, 0
			}
			o.d, o.licensed = dispatch.New(program, o.options), o.options.Assume
			o.play()
			if o.judge(); mode == 0 {
				buffered = o.actual
			}
			for e, at := range o.actual {
				o.require(o.hostile || at <= buffered[e], "later than with no checks at all")
			}
			if flown++; len(o.faults) > 0 {
				if seen[o.faults[0]]++; seen[o.faults[0]] == 1 {
					t.Errorf("seed %d, %+v: %v\n%s%.2000s", seed, o.options, o.faults, text, o.String())
				}
			}
		}
	}
	if len(seen) > 0 || flown < 5000 {
		t.Errorf("in %d runs: %v", flown, seen)
	}
}
