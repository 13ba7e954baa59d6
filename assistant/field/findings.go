package field

import (
	"sync"

	"github.com/cuff/cuff/assistant/mission"
)

// findings is what a flight knows against its run, and the agent does not. It is safe for concurrent use.
type findings struct {
	mu     sync.Mutex
	faults []string
	doubts []mission.Doubt
}

func (f *findings) fault(text string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.faults = append(f.faults, text)
}

func (f *findings) doubt(d mission.Doubt) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.doubts = append(f.doubts, d)
}

func (f *findings) addTo(r *mission.Record) {
	f.mu.Lock()
	defer f.mu.Unlock()
	r.Faults, r.Unconfirmed = append(r.Faults, f.faults...), append(r.Unconfirmed, f.doubts...)
}
