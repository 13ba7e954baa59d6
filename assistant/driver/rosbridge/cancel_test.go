package rosbridge_test

import (
	"testing"

	dt "github.com/cuff/cuff/assistant/driver/internal/drivertest"
	at "github.com/cuff/cuff/assistant/internal/agenttest"
)

func TestAHeldStartThatIsWithdrawnIsNeverSent(t *testing.T) {
	b := bridge{robot: func(command, func(string, string), func()) bool { return true }}
	b.down.Store(true)
	r := dt.Run(t, b.driver(t))
	withdrawn := make(chan struct{})
	heat := dt.Begin("heat", false)
	heat.Withdrawn = withdrawn
	r.Send(heat, dt.Begin("drill", true).Cancellation(0))
	at.Eventually(t, "an attempt", func() bool { return b.refused.Load() > 0 })
	close(withdrawn)
	b.down.Store(false)
	r.AwaitLeft("drill:end")
	if got := b.commands.All(); len(got) != 1 || got[0].Action != "stop" || !got[0].Cancel {
		t.Errorf("got %+v", got)
	}
}
