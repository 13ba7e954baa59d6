package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/timelines/split"
	"github.com/cuff/cuff/tui/dot"
	"github.com/cuff/cuff/tui/timeline"
)

// drawing is a word of --format.
type drawing string

const (
	textDrawing drawing = "text"
	svgDrawing  drawing = "svg"
	dotDrawing  drawing = "dot"

	narrowestDrawing, widestDrawing = 20, 10_000
)

var drawingByExtension = map[string]drawing{"": textDrawing, ".txt": textDrawing, ".svg": svgDrawing, ".dot": dotDrawing, ".gv": dotDrawing}

type showFlags struct {
	planFlags
	format drawing
	output string
	width  int
}

func newShow() *cobra.Command {
	var f showFlags
	cmd := &cobra.Command{
		Use:     "show PLAN",
		Short:   "Draw a plan in the terminal, or as SVG or Graphviz DOT",
		Example: "  cuff show handoff.yaml\n  cuff show handoff.yaml -o handoff.svg\n  cuff show handoff.yaml --format dot | dot -Tpng -o handoff.png",
		Args:    needs("one plan file"),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.register(cmd)
	addChoice(cmd, &f.format, "format", "what to write (default: by the extension of -o, or text)", textDrawing, svgDrawing, dotDrawing)
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write to `FILE` (.txt, .svg, .dot or .gv)")
	cmd.Flags().IntVar(&f.width, "width", 0, "columns of text (default: the terminal's, or 100)")
	return cmd
}

func (f *showFlags) run(cmd *cobra.Command, path string) error {
	if f.format == "" {
		f.format = drawingByExtension[strings.ToLower(filepath.Ext(f.output))]
	}
	if f.format == "" {
		return fmt.Errorf("cannot tell a format from %q; end it in .txt, .svg or .dot, or give --format", f.output)
	}
	if f.width != 0 && (f.width < narrowestDrawing || f.width > widestDrawing) {
		return fmt.Errorf("--width must be from %d to %d", narrowestDrawing, widestDrawing)
	}
	plan, err := f.load(cmd, path)
	if err != nil {
		return err
	}
	line := startProgress(cmd.ErrOrStderr(), "Laying out "+path)
	plan, verdict := split.Order(plan)
	write := func(w io.Writer) error { return dot.Write(w, plan, timeline.Title(plan, verdict)) }
	switch f.format {
	case svgDrawing:
		write = timeline.NewPicture(plan, verdict).WriteSVG
	case textDrawing:
		picture := timeline.NewPicture(plan, verdict)
		write = func(w io.Writer) error { return picture.Print(w, f.width) }
	}
	line.stop()
	return deliver(cmd, f.output, write)
}
