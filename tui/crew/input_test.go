package crew

import (
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
)

var (
	confirmBag = assistant.Intent{Kind: assistant.Confirm, Event: bagStart}
	reportBag  = assistant.Intent{Kind: assistant.Report, Event: bagEnd, Time: undoSeconds * sec}
	reportFilm = assistant.Intent{Kind: assistant.Report, Event: filmEnd, Time: undoSeconds * sec}
	radio      = assistant.Intent{Kind: assistant.ToggleRadio}
	abort      = assistant.Intent{Kind: assistant.Abort}
)

func answer(id, choice int) assistant.Intent {
	return assistant.Intent{Kind: assistant.Answer, Question: id, Choice: choice}
}

func order(kind assistant.OrderKind, to string) assistant.Intent {
	return assistant.Intent{Kind: assistant.Issue, Order: assistant.Order{Kind: kind, To: to}}
}

func ticked(step int) assistant.Intent {
	return assistant.Intent{Kind: assistant.Tick, Text: "bag", Step: step}
}

func said(text string) assistant.Intent { return assistant.Intent{Kind: assistant.Say, Text: text} }

func (r *rig) expect(t *testing.T, want ...assistant.Intent) {
	t.Helper()
	if !slices.Equal(r.intents, want) {
		t.Fatalf("sent %v, want %v, on\n%s", r.intents, want, r.View())
	}
}

func TestKeys(t *testing.T) {
	type (
		given = []change
		sent  = []assistant.Intent
	)
	for name, c := range map[string]struct {
		given
		keys string
		sent
		leaves bool
	}{
		"confirm once":            {given{isDue}, "enter enter", sent{confirmBag}, false},
		"not yet due":             {nil, "enter 1", nil, false},
		"before the start":        {given{filming, at(-9)}, "enter 1", nil, false},
		"report by Enter":         {given{filming}, "enter", sent{reportFilm}, false},
		"report by number":        {given{bagging, filming}, "2", sent{reportFilm}, false},
		"report by arrows":        {given{bagging, filming}, "right enter", sent{reportFilm}, false},
		"report past a checklist": {given{bagging, filming}, "down down down down down enter", sent{reportFilm}, false},
		"report beside a prompt":  {given{isDue, filming}, "1 enter", sent{reportFilm, confirmBag}, false},
		"early asks":              {given{bagging}, "enter", nil, false},
		"early, yes":              {given{bagging}, "enter enter enter enter enter down enter", sent{reportBag}, false},
		"early, Enter alone":      {given{bagging}, "enter enter enter enter enter enter enter enter 1 1 enter", nil, false},
		"a hold only asks":        {given{held}, "enter", sent{{Kind: assistant.GoAnyway, Event: bagStart}}, false},
		"hold all":                {given{inTeam}, "h down enter down enter", sent{order(assistant.OrderHold, "")}, false},
		"abort one":               {given{inTeam}, "h down down down enter down down down enter down enter", sent{order(assistant.OrderAbort, "rover")}, false},
		"abort asks":              {given{inTeam}, "h down enter down down down enter enter", nil, false},
		"resume asks":             {given{ordered}, "enter enter", nil, false},
		"resume":                  {given{ordered}, "enter down enter", sent{order(assistant.OrderResume, "")}, false},
		"report while on hold":    {given{ordered, filming}, "enter", sent{reportFilm}, false},
		"overrun":                 {nil, "o", sent{{Kind: assistant.RunLong}}, false},
		"early, no":               {given{bagging}, "1 n", nil, false},
		"early, back":             {given{bagging}, "1 esc y", nil, false},
		"ticks send nothing":      {given{isDue}, "down enter enter enter enter", nil, false},
		"ticks, then confirm":     {given{isDue}, "down enter enter enter enter enter", sent{confirmBag}, false},
		"recommended choice":      {given{isDue, asked(7)}, "down enter", sent{answer(7, 0)}, false},
		"no answer by default":    {given{isDue, asked(7)}, "enter enter", nil, false},
		"Enter ticks":             {given{bagging, inTeam}, "enter enter", sent{ticked(0), ticked(1)}, false},
		"more time":               {given{bagging}, "esc down enter down enter down down enter", sent{{Kind: assistant.MoreTime, Event: bagEnd, Time: 30 * sec}}, false},
		"failed":                  {given{bagging}, "p down down enter down enter", sent{{Kind: assistant.Failed, Event: bagEnd}}, false},
		"skip asks":               {given{bagging}, "p down down down enter enter", nil, false},
		"skip":                    {given{bagging}, "p down down down enter y", sent{{Kind: assistant.Skip, Event: bagEnd}}, false},
		"undo":                    {given{bagging, reported}, "enter 1 esc", sent{{Kind: assistant.Undo, Event: bagEnd}}, false},
		"canned reply":            {given{inTeam, texted}, "esc down enter down down enter", sent{said("READ: stay clear"), said("REPLY: Will do")}, false},
		"typed note":              {given{inTeam}, "w down down down down down enter qy1 enter", sent{said("NOTE: qy1")}, false},
		"note dropped":            {given{inTeam}, "w down down down down down enter qy1 esc", nil, false},
		"other choice":            {given{asked(7)}, "down down down up enter", sent{answer(7, 1)}, false},
		"number only picks":       {given{filming, asked(7)}, "1 3 enter", sent{answer(7, 2)}, false},
		"radio":                   {nil, "c C", sent{radio, radio}, false},
		"radio by pad":            {nil, "esc up up enter", sent{radio}, false},
		"real radio":              {given{func(s *assistant.Snapshot) { s.Rehearsal = false }}, "c", nil, false},
		"no confirming on a page": {given{isDue}, "? enter", nil, false},
		"quit asks":               {nil, "q enter ctrl+c", nil, false},
		"quit":                    {nil, "ctrl+c y", sent{abort}, true},
		"quit by pad":             {nil, "esc up enter down enter", sent{abort}, true},
		"leave the summary":       {given{over}, "enter", nil, true},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(80, 24, c.given...)
			r.press(c.keys)
			if r.expect(t, c.sent...); r.leave != c.leaves {
				t.Errorf("left the screen: %v", r.leave)
			}
		})
	}
}

