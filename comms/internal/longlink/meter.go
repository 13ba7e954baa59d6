package longlink

import (
	"cmp"
	"slices"
	"time"
)

const (
	// keptSendings is how many unanswered datagrams a link remembers.
	keptSendings = 1 << 14
	// lossMemory is about how many of the latest datagrams the loss is judged by.
	lossMemory = 64
)

// meter measures a link from the echoes that come back.
type meter struct {
	log   []sending
	count int // of datagrams sent

	trip, spread time.Duration // smoothed; 0 until measured
	rate         int           // the least that the link must have, in bits a second

	// The other clock less this one lies from behind to ahead.
	behind, ahead time.Duration
	clocked       bool

	// Of tried datagrams, lost never came. They are counted up to the last echo.
	tried, lost   float64
	echoedCount   int
	echoedArrived uint8
}

// sending is a datagram that has left.
type sending struct {
	counter     uint32
	at          time.Time
	size, count int
}

// newMeter takes a link for a poor one until it shows otherwise.
func newMeter() meter { return meter{tried: 7, lost: 2.1} }

func (m *meter) sent(now time.Time, counter uint32, size int) {
	m.count++
	m.log = append(m.log[max(0, len(m.log)-keptSendings):], sending{counter, now, size, m.count})
}

// measure takes an echo, and the other clock when that left, if the datagram gave it.
func (m *meter) measure(now time.Time, e echo, clock time.Time) {
	i, found := slices.BinarySearchFunc(m.log, e.counter, func(s sending, counter uint32) int { return cmp.Compare(s.counter, counter) })
	if !found {
		return
	}
	s := m.log[i]
	m.log = m.log[i:]
	trip := now.Sub(s.at) - e.held
	if trip < 0 { // a long hold, by a clock that runs fast
		return
	}
	trip = max(trip, time.Millisecond)
	if m.trip == 0 {
		m.trip, m.spread = trip, trip/8
	}
	m.spread += ((trip - m.trip).Abs() - m.spread) / 8
	m.trip += (trip - m.trip) / 8
	// The datagram crossed within the round trip. Two clocks drift apart in a long hold, and so may shorten that.
	if e.held < 1000*trip {
		m.rate = max(m.rate, int(float64(8*s.size)/trip.Seconds()))
	}
	m.countLoss(s.count, e.arrived)
	if !clock.IsZero() {
		m.bound(clock.Sub(now.Round(0)), clock.Add(-e.held).Sub(s.at.Round(0)))
	}
}

// bound narrows the clocks' offset, since no datagram arrives before it leaves.
func (m *meter) bound(behind, ahead time.Duration) {
	if m.clocked && behind <= m.ahead && ahead >= m.behind { // or else a clock has drifted
		behind, ahead = max(behind, m.behind), min(ahead, m.ahead)
	}
	m.behind, m.ahead, m.clocked = behind, max(ahead, behind), true
}

func (m *meter) countLoss(count int, arrived uint8) {
	tried, came := count-m.echoedCount, int(arrived-m.echoedArrived)
	if tried <= 0 {
		return
	}
	// What was sent before the other end listened, or in an outage, says nothing of the link's loss.
	if m.echoedCount > 0 && tried-came < lossMemory/4 && came < 2*lossMemory {
		m.tried, m.lost = m.tried+float64(tried), max(0, m.lost+float64(tried-came))
	}
	if m.tried > lossMemory {
		m.tried, m.lost = lossMemory, m.lost*lossMemory/m.tried
	}
	m.echoedCount, m.echoedArrived = count, arrived
}

// loss returns the share of datagrams to expect to lose.
func (m *meter) loss() float64 { return max(0.01, min(m.lost/m.tried, 0.9)) }
