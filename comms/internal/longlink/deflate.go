package longlink

import (
	"bytes"
	"compress/flate"
	_ "embed"
	"io"
	"slices"
	"strings"
	"sync"
)

// dictionary is what every stream is taken to have begun with. It is part of the
// format, so a change to it needs a new version.
//
//go:embed dictionary.txt
var dictionary string

const (
	// deflateWindow is how far back DEFLATE can refer.
	deflateWindow = 32 << 10
	// flushMark ends all that a compressor has flushed, so it need not be sent.
	flushMark = "\x00\x00\xff\xff"
	// lastBlock is an empty block that ends a DEFLATE stream.
	lastBlock = "\x01\x00\x00\xff\xff"
)

// history is the end of what a stream has carried.
type history struct{ text []byte }

func (h *history) dictionary() []byte {
	if h.text == nil {
		h.text = []byte(dictionary)
	}
	return h.text[max(0, len(h.text)-deflateWindow):]
}

func (h *history) add(message []byte) {
	h.text = append(h.dictionary(), message[max(0, len(message)-deflateWindow):]...)
}

// newDeflater returns a compressor that has been through some text.
func newDeflater(out *bytes.Buffer, past []byte) *flate.Writer {
	w, _ := flate.NewWriter(out, flate.BestCompression) // the level is valid
	deflate(w, out, past)
	return w
}

// deflate returns the next message as w compresses it into out.
func deflate(w *flate.Writer, out *bytes.Buffer, message []byte) []byte {
	out.Reset()
	_, _ = w.Write(message) // a buffer takes everything
	_ = w.Flush()
	return slices.Clone(bytes.TrimSuffix(out.Bytes(), []byte(flushMark)))
}

// inflate undoes deflate, and reports false if the result is malformed or over the limit.
func inflate(packed, past []byte, limit int) ([]byte, bool) {
	r := flate.NewReaderDict(io.MultiReader(bytes.NewReader(packed), strings.NewReader(flushMark+lastBlock)), past)
	data, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	return data, err == nil && len(data) <= limit
}

var nameDeflaters = sync.Pool{New: func() any { return newDeflater(new(bytes.Buffer), nil) }}

// deflateName compresses a name against the dictionary alone.
func deflateName(name string) []byte {
	w := nameDeflaters.Get().(*flate.Writer)
	defer nameDeflaters.Put(w)
	var out bytes.Buffer
	w.Reset(&out)
	deflate(w, &out, []byte(dictionary))
	return deflate(w, &out, []byte(name))
}
