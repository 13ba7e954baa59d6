package console

import (
	"strings"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
)

// MessageKind is who wrote a Message, and to what end.
type MessageKind string

// The kinds of message.
const (
	// Text is an operator's, and Reply and Note are by the person at the agent.
	Text  MessageKind = "text"
	Reply MessageKind = "reply"
	Note  MessageKind = "note"
)

// Message is something that passed between a person and the operators.
type Message struct {
	Kind  MessageKind    `json:"kind"`
	Agent string         `json:"agent"`
	At    timelines.Time `json:"at"`
	Text  string         `json:"text"`
	// Read says that the person has put a Text away as read.
	Read bool `json:"read"`
}

// messages finds the talk in a log.
func messages(log []Entry) (all []Message) {
	for _, e := range log {
		for prefix, kind := range map[string]MessageKind{assistant.FromOperator: Text, assistant.SaidReply: Reply, assistant.SaidNote: Note} {
			if text, ok := strings.CutPrefix(e.Text, prefix); ok && e.Kind != assistant.Confirmed {
				all = append(all, Message{Kind: kind, Agent: e.Agent, At: e.At, Text: text})
			}
		}
		if receipt, ok := strings.CutPrefix(e.Text, assistant.SaidRead); ok {
			markRead(all, e.Agent, receipt)
		}
	}
	return all
}

// markRead takes a receipt, which may be cut short, for the oldest text that it fits.
func markRead(all []Message, agent, receipt string) {
	head, cut := strings.CutSuffix(receipt, "…")
	for i, m := range all {
		if m.Kind == Text && m.Agent == agent && !m.Read && (strings.TrimSpace(m.Text) == strings.TrimSpace(receipt) || cut && strings.HasPrefix(m.Text, head)) {
			all[i].Read = true
			return
		}
	}
}

// addWork gives each agent its ticks, and its requests for more time, which may be known only from its peers.
func (p *picture) addWork(s *Snapshot) {
	for i := range s.Agents {
		agent := &s.Agents[i]
		if agent.Phase >= Finished || agent.Gone {
			continue
		}
		if own := p.agent(agent.Name); own != nil && own.teamwork != nil {
			agent.Checklists, agent.Extensions = own.teamwork.Checklists, own.extensionsOf(agent.Name)
		}
		for _, a := range p.agents {
			if (agent.Stale || agent.Phase == Absent) && a.teamwork != nil && !a.stale() && len(a.extensionsOf(agent.Name)) > 0 {
				agent.Extensions = a.extensionsOf(agent.Name)
			}
		}
	}
}

func (a *seen) extensionsOf(agent string) (asked []assistant.Extension) {
	for _, e := range a.teamwork.Extensions {
		if e.Agent == agent || a.alone() && a.Agent == agent {
			asked = append(asked, e)
		}
	}
	return asked
}
