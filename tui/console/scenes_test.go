package console

import (
	"fmt"
	"strings"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/screentest"
)

const sec = timelines.Second

func seconds(lo, hi int) timelines.Bounds {
	return timelines.Bounds{Min: timelines.Time(lo) * sec, Max: timelines.Time(hi) * sec}
}

type change func(*console.Snapshot)

// staff fills a snapshot with agents who each do the given number of 20 s activities in a row.
func staff(s *console.Snapshot, each int, names ...string) {
	s.Agents, s.Lanes, s.Links = nil, nil, nil
	tasks := []string{"drive", "drill", "survey", "uplink", "stow"}
	for i, who := range names {
		a, lane := console.Agent{Name: who, Phase: console.Running, Age: time.Second}, timelines.Lane{Agent: who}
		for j := range each {
			start := 20*j + 3*(i%5)
			b := timelines.Bar{Label: fmt.Sprint(tasks[(i+j)%len(tasks)], " ", j+1), Start: seconds(start, start), End: seconds(start+15, start+19)}
			switch {
			case b.End.Max <= s.Now:
				b.Progress, b.End.Min = timelines.Finished, b.End.Max
			case b.Start.Min <= s.Now:
				b.Progress, a.Doing = timelines.Underway, b.Label
			}
			lane.Bars = append(lane.Bars, b)
		}
		s.Agents, s.Lanes = append(s.Agents, a), append(s.Lanes, lane)
		if i > 0 {
			s.Links = append(s.Links,
				console.Link{From: names[0], To: who, Up: true, Delay: seconds(2, 5), Injected: true},
				console.Link{From: who, To: names[0], Up: true, Delay: seconds(2, 5), Injected: true})
		}
	}
	s.Finish, s.Deadline = seconds(20*each, 20*each+11), timelines.Time(20*each+23)*sec
}

// state returns a moment 48 s into a rehearsal, with the changes applied.
func state(changes ...change) console.Snapshot {
	s := console.Snapshot{
		Mission: "Sample handoff", Now: 48 * sec, Speed: 1, Phase: console.Running, Margin: 12 * sec, Rehearsal: true,
		Log: []console.Entry{
			{Entry: assistant.Entry{Kind: assistant.Noted, Text: "joined the mission"}},
			{Agent: "rover", Entry: assistant.Entry{At: 42 * sec, Text: "finished survey 2"}},
			{Agent: "ev1", Entry: assistant.Entry{At: 45 * sec, Kind: assistant.Heard, Text: "rover finished survey 2"}},
		},
	}
	staff(&s, 5, "ev1", "rover", "ground")
	for _, c := range changes {
		c(&s)
	}
	return s
}

// crowd is 20 agents and 2,000 activities.
func crowd(s *console.Snapshot) {
	var names []string
	for i := range 20 {
		names = append(names, fmt.Sprint("rover", i+1))
	}
	s.Now = 900 * sec
	staff(s, 100, names...)
}

func trouble(s *console.Snapshot) {
	s.Agents[0].Alarms, s.Margin = []string{"survey 3 is overdue"}, -4*sec
	s.Agents[0].Question = &assistant.Question{ID: 1, Title: "Wait for the survey?", Choices: []string{"Wait", "Go on"}}
	s.Agents[1].Stale, s.Agents[1].Age = true, 47*time.Second
	s.Links[0].Stale, s.Links[1].Cut = true, true
}

func held(s *console.Snapshot) {
	s.Now, s.Speed, s.Phase, s.AwaitsGo, s.Log = 0, 0, console.Meeting, true, s.Log[:1]
}

func owed(s *console.Snapshot) {
	s.Reportable = []console.Reportable{
		{Agent: "ground", Event: "poll:start", Action: "Start: poll", Prompt: true, Window: seconds(45, 60)},
		{Agent: "ground", Event: "stow:end", Action: "Done: stow", Window: seconds(61, 65)},
	}
}

