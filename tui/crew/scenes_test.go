package crew

import (
	"fmt"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/screen"
	"github.com/cuff/cuff/tui/internal/screentest"
)

const (
	sec = timelines.Second
	ms  = time.Millisecond

	bagStart, bagEnd, filmEnd, stowStart timelines.EventID = 1, 2, 3, 4
)

func between(lo, hi timelines.Time) timelines.Bounds {
	return timelines.Bounds{Min: lo * sec, Max: hi * sec}
}

func bar(label string, start, end timelines.Bounds, p timelines.Progress) timelines.Bar {
	return timelines.Bar{Label: label, Start: start, End: end, Progress: p}
}

var steps = []timelines.Step{
	{Text: "Open a clean sample bag"},
	{Kind: timelines.Caution, Text: "The core may still be warm"},
	{Text: "Slide the core in, top end first"},
	{Text: "Seal the bag and read its number aloud"},
}

type change func(*assistant.Snapshot)

// state returns a moment 48 s into a run, with the changes applied.
func state(changes ...change) assistant.Snapshot {
	s := assistant.Snapshot{
		Mission: "Sample handoff", Agent: "ev1", Now: 48 * sec, Speed: 1, Deadline: 130 * sec, Margin: 12 * sec, Rehearsal: true,
		Prompt: &assistant.Prompt{Event: bagStart, Action: "Start: bag the sample", Activity: "bag", Steps: steps, Window: between(55, 70)},
		Lanes: []timelines.Lane{
			{Agent: "ev1", Own: true, Bars: []timelines.Bar{
				bar("survey", between(2, 2), between(20, 20), timelines.Finished),
				bar("uplink", between(22, 22), between(40, 40), timelines.Finished),
				bar("bag sample", between(55, 60), between(75, 90), timelines.Planned),
				bar("stow", between(75, 90), between(100, 118), timelines.Planned),
			}},
			{Agent: "rover", Bars: []timelines.Bar{
				bar("drive", between(0, 0), between(25, 28), timelines.Presumed),
				bar("drill", between(28, 28), between(50, 58), timelines.Underway),
				bar("uplink", between(62, 70), between(85, 100), timelines.Planned),
			}},
			{Agent: "arm", Bars: []timelines.Bar{
				bar("unfold", between(5, 5), between(24, 24), timelines.Finished),
				bar("take bag", between(80, 92), between(104, 115), timelines.Planned),
			}},
		},
		Links: []assistant.LinkState{
			{Peer: "rover", Up: true, Delay: between(2, 5), Injected: true}, {Peer: "arm", Up: true, Delay: between(1, 1)},
		},
		Log: []assistant.Entry{
			{Kind: assistant.Noted, Text: "everyone has joined"},
			{At: 25 * sec, Kind: assistant.Heard, Text: "arm finished unfold"},
			{At: 33 * sec, Kind: assistant.Assumed, Text: "rover finished drive"},
			{At: 40 * sec, Kind: assistant.Confirmed, Text: "finished uplink"},
		},
	}
	for _, c := range changes {
		c(&s)
	}
	return s
}

func at(seconds timelines.Time) change { return func(s *assistant.Snapshot) { s.Now = seconds * sec } }

func isDue(s *assistant.Snapshot) { s.Prompt.Due, s.Now = true, max(s.Now, 58*sec) }

func bagging(s *assistant.Snapshot) {
	s.Now = 62 * sec
	s.Lanes[0].Bars[2] = bar("bag sample", between(56, 56), between(76, 86), timelines.Underway)
	s.Running = append(s.Running, assistant.Running{Event: bagEnd, Label: "bag the sample", Steps: steps, Since: 56 * sec, End: between(76, 86)})
	s.InHand = []assistant.Work{{End: bagEnd, Activity: "bag", Label: "bag the sample", By: 86 * sec, Latest: 110 * sec, Tail: 20 * sec, Waiting: []string{"arm"}}}
	s.Prompt = &assistant.Prompt{Event: stowStart, Action: "Start: stow", Window: between(86, 100), Waiting: &assistant.Wait{What: "bag the sample"}}
}

func filming(s *assistant.Snapshot) {
	s.Running = append(s.Running, assistant.Running{Event: filmEnd, Label: "film the site", Since: 40 * sec, End: between(45, 120)})
}

func asked(id int) change {
	return func(s *assistant.Snapshot) {
		s.Question = &assistant.Question{
			ID: id, Title: "The rover's drill is overdue", Detail: []string{"It should have ended by 00:58."},
			Choices: []string{"Hold until it reports", "Assume that it is done", "Stop the run"},
		}
	}
}

