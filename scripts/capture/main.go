// Capture flies the start of "cuff demo" in a pseudo-terminal, and writes what
// the screen showed as the README's animated picture:
//
//	go build -o cuff ./cmd/cuff && go run ./scripts/capture ./cuff > docs/demo.svg
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
)

const (
	columns, rows = 80, 24
	// frameEvery is in real time, and the picture plays at that pace.
	frameEvery = 500 * time.Millisecond
	mostFrames = 200
)

// cue presses a key, if it has one, so many frames after the screen first shows a text.
type cue struct {
	text   string
	frames int
	key    string
}

var script = []cue{
	{"DO NOW", 1, "\r"},
	{"Tick the step", 2, "\r"},
	{"1/2", 2, "\r"},
	{"Report done", 2, "\r"},
	{"rover started: drill", 0, "o"},
	{"HOLD: DO NOT START", 0, ""},
	{"DO NOW", 4, ""},
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: capture CUFF > demo.svg")
	}
	frames, err := fly(os.Args[1])
	if err == nil {
		_, err = io.WriteString(os.Stdout, animate(frames))
	}
	if err != nil {
		log.Fatal(err)
	}
}

// fly runs the program through the script, and returns its frames from the first cue on.
func fly(program string) (frames []frame, err error) {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	cmd := exec.CommandContext(ctx, program, "demo", "--speed", "2")
	cmd.Env = append(os.Environ(), "TERM=xterm-256color", "COLORFGBG=15;0", "NO_COLOR=", "CI=")
	tty, err := pty.StartWithSize(cmd, &pty.Winsize{Cols: columns, Rows: rows})
	if err != nil {
		return nil, err
	}
	defer tty.Close()
	screen, output := vt.NewEmulator(columns, rows), make(chan []byte)
	go func() { _, _ = io.Copy(io.Discard, screen) }() // its answers
	go read(tty, output)
	cues, waited := script, 0
	for tick := time.Tick(frameEvery); len(cues) > 0; {
		select {
		case chunk, open := <-output:
			if !open {
				return nil, errors.New("the program ended before the script did")
			}
			_, _ = screen.Write(chunk) // an emulator takes anything
			continue
		case <-tick:
		}
		if waited > 0 || strings.Contains(screen.String(), cues[0].text) {
			waited++
		}
		if waited > 0 || len(frames) > 0 {
			frames = append(frames, frameOf(screen))
		}
		if len(frames) > mostFrames {
			return nil, fmt.Errorf("the screen never showed %q", cues[0].text)
		}
		if waited > cues[0].frames {
			if _, err := tty.WriteString(cues[0].key); err != nil {
				return nil, err
			}
			cues, waited = cues[1:], 0
		}
	}
	return frames, nil
}

func read(from io.Reader, to chan<- []byte) {
	defer close(to)
	for {
		chunk := make([]byte, 1<<14)
		n, err := from.Read(chunk)
		if err != nil {
			return
		}
		to <- chunk[:n]
	}
}
