package runner

import (
	"slices"
	"testing"

	"github.com/cuff/cuff/assistant/internal/status"
)

func TestAHoldForAPeerThatIsNoLongerHeardIsAnAlarm(t *testing.T) {
	holds := []status.Hold{
		{Peer: "lost", Why: "lost: drill is held up"},
		{Peer: "lost", Why: "lost: drill is held up"},
		{Peer: "lost", Why: "lost: dig is overdue", Grave: true},
		{Peer: "heard", Why: "heard: stow is held up"},
	}
	got := unheardHolds(holds, []status.LinkState{{Peer: "lost"}, {Peer: "heard", Up: true}})
	if want := []string{"holding: lost is no longer heard; the last word was lost: drill is held up"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
