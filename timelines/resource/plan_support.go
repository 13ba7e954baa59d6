package resource

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
)

// SupportNames returns a name for each of s.Support, such as "wakeup-2" or
// "preheat-mast-1", that no request and no other has.
func (p *Problem) SupportNames(s Schedule) []string {
	taken, counts := map[string]bool{}, map[string]int{}
	for i := range p.Requests {
		taken[strings.ToLower(p.Requests[i].Name)] = true
	}
	names := make([]string, len(s.Support))
	for i, support := range s.Support {
		stem := string(support.Kind)
		if support.Heater != None {
			stem += "-" + p.Heaters[support.Heater].Name
		} else if len(p.Agents) > 1 {
			stem += "-" + p.Agents[support.Agent].Name
		}
		for names[i] == "" || taken[strings.ToLower(names[i])] {
			counts[stem]++
			names[i] = fmt.Sprintf("%s-%d", stem, counts[stem])
		}
		taken[strings.ToLower(names[i])] = true
	}
	return names
}

// SupportTitle returns what a screen calls a generated activity.
func (p *Problem) SupportTitle(s *Support) string {
	switch s.Kind {
	case Wakeup:
		return "Wake up"
	case Shutdown:
		return "Shut down"
	case Preheating:
		return "Preheat " + p.Heaters[s.Heater].Name
	case Maintenance:
		return "Keep " + p.Heaters[s.Heater].Name + " warm"
	}
	return "Stay awake"
}

// keepAwake keeps requests within their awake periods, and sleeps long enough.
func (x *exporter) keepAwake() {
	for id, agent := range x.Agents {
		of := func(kind SupportKind) []*slot {
			return x.where(func(a *slot) bool { return a.support != nil && a.support.Kind == kind && int(a.support.Agent) == id })
		}
		periods, wakeups, shutdowns := of(Awake), of(Wakeup), of(Shutdown)
		requests := x.where(func(a *slot) bool { return a.request != nil && int(a.request.Agent) == id && !a.request.Asleep })
		for i, period := range periods {
			up, down := period.start, period.end
			if len(wakeups) > 0 && wakeups[0].Min == period.Min {
				x.bound(period.start, wakeups[0].start, Bounds{})
				up, wakeups = wakeups[0].end, wakeups[1:]
			}
			if len(shutdowns) > 0 && shutdowns[0].Max == period.Max {
				x.bound(shutdowns[0].end, period.end, Bounds{})
				down, shutdowns = shutdowns[0].start, shutdowns[1:]
			}
			for ; len(requests) > 0 && requests[0].Min < period.Max; requests = requests[1:] {
				if a := requests[0]; a.Min >= period.Min {
					x.order(up, a.start, 0)
					x.order(a.end, down, 0)
				}
			}
			if i > 0 {
				x.order(periods[i-1].end, period.start, min(agent.Sleep.MinSleep, period.Min-periods[i-1].Max))
			}
			x.confine(period, agent.Sleep)
		}
	}
}

// confine ends an awake period before the next forced sleep.
func (x *exporter) confine(period *slot, sleep *Sleep) {
	if period.Min == 0 && sleep.StartsAwake {
		period.latest = 0
	}
	end := x.Horizon
	for _, forced := range sleep.Forced {
		if forced.Max > period.Min {
			end = min(end, forced.Min)
		}
	}
	x.bound(timelines.Start, period.end, Bounds{Max: max(end, period.Max)})
}

// keepWarm joins each heater's abutting activities into runs, which keep their requests within them.
func (x *exporter) keepWarm() {
	for i := range x.Heaters {
		id := HeaterID(i)
		heats := x.where(func(a *slot) bool { return a.support != nil && a.support.Heater == id })
		users := x.where(func(a *slot) bool { return a.request != nil && slices.Contains(a.request.Heaters, id) })
		for len(heats) > 0 {
			n := 1
			for ; n < len(heats) && heats[n].Min == heats[n-1].Max; n++ {
				x.bound(heats[n-1].end, heats[n].start, Bounds{})
			}
			first, last := heats[0], heats[n-1]
			if heats = heats[n:]; len(heats) > 0 {
				x.order(last.end, heats[0].start, 0)
			}
			x.bound(timelines.Start, last.end, Bounds{Max: max(x.Horizon, last.Max)})
			var warmer *slot // of the users so far, the one that ends last
			for ; len(users) > 0 && users[0].Min < last.Max; users = users[1:] {
				a := users[0]
				x.keepPreheated(&x.Heaters[id], a, first, warmer)
				x.order(a.end, last.end, 0)
				if warmer == nil || a.sureEnd() > warmer.sureEnd() {
					warmer = a
				}
			}
		}
	}
}

// keepPreheated leaves a request its whole preheat, within the hours for which
// that holds. One that has none of its own must start while another keeps it warm.
func (x *exporter) keepPreheated(h *Heater, a, first, warmer *slot) {
	length := h.Length(x.TimeOfDay(a.Min))
	room, operable := x.preheatRoom(h, a.Min, length)
	switch {
	case operable && a.Min-length >= first.Min:
		x.order(first.start, a.start, length)
		a.latest = min(a.latest, a.Min+room)
	case warmer != nil && warmer.sureEnd() >= a.Min:
		x.order(warmer.start, a.start, min(grain, a.Min-warmer.Min))
		x.order(a.start, warmer.end, 0)
	default:
		a.latest = a.Min
	}
}

// preheatRoom returns how much later a start may come and need the same preheat,
// which may still begin; and whether that may begin as it is.
func (x *exporter) preheatRoom(h *Heater, start, length Time) (room Time, operable bool) {
	room = x.Horizon
	for _, change := range h.Preheats {
		wait := change.From - x.TimeOfDay(start)
		if wait <= 0 {
			wait += x.Day
		}
		if wait > 0 && change.Length != length {
			room = min(room, wait-grain)
		}
	}
	if length == 0 || len(h.Operable) == 0 {
		return room, true
	}
	begins := x.TimeOfDay(start - length)
	i := slices.IndexFunc(h.Operable, func(b Bounds) bool { return b.Clamp(begins) == begins })
	if i < 0 {
		return 0, false
	}
	if x.Day > 0 {
		room = min(room, x.Day-grain-begins)
	}
	return min(room, h.Operable[i].Max-begins), true
}
