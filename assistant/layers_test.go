package assistant_test

import (
	"go/build"
	"io/fs"
	"maps"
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

// imports gives, for each package under assistant, the others there that it imports.
func imports(t *testing.T) map[string][]string {
	const root = "github.com/cuff/cuff/assistant"
	all := map[string][]string{}
	must(0, filepath.WalkDir(".", func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		pkg, _ := build.ImportDir(dir, 0) // a folder with no Go files imports nothing
		for _, name := range pkg.Imports {
			if rest, inside := strings.CutPrefix(name, root); inside {
				all[filepath.ToSlash(dir)] = append(all[filepath.ToSlash(dir)], path.Clean("."+rest))
			}
		}
		return nil
	}))
	if len(all) == 0 {
		t.Fatal("no import was found")
	}
	return all
}

func TestImportsPointOneWay(t *testing.T) {
	for pkg, imported := range imports(t) {
		for _, other := range imported {
			if layerOf(other) > layerOf(pkg) {
				t.Errorf("%s imports %s, which is in a higher layer", pkg, other)
			}
		}
	}
}

// folderOf returns the top folder of a package. Each folder of internal counts as one.
func folderOf(pkg string) string {
	parts := strings.Split(pkg, "/")
	if parts[0] == "internal" {
		return path.Join(parts[:2]...)
	}
	return parts[0]
}

func TestNoFoldersImportEachOther(t *testing.T) {
	needs := map[string][]string{}
	for pkg, imported := range imports(t) {
		for _, other := range imported {
			if from, to := folderOf(pkg), folderOf(other); from != to {
				needs[from] = append(needs[from], to)
			}
		}
	}
	for left := -1; left != len(needs); {
		left = len(needs)
		maps.DeleteFunc(needs, func(_ string, others []string) bool {
			return !slices.ContainsFunc(others, func(other string) bool { return needs[other] != nil })
		})
	}
	if len(needs) > 0 {
		t.Errorf("there is a cycle among %v", slices.Sorted(maps.Keys(needs)))
	}
}
