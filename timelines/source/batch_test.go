package source

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// outline spells all that a reader can learn of a text read in batches of some size.
func outline(text string, size int) string {
	d, err := parseYAML("f", text, size)
	if err != nil {
		return err.Error()
	}
	var b strings.Builder
	var walk func(n Node)
	walk = func(n Node) {
		fmt.Fprintf(&b, "(%v %d %q %t %t", n.pos, n.n.Kind, n.n.Value, isNull(n.n), n.n.Tag == "!!merge")
		if n.isScalar() {
			fmt.Fprint(&b, d.typed[posOf(n.n)])
		}
		for child := range n.children {
			walk(child)
		}
		b.WriteString(")")
	}
	walk(d.Root())
	return b.String()
}

func wantSameInBatches(t *testing.T, data string) {
	t.Helper()
	text, err := Decode("f", []byte(data))
	if err != nil {
		return
	}
	want := outline(text, math.MaxInt)
	for _, size := range []int{1, 30} {
		if got := outline(text, size); got != want {
			t.Fatalf("%q in batches of %d:\n%s\nwhole:\n%s", text, size, got, want)
		}
	}
}

var batchSeeds = []string{
	"a:\n  - {from: x, to: \"y:end\", min: -1.5, d: [1, 2m]} # c\n\n  - it's\n  - 'q'\nb: # c\n# c\n- k: v w\n  l: [a:b]\n- z\n",
	"a:\n- x: |+\n    text\n\n- \"two\n- lines\"\n- é\n-\n- null\nb: 1\n",
	"a: \"open\nb:\n- x\n- y\nc: shut\"\n",
	"z: &v 1\na:\n- &v 2\n- *v\nb: *v\n",
	"a:\n  - x\n    y\n - z\n",
	"a:\n- [Do not, ever, go 1,5 m]\n- {k: [Stop, 'go on']} #1\n- !x y #2\n",
	`{"a": [1, {"b": [null, "é\n"]}, 2,3], "c": {"d": []}, "e": [], "f": [[1],[2]]}`,
}

func FuzzBatches(f *testing.F) {
	for _, seed := range batchSeeds {
		f.Add(seed)
	}
	f.Fuzz(wantSameInBatches)
}

func TestEditedTextsReadTheSameInBatches(t *testing.T) {
	pieces := strings.Split("\n|\n  |\n- |\n  - |\nk:\n| |: |:|,|[|]|{|}|#| #|'|\"|-|- |.|...|---|\t|? |a|null|~|<<|&v |*v|>|!|\\", "|")
	r := rand.New(rand.NewPCG(1, 2))
	for range 4000 {
		text := batchSeeds[r.IntN(len(batchSeeds))*r.IntN(2)]
		for range 1 + r.IntN(3) {
			at := r.IntN(len(text))
			text = text[:at] + pieces[r.IntN(len(pieces))] + text[at+r.IntN(2):]
		}
		wantSameInBatches(t, text)
	}
}

func TestLongListsAreNotHeldAsTrees(t *testing.T) {
	for _, text := range []string{
		"a:\n" + strings.Repeat("- {b: [1, 2]}\n", 9000),
		"a:\n" + strings.Repeat("- é\n", 9000),
		`{"a": [` + strings.Repeat(`{"b": 1},`, 8999) + "1]}",
	} {
		d := parse(t, text)
		list := d.Root().Fields("a thing", "a").Get("a")
		if items := slices.Collect(list.Items()); len(items) != 9000 || len(list.n.Content) > 0 {
			t.Errorf("%.20q: %d items, of which %d are held", text, len(items), len(list.n.Content))
		}
	}
}

func TestWhatCannotBeBatchedHasALowerLimit(t *testing.T) {
	_, err := ParseYAML("f", "a: "+strings.Repeat("x", maxTree))
	wantError(t, err, "limit of 16 MiB")
}
