package source

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/cuff/cuff/timelines"
)

// declaration finds XML's encoding, or a comment such as "# coding: cp1252", in the first two lines.
var declaration = regexp.MustCompile(`(?i)^(?:.*\n)??\s*(?:<\?xml|#|;).*?(?:coding|charset)\s*[:=]\s*["']?([\w-]+)`)

// codePageNames brings the names that files use to those of package charmap.
var codePageNames = strings.NewReplacer(
	"-", "", "_", "", " ", "", "cp125", "windows125", "cp", "ibmcodepage", "ansi", "windows1252",
	"iso-latin-1", "iso88591", "latin-1", "iso88591", "latin1", "iso88591", "latin-9", "iso885915", "latin9", "iso885915",
)

// declaredPage returns the encoding that text names, and its code page if there is one.
func declaredPage(text string) (name string, page *charmap.Charmap) {
	const head = 1024
	parts := declaration.FindStringSubmatch(text[:min(len(text), head)])
	if parts == nil {
		return "", nil
	}
	name = strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(parts[1]), "-dos"), "-unix")
	key := codePageNames.Replace(name)
	switch key {
	case "utf8", "utf16", "ascii", "usascii": // which the text is not, so it was saved anew
		return "", nil
	case "iso88591": // files so labelled hold Windows' quotes and dashes too
		return name, charmap.Windows1252
	}
	for _, e := range charmap.All {
		if page, ok := e.(*charmap.Charmap); ok && codePageNames.Replace(strings.ToLower(page.String())) == key {
			return name, page
		}
	}
	return name, nil
}

// fromCodePage converts text that is not UTF-8. Marked says that it began with UTF-8's mark.
func fromCodePage(file, text string, marked bool) (string, timelines.Problems, error) {
	first, sound, stray := strayBytes(text)
	pos := after(text[:first])
	name, page := declaredPage(text)
	var warnings timelines.Problems
	switch {
	case marked || name == "" && sound >= stray:
		return "", nil, refuse(file, pos, "byte 0x%02X is not UTF-8, though the rest of the file is; type this character again, and save the file as UTF-8", text[first])
	case name == "":
		name, page = "Windows-1252", charmap.Windows1252
		warnings.Addf(file, pos, "the file is not UTF-8, so it is read as Windows-1252, in which this character is %q; save it as UTF-8", string(page.DecodeByte(text[first])))
	case page == nil:
		return "", nil, refuse(file, timelines.Pos{}, "the file declares the encoding %s, which cuff cannot read; save it as UTF-8", Quote(name))
	}
	var b strings.Builder
	b.Grow(len(text) + 2*stray)
	for _, c := range []byte(text) {
		r := page.DecodeByte(c)
		if r == utf8.RuneError {
			return "", nil, refuse(file, after(b.String()), "byte 0x%02X is not UTF-8, nor %s; save the file as UTF-8", c, name)
		}
		b.WriteRune(r)
	}
	return b.String(), warnings, nil
}

// strayBytes returns the offset of the first byte that is not UTF-8, the count
// of sound characters beyond ASCII, and the count of such bytes.
func strayBytes(text string) (first, sound, stray int) {
	for i, r := range text {
		switch {
		case r < utf8.RuneSelf:
		case r != utf8.RuneError || strings.HasPrefix(text[i:], "\uFFFD"):
			sound++
		case stray == 0:
			first, stray = i, 1
		default:
			stray++
		}
	}
	return first, sound, stray
}
