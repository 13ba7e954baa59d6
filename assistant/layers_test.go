package assistant_test

import (
	"go/build"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// layers are those of docs/architecture.md, lowest first. A package that is not
// listed is in the layer of the folder that holds it.
var layers = [][]string{
	{"clock", "driver", "journal", "mission", "pipeline", "robot", "internal"},
	{"internal/runner"},
	{"internal/plan", "team"},
	{".", "sim", "sol", "team/teamsim"},
	{"console", "port", "internal/agenttest"},
	{"field", "team/teamlive"},
}

func layerOf(pkg string) int {
	for {
		if i := slices.IndexFunc(layers, func(layer []string) bool { return slices.Contains(layer, pkg) }); i >= 0 {
			return i
		}
		pkg = path.Dir(pkg)
	}
}

func TestImportsPointOneWay(t *testing.T) {
	const root = "github.com/cuff/cuff/assistant"
	imports := 0
	must(0, filepath.WalkDir(".", func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		pkg, _ := build.ImportDir(dir, 0) // a folder with no Go files imports nothing
		for _, name := range pkg.Imports {
			rest, inside := strings.CutPrefix(name, root)
			if !inside {
				continue
			}
			imports++
			if layerOf(path.Clean("."+rest)) > layerOf(filepath.ToSlash(dir)) {
				t.Errorf("%s imports %s, which is in a higher layer", dir, name)
			}
		}
		return nil
	}))
	if imports == 0 {
		t.Error("no import was found")
	}
}
