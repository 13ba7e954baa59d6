package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/cuff/cuff/timelines"
)

const (
	progressQuiet = 700 * time.Millisecond // work shorter than this shows nothing
	progressTick  = 200 * time.Millisecond
)

// progress keeps one line on a terminal that says what long work is under way.
// It changes no mode of the terminal, so Ctrl-C may simply end the process.
type progress struct {
	mu    sync.Mutex
	text  string
	timer *time.Timer // nil when there is no terminal, and once stopped
	w     io.Writer
	began time.Time
	shown bool
}

// startProgress begins to show text on w after a moment, if w is a terminal.
// Stop it before writing anything else there.
func startProgress(w io.Writer, text string) *progress {
	p := &progress{w: w, text: text, began: time.Now()}
	if isTerminal(w) && os.Getenv("TERM") != "dumb" {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.timer = time.AfterFunc(progressQuiet, p.draw)
	}
	return p
}

// set changes the text. Any goroutine may call it.
func (p *progress) set(text string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.text = text
}

func (p *progress) draw() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer == nil {
		return
	}
	line := []rune(fmt.Sprintf("%s... %.0fs (Ctrl-C stops)", timelines.Printable(p.text), time.Since(p.began).Seconds()))
	if f, ok := p.w.(*os.File); ok {
		// A line that wraps could not be drawn over.
		if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
			line = line[:min(len(line), width-1)]
		}
	}
	fmt.Fprintf(p.w, "\r%s\x1b[K", string(line))
	p.shown = true
	p.timer.Reset(progressTick)
}

// stop wipes the line. Calling it again does nothing.
func (p *progress) stop() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer == nil {
		return
	}
	p.timer.Stop()
	p.timer = nil
	if p.shown {
		fmt.Fprint(p.w, "\r\x1b[K")
	}
}

// Write lets whole lines, such as warnings, through while the work goes on.
func (p *progress) Write(lines []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.shown && p.timer != nil {
		fmt.Fprint(p.w, "\r\x1b[K")
	}
	return p.w.Write(lines)
}
