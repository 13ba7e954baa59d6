package console

import (
	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
)

// Status is a snapshot for programs. docs/network.md describes it. No list is null.
type Status struct {
	Format      int              `json:"format"`
	Mission     string           `json:"mission"`
	Phase       string           `json:"phase"`
	Now         timelines.Time   `json:"now"`
	Speed       float64          `json:"speed"`
	Missing     []string         `json:"missing"`
	Why         []string         `json:"why,omitempty"`
	AwaitsGo    bool             `json:"awaits_go"`
	Rehearsal   bool             `json:"rehearsal"`
	Finish      timelines.Bounds `json:"finish"`
	Deadline    timelines.Time   `json:"deadline"`
	Margin      timelines.Time   `json:"margin"`
	Agents      []agentStatus    `json:"agents"`
	Links       []Link           `json:"links"`
	Reportable  []Reportable     `json:"reportable"`
	Requests    []requestStatus  `json:"requests"`
	Team        *Team            `json:"team,omitempty"`
	Orders      []Order          `json:"orders"`
	Messages    []Message        `json:"messages"`
	Broken      []string         `json:"broken"`
	Unconfirmed []string         `json:"unconfirmed"`
	Skipped     []string         `json:"skipped,omitempty"`
}

type agentStatus struct {
	Name          string                `json:"name"`
	Kind          timelines.AgentKind   `json:"kind"`
	Phase         string                `json:"phase"`
	Age           *float64              `json:"age"`
	Stale         bool                  `json:"stale"`
	Remote        bool                  `json:"remote"`
	Doing         string                `json:"doing"`
	Alarms        []string              `json:"alarms"`
	Question      *question             `json:"question"`
	Activities    []barStatus           `json:"activities"`
	Holds         []assistant.Hold      `json:"holds"`
	OnHold        *assistant.Order      `json:"on_hold"`
	Gone          bool                  `json:"gone"`
	Checklists    []assistant.Checklist `json:"checklists,omitempty"`
	Extensions    []assistant.Extension `json:"extensions,omitempty"`
	TakesNoOrders bool                  `json:"takes_no_orders"`
}

type barStatus struct {
	Label    string           `json:"label"`
	Progress string           `json:"progress"`
	Start    timelines.Bounds `json:"start"`
	End      timelines.Bounds `json:"end"`
	Skipped  bool             `json:"skipped,omitempty"`
}

type requestStatus struct {
	What    string `json:"what"`
	Outcome string `json:"outcome"`
	Reason  string `json:"reason,omitempty"`
}

var progressWords = map[timelines.Progress]string{
	timelines.Planned: "planned", timelines.Underway: "underway", timelines.Finished: "finished",
	timelines.Presumed: "presumed", timelines.Overrun: "overrun",
}

// Status returns all but the log.
func (s Snapshot) Status() Status {
	out := Status{
		Format: 1, Mission: s.Mission, Phase: s.Phase.String(), Now: s.Now, Speed: s.Speed, Missing: append([]string{}, s.Missing...),
		Why: s.Why, AwaitsGo: s.AwaitsGo, Rehearsal: s.Rehearsal, Finish: s.Finish, Deadline: s.Deadline, Margin: s.Margin, Team: s.Team,
		Agents: []agentStatus{}, Links: append([]Link{}, s.Links...), Reportable: append([]Reportable{}, s.Reportable...), Requests: []requestStatus{},
		Messages: append([]Message{}, s.Messages...), Skipped: s.Skipped,
		Orders: append([]Order{}, s.Orders...), Broken: append([]string{}, s.Broken...), Unconfirmed: append([]string{}, s.Unconfirmed...),
	}
	for i, a := range s.Agents {
		agent := agentStatus{
			Name: a.Name, Kind: a.Kind, Phase: a.Phase.String(), Stale: a.Stale, Remote: a.Remote, Doing: a.Doing,
			Alarms: append([]string{}, a.Alarms...), Question: (*question)(a.Question), Activities: []barStatus{},
			Holds: append([]assistant.Hold{}, a.Holds...), OnHold: a.OnHold, Gone: a.Gone, TakesNoOrders: a.TakesNoOrders,
			Checklists: a.Checklists, Extensions: a.Extensions,
		}
		if a.Phase != Absent {
			agent.Age = new(float64(a.Age.Milliseconds()) / 1000)
		}
		for _, b := range s.Lanes[i].Bars {
			agent.Activities = append(agent.Activities, barStatus{b.Label, progressWords[b.Progress], b.Start, b.End, b.Skipped})
		}
		out.Agents = append(out.Agents, agent)
	}
	for _, r := range s.Requests {
		out.Requests = append(out.Requests, requestStatus{r.What, r.Outcome.String(), r.Reason})
	}
	return out
}
