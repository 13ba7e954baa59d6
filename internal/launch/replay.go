package launch

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/sol"
	"github.com/cuff/cuff/assistant/team/teamlive"
)

// ReadJournals opens each journal at or in the paths, once. Close them even after an error.
func ReadJournals(paths []string) (journals []*journal.Reader, err error) {
	var seen []os.FileInfo
	for _, path := range paths {
		files, err := journal.Find(path)
		if err != nil {
			return journals, err
		}
		for _, file := range files {
			info, _ := os.Stat(file) // if it cannot be read, Read says why
			if slices.ContainsFunc(seen, func(other os.FileInfo) bool { return os.SameFile(other, info) }) {
				continue
			}
			j, err := journal.Read(file)
			if err != nil {
				return journals, err
			}
			seen, journals = append(seen, info), append(journals, j)
		}
	}
	return journals, nil
}

// CloseJournals closes what ReadJournals opened.
func CloseJournals(journals []*journal.Reader) {
	for _, j := range journals {
		_ = j.Close() // it was only read
	}
}

// Choose returns the journal of an agent, or with no name all those found at a path, if several will do.
func Choose(journals []*journal.Reader, path, agent string, several bool) ([]*journal.Reader, error) {
	var names []string
	for _, j := range journals {
		names = append(names, j.Agent)
		if strings.EqualFold(j.Agent, agent) {
			return []*journal.Reader{j}, nil
		}
	}
	switch {
	case agent != "":
		return nil, fmt.Errorf("%s has no journal of %q, only of %s", path, agent, strings.Join(names, ", "))
	case len(journals) > 1 && !several:
		return nil, fmt.Errorf("%s holds several journals; say whose with --agent: %s", path, strings.Join(names, ", "))
	}
	return journals, nil
}

// NewReplay returns the replay of a journal of any kind. For a request file it
// also returns the outcome that the replay's Run fills in.
func NewReplay(j *journal.Reader, speed float64, screen bool) (replay *assistant.Replay, requests *sol.Outcome, err error) {
	switch {
	case j.Requests != nil:
		replay, requests = sol.NewReplay(j, speed, screen)
	case j.Team:
		replay, err = teamlive.NewReplay(j, speed, screen)
	default:
		replay, err = assistant.NewReplay(j, speed, screen)
	}
	return replay, requests, err
}
