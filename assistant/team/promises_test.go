package team

import (
	"encoding/json"
	"errors"
	"os"
	"reflect"
	"strings"
	"testing"
)

// The file has every field of the first release's packets, and is never edited.
func TestPromisedPackets(t *testing.T) {
	text, err := os.ReadFile("testdata/packets-v1.jsonl")
	if len(text) == 0 {
		t.Fatal("no packets:", err)
	}
	for line := range strings.Lines(string(text)) {
		var p Packet
		var want, got any
		read := json.Unmarshal([]byte(line), &p)
		again, written := json.Marshal(p)
		err := errors.Join(read, written, json.Unmarshal([]byte(line), &want), json.Unmarshal(again, &got))
		if err != nil || !reflect.DeepEqual(want, got) {
			t.Errorf("%scame back as\n%s, %v", line, again, err)
		}
	}
}
