package relay_test

import (
	"testing"

	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/timelines"
)

func TestFactCrossesSeveralHopsAtOnce(t *testing.T) {
	n := newNetwork(t, 1, 3, twoWay(a, b, 2*sec, 2*sec), twoWay(b, c, 3*sec, 3*sec))
	n.runUntil(sec / 2)
	n.announce(a, "drill", "drill")
	n.expectDelivered(a, false)
	n.expect(20*sec, "2.5s b hears drill from a", "5.5s c hears drill from b")
	n.expectDelivered(a, true)

	before := n.items
	n.expect(timelines.Hour)
	if n.items != before {
		t.Errorf("%d acknowledged facts were repeated", n.items-before)
	}
}

func TestFactGoesRoundACutLink(t *testing.T) {
	n := newNetwork(t, 1, 3, twoWay(a, b, sec, sec), twoWay(a, c, 2*sec, 2*sec), twoWay(b, c, 2*sec, 2*sec))
	n.link(a, b).Cut()
	n.announce(a, "drill")
	n.expect(10*sec, "2s c hears drill from a", "4s b hears drill from c")
}

func TestFactLostInFlightIsRepeatedThoughTheWayBackStaysCut(t *testing.T) {
	n := newNetwork(t, 1, 2, twoWay(a, b, 5*sec, 5*sec))
	n.announce(a, "drill")
	n.expect(4 * sec)
	n.link(a, b).Cut()
	n.link(b, a).Cut()
	n.expect(60 * sec)
	n.link(a, b).Restore()
	n.expect(90*sec, "1m6s b hears drill from a")
	n.expectDelivered(a, false)
	n.link(b, a).Restore()
	n.expect(100 * sec)
	n.expectDelivered(a, true)
}

func TestResumeCatchesUpBothSidesBeforeTheNextHeartbeat(t *testing.T) {
	n := newNetwork(t, 1, 2, twoWay(a, b, 0, 0))
	n.runUntil(sec / 4)
	n.link(a, b).Cut()
	n.link(b, a).Cut()
	n.announce(a, "drill")
	n.announce(b, "bag")
	n.expect(sec / 2)
	n.link(a, b).Restore()
	n.link(b, a).Restore()
	n.nodes[a].Resume(b)
	n.send(a)
	n.expect(5*sec, "0.5s b hears drill from a", "0.5s a hears bag from b")
}

func TestRingOfOneWayLinksLearnsOfDelivery(t *testing.T) {
	n := newNetwork(t, 1, 4, oneWay(a, b, sec, sec), oneWay(b, c, sec, sec), oneWay(c, d, sec, sec), oneWay(d, a, sec, sec))
	n.announce(a, "go")
	n.expect(20*sec, "1s b hears go from a", "2s c hears go from b", "3s d hears go from c")
	for who := range id(4) {
		n.expectDelivered(who, true)
	}
}

func TestSenderWithNoPathBackRepeatsInBoundedBatches(t *testing.T) {
	n := newNetwork(t, 1, 2, oneWay(a, b, 0, 0))
	n.link(a, b).Cut()
	n.announce(a, events(1000)...)
	n.runUntil(10 * sec)
	n.link(a, b).Restore()
	n.items = 0
	n.runUntil(50 * sec)
	if len(n.heard[b]) != 1000 || n.items > 40*relay.MaxItems {
		t.Errorf("40 heartbeats carried %d facts, and %d of 1000 arrived", n.items, len(n.heard[b]))
	}
	if at := n.heard[b][relay.Fact{Origin: a, Event: "e999"}]; at != 11*sec {
		t.Errorf("the newest fact waited until %v", at)
	}
	n.expectDelivered(a, false)
}

func TestRestartedAgentIsCaughtUpAndGoesOn(t *testing.T) {
	n := newNetwork(t, 1, 2, twoWay(a, b, sec, sec))
	n.announce(a, "drill")
	n.announce(b, "bag")
	n.expect(10*sec+sec/2, "1s b hears drill from a", "1s a hears bag from b")
	n.boot(b)
	n.announce(b, "bag", "stow")
	n.expect(20*sec, "11.5s a hears stow from b", "12.5s b hears drill from a")
}

func TestNoLinksMeansEveryoneHearsAtOnce(t *testing.T) {
	n := newNetwork(t, 1, 3)
	n.runUntil(sec / 2)
	n.announce(a, "drill")
	n.expect(5*sec, "0.5s b hears drill from a", "0.5s c hears drill from a")
	if n.items != 2 {
		t.Errorf("telling two agents took %d copies", n.items)
	}
	n.link(a, c).Cut()
	n.announce(a, "stow")
	n.expect(10*sec, "5s b hears stow from a", "7s c hears stow from b")
}

func TestSilenceMeansLost(t *testing.T) {
	n := newNetwork(t, 1, 2, twoWay(a, b, 5*sec, 5*sec))
	check := func(at timelines.Time, up, lost bool) {
		t.Helper()
		n.runUntil(at)
		if got := n.nodes[a].Neighbours(at)[0]; got.Agent != b || got.Up != up || got.Lost != lost {
			t.Fatalf("at %v: %+v", at, got)
		}
	}
	check(4*sec, false, false)
	check(10*sec, true, false)
	n.link(b, a).Cut()
	if at := n.nodes[a].NextLoss(n.now); at != 13*sec {
		t.Errorf("NextLoss = %v", at)
	}
	check(13*sec-1, true, false)
	check(13*sec, false, true)
	n.link(b, a).Restore()
	check(19*sec, true, false)
}

func TestWorkingLinkIsNeverLost(t *testing.T) {
	for _, most := range []timelines.Time{15 * sec, timelines.Inf} {
		n := newNetwork(t, 1, 2, twoWay(a, b, 5*sec, most))
		for at := timelines.Time(0); at < timelines.Hour; at += sec / 2 {
			if n.runUntil(at); n.nodes[a].Neighbours(at)[0].Lost {
				t.Fatalf("a delay of up to %v looked like a loss at %v", most, at)
			}
		}
	}
}

func TestRepeatedAsksAreAnsweredWithinABudget(t *testing.T) {
	node := relay.New(relay.Config{Agents: 2}, 0)
	for _, e := range events(1000) {
		node.Announce(e)
	}
	node.Outgoing(0)
	sent := 0
	for range 100 {
		node.Receive(1, relay.Message{From: b, To: a, Ask: true})
		for _, m := range node.Outgoing(1) {
			sent += len(m.Items)
		}
	}
	if sent != 4096 {
		t.Errorf("100 asks drew %d facts", sent)
	}
}

func TestMessagesOutsideTheGraphAreIgnored(t *testing.T) {
	node := relay.New(relay.Config{Agents: 4, Links: append(twoWay(a, b, 0, 0), oneWay(a, c, 0, 0)...)}, 0)
	item := func(origin id, seq uint32) []relay.Item {
		return []relay.Item{{Fact: relay.Fact{Origin: origin, Event: "x"}, Seq: seq}}
	}
	for _, m := range []relay.Message{
		{From: c, Items: item(c, 1)}, {From: d, Items: item(d, 1)}, {From: 9, Items: item(b, 1)},
		{From: b, To: c, Items: item(b, 1)}, {From: b, Items: item(a, 1)}, {From: b, Items: item(-1, 1)},
		{From: b, Items: item(b, 0)}, {From: b, Acks: []relay.Ack{{Agent: 9}, {Agent: b, Have: []uint32{1}}}},
	} {
		if got := node.Receive(0, m); got != nil {
			t.Errorf("%+v taught %v", m, got)
		}
	}
}