// badDay has a broken order, an agent that is gone, one that holds for it, and an order that one has not heard.
func badDay(s *console.Snapshot) {
	s.Broken = []string{"stow:start came 4s early"}
	s.Agents[0].Holds = []assistant.Hold{{Name: "uplink:start", Action: "Start: uplink 4", Why: "rover has stopped, with uplink 3 not done", Since: 40 * sec}}
	s.Agents[1].Gone, s.Agents[1].Phase, s.Links[1].Gone = true, console.Aborted, true
	s.Orders = []console.Order{{
		Order:        assistant.Order{Kind: assistant.OrderHold, By: "console", Issued: 45 * sec},
		Acknowledged: []string{"ev1"}, Unheard: []string{"ground"}, Ended: []string{"rover"},
	}}
}

func talking(s *console.Snapshot) {
	s.Agents[0].Kind = timelines.Human
	s.Agents[0].Checklists = []assistant.Checklist{{Label: "survey 3", Ticked: []int{0, 1}, Steps: 5}}
	s.Agents[0].Extensions = []assistant.Extension{{Agent: "ev1", Label: "survey 3", Until: 90 * sec}}
	s.Messages = []console.Message{
		{Kind: console.Text, Agent: "ev1", At: 20 * sec, Text: "Stay clear", Read: true},
		{Kind: console.Text, Agent: "ev1", At: 40 * sec, Text: "How long?"},
		{Kind: console.Reply, Agent: "ev1", At: 44 * sec, Text: "Stand by"},
	}
}

func readOnly(s *console.Snapshot) { s.ReadOnly = true }

func answered(s *console.Snapshot) {
	s.Requests = []console.Request{
		{What: "cut ev1–rover", Outcome: console.Unanswered, Reason: "no answer from rover", Changed: epoch},
		{What: "text to ev1"},
	}
}

func hostile(s *console.Snapshot) {
	const text = "岩石 🪨 \x1b[2J\n"
	trouble(s)
	owed(s)
	s.Mission, s.Notice, s.Log[1].Text, s.Links[0].To, s.Reportable[0].Action = text, text, text, text, text
	s.Agents[0].Name, s.Agents[0].Doing, s.Lanes[0].Agent, s.Lanes[0].Bars[2].Label = text, text, text, text
	s.Requests = []console.Request{{What: text, Reason: text}}
}

var scenes = map[string]struct {
	changes []change
	keys    string
}{
	"running":   {},
	"searching": {changes: []change{func(s *console.Snapshot) { *s = console.Snapshot{} }}},
	"go":        {[]change{held}, "g"},
	"trouble":   {changes: []change{trouble, owed, answered}},
	"read-only": {changes: []change{owed, readOnly}},
	"report":    {[]change{owed}, "r down enter"},
	"message":   {keys: "down m hold"},
	"details":   {[]change{trouble}, "enter"},
	"links":     {[]change{trouble}, "2 down c"},
	"alarms":    {[]change{trouble, answered}, "3"},
	"talk":      {[]change{talking}, "enter"},
	"bad-day":   {changes: []change{badDay}},
	"actions":   {[]change{badDay}, "enter enter"},
	"orders":    {[]change{badDay}, "3"},
	"log":       {keys: "l"},
	"help":      {keys: "?"},
	"quit":      {keys: "q"},
	"crowd":     {changes: []change{crowd, trouble}},
	"scrolled":  {[]change{crowd}, "pgdown down right right -"},
	"filtered":  {[]change{crowd}, "/ ROVER2 enter"},
	"hostile":   {changes: []change{hostile}},
}

var epoch = time.Unix(1000, 0)

// rig is a console in virtual time, and the session behind it.
type rig struct {
	*model
	time    time.Time
	intents []console.Intent
}

func (r *rig) Snapshots() <-chan console.Snapshot { return nil }
func (r *rig) Do(i console.Intent)                { r.intents = append(r.intents, i) }

func newRig(width, height int, changes ...change) *rig {
	r := &rig{time: epoch}
	r.model = newModel(r, look.Plain(), func() time.Time { return r.time })
	r.width, r.height = width, height
	r.show(changes...)
	return r
}

func (r *rig) show(changes ...change) {
	s := state(changes...)
	s.Taken = r.time
	r.Update(s)
	r.View()
}

// press presses keys at a brisk pace, with a frame after each.
func (r *rig) press(names string) *rig {
	for name := range strings.FieldsSeq(names) {
		r.time = r.time.Add(keys.Settle)
		r.Update(screentest.Key(name))
		r.View()
	}
	return r
}
