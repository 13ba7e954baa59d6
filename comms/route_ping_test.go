package comms

import (
	"testing"
	"time"
)

func TestLongSilenceOutlastsTheServersCapOnPings(t *testing.T) {
	for _, silence := range []time.Duration{time.Second, 40 * time.Second, 2 * time.Minute, time.Hour} {
		opts := ServerConfig{Silence: silence}.cluster(address{})
		waits := min(opts.PingInterval, 30*time.Second) * time.Duration(opts.MaxPingsOut)
		if waits.Round(time.Millisecond) != silence*3/4 {
			t.Errorf("with a silence of %v, a ping may go unanswered for %v", silence, waits)
		}
	}
}