func TestHeldKeyActsOnce(t *testing.T) {
	for _, delay := range []time.Duration{180 * ms, 250 * ms, 500 * ms, 660 * ms, 1000 * ms} {
		for _, every := range []time.Duration{15 * ms, 33 * ms, 90 * ms, 180 * ms} {
			for _, repeats := range []int{1, 2, 60} {
				if repeats == 1 && delay > readTime {
					continue // no different from two presses
				}
				for _, key := range []string{"enter", "1"} {
					r := newRig(80, 24, bagging, allTicked)
					r.tap(key)
					r.hold(key, delay, every, repeats)
					r.expect(t)
					if !r.inDialog() { // a repeat that looks like a second press has answered no
						r.press(key)
					}
					r.press("y")
					r.expect(t, reportBag)
				}
				r := newRig(80, 24, filming)
				r.tap("enter")
				r.show()
				r.show(isDue)
				r.hold("enter", delay, every, repeats)
				r.expect(t, reportFilm)
			}
		}
	}
}

func TestRepeatsThatArriveTogether(t *testing.T) {
	r := newRig(80, 24)
	r.tap("ccc")
	r.hold("cc", 500*ms, 60*ms, 9)
	r.expect(t, radio)
}

func TestPressMissesWhatJustAppeared(t *testing.T) {
	for name, c := range map[string]struct {
		before, after []change
		want          assistant.Intent
	}{
		"question over prompt":   {[]change{isDue}, []change{isDue, asked(1)}, answer(1, 0)},
		"question over question": {[]change{asked(1)}, []change{asked(2)}, answer(2, 0)},
		"prompt over question":   {[]change{isDue, asked(1)}, []change{isDue}, confirmBag},
		"prompt over activity":   {[]change{filming}, []change{filming, isDue}, confirmBag},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(80, 24, c.before...)
			r.show(c.after...)
			r.wait(300 * ms)
			if r.snap.Question != nil {
				r.tap("up")
			}
			r.press("enter")
			if r.expect(t); !strings.Contains(r.View(), "press again") {
				t.Error("the press was dropped in silence")
			}
			r.press("enter")
			r.expect(t, c.want)
		})
	}
}

func TestPressOnTheBellCounts(t *testing.T) {
	r := newRig(80, 24)
	r.show(isDue)
	r.tap("enter")
	r.expect(t, confirmBag)
}

func TestNumbersDoNotShift(t *testing.T) {
	r := newRig(80, 24, bagging, filming)
	r.show(filming)
	r.press("1")
	r.expect(t)
	r.press("2")
	r.expect(t, reportFilm)
}

func TestTicksFollowTheActivity(t *testing.T) {
	r := newRig(80, 24, isDue)
	r.press("down enter esc enter")
	if r.show(bagging); !strings.Contains(r.View(), "[✓] Open a clean") {
		t.Errorf("the tick is lost:\n%s", r.View())
	}
}

func TestNothingIsConfirmedUnseen(t *testing.T) {
	r := newRig(30, 8, isDue)
	r.press("enter")
	r.Update(tea.WindowSizeMsg{Width: 80, Height: 24})
	r.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("qy"), Paste: true})
	r.expect(t)
}

