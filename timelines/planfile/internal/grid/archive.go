package grid

import (
	"archive/zip"
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Limits on a workbook's archive.
const (
	maxParts = 10_000
	// maxUnpacked counts the parts that are read, and so no pictures.
	maxUnpacked = 64 << 20
	// maxToken limits a tag or a text, which the XML library holds whole.
	maxToken = 1 << 20
	maxDepth = 100
	// maxElements is ample for maxCells, and bounds the time that a refusal takes.
	maxElements = 4_000_000
)

// archive is a zip file of XML parts.
type archive struct {
	parts    map[string]*zip.File // by lower-case path
	unpacked uint64
	elements int
}

func openArchive(data []byte) (*archive, error) {
	const entryMark = "PK\x01\x02"
	if bytes.Count(data, []byte(entryMark)) > maxParts {
		return nil, fmt.Errorf("the workbook is past the limit of %d parts", maxParts)
	}
	z, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no part is written to disk
		return nil, fmt.Errorf("the workbook is damaged or cut short: %w", err)
	}
	a := &archive{parts: map[string]*zip.File{}}
	for _, f := range z.File {
		a.parts[partKey(f.Name)] = f
	}
	return a, nil
}

func partKey(name string) string {
	return strings.ToLower(path.Join("/", strings.ReplaceAll(name, `\`, "/")))
}

func (a *archive) has(name string) bool { return a.parts[partKey(name)] != nil }

// element is an XML element that has just closed.
type element struct {
	xml.StartElement
	parent string
	text   []byte
}

func (e *element) attr(name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (e *element) flag(name string) bool { return e.attr(name) == "1" || e.attr(name) == "true" }

// scan hands each element of a part to visit as it closes, and keeps none.
func (a *archive) scan(name string, visit func(*element) error) error {
	part := a.parts[partKey(name)]
	if part == nil {
		return fmt.Errorf("the workbook is damaged: it lacks the part %q", name)
	}
	// The zip library fails as soon as a part yields more than it declares.
	if part.UncompressedSize64 > maxUnpacked-a.unpacked {
		return fmt.Errorf("unpacked, the workbook is past the limit of %d MiB", maxUnpacked>>20)
	}
	a.unpacked += part.UncompressedSize64
	r, err := part.Open()
	if err != nil {
		return damaged(name, err)
	}
	defer func() { _ = r.Close() }()
	tokens := &io.LimitedReader{R: transform.NewReader(r, unicode.BOMOverride(transform.Nop))}
	decoder := xml.NewDecoder(bufio.NewReader(tokens))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // decoded already
	for open := make([]element, 1, maxDepth+1); ; {
		tokens.N = maxToken
		token, err := decoder.Token()
		top := &open[len(open)-1]
		switch {
		case tokens.N == 0:
			return fmt.Errorf("a tag or text in the workbook is past the limit of %d MiB", maxToken>>20)
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return damaged(name, err)
		}
		switch t := token.(type) {
		case xml.StartElement:
			if len(open) > maxDepth {
				return fmt.Errorf("the workbook's nesting is past the limit of %d levels", maxDepth)
			}
			if a.elements++; a.elements > maxElements {
				return fmt.Errorf("the workbook is past the limit of %d XML elements", maxElements)
			}
			open = append(open, element{StartElement: t, parent: top.Name.Local})
		case xml.CharData:
			if top.Name.Local == "t" || top.Name.Local == "v" {
				top.text = append(top.text, t...)
			}
		case xml.EndElement:
			if err := visit(top); err != nil {
				return err
			}
			open = open[:len(open)-1]
		}
	}
}

func damaged(part string, err error) error {
	return fmt.Errorf("the workbook is damaged in the part %q: %w", part, err)
}

// relation points from one part to another.
type relation struct{ id, kind, target string }

// relations returns what a part points to; the archive's own are those of "".
func (a *archive) relations(name string) (all []relation, err error) {
	dir, base := path.Split(name)
	err = a.scan(dir+"_rels/"+base+".rels", func(e *element) error {
		if e.Name.Local != "Relationship" {
			return nil
		}
		target := e.attr("Target")
		if !strings.HasPrefix(target, "/") {
			target = path.Join(dir, target)
		}
		if all = append(all, relation{e.attr("Id"), path.Base(e.attr("Type")), target}); len(all) > maxParts {
			return fmt.Errorf("the workbook is past the limit of %d parts", maxParts)
		}
		return nil
	})
	return all, err
}
