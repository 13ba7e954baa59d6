package teamlive

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/assistant/internal/moon"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/team"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/comms/state"
	"github.com/cuff/cuff/timelines"
)

const (
	// farewell is the datagram by which a member says that it knows the goal is met. Any other is a packet.
	farewell = "done"
	// longestWait is the most real time between two steps, and so between two farewells.
	longestWait = 100 * time.Millisecond
	// leastStay lets a few farewells out, in case one is lost.
	leastStay = 3 * longestWait
)

// process is a Flight under way. It belongs to the desk's deciding goroutine.
type process struct {
	Flight
	name, storePath string
	journal         *journal.Journal
	socket          *comms.Socket
	clock           *clock.Clock
	desk            *live.Desk
	member          *team.Member
	body            *moon.Machine
	machine         *recorded

	now              timelines.Time
	status           team.Status
	commands, events int
	// heard is when each peer that has not said farewell was last heard.
	heard      map[string]time.Time
	met, waved time.Time
}

func (p *process) fly(ctx context.Context, c *clock.Clock, front *front) (err error) {
	d, err := p.Driver(c)
	if err != nil {
		return err
	}
	store, err := state.Open(p.storePath)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	p.clock, p.desk, p.heard, p.now = c, live.New(c, d, p.journal), map[string]time.Time{}, max(0, c.Now())
	ground := moon.NewGround(p.Network, p.Seed)
	p.member, err = team.NewMember(team.Config{Network: p.Network, Self: p.Self, Store: store, Machine: func(board task.Board) task.Machine {
		p.body = moon.NewMachine(ground, p.Self, board, p.now)
		p.machine = &recorded{Machine: p.body, p: p}
		return p.machine
	}})
	if err != nil {
		return err
	}
	front.set(p, p.view())
	err = p.desk.Run(ctx, live.Decider{Resume: p.resume, Serve: p.serve, Completed: func() bool { return p.status.Done }, TakeReport: func(driver.Report) {}})
	last := p.view()
	if p.status.Done && err == nil {
		last.Phase, err = assistant.Finished, p.journal.Commit(journal.Entry{Kind: journal.End, At: p.now, Word: string(journal.Completed)})
	}
	front.set(nil, last)
	return err
}

// resume counts the journal's commands, and reports those in doubt. The member itself resumes from its store.
func (p *process) resume() error {
	doubts := map[int]journal.Entry{}
	for e, err := range p.journal.Entries() {
		switch {
		case err != nil:
			return err
		case e.Kind == journal.Command:
			doubts[e.Number], p.commands = e, e.Number+1
		case e.Kind == journal.Left:
			delete(doubts, e.Number)
		case e.Kind == journal.Note || e.Kind == journal.Alarm:
			p.desk.Keep(mission.Note{Time: e.At, Agent: p.name, Alarm: e.Kind == journal.Alarm, Text: e.Text})
		}
	}
	if p.journal.Resumed() {
		p.note(false, "resumed from the journal")
	}
	for n := range p.commands {
		e, inDoubt := doubts[n]
		text := e.Doubt() + "; it is not sent again"
		if inDoubt && !slices.ContainsFunc(p.desk.Notes(), func(n mission.Note) bool { return n.Text == text }) {
			p.note(true, text)
		}
	}
	return nil
}

func (p *process) serve(ctx context.Context) error {
	timer := time.NewTimer(p.clock.Until(0))
	defer timer.Stop()
	received := (<-chan comms.Datagram)(nil) // until the start
	for {
		select {
		case <-ctx.Done():
			return p.desk.Flush()
		case err := <-p.desk.Failed():
			return live.DriverStopped(err)
		case r := <-p.desk.Reports():
			p.machine.report(r)
		case <-p.desk.Requests():
			p.desk.TakeRequests()
		case d := <-received:
			p.receive(d)
		case <-timer.C:
		}
		if p.clock.Now() >= 0 {
			received = p.socket.Received()
			p.step()
		}
		if err := cmp.Or(p.desk.Flush(), p.member.Err()); err != nil || p.mayLeave() {
			return err
		}
		timer.Reset(min(longestWait, p.clock.Until(max(0, p.member.Next()))))
	}
}

func (p *process) receive(d comms.Datagram) {
	var packet team.Packet
	if string(d.Data) == farewell {
		p.heard[d.From] = time.Time{}
	} else if json.Unmarshal(d.Data, &packet) == nil && packet.To == p.Self && int(packet.From) == slices.Index(names(p.Network), d.From) {
		if at, known := p.heard[d.From]; !known || !at.IsZero() {
			p.heard[d.From] = time.Now()
		}
		p.now = max(p.now, p.clock.Now())
		p.member.Receive(p.now, packet)
	}
}

func (p *process) step() {
	// What has come is heard first, so that a stall here is not taken for the others' silence.
	for range len(p.socket.Received()) {
		p.receive(<-p.socket.Received())
	}
	p.now = max(p.now, p.clock.Now())
	for _, packet := range p.member.Step(p.now) {
		p.desk.After(func() {
			if err := send(p.socket, p.Network.Agents[packet.To].Name, packet); errors.Is(err, errUnsendable) {
				p.desk.Post(func() { p.note(true, err.Error()) })
			}
		})
	}
	for _, n := range p.member.Notes() {
		p.note(false, n.Text)
	}
	was, is := p.status, p.member.Status()
	p.status = is
	tell := func(event string, happened bool) {
		if happened {
			p.emit(Event{Event: event, Time: p.now, Leader: is.Leader, Survivor: is.Survivor, Epoch: is.Epoch})
		}
	}
	tell("leader", is.Leader != was.Leader || is.Survivor != was.Survivor)
	tell("planning", is.Planning && (!was.Planning || is.Epoch != was.Epoch))
	tell("goal", is.Done && !was.Done)
}

var errUnsendable = errors.New("a packet cannot be sent")

func send(s *comms.Socket, to string, packet team.Packet) error {
	data, err := json.Marshal(packet)
	if err == nil && len(data) > comms.MaxDatagram {
		err = fmt.Errorf("it is over %d bytes", comms.MaxDatagram)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", errUnsendable, err)
	}
	return s.Send(to, data)
}

// mayLeave says farewell once the goal is met, and reports whether all who were lately heard have said it too.
func (p *process) mayLeave() bool {
	if !p.status.Done {
		return false
	}
	if p.met = cmp.Or(p.met, time.Now()); time.Since(p.waved) >= longestWait/2 {
		p.waved = time.Now()
		for _, a := range p.Network.Agents {
			_ = p.socket.Send(a.Name, []byte(farewell)) // it is repeated
		}
	}
	for _, at := range p.heard {
		if time.Since(at) < p.Linger && time.Since(p.met) < p.Linger {
			return false
		}
	}
	return time.Since(p.met) >= leastStay
}

func (p *process) note(alarm bool, text string) {
	p.desk.Note(mission.Note{Time: p.now, Agent: p.name, Alarm: alarm, Text: text}, p.OnNote)
}

func (p *process) emit(e Event) {
	e.Agent = p.name
	p.desk.Show(p.events, func() { p.OnEvent(e) })
	p.events++
}

func (p *process) view() console.MemberView {
	v := console.MemberView{
		Member: console.Member{Status: p.member.Status()}, Now: p.clock.Now(), Speed: p.Speed, Phase: assistant.Flying, Notes: p.desk.Notes(),
	}
	if v.Now < 0 {
		v.Phase = assistant.Countdown
	}
	if p.body != nil {
		v.Ground = groundOf(p.Network, p.Self, p.body.Picture())
	}
	return v
}
