package console

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/assistant/internal/telemetry"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/timelines"
)

// keptTasks is how many of a member's past tasks its lane holds.
const keptTasks = 500

// soon is how near a task must be for its member to have it as next, and not be idle.
const soon = timelines.Minute

// Team is a robot team as a whole.
type Team struct {
	// Members are in order of name, as the snapshot's Agents are. Places says where each is, or has nil.
	Members []Member `json:"members"`
	Places  []*Cell  `json:"-"`
	// Leaders are the members that are heard and hold themselves leader: several while the team is parted.
	Leaders []string `json:"leaders"`
	Ground  Ground   `json:"-"`
	// Mapped is the share of the ground that some member knows.
	Mapped float64 `json:"mapped"`
}

func (a *seen) working() bool { return !a.stale() && a.member.Awake && !a.member.Failed }

// addTeam fills in a snapshot of a robot team.
func (p *picture) addTeam(s *Snapshot) {
	if len(p.agents) == 0 || len(p.agents) != len(s.Agents) || slices.ContainsFunc(p.agents, func(a *seen) bool { return a.member == nil }) {
		return
	}
	t := &Team{Leaders: []string{}}
	var scheduled []task.Status
	for _, a := range p.agents {
		t.Members, t.Places, t.Ground = append(t.Members, *a.member), append(t.Places, a.ground.At), t.Ground.merge(a.ground, a.working())
		if a.working() && a.member.Leader == a.Agent {
			t.Leaders, scheduled = append(t.Leaders, a.Agent), append(scheduled, a.member.Tasks...)
		}
	}
	s.Team, t.Mapped, s.Finish = t, t.Ground.Mapped(), timelines.Exactly(timelines.Inf)
	var last timelines.Time
	for i, a := range p.agents {
		s.Lanes[i].Bars, last = a.lane(scheduled), max(last, a.Now)
		if a.member.Failed {
			s.Agents[i].Alarms = []string{"it has failed"}
		} else if !a.ended() {
			s.Agents[i].Doing = doing(slices.DeleteFunc(slices.Clone(s.Lanes[i].Bars), func(b timelines.Bar) bool { return b.Start.Min > a.Now+soon }))
		}
	}
	// A member that is lost for good does not keep the mission from ending.
	if slices.ContainsFunc(p.agents, func(a *seen) bool { return a.ended() && a.member.Done }) &&
		!slices.ContainsFunc(p.agents, func(a *seen) bool { return !a.ended() && !a.stale() }) {
		s.Phase, s.Finish = Finished, timelines.Exactly(last)
	}
}

func bar(t task.Status) timelines.Bar {
	b := timelines.Bar{Label: t.Name, Start: timelines.Exactly(t.Start), End: timelines.Exactly(max(t.Start, t.End))}
	switch t.State {
	case task.Scheduled, task.Committed, task.Delayed:
	case task.Running:
		b.Progress = timelines.Underway
	default:
		b.Progress = timelines.Finished
	}
	return b
}

// takeMember reads a member's panels, and remembers the tasks that it no longer lists.
func (a *seen) takeMember() {
	was := a.member
	a.member, a.ground = decode[*Member](a.Panels[telemetry.MemberPanel]), decode[Ground](a.Panels[telemetry.GroundPanel])
	if was == nil || a.member == nil {
		return
	}
	for _, t := range was.Tasks {
		listed := slices.ContainsFunc(a.member.Tasks, func(u task.Status) bool { return u.Name == t.Name && u.Agent == t.Agent && u.Start == t.Start })
		if b := bar(t); !listed && t.Agent == a.Agent && b.Progress != timelines.Planned {
			b.Progress, b.End = timelines.Finished, timelines.Exactly(max(t.Start, min(t.End, a.Now)))
			a.past = append(a.past[max(0, len(a.past)-keptTasks):], b)
		}
	}
}

// lane is what the member has done and holds, and then what the leader has only scheduled for it.
func (a *seen) lane(scheduled []task.Status) []timelines.Bar {
	bars := slices.Clone(a.past)
	if !a.working() {
		return bars
	}
	held := map[string]bool{}
	for _, t := range a.member.Tasks {
		if t.Agent == a.Agent {
			bars, held[t.Name] = append(bars, bar(t)), true
		}
	}
	for _, t := range scheduled {
		if b := bar(t); t.Agent == a.Agent && !held[t.Name] && b.Progress == timelines.Planned {
			bars = append(bars, b)
		}
	}
	slices.SortStableFunc(bars, func(a, b timelines.Bar) int { return cmp.Compare(a.Start.Min, b.Start.Min) })
	return bars
}
