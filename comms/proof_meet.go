package comms

import (
	"encoding/base64"
	"encoding/json"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/internal/keyring"
)

// run returns what tells the run of a card with a start from every other: the
// start, by the clock of the agent that chose it.
func (c card) run() micros {
	if c.Run != nil {
		return *c.Run
	}
	return *c.Start
}

// setRun goes with taking a start.
func (c *card) setRun(run micros) {
	if run != *c.Start {
		c.Run = &run
	}
}

func cardClaim(c card) claim {
	c.Sig = nil
	text, _ := json.Marshal(c) // it has come as JSON, or is about to leave as it
	return claim{"card", c.Agent, []string{string(text)}}
}

func goClaim(occasion string) claim { return claim{"go", keyring.Operator, []string{occasion}} }

// occasion is what a go for this process names. Once the team is whole it is the
// roster, which no other meeting has.
func (c card) occasion() string {
	if c.Roster != "" {
		return c.Roster
	}
	return c.firstOccasion()
}

func (c card) firstOccasion() string { return token(c.ID + " " + c.Agent) }

// permitFor is the operator's go, in the form that agents pass on.
func (v *voice) permitFor(occasion string) string {
	return occasion + " " + base64.StdEncoding.EncodeToString(v.sign(goClaim(occasion)))
}

// permits returns the occasion of a permit, and whether the operator signed it.
func (v *voice) permits(permit string) (occasion string, signed bool) {
	occasion, text, _ := strings.Cut(permit, " ")
	signature, err := base64.StdEncoding.DecodeString(text)
	return occasion, err == nil && v.signed(goClaim(occasion), signature)
}

// takeVoice has the meeting sign, if the keys name their members.
func (m *Meeting) takeVoice() (err error) {
	c := m.config
	if c.Observer {
		m.barrier.voice = c.Server.holderVoice(c.Mission)
	} else if m.barrier.voice, err = c.Server.voice(c.Mission, c.Hello.Agent); err != nil {
		return err
	}
	m.verifier = m.barrier.voice.verifier(false)
	if self := m.barrier.self; self.Start != nil && c.Run != 0 {
		self.setRun(micros(c.Run))
	}
	m.barrier.share()
	return nil
}

// Run returns what tells this run from every other of the mission, or 0 if there
// is no start yet. An agent that resumes must give it as MeetConfig.Run.
func (m *Meeting) Run() int64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.barrier.run()
}

func (r *barrier) run() int64 {
	if r.self.Start == nil {
		return 0
	}
	return int64(r.self.run())
}

// share tells the agent's radio and beacon what their signatures must name.
func (r *barrier) share() {
	if r.voice != nil && !r.config.Observer {
		r.voice.run.Store(r.run())
		r.voice.occasion.Store(new(r.self.occasion()))
	}
}

// attest signs the cards of a note that may be passed on, and takes out those that nobody would believe.
func (r *barrier) attest(n *note) {
	v := r.voice
	if v == nil || n.Card == nil {
		return
	}
	if n.Card.Agent == v.name() && r.config.Size != 2 {
		n.Card.Sig = v.sign(cardClaim(*n.Card))
	}
	for i := range n.Passed {
		p := &n.Passed[i]
		if _, far := v.warrants.Load(p.Agent); far {
			p.Sig = v.prove(cardClaim(p.card))
		}
	}
	n.Passed = slices.DeleteFunc(n.Passed, func(p passedCard) bool { return p.Sig == nil && !v.ring.Unsigned(p.Agent) })
}

// vet reports whether a note is its sender's, and takes out of it what is not to be
// believed. A note may be a recording until it shows that its sender has heard
// this process, so until then it is only answered. The caller holds the lock.
func (m *Meeting) vet(msg *nats.Msg, n *note) bool {
	r, v := m.barrier, m.verifier
	if v == nil {
		m.notSigning(msg)
		return true
	}
	known := r.guests[n.From]
	if n.Card == nil {
		if known == nil || known.Agent == "" {
			return known != nil && len(n.Page.Data) == 0 // an observer may ask, and no more
		}
		_, believed := v.open(msg, known.Agent)
		return believed
	}
	if n.Card.Agent == "" && !n.Card.Go { // an observer that gives no order is only answered
		n.Card, n.Passed = &card{ID: n.From, Serial: n.Card.Serial, Beat: n.Card.Beat, Settled: n.Card.Settled}, nil
		return true
	}
	from, believed := v.open(msg, n.Card.Agent)
	if !believed {
		return false
	}
	_, echoed := n.Lags[r.self.ID]
	switch unnamed := known == nil || known.Agent == ""; {
	case unnamed && !echoed && from != fromOwnLink:
		n.Card, n.Passed = &card{ID: n.From, Serial: n.Card.Serial, Beat: n.Card.Beat}, nil
	case unnamed && n.Card.Agent != "" && known != r.self:
		delete(r.guests, n.From) // it comes in anew, under its name
	}
	n.Passed = slices.DeleteFunc(n.Passed, func(p passedCard) bool {
		if v.ring.Unsigned(p.Agent) || v.check(cardClaim(p.card), p.Sig) >= fromGateway {
			return false
		}
		if p.Sig != nil || !v.ring.Unsigned(n.Card.Agent) {
			v.refuse(n.Card.Agent, "a card that %s passed on, and its agent did not sign")
		}
		return true
	})
	return true
}

// takeGo takes the go on a card, if the operator gave it for this meeting.
func (r *barrier) takeGo(c card) {
	if r.voice != nil {
		occasion, signed := r.voice.permits(c.Permit)
		if !signed {
			if !r.voice.ring.Unsigned(c.Agent) {
				r.voice.refuse(c.Agent, "a go on a card in the name of %s, which the operator did not give")
			}
			return
		}
		here := occasion == r.self.Roster || occasion == c.firstOccasion()
		for _, g := range r.agents() {
			here = here || g.firstOccasion() == occasion
		}
		if !here || occasion == "" {
			return
		}
	}
	r.self.Go, r.self.Permit, r.news = true, c.Permit, true
}

// giveGo is for a go that has come to this process itself.
func (r *barrier) giveGo() {
	r.self.Go, r.news = true, true
	switch v := r.voice; {
	case v == nil:
	case v.name() == keyring.Operator:
		r.self.Permit = v.permitFor(r.self.firstOccasion())
	case v.permit.Load() != nil:
		r.self.Permit = *v.permit.Load()
	}
}

// allMayStart keeps the agent that chooses the start from leaving behind one that has not been shown the go.
func (r *barrier) allMayStart(team []*guest) bool {
	holds := slices.ContainsFunc(team, func(g *guest) bool { return g.Hold })
	return r.voice == nil || !holds || !slices.ContainsFunc(team, func(g *guest) bool { return !g.Go })
}

// mayFollow reports whether to take the start on a card.
func (r *barrier) mayFollow(g *guest) bool {
	if r.voice == nil {
		return true
	}
	// Or else what was signed in an old run could be passed off as of this one.
	if gap := g.run() - *g.Start; max(gap, -gap) > 2*(toMicros(r.config.Allowance)+g.clock.Error) {
		r.voice.refuse(g.Agent, "a start from %s that belongs to another run")
		return false
	}
	if r.self.Go || !slices.ContainsFunc(r.agents(), func(g *guest) bool { return g.Hold && g.Start == nil }) {
		return true
	}
	// One that comes late cannot tell for which meeting the go was given.
	if _, signed := r.voice.permits(g.Permit); signed && r.self.Roster == "" {
		r.self.Permit = g.Permit
		return true
	}
	r.voice.refuse(g.Agent, "a start from %s without the operator's go")
	return false
}
