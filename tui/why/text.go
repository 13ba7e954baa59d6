// Package why sets out why requests are not placed, or activities did not run:
// as text, or as one HTML page that needs no other file.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package why

import (
	"io"
	"strings"

	"github.com/cuff/cuff/timelines/explain"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/stage"
)

// Answer is all that there is to say.
type Answer struct {
	Title    string
	Accounts []explain.Account
	// Remarks say what limits the answer.
	Remarks []string
	// Report, if there is one, gives a page its pictures.
	Report *explain.Report
}

// WriteText writes the answer in lines of a width.
func WriteText(w io.Writer, a Answer, width int) error {
	t := look.For(w)
	lines := []string{t.Strong.Render(look.Clean(a.Title))}
	for _, account := range a.Accounts {
		lines = append(append(lines, ""), stage.Tell(t, account, width)...)
	}
	for _, remark := range a.Remarks {
		lines = append(lines, "", look.Clean(remark))
	}
	_, err := io.WriteString(w, strings.Join(lines, "\n")+"\n")
	return err
}
