package field

import (
	"fmt"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines"
)

// lateStart is the least real time by which a start counts as late.
const lateStart = 250 * time.Millisecond

// RoundTrip returns the real time that a plan expects of the slowest way there and back, for a
// comms.ServerConfig. A bound of many seconds is more likely an outage's than a packet's, so it is cut short.
func RoundTrip(links []timelines.Link, speed float64) time.Duration {
	const longest = 10 // seconds, one way
	var slowest float64
	for _, l := range links {
		if l.Delay.Max.Finite() {
			slowest = max(slowest, l.Delay.Max.Seconds())
		} else if l.Delay.Min.Finite() {
			slowest = max(slowest, l.Delay.Min.Seconds())
		}
	}
	return time.Duration(2 * min(slowest/speed, longest) * float64(time.Second))
}

// delays returns the plan's bounds to and from each teammate, unless they are only injected.
func (f *Flight) delays() map[string]comms.Delays {
	if n := f.config.Network; n.Inject || n.Team == nil {
		return nil
	}
	self, ways := f.part.Agent, f.plan.Radio()
	delays := map[string]comms.Delays{}
	for i, agent := range f.plan.Agents {
		delays[agent.Name] = comms.Delays{In: ways[i][self], Out: ways[self][i]}
	}
	for _, l := range f.plan.Links { // cards take the link itself, even where a way round is surer
		from, to := f.plan.Agent(l.From).Name, f.plan.Agent(l.To).Name
		switch self {
		case l.To:
			delays[from] = comms.Delays{In: l.Delay, Out: delays[from].Out}
		case l.From:
			delays[to] = comms.Delays{In: delays[to].In, Out: l.Delay}
		}
	}
	return delays
}

// lingerLimit returns how long a finished agent waits for its peers.
func (f *Flight) lingerLimit(radio *comms.Radio) time.Duration {
	n := f.config.Network
	if !n.LingerForLinks {
		return n.Linger
	}
	var crossing float64 // a slow one, in plan seconds
	for _, t := range radio.Transits() {
		crossing = max(crossing, min(2*t.Delay, max(t.Delay, t.Bounds.Max)).Seconds())
	}
	return n.Linger + max(n.Server.Recovery(), time.Duration(2*crossing/f.config.Speed*float64(time.Second)))
}

// judgeStart raises an alarm if the agent is ready only after the start, and has its record say so.
// That is a fault in one that agreed on the start. One that came late may have been meant to.
func (f *Flight) judgeStart(c *clock.Clock, agent *assistant.Agent, attended bool) {
	j, now := f.config.Agent.Journal, c.Now()
	if j != nil && j.Resumed() && !attended || f.config.Network.Size < 2 || now <= max(c.Span(lateStart), f.config.Agent.Options.Tolerance) {
		return
	}
	late := fmt.Sprintf("started %s late", now.Round(10*timelines.Millisecond))
	agent.Alarm("this agent " + late + ", and the plan is not proved for that")
	if attended {
		f.findings.fault(f.name() + " " + late + ", since word of the start did not come in time")
	} else {
		f.findings.doubt(mission.Doubt{Text: "what was due before " + f.name() + " came: it " + late})
	}
}
