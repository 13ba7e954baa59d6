package longlink

import (
	"math"
	"time"
)

const (
	// DefaultRate is the bits a second of a link until its round trip proves more.
	DefaultRate = 1200
	// LeastRate is the least that may be stated.
	LeastRate = 300
	// greatestRate is the most that a link takes for itself.
	greatestRate = 1_000_000
	// rateWindow is the shortest time over which the rate holds, wherever datagrams fall in it.
	rateWindow = 10 * time.Second
)

// Rate returns the most bits that the link sends in a second.
func (l *Link) Rate() int {
	if l.peer.Rate > 0 {
		return l.peer.Rate
	}
	return max(DefaultRate, min(l.meter.rate, greatestRate))
}

// largest returns the size of a full datagram.
func (l *Link) largest() int { return max(smallestFull, min(l.Rate()/6, largestFull)) }

// burst returns the most bytes that leave at once: a full datagram, and a new fact on its heels if the link can afford that.
func (l *Link) burst() int {
	full := l.largest() + l.path.Overhead
	if l.Rate() < DefaultRate {
		return full
	}
	return full + factSize + l.path.Overhead
}

// perSecond returns the bytes a second that the link keeps to. It holds back
// enough for one burst in each rateWindow, since that may come at the window's very end.
func (l *Link) perSecond() float64 {
	return float64(l.Rate())/8 - float64(l.burst())/rateWindow.Seconds()
}

// airtime returns how long some bytes keep the link.
func (l *Link) airtime(bytes int) time.Duration {
	return time.Duration(math.Ceil(float64(bytes) / l.perSecond() * float64(time.Second)))
}

// radio is a leaky bucket for the links that share a bit rate. It is nil until one has sent.
type radio struct {
	// link sent the last datagram at a time, and debt is the bytes that were then unpaid for.
	link *Link
	at   time.Time
	debt int
	// waiting is that datagram, until it has left.
	waiting *Datagram
}

// freeAt returns when the radio may send again. A new fact need not wait for it to be idle.
func (r *radio) freeAt(c class) time.Time {
	switch {
	case r == nil:
		return time.Time{}
	case r.waiting != nil:
		return never
	case c == factClass:
		return r.at.Add(r.link.airtime(max(0, r.debt+factSize+r.link.path.Overhead-r.link.burst())))
	}
	return r.at.Add(r.link.airtime(r.debt))
}

// after returns the radio with one more datagram, which waits for as long as it is more than a burst allows.
func (r *radio) after(now time.Time, l *Link, data []byte) *radio {
	debt := len(data) + l.path.Overhead
	if r != nil {
		debt += max(0, r.debt-int(min(now.Sub(r.at), time.Hour).Seconds()*r.link.perSecond()))
	}
	return &radio{link: l, at: now.Add(l.airtime(max(0, debt-l.burst()))), debt: debt, waiting: &Datagram{l.path, data}}
}