func trouble(s *assistant.Snapshot) {
	s.Alarms = []string{"rover: drill is overdue", "no word from arm for 20s", "the deadline is at risk"}
	s.Links[0].Cut, s.Links[1].Up, s.Margin = true, false, -4*sec
	s.Behind = 16 * sec
	s.Lanes[1].Bars[1].Progress = timelines.Overrun
	s.Log = append(s.Log, assistant.Entry{At: 47 * sec, Kind: assistant.Alarmed, Text: "drill is overdue"})
}

func allTicked(s *assistant.Snapshot) {
	s.Checklists = []assistant.Checklist{{Activity: "bag", Ticked: []int{0, 1, 2, 3}, Steps: len(steps)}}
}

func reported(s *assistant.Snapshot) { s.InHand[0].Sending = s.Now + 4*sec }

func texted(s *assistant.Snapshot) {
	s.Log = append(s.Log, assistant.Entry{Kind: assistant.Noted, Text: assistant.FromOperator + "stay clear"})
}

func inTeam(s *assistant.Snapshot) { s.Team = []string{"ev1", "rover", "arm"} }

func held(s *assistant.Snapshot) {
	s.Prompt.Window, s.Links[0].Gone, s.Links[1].Left = timelines.Exactly(timelines.Inf), true, true
	s.Holds = []assistant.Hold{{Event: bagStart, Action: s.Prompt.Action, Peer: "rover", Why: "rover has stopped, with drill not done", Since: 41 * sec, Grave: true}}
	s.Alarms = []string{"holding: " + s.Holds[0].Why}
}

func ordered(s *assistant.Snapshot) {
	inTeam(s)
	s.Prompt.Window, s.OnHold = timelines.Exactly(timelines.Inf), &assistant.Order{Kind: assistant.OrderHold, By: "arm", Issued: 44 * sec}
	s.Orders = []assistant.OrderState{{Order: *s.OnHold, Acknowledged: []string{"ev1", "arm"}, Unheard: []string{"rover"}}}
	s.Alarms = []string{"on hold, by order of arm"}
}

func unconfirmed(s *assistant.Snapshot) {
	s.Prompt.Unconfirmed = &assistant.Wait{Agent: "rover", What: "drill", GoesAnyway: true}
}

func over(s *assistant.Snapshot) {
	s.Prompt, s.Summary = nil, &assistant.Summary{Finish: 118 * sec}
	for _, l := range s.Lanes {
		for i, b := range l.Bars {
			if b.Progress != timelines.Presumed {
				l.Bars[i] = bar(b.Label, timelines.Exactly(b.Start.Max), timelines.Exactly(b.End.Max), timelines.Finished)
			}
		}
	}
}

// ownShare makes it a real run, whose summary is of one agent of the team.
func ownShare(s *assistant.Snapshot) {
	inTeam(s)
	s.Rehearsal = false
}

// named puts text wherever users' text can go.
func named(text string) change {
	return func(s *assistant.Snapshot) {
		s.Mission, s.Agent, s.Links[0].Peer = text, text, text
		s.Log = append(s.Log, assistant.Entry{At: s.Now, Text: text})
		s.Lanes[1].Agent, s.Lanes[1].Bars[1].Label, s.Alarms = text, text, append(s.Alarms, text)
		if s.Missing != nil {
			s.Missing[0] = text
		}
		if p := s.Prompt; p != nil {
			p.Action, p.Steps = text, []timelines.Step{{Text: text}}
			p.Waiting = &assistant.Wait{Agent: text, What: text}
		}
		for i := range s.Running {
			s.Running[i].Label = text
		}
		if q := s.Question; q != nil {
			q.Title, q.Detail[0], q.Choices[0] = text, text, text
		}
		if s.Summary != nil {
			s.Summary.Broken = []string{text}
		}
	}
}

func crowd(s *assistant.Snapshot) {
	for i := range 20 {
		name := fmt.Sprint("bot", i)
		lane := timelines.Lane{Agent: name}
		for j := range timelines.Time(100) {
			lane.Bars = append(lane.Bars, bar(fmt.Sprint("job", int(j)), between(j*20, j*20+2), between(j*20+15, j*20+20), timelines.Planned))
		}
		s.Lanes, s.Links = append(s.Lanes, lane), append(s.Links, assistant.LinkState{Peer: name, Up: i != 17})
	}
}

