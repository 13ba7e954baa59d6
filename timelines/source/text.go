// Package source is the one place that reads users' files. It turns bytes into
// clean text however they were saved, and walks YAML and JSON strictly, so that
// every format reports its mistakes in the same way.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package source

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"os"
	"runtime"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/cuff/cuff/timelines"
)

const (
	maxSize   = 128 << 20
	maxLines  = 20_000_000
	chunkSize = 1 << 20
)

// Read returns the bytes of a file, for Decode. It refuses one past 128 MiB.
func Read(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer func() { _ = f.Close() }()
	room := chunkSize
	if info, err := f.Stat(); err == nil {
		switch {
		case info.IsDir():
			return nil, refuse(path, timelines.Pos{}, "this is a folder, not a file")
		case info.Size() > maxSize:
			return nil, tooBig(path)
		case info.Size() > 0:
			room = int(info.Size()) + 1
		}
	}
	return readChunks(path, f, room)
}

// readChunks reads to the end, starting with some room. A pipe tells no size
// beforehand, and a buffer that doubled would take four times the limit to refuse one.
func readChunks(path string, r io.Reader, room int) ([]byte, error) {
	var chunks [][]byte
	for size := 0; ; room = chunkSize {
		chunk := make([]byte, room)
		n, err := io.ReadFull(r, chunk)
		chunks, size = append(chunks, chunk[:n]), size+n
		switch {
		case size > maxSize:
			return nil, tooBig(path)
		case err == nil:
		case !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF):
			return nil, unreadable(path, err)
		case len(chunks) == 1:
			return chunks[0], nil
		default:
			return bytes.Join(chunks, nil), nil
		}
	}
}

// Decode is DecodeText for a caller that has nobody to warn.
func Decode(file string, data []byte) (string, error) {
	text, _, err := DecodeText(file, data)
	return text, err
}

// DecodeText returns data as UTF-8 text with no byte-order mark and with "\n"
// ending each line. What is neither UTF-8 nor UTF-16 is in the code page that it
// declares, or else in Windows-1252, with a warning. It refuses binary data.
func DecodeText(file string, data []byte) (text string, warnings timelines.Problems, err error) {
	if len(data) > maxSize {
		return "", nil, tooBig(file)
	}
	if bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")) || bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")) {
		return "", nil, refuse(file, timelines.Pos{}, "the file is in UTF-32; save it as UTF-8")
	}
	if len(data) > maxTree {
		runtime.GC() // telling a file's kind leaves copies of it, which need not pile up
	}
	text, whole := toUTF8(data)
	text = strings.TrimLeft(text, "\uFEFF")
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of DOS tools
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	if i := strings.IndexByte(text, 0); i >= 0 {
		return "", nil, refuse(file, after(text[:i]), "this is a binary file, not text: it holds a zero byte")
	}
	if strings.Count(text, "\n") > maxLines {
		return "", nil, refuse(file, timelines.Pos{}, "the file is past the limit of %d lines", maxLines)
	}
	if !utf8.ValidString(text) {
		if text, warnings, err = fromCodePage(file, text, bytes.HasPrefix(data, []byte("\uFEFF"))); err != nil {
			return "", nil, err
		}
	}
	for i, r := range text {
		switch {
		case r >= ' ' && r <= '~' || r == '\n' || r == '\t' || r == '\f':
		case unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF:
			return "", nil, refuse(file, after(text[:i]), "control character %U has no place in a text file; is this binary data or pasted terminal output?", r)
		}
	}
	if !whole {
		return "", nil, refuse(file, after(text), "the file's UTF-16 is damaged or cut short here; save it again as UTF-8")
	}
	return text, warnings, nil
}

// toUTF8 converts UTF-16 as far as it is sound, and passes all else through.
func toUTF8(data []byte) (text string, whole bool) {
	order := utf16Order(data)
	if order == nil {
		return string(data), true
	}
	var b strings.Builder
	b.Grow(len(data) / 2)
	for ; len(data) >= 2; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) {
			if len(data) < 4 {
				break
			}
			if r = utf16.DecodeRune(r, rune(order.Uint16(data[2:]))); r == utf8.RuneError {
				break
			}
			data = data[2:]
		}
		b.WriteRune(r)
	}
	return b.String(), len(data) == 0
}

// utf16Order returns nil unless data is UTF-16. With no mark, the zero halves
// of ASCII characters give it away.
func utf16Order(data []byte) binary.ByteOrder {
	head := data[:min(len(data), 4096)]
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(side int) bool { return zeros[side] > len(head)/16 && zeros[side] > 4*zeros[1-side] }
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe")):
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte("\xfe\xff")), mostly(0):
		return binary.BigEndian
	case mostly(1):
		return binary.LittleEndian
	}
	return nil
}

// after returns the place of the character that follows text.
func after(text string) timelines.Pos {
	line := text[strings.LastIndexByte(text, '\n')+1:]
	return timelines.Pos{Line: int32(strings.Count(text, "\n") + 1), Column: int32(utf8.RuneCountInString(line) + 1)}
}

func refuse(file string, pos timelines.Pos, format string, args ...any) error {
	var problems timelines.Problems
	problems.Addf(file, pos, format, args...)
	return problems
}

func tooBig(file string) error {
	return refuse(file, timelines.Pos{}, "the file is past the limit of %d MiB", maxSize>>20)
}

func unreadable(file string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return refuse(file, timelines.Pos{}, "cannot read the file: %v", err)
}
