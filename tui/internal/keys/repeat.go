package keys

import "time"

const (
	// Settle is longer than the gap between two auto-repeats, and shorter than
	// that between two presses of a gloved finger.
	Settle = 200 * time.Millisecond
	// firstRepeat is longer than any usual wait before a held key starts to repeat.
	firstRepeat = 1200 * time.Millisecond
)

// Verdict is what a Filter makes of a key.
type Verdict uint8

// The verdicts on a key.
const (
	// Pressed is a new press.
	Pressed Verdict = iota
	// Doubtful is a second press or the first auto-repeat. It is a press
	// unless the same key comes again within Settle.
	Doubtful
	// Held is an auto-repeat or a bounce, and so was a Doubtful key just before it.
	Held
)

// Filter finds auto-repeat by timing alone, since terminals do not say when a key is let go.
type Filter struct {
	last Key
	at   time.Time
}

// Judge takes in a key that came at the given instant.
func (f *Filter) Judge(k Key, at time.Time) Verdict {
	again, gap := k == f.last, at.Sub(f.at)
	f.last, f.at = k, at
	switch {
	case k.Moves() || !again || gap > firstRepeat:
		return Pressed
	case gap < Settle:
		return Held
	}
	return Doubtful
}
