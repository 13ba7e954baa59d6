package pipeline

import (
	"strings"
	"testing"
)

// Nodes were written against these very lines, so they are never edited.
func TestPromisedNodeProtocol(t *testing.T) {
	const says, hears = "ready 1\nmode full\ndone 3 4\n", "input front_camera a b\ninput map x\nrun 7 2\n"
	var heard strings.Builder
	c := newConversation(strings.NewReader(says), &heard)
	if err := c.greet(); err != nil {
		t.Fatal(err)
	}
	out, err := c.exchange(Trigger{Run: 7, Cores: 2, Inputs: map[string][]byte{"front camera": []byte("a\nb"), "map": []byte("x")}})
	if err != nil || out.Mode != "full" || string(out.Output) != "3 4" || heard.String() != hears {
		t.Errorf("the node heard %q, and gave %+v, %v", &heard, out, err)
	}
}
