package planfile

import (
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines/check"
)

func TestPublishedVerdicts(t *testing.T) {
	for _, pattern := range []string{"heatlab/*/*.json", "cstnu-tool/*/*.stnu", "lanes/*"} {
		for _, path := range shared(t, "cases/"+pattern) {
			want := check.Controllable
			if strings.Contains(path, "uncontrollable") || strings.Contains(path, "notDC_") {
				want = check.Uncontrollable
			}
			p, _, err := Load(path)
			if err != nil {
				t.Error(err)
				continue
			}
			if got := check.Decide(p); got != want {
				t.Errorf("%s is %s, want %s", path, got, want)
			}
			for _, c := range p.Constraints {
				if c.Pos.Line == 0 {
					t.Fatalf("%s: a constraint has no line: %+v", path, c)
				}
			}
		}
	}
}
