package source

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"
)

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
		t.Errorf("error %v, want just one with %q", err, want)
	}
}

func TestDecode(t *testing.T) {
	const clean = "name: café 🚀\nevents: [a]\n"
	for _, mark := range []string{"", "\uFEFF"} {
		for _, newline := range []string{"\n", "\r\n", "\r"} {
			text := mark + strings.ReplaceAll(clean, "\n", newline)
			little, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune(text)))
			big, _ := binary.Append(nil, binary.BigEndian, utf16.Encode([]rune(text)))
			for _, data := range [][]byte{[]byte(text), little, big} {
				if got, err := Decode("f", data); got != clean {
					t.Errorf("Decode(%q) = %q, %v", data, got, err)
				}
			}
		}
	}
	for data, want := range map[string]string{
		"a: é\r\nb: caf\xe9":             "f:2:7: byte 0xE9 is not UTF-8",
		"\x89PNG\r\n\x1a\n\x00\x00\x00a": "binary file",
		"a: \x1b[31m":                    "f:1:4: control character U+001B",
		"\xff\xfea\x00b":                 "f:1:2: the file's UTF-16 is damaged",
		"\xff\xfe\x00\xd8a\x00":          "UTF-16 is damaged",
		"\xff\xfe\x00\x00a\x00\x00\x00":  "UTF-32",
	} {
		_, err := Decode("f", []byte(data))
		wantError(t, err, want)
	}
}

func TestReadRefuses(t *testing.T) {
	dir := t.TempDir()
	huge := filepath.Join(dir, "huge")
	if err := os.WriteFile(huge, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(huge, maxSize+1); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{huge: "limit of 128 MiB", dir: "folder", huge + "x": "cannot read"} {
		_, err := Read(path)
		wantError(t, err, want)
	}
}

func TestParseYAMLRefuses(t *testing.T) {
	bomb := "k0: &k0 [x, x]\n"
	for i := range 40 {
		bomb += fmt.Sprintf("k%d: &k%[1]d {<<: [*k%d, *k%[2]d]}\n", i+1, i)
	}
	for text, want := range map[string]string{
		"# nothing\n":                "f:1:1: the file is empty",
		"a: 1\n---\nb: 2\n":          "f:2:1: a second document",
		"a:\n\tb: 1\n":               "f:2:1: not valid YAML or JSON: a tab cannot indent",
		"a: 1\nb:\n  - {c: 1\nd: 2":  "f:3:3: not valid YAML or JSON: the list or mapping that opens here",
		"a: 1\nb: 2\nc: d: e\n":      "f:3:1: not valid YAML or JSON: mapping values",
		"a: 1\nb: \"open\nc: 2\n":    "f:2:1: not valid",
		"a: 1\nb:\u00a02\nc: 3\n":    "line 2 has a no-break space",
		"```yaml\na: 1\n```\n":       "Markdown fence",
		"{\n// note\n\"a\": 1}":      "line 2 has a // comment",
		"a: 1\nb: *nowhere\n":        "f:2:4: no anchor &nowhere",
		"a: &loop [*loop]\n":         "f:1:11: alias *loop stands inside",
		bomb:                         "aliases expand past the limit",
		strings.Repeat("[", 100_000): "limit of 100 levels",
		strings.Repeat("[", 101) + strings.Repeat("]", 101): "f:1:101: the nesting is past",
	} {
		_, err := ParseYAML("f", text)
		wantError(t, err, want)
	}
}

func parse(t *testing.T, text string) *Document {
	t.Helper()
	d, err := ParseYAML("f", text)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestMergeKeysYieldToOwnKeys(t *testing.T) {
	d := parse(t, "- &base {size: 1, wait: [1, 2m]}\n- {<<: *base, SIZE: 3}\n")
	items, _ := d.Root().List()
	f := items[1].Fields("a thing", "size", "wait")
	size, _ := f.Need("size").Int()
	wait, _ := f.Need("wait").Bounds()
	if size != 3 || wait.String() != "[1s, 2m]" || len(d.Problems) > 0 {
		t.Errorf("size %d, wait %v, problems %v", size, wait, d.Problems)
	}
}

func TestJSONThatYAMLWouldRefuse(t *testing.T) {
	d := parse(t, "\t{\n\t\"é\": 1, \"text\"\n\t: \"a\\/\\ud83d\\ude80\\\"\"}")
	n := d.Root().Fields("a thing", "é", "text").Need("text")
	if text, _ := n.Text(); text != `a/🚀"` || n.Pos().Line != 3 || n.Pos().Column != 4 {
		t.Errorf("got %q at %v", text, n.Pos())
	}
}

func TestOneMistakeGivesOneMessage(t *testing.T) {
	for text, want := range map[string]string{
		"{wiat: 1}":              `f:1:2: unknown key "wiat" in a thing; did you mean "wait"?`,
		"{wait:1}":               "space after the colon",
		"{wait: 1,5}":            "write decimals with a point",
		`{"wait": 1, "Wait": 2}`: `f:1:13: key "Wait" is repeated`,
		"{}":                     `a thing needs the key "wait"`,
		"[1]":                    "expected keys with values",
		"wait:":                  "expected a time in wait, but found nothing",
		"wait: [1, 2, 3]":        "found a list of 3",
		"wait: [3, 2]":           "f:1:7: min 3s is above max 2s",
		"wait: [1, 01:30]":       `f:1:11: "01:30" is ambiguous`,
		"{wait: 1, size: 1.5}":   "whole number",
		"{wait: 1, size: nan}":   "expected a number",
	} {
		d := parse(t, text)
		f := d.Root().Fields("a thing", "size", "wait")
		f.Need("wait").Bounds()
		f.Get("size").Int()
		wantError(t, d.Problems.Err(), want)
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a: é\r\n", "\xff\xfea\x00=\xd8\x80\xde", "\x00a\x00b"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := Decode("f", data); err == nil && (!utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00\x1b")) {
			t.Errorf("unclean text %q", text)
		}
	})
}
