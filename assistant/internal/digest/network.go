// Package digest spells out the digest of a task network, which journals store
// and a team's members compare when they meet.
//
// The text that is hashed looks like Go, but it is a frozen format: its names
// do not follow the code's. A new field goes through added, which leaves the
// digest of a network that does not use it as it was.
package digest

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cuff/cuff/timelines/tasknet"
)

// noPos stands for every place in a file, since the layout means nothing.
const noPos = "Pos:timelines.Pos{Line:0, Column:0}"

// Network stands for what n means and the ground that the seed draws, however the file is laid out.
func Network(n *tasknet.Network, seed uint64) string {
	return fmt.Sprintf("%.16x", sha256.Sum256(fmt.Appendf(nil, "%s %d", network(n), seed)))
}

// added spells a field that the first format lacked, or nothing if it is not in use.
func added(name string, used bool, value string) string {
	if !used {
		return ""
	}
	return ", " + name + ":" + value
}

// record takes an item's first fields, and then any that were added.
func record(kind, fields string, later ...string) string {
	return "tasknet." + kind + "{" + fields + strings.Join(later, "") + "}"
}

// list tells a nil slice from an empty one, as the first format did.
func list[T any](kind string, items []T, spell func(T) string) string {
	if items == nil {
		return kind + "(nil)"
	}
	spelt := make([]string, len(items))
	for i, item := range items {
		spelt[i] = spell(item)
	}
	return kind + "{" + strings.Join(spelt, ", ") + "}"
}

// orNil is for the lists in which the first format made no such difference.
func orNil[T any](items []T) []T {
	if len(items) == 0 {
		return nil
	}
	return items
}

func number(x float64) string { return fmt.Sprintf("%#v", x) }

func network(n *tasknet.Network) string {
	return record("Network", fmt.Sprintf(`Name:"", File:"", Agents:%s, Links:%s, Cycle:%s, Limits:%s, Background:%s, Asleep:%s, World:%s, Tasks:%s`,
		list("[]tasknet.Agent", orNil(n.Agents), agent), list("[]tasknet.Link", n.Links, link),
		cycle(n.Cycle), limits(n.Limits), rates(n.Background), rates(n.Asleep), world(n.World), tasks(n.Tasks)),
		added("Readings", len(n.Readings) > 0, list("[]tasknet.Reading", n.Readings, reading)),
		added("Rounds", n.Rounds != "", strconv.Quote(string(n.Rounds))))
}

func reading(r tasknet.Reading) string {
	return record("Reading", fmt.Sprintf("Name:%q, Initial:%s", r.Name, number(r.Initial)))
}

func agent(a tasknet.Agent) string {
	return record("Agent", fmt.Sprintf("Name:%q, Kind:%q, %s", a.Name, a.Kind, noPos))
}

func link(l tasknet.Link) string { return record("Link", fmt.Sprintf("A:%d, B:%d", l.A, l.B)) }

func cycle(c tasknet.Cycle) string {
	return record("Cycle", fmt.Sprintf("Period:%d, Awake:%d", c.Period, c.Awake))
}

func limits(l tasknet.Limits) string {
	return record("Limits", fmt.Sprintf("MinCharge:%s, MaxTemperature:%s", number(l.MinCharge), number(l.MaxTemperature)))
}

func rates(r tasknet.Rates) string {
	other := func(name string) string { return fmt.Sprintf("%q:%s", name, curve(r.Others[name])) }
	return record("Rates", fmt.Sprintf("Charge:%s, Temperature:%s", curve(r.Charge), curve(r.Temperature)),
		added("Others", len(r.Others) > 0, list("", slices.Sorted(maps.Keys(r.Others)), other)))
}

func curve(c tasknet.Curve) string {
	return list("tasknet.Curve", c, func(p tasknet.Point) string {
		return record("Point", fmt.Sprintf("Sun:%s, Rate:%s", number(p.Sun), number(p.Rate)))
	})
}

func world(w tasknet.World) string {
	goal := record("Place", fmt.Sprintf("X:%s, Y:%s", number(w.Goal.X), number(w.Goal.Y)))
	return record("World", fmt.Sprintf("Width:%s, Height:%s, Obstacles:%s, Sun:%s, SunRate:%s, Goal:%s, Deviation:%s",
		number(w.Width), number(w.Height), number(w.Obstacles), number(w.Sun), number(w.SunRate), goal, number(w.Deviation)))
}

func tasks(all []tasknet.Task) string { return list("[]tasknet.Task", orNil(all), task) }

func task(t tasknet.Task) string {
	after := list("[]tasknet.TaskID", t.After, func(id tasknet.TaskID) string { return fmt.Sprintf("%d", id) })
	return record("Task", fmt.Sprintf(
		"Name:%q, Command:%q, Cleanup:%q, Duration:%d, Least:%d, Priority:%d, Who:%q, Agent:%d, After:%s, "+
			"Pre:%s, Maintain:%s, Rates:%s, Sets:%s, Subtasks:%s, BeforeEnd:%d, Milestone:%t, %s",
		t.Name, t.Command, t.Cleanup, t.Duration, t.Least, t.Priority, t.Who, t.Agent, after,
		constraints(t.Pre), constraints(t.Maintain), rates(t.Rates), list("[]tasknet.State", t.Sets, state),
		tasks(t.Subtasks), t.BeforeEnd, t.Milestone, noPos), added("Goal", t.Goal, "true"))
}

func constraints(all []tasknet.Constraint) string {
	return list("[]tasknet.Constraint", all, func(c tasknet.Constraint) string {
		return record("Constraint", fmt.Sprintf("On:%q, Min:%s, Max:%s, State:%s", c.On, number(c.Min), number(c.Max), state(c.State)))
	})
}

func state(s tasknet.State) string {
	return record("State", fmt.Sprintf("Name:%q, Value:%q", s.Name, s.Value))
}
