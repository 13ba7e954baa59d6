package crew

import (
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
)

func TestWarningsShowBeforeTheStartUntilSeen(t *testing.T) {
	r := newRig(100, 30, at(-5))
	r.warn(timelines.Problems{{File: "plans/eva.yaml", Pos: timelines.Pos{Line: 6}, Cause: "a word is cut"}, {File: "eva.yaml", Cause: "no \x1b unit"}})
	shows := func(want string) {
		t.Helper()
		if view := r.View(); !strings.Contains(view, want) || strings.Contains(view, "no \x1b") {
			t.Fatalf("want %q on\n%s", want, view)
		}
	}
	r.show(at(-5))
	shows("» 2 warnings about this plan")
	r.show(isDue, func(s *assistant.Snapshot) {
		s.Log = append(s.Log, assistant.Entry{Kind: assistant.Noted, Text: assistant.FromOperator + "stay clear"})
	})
	shows("» OPERATOR: stay clear")
	r.press("m")
	shows("» 2 warnings about this plan")
	r.press("m")
	shows("warning: eva.yaml line 6: a word is cut")
	if strings.Contains(r.View(), "» 2 warnings") {
		t.Errorf("the banner stayed:\n%s", r.View())
	}
}
