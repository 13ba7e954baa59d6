package comms

import (
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/comms/internal/longlink"
)

// leastErrand is how long an order from afar is good for, on the fastest link.
const leastErrand = 5 * time.Second

// errandID tells one console's order to one process from all others.
type errandID struct {
	Process string `json:"process"`
	Watcher string `json:"watcher"`
	ID      int    `json:"id"`
}

// errand is an order that crosses a link, once however often its console repeats it.
// In a message it is followed by the console's call, as that was signed.
type errand struct {
	Process string `json:"process"`
	// At is when it was given, by the sender's clock.
	At micros `json:"at"`

	id         errandID
	call       []byte
	from       *remote
	next, last time.Time // when to hand it over again, and to give up
}

// outcome is the answer to an errand.
type outcome struct {
	errandID
	Refusal string `json:"refusal,omitempty"`

	answered bool
	sentAt   time.Time
}

// overhearOrder sends a console's order on to a far process, or gives the answer that has come.
func (b *bridge) overhearOrder(now time.Time, process string, data []byte) {
	var c call
	r, s := b.source(now, process)
	if s == nil || len(data) > maxCall || !c.decode(data) {
		return
	}
	id := errandID{process, c.From, c.ID}
	switch o := b.carried[id]; {
	case o != nil && o.answered:
		b.answer(s, *o)
	case o == nil && len(b.carried) < keptAnswers:
		b.carried[id] = &outcome{errandID: id, sentAt: now}
		r.tell(longlink.Orders, control{Order: &errand{Process: process, At: micros(now.UnixMicro())}}, data)
	}
}

func (b *bridge) answer(s *shown, o outcome) {
	passOn(b, s.Agent, statusSubject(s.Mission)+"."+o.Watcher, bulletin{Version: wireVersion, From: o.Process, Answer: &answer{ID: o.ID, Refusal: o.Refusal}})
}

func (b *bridge) takeAnswer(r *remote, o outcome) {
	if sent, s := b.carried[o.errandID], r.shown[o.Process]; sent != nil && s != nil {
		sent.answered, sent.Refusal = true, o.Refusal
		b.answer(s, o)
		b.conclude(o)
	}
}

// takeOrder has an order handed over. One that an outage has held up is refused, since its console
// has given it up, but not a hold, resume or abort: those are dated, and stand until they are heard.
func (b *bridge) takeOrder(now time.Time, r *remote, e errand, data []byte) {
	var c call
	if !validID(e.Process) || !e.At.sane() || len(data) > maxCall || !c.decode(data) || len(b.errands) >= keptAnswers {
		return
	}
	e.id, e.call, e.from = errandID{e.Process, c.From, c.ID}, data, r
	var t travelling
	_ = json.Unmarshal(c.Order, &t) // the agent says what is wrong with it
	if !t.order().Valid() && now.Sub(r.ownTime(now, e.At)) > leastErrand+3*r.RoundTrip() {
		r.tell(longlink.Orders, control{Answer: &outcome{errandID: e.id, Refusal: "the order took too long on its way, and was not carried out"}}, nil)
		return
	}
	e.last = now.Add(leastErrand + 3*b.server.RoundTrip())
	b.errands = append(b.errands, &e)
}

// runErrands repeats each order on this bus, as its console would. Each process gets its orders one at a time, in the order given.
func (b *bridge) runErrands(now time.Time) {
	b.errands = slices.DeleteFunc(b.errands, func(e *errand) bool { return now.After(e.last) })
	busy := map[string]bool{}
	for _, e := range b.errands {
		if !busy[e.Process] && !now.Before(e.next) {
			e.next = now.Add(watchRetry)
			_ = b.conn.Publish(orderSubject(b.mission)+"."+e.Process, e.call) // it is repeated
			b.overhearOrder(now, e.Process, e.call)                           // the process may be beyond another link
		}
		busy[e.Process] = true
	}
	maps.DeleteFunc(b.carried, func(_ errandID, o *outcome) bool { return now.Sub(o.sentAt) > time.Minute+10*b.server.RoundTrip() })
}

// overhearAnswer sends a process's answer back to the far console that gave the order.
func (b *bridge) overhearAnswer(watcher string, msg *nats.Msg) {
	var m bulletin
	if len(b.errands) == 0 || !m.decode(msg.Data) || m.Answer == nil {
		return
	}
	i := slices.IndexFunc(b.sightings, func(s Sighting) bool { return s.Process == m.From })
	if i < 0 {
		return
	}
	if _, believed := b.verifier.open(msg, b.sightings[i].Agent); believed {
		b.conclude(outcome{errandID: errandID{m.From, watcher, m.Answer.ID}, Refusal: m.Answer.Refusal})
	}
}

func (b *bridge) conclude(o outcome) {
	b.errands = slices.DeleteFunc(b.errands, func(e *errand) bool {
		if e.id == o.errandID {
			e.from.tell(longlink.Orders, control{Answer: &o}, nil)
		}
		return e.id == o.errandID
	})
}
