package source

import (
	"strings"
	"testing"
)

func TestDenseTextIsRefusedUnparsed(t *testing.T) {
	list := "[" + strings.Repeat("1,", maxMarks) + "1]"
	for _, text := range []string{"a: " + list, "a:\n- " + list, list, `{"a": {"b": ` + list + "}}", `{"a": [` + list + "]}"} {
		if _, err := ParseYAML("f", text); err == nil || !strings.Contains(err.Error(), "2000000 values") {
			t.Errorf("%.20q: %v", text, err)
		}
	}
}

func TestChunksAreJoinedInOrder(t *testing.T) {
	for _, size := range []int{0, 6, 7, 8, chunkSize + 7, 2 * chunkSize} {
		want := strings.Repeat("abc", size)[:size]
		if got, err := readChunks("f", strings.NewReader(want), 7); err != nil || string(got) != want {
			t.Errorf("%d bytes: read %d, %v", size, len(got), err)
		}
	}
}

func TestTooManyLines(t *testing.T) {
	if _, err := Decode("f", []byte(strings.Repeat("\n", maxLines+1))); err == nil || !strings.Contains(err.Error(), "lines") {
		t.Errorf("got %v", err)
	}
}