// scenes are the states of the screen: changes to the snapshot, then keys.
var scenes = map[string]struct {
	changes []change
	keys    string
}{
	"joining":   {changes: []change{at(0), func(s *assistant.Snapshot) { s.Missing, s.Speed, s.Log = []string{"rover", "arm"}, 0, nil }}},
	"countdown": {changes: []change{at(-3)}},
	"next":      {},
	"waiting": {changes: []change{func(s *assistant.Snapshot) {
		s.Prompt.Waiting, s.Speed = &assistant.Wait{Agent: "rover", What: "drill", GoesAnyway: true}, 4
	}}},
	"due":                 {changes: []change{isDue, filming}},
	"late":                {changes: []change{isDue, at(74)}},
	"unconfirmed":         {changes: []change{isDue, unconfirmed}},
	"more-time":           {[]change{bagging}, "p down enter down"},
	"skip":                {[]change{bagging}, "p down down down enter"},
	"reported":            {changes: []change{bagging, allTicked, reported}},
	"reply":               {[]change{inTeam, texted}, "r down"},
	"coming-up":           {keys: "u"},
	"hold":                {changes: []change{held}},
	"on-hold":             {changes: []change{ordered}},
	"team":                {[]change{ordered}, "h down"},
	"summary-unconfirmed": {changes: []change{over, func(s *assistant.Snapshot) { s.Summary.Unconfirmed = []string{"no word came that drill was over"} }}},
	"running":             {changes: []change{bagging}},
	"ticking":             {[]change{bagging, filming}, "down enter enter"},
	"overdue":             {changes: []change{bagging, at(90)}},
	"too-early":           {[]change{bagging}, "1"},
	"question":            {changes: []change{asked(1), trouble}},
	"alarms":              {changes: []change{trouble}},
	"status":              {[]change{trouble}, "esc down down down down down enter"},
	"done":                {changes: []change{func(s *assistant.Snapshot) { s.Prompt = nil }}},
	"quit":                {keys: "q"},
	"menu":                {[]change{isDue}, "esc down"},
	"help":                {keys: "?"},
	"log":                 {keys: "l"},
	"timeline":            {[]change{crowd}, "t enter enter enter right down"},
	"crowd":               {changes: []change{crowd}},
	"wide-text":           {changes: []change{named("岩石サンプルを採取する 🪨 \x1b[2J")}},
	"summary":             {changes: []change{over}},
	"summary-bad": {changes: []change{over, func(s *assistant.Snapshot) {
		s.Summary.Broken, s.Deadline = []string{"stow ended 8s late"}, 110*sec
		s.Margin = -8 * sec
	}}},
	"summary-share": {changes: []change{over, ownShare}},
	"summary-late":  {changes: []change{over, ownShare, func(s *assistant.Snapshot) { s.Margin = -40 * sec }}},
	"stopped":       {changes: []change{func(s *assistant.Snapshot) { s.Summary = &assistant.Summary{Finish: s.Now, Aborted: true} }}},
}

// rig is a screen in virtual time, and the session behind it.
type rig struct {
	*model
	time    time.Time
	intents []assistant.Intent
}

func (r *rig) Snapshots() <-chan assistant.Snapshot { return nil }
func (r *rig) Do(i assistant.Intent)                { r.intents = append(r.intents, i) }

// newRig shows a state for long enough that keys count, with the plan's clock at the state's Now.
func newRig(width, height int, changes ...change) *rig {
	r := &rig{time: time.Unix(1000, 0)}
	r.model = newModel(r, look.Plain(), func() time.Time { return r.time })
	r.Update(tea.WindowSizeMsg{Width: width, Height: height})
	r.show(changes...)
	r.wait(time.Second)
	r.show(changes...)
	return r
}

func (r *rig) show(changes ...change) {
	s := state(changes...)
	s.Taken = r.time
	r.Update(s)
}

func (r *rig) wait(d time.Duration) {
	for ; d > 0; d -= screen.FrameEvery {
		r.time = r.time.Add(min(d, screen.FrameEvery))
		r.Update(screen.Tick{})
	}
}

func (r *rig) tap(name string) { r.Update(screentest.Key(name)) }

// press presses keys at an unhurried pace.
func (r *rig) press(names string) {
	for name := range strings.FieldsSeq(names) {
		r.tap(name)
		r.wait(800 * ms)
	}
}

// hold keeps a key down until it has repeated so many times.
func (r *rig) hold(name string, delay, every time.Duration, repeats int) {
	r.wait(delay)
	for range repeats {
		r.tap(name)
		r.wait(every)
	}
	r.wait(time.Second)
}
