// Package news is the form in which agents tell each other of anything but an
// event that has happened: of work that is held up, and of orders.
//
// News travels in place of an event's name, so it is numbered, relayed and
// repeated as a fact is, even by an agent that does not know what it means.
package news

import (
	"encoding/json"
	"strings"

	"github.com/cuff/cuff/timelines"
)

// mark begins all news. It is a control character, and names its version.
const mark = "\x01news1 "

// News is about an agent, one of its events, its part in a cluster, or an order.
type News struct {
	// Standing is a dispatch.Standing, and the fields up to Shift are as in dispatch.News.
	Standing string         `json:"standing,omitempty"`
	Event    string         `json:"event,omitempty"`
	Serial   int            `json:"serial,omitempty"`
	Said     timelines.Time `json:"said,omitempty"`
	Cluster  int            `json:"cluster,omitempty"`
	Shift    timelines.Time `json:"shift,omitempty"`

	// Memo is a person's word of Event: that it needs until Said, or was skipped.
	Memo string `json:"memo,omitempty"`

	// Order is passed on or, with Obeyed, acknowledged.
	Order  *Order `json:"order,omitempty"`
	Obeyed bool   `json:"obeyed,omitempty"`
	// Proof is the signature of whoever gave the order, where the keys name their members.
	Proof string `json:"proof,omitempty"`
}

// Kind is what an order does.
type Kind string

// The kinds of order.
const (
	// Hold stops new starts. What is running is still stopped on time.
	Hold Kind = "hold"
	// Resume ends every earlier hold.
	Resume Kind = "resume"
	// Abort ends the run.
	Abort Kind = "abort"
)

// Order holds, resumes or aborts one agent or all. Orders that are equal are one.
type Order struct {
	Kind Kind `json:"kind"`
	// To names an agent, or is empty for all.
	To string `json:"to,omitempty"`
	// By names who gave it. If it is empty, the agent that takes it signs and dates it.
	By string `json:"by,omitempty"`
	// Issued is the plan time at which it was given. Of two orders the later counts, and in a tie the hold.
	Issued timelines.Time `json:"issued"`
	// Proof is the operator's signature. The agent that is given the order moves it to the News.
	Proof string `json:"-"`
}

// Valid reports whether the order is of a known kind, and has a time.
func (o Order) Valid() bool {
	return (o.Kind == Hold || o.Kind == Resume || o.Kind == Abort) && o.Issued.Finite()
}

// Is reports whether what stands for an event's name is news.
func Is(name string) bool { return strings.HasPrefix(name, mark[:len("\x01news")]) }

// Name returns what stands for the news in place of an event's name.
func (n News) Name() string {
	text, _ := json.Marshal(n) // its fields always encode
	return mark + string(text)
}

// Parse reads a Name, and reports false for any other text.
func Parse(name string) (n News, ok bool) {
	text, marked := strings.CutPrefix(name, mark)
	if !marked || json.Unmarshal([]byte(text), &n) != nil || !n.Said.Finite() || n.Shift < 0 || n.Shift > timelines.MaxTime {
		return News{}, false
	}
	return n, n.Order == nil || n.Order.Valid()
}

// Describe words news of an order. It holds users' names as written.
func (n News) Describe() string {
	whom := n.Order.To
	if whom == "" {
		whom = "all"
	}
	text := string(n.Order.Kind) + " " + whom + ", by " + n.Order.By
	if n.Obeyed {
		return "acknowledged: " + text
	}
	return text
}
