package outfile

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/split"
)

// Share is the file of an agent's share.
type Share struct {
	Agent string `json:"agent"`
	File  string `json:"file"`
}

// shareHeader begins every share, and marks the files that a later split may replace.
const shareHeader = "# Written by cuff split. Change the team's plan and split it again, which replaces this file.\n"

// WriteShares writes the shares of the file team into a folder. It writes nothing if any share would replace a file of the user's own.
func WriteShares(dir, team string, shares []split.Share) ([]Share, error) {
	var plans []*timelines.Plan
	var written []Share
	taken := map[string]bool{}
	for _, s := range shares {
		agent := s.Plan.Agent(s.Plan.Self).Name
		path := filepath.Join(dir, shareFile(agent, taken))
		if old, err := os.ReadFile(path); err == nil && (Same(path, team) || !bytes.HasPrefix(old, []byte(strings.TrimSpace(shareHeader)))) {
			return nil, fmt.Errorf("%s is there already and is no share that cuff wrote; split %s into another folder", path, team)
		}
		plans, written = append(plans, s.Plan), append(written, Share{agent, path})
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	for i, p := range plans {
		text := bytes.NewBufferString(shareHeader)
		if err := planfile.WriteYAML(text, p, plans...); err != nil {
			return nil, err
		}
		if err := os.WriteFile(written[i].File, text.Bytes(), 0o644); err != nil {
			return nil, err
		}
	}
	return written, nil
}

var (
	unsafeInFileName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)
	windowsDevice    = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)$`)
)

// shareFile returns a name that is plain on every system, and unlike those taken in any letter case.
func shareFile(agent string, taken map[string]bool) string {
	const longest = 64
	stem := strings.Trim(unsafeInFileName.ReplaceAllString(agent, "-"), "-")
	stem = stem[:min(len(stem), longest)]
	if stem == "" || windowsDevice.MatchString(stem) {
		stem = strings.TrimSuffix("agent-"+stem, "-")
	}
	name := stem
	for n := 2; taken[strings.ToLower(name)]; n++ {
		name = fmt.Sprintf("%s-%d", stem, n)
	}
	taken[strings.ToLower(name)] = true
	return name + ".yaml"
}
