// Package formula keeps a spreadsheet from running the text in a CSV file.
package formula

import "strings"

// Guard puts an apostrophe before whatever a spreadsheet would take for a
// formula. One that splits the file at semicolons starts a cell after each
// semicolon and line break, so those places are guarded too.
func Guard(text string) string {
	return eachPart(text, func(part string) string {
		if opens(part) {
			return "'" + part
		}
		return part
	})
}

// Unguard returns the text that Guard was given.
func Unguard(text string) string {
	if !strings.Contains(text, "'") {
		return text
	}
	return eachPart(text, func(part string) string {
		if opens(part) {
			return strings.TrimPrefix(part, "'")
		}
		return part
	})
}

// opens looks past apostrophes, so that one which the user typed survives Unguard.
func opens(part string) bool {
	return strings.IndexAny(strings.TrimLeft(part, ` "'`), "=+-@＝＋－＠") == 0
}

func eachPart(text string, change func(string) string) string {
	var b strings.Builder
	for text != "" {
		end := strings.IndexAny(text, ";\n") + 1
		if end == 0 {
			end = len(text)
		}
		b.WriteString(change(text[:end]))
		text = text[end:]
	}
	return b.String()
}
