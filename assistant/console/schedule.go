package console

import (
	"slices"

	"github.com/cuff/cuff/assistant/internal/telemetry"
	"github.com/cuff/cuff/timelines"
)

// takeSchedule reads the panel of a run of requests, and adds to the agent's state what a plan's would have there.
func (a *seen) takeSchedule() {
	a.schedule = decode[*telemetry.Schedule](a.Panels[telemetry.SchedulePanel])
	if a.schedule == nil {
		return
	}
	for _, end := range a.schedule.Running {
		a.state.Awaiting = append(a.state.Awaiting, awaited{Event: end.Event, Action: "Done: " + end.Label, Window: end.Window, Open: a.self.Remote})
	}
	for _, text := range a.schedule.Broken {
		a.state.Broken = append(a.state.Broken, finding{Text: text})
	}
}

// addSchedules fills in the lane of each run of requests. One process flies all the
// agents of its file, so a bar says whose it is unless it is that process's namesake's.
func (p *picture) addSchedules(s *Snapshot) {
	for i, agent := range s.Agents {
		a := p.agent(agent.Name)
		if a == nil || a.schedule == nil {
			continue
		}
		var bars []timelines.Bar
		for _, b := range a.schedule.Bars {
			if b.Lane != a.Agent && b.Lane != telemetry.SupportLane {
				b.Label = b.Lane + ": " + b.Label
			}
			bars = append(bars, timelines.Bar{Label: b.Label, Start: timelines.Exactly(b.Start), End: timelines.Exactly(b.End), Progress: b.Progress, Failed: b.Failed})
		}
		s.Lanes[i].Bars = bars
		if !a.ended() {
			s.Agents[i].Doing = doing(slices.DeleteFunc(slices.Clone(bars), func(b timelines.Bar) bool { return b.Failed }))
		}
		s.Finish = later(s.Finish, timelines.Exactly(a.schedule.Finish))
		s.Deadline, s.Margin = a.schedule.Horizon, a.schedule.Horizon.Add(-a.schedule.Finish)
	}
}
