package source

import (
	"strings"
	"unicode"
)

// Text that is pasted from a word processor keeps the symbols of the Symbol and
// Wingdings fonts as private characters, U+F000 plus their code in the font, and no terminal shows those.
const fontBase = 0xF000

// fontSymbols gives what the codes stand for. Where the fonts differ, it has the one that procedures use.
var fontSymbols = map[rune]rune{
	0x20: ' ', 0x2B: '+', 0x2D: '−', 0x3C: '<', 0x3D: '=', 0x3E: '>', 0x40: '≅', 0x7E: '~',
	0x44: 'Δ', 0x53: 'Σ', 0x57: 'Ω', 0x61: 'α', 0x62: 'β', 0x64: 'δ', 0x66: 'φ', 0x67: 'γ', 0x6D: 'µ', 0x70: 'π', 0x73: 'σ', 0x77: 'ω',
	0xA2: '′', 0xA3: '≤', 0xA5: '∞', 0xAB: '↔', 0xAC: '←', 0xAD: '↑', 0xAE: '→', 0xAF: '↓',
	0xB0: '°', 0xB1: '±', 0xB2: '″', 0xB3: '≥', 0xB4: '×', 0xB7: '•', 0xB8: '÷', 0xB9: '≠', 0xBB: '≈', 0xD6: '√',
	0x71: '☐', 0xA7: '▪', 0xA8: '☐', 0xDF: '←', 0xE0: '→', 0xE1: '↑', 0xE2: '↓', 0xFB: '✗', 0xFC: '✓', 0xFE: '☑',
}

// withSymbols puts ordinary characters in place of a font's, and warns of any that it does not know.
func (n Node) withSymbols(text string) string {
	return strings.Map(func(r rune) rune {
		if r < 0xE000 || !unicode.Is(unicode.Co, r) {
			return r
		}
		if symbol, known := fontSymbols[r-fontBase]; known {
			return symbol
		}
		n.Warnf("%U is a symbol of some font, and no screen will show it; type it again as an ordinary character", r)
		return r
	}, text)
}
