package yamlplan

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// pending is what an activity says that must wait until every event is declared.
type pending struct {
	duration timelines.Constraint
	after    []source.Node
	// unsaid is the duration, if the activity does not say whether it is contingent.
	unsaid source.Node
	// shared holds the keys "start" and "end", if there are any.
	shared *[2]source.Node
}

func (p pending) target(side int) source.Node {
	if p.shared == nil {
		return source.Node{}
	}
	return p.shared[side]
}

// readActivities adds the activities, as yet without events or durations.
func (r *reader) readActivities(list source.Node) []pending {
	r.lostEvents = r.lostEvents || list.Present() && !list.Listable()
	var fields []pending
	lines := map[string]int32{}
	for n := range list.Items() {
		if len(fields) > timelines.MaxEvents {
			n.Errorf("the plan is past the limit of %d events", timelines.MaxEvents)
			r.lostEvents = true
			break
		}
		before := len(r.doc.Problems)
		f := n.Fields("an activity", activityKeys...)
		sound := len(r.doc.Problems) == before
		a := r.readActivity(f)
		a.Pos = n.Pos()
		switch line, repeated := lines[a.Name]; {
		case a.Name == "":
			r.lostEvents = true
		case repeated:
			f.Get("name").Errorf("activity %s is already declared on line %d", source.Quote(a.Name), line)
		default:
			lines[a.Name] = a.Pos.Line
			r.plan.Activities = append(r.plan.Activities, a)
			fields = append(fields, readTiming(f, a.Pos, sound))
		}
	}
	return fields
}

func (r *reader) readActivity(f source.Fields) (a timelines.Activity) {
	a.Name, _ = f.Need("name").Name()
	a.Title, _ = f.Get("title").Text()
	if len(r.plan.Agents) > 1 {
		f.Need("agent")
	}
	if agent := f.Get("agent"); len(agent.Names(r.isAgent)) > 1 {
		agent.Errorf(`an activity has one agent; give each agent its own, and a constraint between their starts`)
	} else {
		a.Agent = max(r.agent(agent), 0)
	}
	for _, n := range f.Get("steps").OneOrMore() {
		a.Steps = append(a.Steps, n.Step())
	}
	a.Claims = r.capacities.Claims(f.Get("claims"))
	a.Alongside, _ = f.Get("alongside").Bool()
	a.Interlock, _ = f.Get("interlock").Bool()
	a.Motion = readMotion(f.Get("drive"), f.Get("drill"), f.Get("move"))
	return a
}

// noticeKeys spells the kinds of step that are written as a mapping.
var noticeKeys = map[timelines.StepKind]string{timelines.Caution: "caution", timelines.Warning: "warning"}

func readMotion(drive, drill, move source.Node) *timelines.Motion {
	if !drive.Present() && !drill.Present() && !move.Present() {
		return nil
	}
	var m timelines.Motion
	waypoints, _ := drive.List()
	for _, n := range waypoints {
		var p timelines.Point
		x, y := n.Pair("a waypoint [x, y]")
		if !x.Present() {
			break
		}
		p.X, _ = x.Float()
		p.Y, _ = y.Float()
		m.Drive = append(m.Drive, p)
	}
	if m.Drill, _ = drill.Float(); m.Drill < 0 {
		drill.Errorf("a hole's depth cannot be negative")
	}
	poses, _ := move.List()
	for _, n := range poses {
		angles, _ := n.List()
		if len(angles) == 0 {
			if n.IsList() {
				n.Errorf("a pose needs at least one joint angle")
			}
			break
		}
		pose := make([]float64, len(angles))
		for i, angle := range angles {
			pose[i], _ = angle.Float()
		}
		m.Move = append(m.Move, pose)
	}
	return &m
}
