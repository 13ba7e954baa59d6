// Package htmlpage is the frame and style of every HTML page: one file, with no
// script and nothing to fetch.
package htmlpage

import (
	_ "embed" // for the frame
	"html/template"
	"io"
)

//go:embed frame.html
var frame string

// Write fills the frame. The content defines the templates "title" and "body", and may define "style".
func Write[T any](w io.Writer, content string, data T) error {
	page, err := template.New("page").Parse(frame)
	if err != nil {
		return err
	}
	if _, err = page.Parse(content); err != nil {
		return err
	}
	return page.Execute(w, data)
}
