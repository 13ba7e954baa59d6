package comms

import (
	"bytes"
	"time"

	"golang.org/x/time/rate"
)

// What one sender may send, in bytes. Each message counts messageCost more.
const (
	floodRate   = 4 << 20 // a second
	floodBurst  = 16 << 20
	messageCost = 512
)

// rateLimiter gives each known sender an allowance of its own, and everyone else one
// to share. It looks only at a message's first bytes, so a flood costs little
// to throw away and leaves the others' messages their turn.
type rateLimiter struct {
	senders map[string]*rate.Limiter // by name, as JSON writes it without the quotes
	others  *rate.Limiter
}

func newRateLimiter() *rateLimiter {
	return &rateLimiter{map[string]*rate.Limiter{}, rate.NewLimiter(floodRate, floodBurst)}
}

func (r *rateLimiter) know(sender string) { r.senders[sender] = rate.NewLimiter(floodRate, floodBurst) }

func (r *rateLimiter) admit(data []byte) bool {
	limiter := r.others
	if rest, ok := bytes.CutPrefix(data, []byte(`{"v":1,"from":"`)); ok {
		name, _, _ := bytes.Cut(rest[:min(len(rest), 6*maxAgentName+2)], []byte(`",`))
		if own := r.senders[string(name)]; own != nil {
			limiter = own
		}
	}
	return limiter.AllowN(time.Now(), len(data)+messageCost)
}
