package assistant

import (
	"slices"
	"time"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/timelines"
)

// Move is a way to steer a Replay that is on a screen.
type Move uint8

// The moves.
const (
	PauseOrPlay Move = iota
	// StepForward and StepBack go to the next moment at which something happened, or the last, and pause.
	StepForward
	StepBack
	// SeekForward and SeekBack jump by a twentieth of the run.
	SeekForward
	SeekBack
)

// seeks is how many jumps cross a run.
const seeks = 20

// playhead is the time that a replay has come to.
type playhead struct {
	speed  float64
	paused bool
	// at is where it was at the real instant since.
	at    timelines.Time
	since time.Time
	// moments are the times at which something happened, in order, and end is the journal's last.
	moments []timelines.Time
	end     timelines.Time
}

// survey finds the moments of a journal.
func (p *playhead) survey(r *journal.Reader) error {
	for e, err := range r.Entries() {
		if err != nil {
			return err
		}
		if e.Dated() {
			p.end = max(p.end, e.At)
		}
		unseen := slices.Contains([]journal.Kind{journal.Input, journal.Left, journal.Shown}, e.Kind) ||
			e.Kind == journal.Row && r.Share != nil && r.Share.Events[e.Event].Hidden
		if !unseen && (len(p.moments) == 0 || p.moments[len(p.moments)-1] < p.end) {
			p.moments = append(p.moments, p.end)
		}
	}
	return nil
}

func (p *playhead) position(now time.Time) timelines.Time {
	if p.paused {
		return p.at
	}
	return p.at + timelines.Time(float64(now.Sub(p.since))*p.speed/float64(time.Microsecond))
}

// until returns the real time that it takes to play up to t, or limit if that is less.
func (p *playhead) until(t timelines.Time, now time.Time, limit time.Duration) time.Duration {
	return time.Duration(min(float64(t-p.position(now)+1)*float64(time.Microsecond)/p.speed, float64(limit)))
}

// move stops short of the end and pauses there, since a replay that has ended cannot go back.
func (p *playhead) move(m Move, now time.Time) {
	p.at, p.since = p.position(now), now
	next, on := slices.BinarySearch(p.moments, p.at)
	jump := max(p.end/seeks, timelines.Second)
	switch m {
	case PauseOrPlay:
		p.paused = !p.paused
		return
	case StepForward:
		if on {
			next++
		}
		p.at, p.paused = p.end, true
		if next < len(p.moments) {
			p.at = p.moments[next]
		}
	case StepBack:
		p.at, p.paused = 0, true
		if next > 0 {
			p.at = p.moments[next-1]
		}
	case SeekForward:
		p.at += jump
	case SeekBack:
		p.at -= jump
	}
	if p.at >= p.end {
		p.at, p.paused = p.end, true
	}
	p.at = max(p.at, 0)
}
