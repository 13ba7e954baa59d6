// Package look holds what every screen shares: the theme, the measuring and
// cutting of text, and small widgets.
package look

import (
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"
	"golang.org/x/term"
)

// Theme names styles by what they mean. No style may be the only sign of its meaning.
type Theme struct {
	Text, Strong, Faint lipgloss.Style
	// Info is work under way, Good is "go" or "done", Warn asks for care, and Bad is wrong.
	Info, Good, Warn, Bad lipgloss.Style
}

// palette holds colours of the 256-colour cube, which terminal themes leave alone.
type palette struct{ faint, info, good, warn, bad string }

var (
	onDark  = palette{"246", "75", "78", "214", "203"}
	onLight = palette{"241", "25", "28", "130", "160"}
	// onEither has mid-tones, so the terminal never has to be asked for its background.
	onEither = palette{"244", "32", "29", "166", "196"}
	// basic is for 16-colour terminals, whose own theme picks the shades.
	basic = palette{"", "6", "2", "3", "1"}
)

// For returns the theme that suits w and the environment. It asks the terminal nothing.
func For(w io.Writer) *Theme {
	f, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) || os.Getenv("TERM") == "dumb" {
		return Plain()
	}
	return New(termenv.NewOutput(w, termenv.WithTTY(true)).ColorProfile(), os.Getenv)
}

// Plain returns a theme that writes no escape sequences.
func Plain() *Theme { return build(termenv.Ascii, palette{}) }

// New returns the theme for a terminal with the given colours and environment.
func New(profile termenv.Profile, getenv func(string) string) *Theme {
	switch {
	case getenv("NO_COLOR") != "" || profile == termenv.Ascii:
		return build(termenv.ANSI, palette{}) // bold and reverse are not colours
	case profile == termenv.ANSI:
		return build(profile, basic)
	}
	fields := strings.Split(getenv("COLORFGBG"), ";")
	switch background, err := strconv.Atoi(fields[len(fields)-1]); {
	case err != nil:
		return build(profile, onEither)
	case background == 7 || background > 8:
		return build(profile, onLight)
	}
	return build(profile, onDark)
}

func build(profile termenv.Profile, p palette) *Theme {
	r := lipgloss.NewRenderer(io.Discard)
	r.SetColorProfile(profile)
	text := r.NewStyle()
	tint := func(colour string) lipgloss.Style { return text.Foreground(lipgloss.Color(colour)) }
	return &Theme{
		Text: text, Strong: text.Bold(true), Faint: tint(p.faint),
		Info: tint(p.info), Good: tint(p.good), Warn: tint(p.warn), Bad: tint(p.bad),
	}
}
