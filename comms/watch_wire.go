package comms

import (
	"encoding/json"
	"time"

	"github.com/cuff/cuff/timelines"
)

const (
	// A watcher calls, and a watched beacon sends all its panels, once a watchBeat.
	watchBeat = time.Second
	// watchLease is how long a beacon goes on after the last call.
	watchLease = 3 * watchBeat
	// watchPace is the least time between two bulletins.
	watchPace = 200 * time.Millisecond
	// watchRetry is how soon an unanswered call for a page, or an order, is repeated.
	watchRetry = 300 * time.Millisecond

	// Sizes in bytes. A page may go over by one record.
	feedPage = 32 << 10
	maxCall  = 8 << 10
	// maxTopics is the most panels, and the most feeds, of one beacon.
	maxTopics = 16

	// anyMission is where a watcher calls that does not know the mission's name.
	anyMission = "cuff.watch"
	// everyStatus is where it hears the answers.
	everyStatus = "cuff.*.status"
)

func watchSubject(mission string) string  { return "cuff." + token(mission) + ".watch" }
func statusSubject(mission string) string { return "cuff." + token(mission) + ".status" }
func orderSubject(mission string) string  { return "cuff." + token(mission) + ".order" }

// call is all that a watcher sends. Alone it asks for bulletins.
type call struct {
	Version int    `json:"v"`
	From    string `json:"from"`
	// Feed and At ask for a page.
	Feed string `json:"feed,omitempty"`
	At   int    `json:"at,omitempty"`
	// ID tells an Order from the watcher's others.
	ID    int             `json:"id,omitempty"`
	Order json.RawMessage `json:"order,omitempty"`
	// Sig is the operator's signature of an order.
	Sig []byte `json:"sig,omitempty"`
}

func (c *call) decode(data []byte) bool {
	return json.Unmarshal(data, c) == nil && c.Version == wireVersion && validID(c.From) && c.At >= 0
}

// bulletin is all that a beacon sends: news for every watcher, or a page or an answer for one.
type bulletin struct {
	Version int                        `json:"v"`
	From    string                     `json:"from"`
	Mission string                     `json:"mission,omitempty"`
	Agent   string                     `json:"agent,omitempty"`
	Now     timelines.Time             `json:"now,omitempty"`
	Speed   float64                    `json:"speed,omitempty"`
	Panels  map[string]json.RawMessage `json:"panels,omitempty"`
	Feeds   map[string]excerpt         `json:"feeds,omitempty"`
	Lag     micros                     `json:"lag,omitempty"`
	Last    bool                       `json:"last,omitempty"`
	Answer  *answer                    `json:"answer,omitempty"`
}

// excerpt is a feed's length, and its records from At on.
type excerpt struct {
	Len      int               `json:"len"`
	At       int               `json:"at,omitempty"`
	Records  []json.RawMessage `json:"records,omitempty"`
	OnDemand bool              `json:"on_demand,omitempty"`
}

type answer struct {
	ID      int    `json:"id"`
	Refusal string `json:"refusal,omitempty"`
}

func (b *bulletin) decode(data []byte) bool {
	return len(data) <= maxMessage && json.Unmarshal(data, b) == nil && b.valid()
}

func (b *bulletin) valid() bool {
	return b.Version == wireVersion && validID(b.From) && len(b.Agent) <= maxAgentName && b.Now.Finite() && b.Speed >= 0 && b.Lag >= 0 && b.Lag.sane()
}
