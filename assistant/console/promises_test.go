package console

import (
	"encoding/json"
	"errors"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/cuff/cuff/assistant"
)

// The file has panels, records and an order of the first release, and is never edited.
func TestPromisedPanelsAndOrders(t *testing.T) {
	var all struct {
		Self   self                  `json:"self"`
		State  state                 `json:"state"`
		Links  []link                `json:"links"`
		Events []assistant.Happening `json:"events"`
		Notes  []note                `json:"notes"`
		Order  order                 `json:"order"`
	}
	var want, got any
	text, err := os.ReadFile("testdata/wire-v1.json")
	err = errors.Join(err, json.Unmarshal(text, &all), json.Unmarshal(text, &want))
	if err = errors.Join(err, all.Order.check(), json.Unmarshal(encode(all), &got)); err != nil || !reflect.DeepEqual(want, got) {
		t.Errorf("it came back as %s, %v", encode(all), err)
	}
	topics := []string{selfPanel, statePanel, linksPanel, eventsFeed, notesFeed, heardFeed, planFeed}
	if !slices.Equal(topics, []string{"self", "state", "links", "events", "notes", "heard", "plan"}) {
		t.Errorf("the panels and feeds are now %q", topics)
	}
	for _, v := range []verb{"go", "report", "say", "cut", "restore", "delay", "take-out", "put-back", "fail", "revive"} {
		if !slices.Contains(verbs[:], v) {
			t.Errorf("the order %q is gone", v)
		}
	}
}
