package teamsim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/team/internal/core"
	"github.com/cuff/cuff/comms/election"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// FaultKind is what goes wrong, or is put right.
type FaultKind string

// The kinds of fault.
const (
	// Lose kills agents, and Restore starts dead ones again from their stores.
	Lose    FaultKind = "lose"
	Restore FaultKind = "restore"
	// Isolate cuts agents off from the rest, together, and Heal ends every cut.
	Isolate FaultKind = "isolate"
	Heal    FaultKind = "heal"
	// TakeOut and PutBack are an operator's orders.
	TakeOut FaultKind = "out"
	PutBack FaultKind = "in"
	// Loss and Delay change every link.
	Loss  FaultKind = "loss"
	Delay FaultKind = "delay"
)

// The names that stand for whoever holds an office when a fault strikes.
const (
	Leader   = "leader"
	Survivor = "survivor"
)

// Fault is one thing that happens to a team.
type Fault struct {
	Kind FaultKind
	At   timelines.Time
	// Agents are names, Leader or Survivor.
	Agents []string
	// Loss is the share of packets lost, and Delay the longest that one takes.
	Loss  float64
	Delay timelines.Time
}

var errFault = errors.New("write lose-WHO, restore-WHO, isolate-WHO, out-WHO, in-WHO, heal, loss-10% or delay-0.5s, and then @TIME; WHO is leader, survivor or agents with commas between")

// ParseFault reads a fault such as "lose-leader@120".
func ParseFault(text string, net *tasknet.Network) (Fault, error) {
	i := strings.LastIndexByte(text, '@')
	if i < 0 {
		return Fault{}, fmt.Errorf("%q: %w", text, errFault)
	}
	kind, argument, _ := strings.Cut(text[:i], "-")
	f := Fault{Kind: FaultKind(strings.ToLower(kind))}
	var err error
	if f.At, err = timelines.ParseTime(text[i+1:]); err != nil {
		return f, err
	}
	if err := f.read(argument, net); err != nil || f.At < 0 || !f.At.Finite() {
		return f, fmt.Errorf("%q: %w", text, cmp.Or(err, errFault))
	}
	return f, nil
}

func (f *Fault) read(argument string, net *tasknet.Network) (err error) {
	switch f.Kind {
	case Heal:
	case Loss:
		percent, ok := strings.CutSuffix(argument, "%")
		f.Loss, err = strconv.ParseFloat(percent, 64)
		if f.Loss /= 100; !ok || err != nil || !(f.Loss >= 0 && f.Loss <= 1) {
			return errFault
		}
	case Delay:
		if f.Delay, err = timelines.ParseTime(argument); err != nil || f.Delay <= 0 || f.Delay > timelines.Minute {
			return errFault
		}
	case Lose, Restore, Isolate, TakeOut, PutBack:
		names := []string{Leader, Survivor}
		for _, a := range net.Agents {
			names = append(names, a.Name)
		}
		f.Agents = strings.Split(argument, ",")
		for _, name := range f.Agents {
			if !slices.Contains(names, name) {
				return fmt.Errorf("unknown agent %q%s", name, timelines.Suggest(name, names))
			}
		}
	default:
		return errFault
	}
	return nil
}

// whom returns the agent that a name stands for now. An office is as the agents of the latest term have it.
func (w *World) whom(name string) timelines.AgentID {
	if id := slices.IndexFunc(w.config.Network.Agents, func(a tasknet.Agent) bool { return a.Name == name }); id >= 0 {
		return timelines.AgentID(id)
	}
	var latest election.Office
	for _, p := range w.processes {
		if p.member != nil {
			if office, _ := p.member.Office(); office.Compare(latest.Term) > 0 && w.processes[office.Leader].member != nil {
				latest = office
			}
		}
	}
	switch {
	case latest.Epoch == 0:
		return timelines.NoAgent
	case name == Leader:
		return latest.Leader
	}
	return latest.Survivor
}

func (w *World) strike(f Fault) {
	var agents []timelines.AgentID
	for _, name := range f.Agents {
		id := w.whom(name)
		if id == timelines.NoAgent { // between leaders, or asleep: it strikes the next
			f.At = w.now + timelines.Second
			w.Inject(f)
			return
		}
		agents = append(agents, id)
	}
	what := string(f.Kind)
	switch f.Kind {
	case Heal:
		clear(w.side)
	case Loss:
		w.spec.Loss = f.Loss
		w.injectSpec()
		what = fmt.Sprintf("loss of %.3g%%", 100*f.Loss)
	case Delay:
		w.spec.Delay = &timelines.Bounds{Min: f.Delay / 5, Max: f.Delay}
		w.injectSpec()
		what = "delay of up to " + f.Delay.String()
	case Isolate:
		w.cuts++
	}
	for _, id := range agents {
		w.strikeAgent(f.Kind, id)
		what += " " + w.name(id)
	}
	w.judge.divide(w.now, w.processes, w.side)
	w.notes = append(w.notes, mission.Note{Time: w.now, Agent: "simulator", Alarm: true, Text: "INJECTED: " + what})
}

func (w *World) injectSpec() {
	for _, link := range slices.Concat(w.links...) {
		if link != nil {
			link.Inject(w.spec)
		}
	}
}

func (w *World) strikeAgent(kind FaultKind, id timelines.AgentID) {
	switch p := w.processes[id]; {
	case kind == Isolate:
		w.side[id] = w.cuts
	case p.member == nil:
		if kind == Restore {
			p.boot()
		}
	case kind == Lose:
		p.member = nil
	case kind == TakeOut || kind == PutBack:
		p.step(core.SetOut(kind == TakeOut))
	}
}
