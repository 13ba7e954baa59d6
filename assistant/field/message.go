package field

import (
	"slices"
	"time"

	"github.com/cuff/cuff/assistant"
)

// bannerTime is how long an operator's text stays at the top of the screen.
const bannerTime = 30 * time.Second

// banner is an operator's text while it is on show.
type banner struct{ text string }

// announce sets a text beside the alarms for a while. The newest comes first.
func (l *lobby) announce(text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	b := &banner{text}
	l.banners = slices.Insert(l.banners, 0, b)
	l.showAgain()
	time.AfterFunc(bannerTime, func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.banners = slices.DeleteFunc(l.banners, func(other *banner) bool { return other == b })
		l.showAgain()
	})
}

func (l *lobby) showAgain() {
	if l.shown != nil {
		l.show(*l.shown)
	}
}

// show replaces any snapshot that has not been read. The caller holds the lock.
func (l *lobby) show(s assistant.Snapshot) {
	l.shown = new(s)
	for _, b := range l.banners {
		if s.Summary == nil {
			s.Alarms = append(slices.Clip(s.Alarms), b.text)
		}
	}
	select {
	case <-l.snapshots:
	default:
	}
	l.snapshots <- s
}

// shut ends the snapshots. The caller holds the lock.
func (l *lobby) shut() {
	l.shown, l.waiting.Missing = nil, nil
	close(l.snapshots)
}
