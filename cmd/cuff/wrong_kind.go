package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/internal/filekind"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/source"
)

// redirect replaces the problems of a file that was meant for another command with that command's name.
// The readers under timelines tell their own kinds apart, but know nothing of pipelines or journals.
func redirect(cmd *cobra.Command, problems timelines.Problems) timelines.Problems {
	if len(problems) == 0 {
		return problems
	}
	path, text := problems[0].File, []byte(nil)
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() { // a pipe cannot be read again
		const worthRereading = 4 << 20 // past this, a second look would double the cost of a refusal
		if info.Size() > worthRereading && !filekind.HoldsJournals(path) {
			return problems
		}
		text, _ = source.Read(path)
	} else if example, unknown := examples.Find(path); unknown == nil && errors.Is(err, fs.ErrNotExist) {
		text = example.Text
		if cmd.Name() != "demo" && cmd.CommandPath() != "cuff cpu run" {
			return timelines.Problems{{File: path, Cause: fmt.Sprintf(
				"cannot read the file: no such file or directory; 'cuff examples %s -o .' writes the example %s", example.Name, example.File)}}
		}
	}
	if cause := otherKind(cmd, path, text); cause != "" {
		return timelines.Problems{{File: path, Cause: cause}}
	}
	return problems
}

func wantsPipeline(cmd *cobra.Command) bool { return cmd.HasParent() && cmd.Parent().Name() == "cpu" }

func otherKind(cmd *cobra.Command, path string, text []byte) string {
	switch kind := filekind.Of(text); {
	case len(text) == 0 || kind == filekind.Pipeline && wantsPipeline(cmd):
		return ""
	case kind == filekind.Pipeline:
		return "this is a CPU pipeline; 'cuff cpu plan' shares out its cores, and 'cuff cpu run' runs it"
	case filekind.HoldsJournals(path) && cmd.Name() != "replay" && cmd.Name() != "report" && cmd.Name() != "explain":
		return "this is a journal; 'cuff replay' plays it again, and 'cuff report' gives its timeline"
	case !wantsPipeline(cmd):
		return ""
	case kind == filekind.Network:
		return "this is a task network, not a pipeline; 'cuff demo' flies it with a simulated team"
	case kind == filekind.Requests:
		return "this is a request file, not a pipeline; 'cuff schedule' places its requests"
	}
	if plan, _, err := planfile.Parse(path, text); err == nil && len(plan.Constraints) > 0 {
		return "this is a plan, not a pipeline; 'cuff check' proves it, and 'cuff run' flies it"
	}
	return ""
}
