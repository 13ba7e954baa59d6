package launch

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/cuff/cuff/assistant/field"
	"github.com/cuff/cuff/assistant/journal"
)

// OpenJournal opens the journal that was asked for, or a new one of its own. text is the
// plan's file, and pkg the RMPL package chosen in it.
func (o Options) OpenJournal(c field.Config, text []byte, pkg string) (*journal.Journal, error) {
	m := c.Agent.Mission
	dir, err := o.JournalDir()
	if err != nil {
		return nil, err
	}
	id := journal.Identity{
		Mission: m, Part: c.Agent.Part, Text: text, Package: pkg,
		Options: c.Agent.Options, Speed: c.Speed, Seed: o.Seed, Seated: c.Agent.Screen,
		Delivers: inTeam(c),
	}
	// Alone, a plan that names no agent has one journal in a folder, whatever its file is called.
	if c.Network != nil || o.Agent != "" {
		id.Agent = o.Name(m, c.Agent.Part)
	}
	j, err := journal.Open(dir, id)
	if err != nil || j.Ending == "" || c.StartAt.IsZero() {
		return j, err
	}
	// Another start means another run, which must not get the facts of this one. A time of day names no day.
	if start, _ := j.Start(); start.Sub(c.StartAt)%(24*time.Hour) != 0 {
		err := fmt.Errorf("journal %s %w (%s), and had another --start-at; give another --journal to start afresh", j.Path, journal.ErrFinished, j.Ending)
		return nil, errors.Join(err, j.Close())
	}
	return j, nil
}

// resumeHint tells a user who named no journal how to resume.
func (o Options) resumeHint(j *journal.Journal) []string {
	if o.Journal != "" {
		return nil
	}
	return []string{"to resume after a crash, add --journal " + filepath.Dir(j.Path)}
}

// noJournal is the warning for a team member whose journal is in a folder that nobody named.
func noJournal(dir string) string {
	return "with no --journal, this command cannot bring the agent back into its team; to resume after a crash, add --journal " + dir
}

// JournalWarning returns noJournal if that is how a plan's agent flies, and otherwise "".
func (o Options) JournalWarning(c field.Config) string {
	if o.Journal != "" || !inTeam(c) {
		return ""
	}
	return noJournal(filepath.Dir(c.Agent.Journal.Path))
}

func inTeam(c field.Config) bool { return c.Network != nil && c.Network.Size > 1 }

// JournalDir returns the directory that was asked for, or makes a new one.
func (o Options) JournalDir() (string, error) {
	if o.Journal != "" {
		return o.Journal, nil
	}
	dir, err := newRunDir()
	if err != nil {
		return "", fmt.Errorf("no place for the journal, so give --journal DIR: %w", err)
	}
	return dir, nil
}

func newRunDir() (string, error) {
	cache, _ := os.UserCacheDir()
	runs := filepath.Join(cmp.Or(cache, os.TempDir()), "cuff", "runs")
	if cache == "" || os.MkdirAll(runs, 0o700) != nil {
		runs = os.TempDir()
	}
	return os.MkdirTemp(runs, "cuff-"+time.Now().Format("20060102-150405-"))
}