func TestBellRingsOnceForEachCall(t *testing.T) {
	r := newRig(80, 24)
	for i, c := range []struct {
		changes []change
		rings   bool
	}{
		{nil, false}, {[]change{isDue}, true}, {[]change{isDue}, false},
		{[]change{asked(1)}, true}, {[]change{asked(1)}, false}, {[]change{trouble}, true}, {[]change{trouble}, false},
	} {
		if r.take(state(c.changes...)); r.ring != c.rings {
			t.Errorf("snapshot %d: rang %v", i, r.ring)
		}
	}
}

func TestReplayOffersNoLiveKeys(t *testing.T) {
	r := newRig(80, 24)
	r.replay = true
	r.show(filming, isDue)
	for _, presses := range []string{"", "right", "?", "esc esc"} {
		r.press(presses)
		for _, live := range []string{"Confirm", "Report", "ut radio", "checklist", "  1 "} {
			if strings.Contains(r.View(), live) {
				t.Errorf("after %q a replay offers %q:\n%s", presses, live, r.View())
			}
		}
	}
	if r.press("esc enter 1 c q"); !r.leave || len(r.intents) != 1 || r.intents[0].Kind != assistant.Abort {
		t.Errorf("left %v, sent %v; want only the end of the replay", r.leave, r.intents)
	}
}

func TestOperatorsTextStaysUntilSeen(t *testing.T) {
	told := func(s *assistant.Snapshot) {
		s.Log = append(s.Log, assistant.Entry{Kind: assistant.Noted, Text: assistant.FromOperator + "stay clear"})
	}
	r := newRig(80, 24, isDue)
	if r.take(state(isDue, told)); !r.ring {
		t.Error("no bell")
	}
	if r.take(state(isDue, told)); r.ring {
		t.Error("a second bell for the same text")
	}
	r.show(isDue, told, told)
	r.show(isDue) // the log has moved on
	r.press("enter")
	if len(r.intents) != 1 || r.intents[0].Kind != assistant.Confirm {
		t.Errorf("Enter sent %v, want the prompt confirmed", r.intents)
	}
	for _, presses := range []string{"m", "esc up up enter"} {
		if !strings.Contains(r.View(), "» OPERATOR: stay clear") {
			t.Fatalf("the text is gone before %q:\n%s", presses, r.View())
		}
		r.press(presses)
	}
	if strings.Contains(r.View(), "OPERATOR") {
		t.Errorf("the text stayed:\n%s", r.View())
	}
}

func TestTheBellRingsUntilAnAlarmIsAcknowledged(t *testing.T) {
	r := newRig(80, 24, trouble)
	rang := func(d time.Duration) bool {
		before := r.rung
		r.wait(d)
		return r.rung != before
	}
	if rang(ringAgain/2) || !rang(ringAgain/2) || !rang(ringAgain) {
		t.Error("the alarm did not ring again at its interval")
	}
	if r.press("esc down enter"); rang(3 * ringAgain) {
		t.Error("it rang after it was acknowledged")
	}
	r.show()
	if r.show(trouble); !rang(ringAgain) {
		t.Error("an alarm that came back stayed acknowledged")
	}
}

func TestWorkWarnsOnceBeforeItsLongest(t *testing.T) {
	r := newRig(80, 24, bagging, at(78))
	quiet := r.rung
	r.wait(3 * time.Second)
	warned := r.rung
	if r.wait(3 * time.Second); warned.Equal(quiet) || !r.rung.Equal(warned) || !strings.Contains(r.View(), "NEARLY UP") {
		t.Errorf("rang at %v, %v and %v:\n%s", quiet, warned, r.rung, r.View())
	}
}

func TestATextReadBeforeARestartStaysRead(t *testing.T) {
	r := newRig(80, 24, texted, func(s *assistant.Snapshot) {
		s.Log = append(s.Log, assistant.Entry{Kind: assistant.Noted, Text: assistant.SaidRead + "stay clear"})
	})
	if len(r.unread) > 0 {
		t.Errorf("unread: %q", r.unread)
	}
}

func TestAPromptAfterSkippedWorkSaysSo(t *testing.T) {
	view := newRig(60, 16, func(s *assistant.Snapshot) {
		s.Prompt = &assistant.Prompt{Action: "Start: vent", Due: true, Window: timelines.Bounds{Max: timelines.Inf}, AfterSkipped: "seal"}
	}).View()
	if !strings.Contains(view, "NOT DONE: “seal”") || strings.Contains(view, "DO NOW") {
		t.Error(view)
	}
}
